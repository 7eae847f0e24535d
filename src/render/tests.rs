//! Metal and DX12 cannot be run everywhere, so each draw shader is at least translated for them.

use std::collections::BTreeSet;
use std::path::Path;

use crate::clipping::portability::assert_portable;

/// The files of each shader module.
const MODULES: [&[&str]; 4] = [
    &[
        "mesh.wgsl",
        "interpolate.wgsl",
        "transform.wgsl",
        "positions.wgsl",
        "corners.wgsl",
        "shade.wgsl",
    ],
    &[
        "scene.wgsl",
        "interpolate.wgsl",
        "transform.wgsl",
        "positions.wgsl",
        "corners.wgsl",
        "shade.wgsl",
    ],
    &["interface.wgsl"],
    &["average.wgsl"],
];

/// A value for each `override` that takes the branches which its default does not.
fn switched_on(source: &str) -> Vec<(&str, f64)> {
    let names =
        (source.lines()).filter_map(|line| line.strip_prefix("override ")?.split(':').next());
    let value = |name| match name {
        "CORNERS" => 2.0,
        "INDEX_BITS" => 16.0,
        _ => 1.0,
    };
    names.map(|name| (name, value(name))).collect()
}

#[test]
fn every_draw_shader_is_valid_and_translates() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders/draw");
    let present: BTreeSet<_> = (folder.read_dir().unwrap())
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    assert_eq!(
        present,
        MODULES.concat().into_iter().map(String::from).collect()
    );

    for files in MODULES {
        let read = |file: &&str| std::fs::read_to_string(folder.join(file)).unwrap();
        let source: String = files.iter().map(read).collect();
        assert_portable(files[0], &source, &[]);
        assert_portable(files[0], &source, &switched_on(&source));
    }
}
