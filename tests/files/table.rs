//! What must hold for every format in the table, so that a new one cannot be left half added.

use clipspace::mesh::{self, Format, Mesh, Model, ReadOptions};

use crate::support::{Folder, encode, soup};

#[test]
fn every_encoding_of_every_format_is_recognised_and_read_back() {
    let positions = vec![[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 3.0, 0.5]];
    let model = Model::from(Mesh::new(positions, vec![[0, 1, 2]]));
    for &format in Format::ALL {
        assert_eq!(Format::from_path(format!("a.{format}")), Some(format));
        for &encoding in format.encodings() {
            let bytes = encode((format, encoding), &model);
            // With no extension, only the content can tell the format.
            let folder = Folder::new();
            let loaded = mesh::read(folder.put("model", bytes), &ReadOptions::new()).unwrap();
            assert_eq!(loaded.format, Some(format), "{encoding}");
            assert_eq!(soup(&loaded.model), soup(&model), "{format}, {encoding}");
        }
    }
}

#[test]
fn every_format_is_in_the_manual() {
    for (name, text) in [
        ("README.md", include_str!("../../README.md")),
        ("docs/formats.md", include_str!("../../docs/formats.md")),
        ("src/lib.rs", include_str!("../../src/lib.rs")),
    ] {
        // An overview need not name glTF's binary container.
        for format in Format::ALL.iter().filter(|&&format| format != Format::Glb) {
            assert!(text.contains(format.title()), "{name} lacks {format}");
        }
    }
}
