//! A format that is not read is named, with a next step.

use clipspace::mesh::{self, FileErrorKind, ReadOptions};

use crate::samples::cube;
use crate::support::*;
use crate::three_mf::zipped;

#[test]
fn it_is_known_by_its_content_under_any_name_and_in_a_stream() {
    let step = |schema| format!("ISO-10303-21;\nHEADER;\nFILE_SCHEMA (('{schema}'));\n").into();
    let splats = "ply\nformat binary_little_endian 1.0\nelement chunk 1\nproperty float min_x\n\
                  element vertex 9\nproperty uint packed_position\nend_header\n";
    let tileset = r#"{"asset": {"version": "1.1"}, "geometricError": 9, "root": {}}"#;
    let files: [(Vec<u8>, _); 15] = [
        (step("AUTOMOTIVE_DESIGN"), ["STEP", "FreeCAD"]),
        ("\u{feff}\r\nISO-10303-21;".into(), ["STEP", "FreeCAD"]),
        (step("IFC4"), ["IFC", "IfcConvert"]),
        ([&b"LASF"[..], &[0; 380]].concat(), ["LAS", "pdal"]),
        (b"Kaydara FBX Binary  \0\x1a\0".into(), ["FBX", "Blender"]),
        ("; FBX 7.4.0 project file\n".into(), ["FBX", "Blender"]),
        ("#usda 1.0\n".into(), ["USD", "Blender"]),
        (b"PXR-USDC\0\x08".into(), ["USD", "Blender"]),
        (zipped(&[("a.usdc", b"")]), ["USD", "Blender"]),
        (zipped(&[("in/Part.STL", b"")]), ["`in/Part.STL`", "unzip"]),
        (zipped(&[("a.ifc", b"")]), ["IFC", "IfcConvert"]),
        (b"\x1f\x8b\x08\0\0\0".into(), ["gzip", "gunzip"]),
        (splats.into(), ["compressed PLY", "uncompressed"]),
        (tileset.into(), ["3D Tiles tileset", ".glb"]),
        (b"b3dm\x01\0\0\0".into(), ["3D Tiles", "3d-tiles-tools"]),
    ];
    let (folder, options) = (Folder::new(), ReadOptions::new());
    for (bytes, words) in files {
        let names = ["download", "a.obj", "a.stl", "a.glb"];
        let named = names.map(|name| mesh::read(folder.put(name, &bytes), &options));
        for outcome in named
            .into_iter()
            .chain([mesh::read_from(&bytes[..], &options)])
        {
            let error = outcome.unwrap_err();
            assert_eq!(error.kind(), FileErrorKind::Unsupported, "{error}");
            assert_mentions(error, &words);
        }
    }
}

#[test]
fn it_is_known_by_its_name_where_the_content_does_not_tell() {
    let folder = Folder::new();
    for (name, bytes, word) in [
        ("a.STP", &b"/* a comment */"[..], "STEP"),
        ("a.ifcxml", b"<?xml", "IFC"),
        ("a.laz", b"?", "LAZ"),
        ("a.usd", b"?", "USD"),
        ("a.stl.gz", b"?", "gunzip"),
        ("a.spz", b"\x1f\x8b\x08\0", "splats"),
    ] {
        let outcome = mesh::read(folder.put(name, bytes), &ReadOptions::new());
        assert_mentions(outcome.unwrap_err(), &[word]);
    }
}

#[test]
fn a_model_that_only_looks_foreign_is_read() {
    let (folder, stl) = (Folder::new(), mesh::Format::Stl);
    let mut bytes = convert(&cube([0.0; 3], 1.0).into(), stl).0;
    bytes[..4].copy_from_slice(b"LASF");
    assert_eq!(read(folder.put("a.las", bytes)).format, Some(stl));
}
