//! Reading STL, as text and binary, and its faults.

use clipspace::mesh::Encoding;
use clipspace::mesh::Format::Stl;

use crate::samples::cube;
use crate::support::*;

const FACET: &str = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\nvertex -0 1 0\nendloop\nendfacet\n";

fn binary_cube(title: &str) -> Vec<u8> {
    let mut bytes = encode((Stl, Encoding::Binary), &cube([0.0; 3], 1.0).into());
    bytes[..80].fill(0);
    bytes[..title.len()].copy_from_slice(title.as_bytes());
    bytes
}

#[test]
fn a_binary_file_may_start_with_solid_and_have_bytes_to_spare() {
    for title in ["", "solid part", "solid a\nfacet normal 0 0 1\n", "s\0o\0"] {
        for spare in [0, 1, 120] {
            let loaded = parse(Stl, [binary_cube(title), vec![0; spare]].concat());
            assert_eq!(
                (loaded.model.area(), loaded.model.meshes[0].positions.len()),
                (6.0, 8)
            );
            assert_eq!(loaded.warnings.len(), usize::from(spare > 50));
        }
    }
}

#[test]
fn a_count_of_zero_is_taken_from_the_size() {
    let mut bytes = binary_cube("");
    bytes[80] = 0;
    let loaded = parse(Stl, bytes);
    assert_eq!(loaded.model.area(), 6.0);
    assert_mentions(&loaded.warnings[0], &["12 were read"]);
}

#[test]
fn a_count_that_the_file_cannot_hold_is_refused() {
    let mut bytes = binary_cube("solid part");
    assert_refused(
        Stl,
        &bytes[..300],
        &["byte 80", "12 triangles need 684 bytes", "has 300"],
    );
    bytes[80..84].fill(0xff);
    assert_refused(Stl, bytes, &["4294967295 triangles"]);
}

#[test]
fn each_solid_is_a_mesh() {
    let text = format!("solid First one\n{FACET}{FACET}endsolid\nSOLID\n{FACET}end solid x");
    let model = parse(Stl, text).model;
    assert_eq!((names(&model), model.area()), (vec!["First one", ""], 3.0));
    assert_eq!(model.meshes[0].triangles, [[0, 1, 2]; 2]);
}

#[test]
fn line_breaks_do_not_matter() {
    let text = format!("solid a b\n{FACET}endsolid a b");
    let one_line = parse(Stl, text.replace('\n', " ")).model;
    assert_eq!(one_line, parse(Stl, text).model);
}

#[test]
fn faults_in_text_are_named_with_their_line() {
    assert_refused(Stl, format!("solid\n{FACET}"), &["line 8", "cut short"]);
    let with = |old, new| format!("solid\n{}endsolid", FACET.replace(old, new));
    assert_refused(Stl, with("vertex 2 0 0\n", ""), &["line 6", "fewer than 3"]);
    assert_refused(Stl, with("2 0 0", "2 0"), &["line 5", "expected 3 numbers"]);
    assert_refused(Stl, with("outer", "inner"), &["line 3", "`inner`"]);
}
