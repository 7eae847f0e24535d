//! Reading PLY: types, byte orders, element orders, and faults.

use clipspace::mesh::Format::Ply;

use crate::samples::png;
use crate::support::*;

const XYZ: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n";
const FACE: &str = "element face 1\nproperty list uchar int vertex_indices\n";
const SQUARE: &str = "0 0 0\n2 0 0\n2 2 0\n0 2 0\n";

fn text(header: &str, body: &str) -> String {
    format!("ply\nformat ascii 1.0\n{header}end_header\n{body}")
}

/// A value as a PLY type, high byte first.
fn big_endian(scalar: &str, value: u8) -> Vec<u8> {
    match scalar {
        "char" | "uint8" => vec![value],
        "short" | "ushort" => u16::from(value).to_be_bytes().into(),
        "int" | "uint32" => u32::from(value).to_be_bytes().into(),
        "int64" => u64::from(value).to_be_bytes().into(),
        "float" => f32::from(value).to_be_bytes().into(),
        _ => f64::from(value).to_be_bytes().into(),
    }
}

#[test]
fn every_type_reads_in_both_byte_orders_among_unknown_properties() {
    for scalar in [
        "char", "uint8", "short", "ushort", "int", "uint32", "int64", "float", "double",
    ] {
        for (order, newline) in [("big", "\n"), ("little", "\r\n"), ("little", "\r")] {
            let header = format!(
                "ply\nformat binary_{order}_endian 1.0\ncomment end_header\nelement note 1\nproperty list uchar {scalar} words\n\
                 element vertex 4\nproperty {scalar} z\nproperty uchar flags\nproperty {scalar} y\nproperty {scalar} x\n\
                 element face 3\nproperty list uchar {scalar} vertex_index\nproperty uchar flags\nend_header\n"
            );
            let values = |values: &[u8]| -> Vec<u8> {
                let mut values: Vec<_> = values
                    .iter()
                    .map(|&value| big_endian(scalar, value))
                    .collect();
                values
                    .iter_mut()
                    .filter(|_| order == "little")
                    .for_each(|bytes| bytes.reverse());
                values.concat()
            };
            let mut parts = vec![
                header.replace('\n', newline).into_bytes(),
                vec![b'\n'],
                values(&[9; 10]),
            ];
            for [x, y] in [[0, 0], [2, 0], [2, 3], [0, 3]] {
                parts.extend([values(&[5]), vec![77], values(&[y, x])]);
            }
            for face in [&[0, 1, 2][..], &[0, 1, 2, 3], &[3, 2, 1]] {
                parts.extend([vec![face.len() as u8], values(face), vec![77]]);
            }
            let mesh = &parse(Ply, parts.concat()).model.meshes[0];
            assert_eq!(mesh.positions[2], [2.0, 3.0, 5.0], "{scalar} {order}");
            assert_eq!(mesh.triangles, [[0, 1, 2], [0, 1, 2], [0, 2, 3], [3, 2, 1]]);
        }
    }
}

#[test]
fn faces_may_come_first_or_as_strips() {
    let first = parse(
        Ply,
        text(&format!("{FACE}{XYZ}"), &format!("4 0 1 2 3\n{SQUARE}")),
    );
    assert_eq!(first.model.area(), 4.0);
    let header = format!("{XYZ}element tristrips 1\nproperty list int int vertex_indices\n");
    let strips = parse(Ply, text(&header, &format!("{SQUARE}8 0 1 3 2 -1 0 1 2")));
    assert_eq!(
        strips.model.meshes[0].triangles,
        [[0, 1, 3], [1, 2, 3], [0, 1, 2]]
    );
}

#[test]
fn vertices_alone_are_points_and_a_float_keeps_its_digits() {
    let model = parse(Ply, text(XYZ, &SQUARE.replacen('0', "5000000.125", 1))).model;
    assert_eq!(model.meshes[0].points, [0, 1, 2, 3]);
    assert_eq!(model.meshes[0].positions[0][0], 5_000_000.125);
}

#[test]
fn colours_and_textures_of_faces_split_their_vertices() {
    let folder = Folder::new();
    folder.put("A.png", png(1));
    folder.put("b.png", png(2));
    let header = format!(
        "comment TextureFile A.png\ncomment TextureFile b.png\n{XYZ}element face 3\n\
         property list uchar int vertex_indices\nproperty list uchar float texcoord\nproperty int texnumber\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\n"
    );
    let faces =
        "3 0 1 2 6 0 0 1 0 1 1 0 255 0 0\n3 0 2 3 6 0 0 1 1 0 1 0 0 0 255\n3 0 1 3 0 1 0 0 0\n";
    let model = read(folder.put("a.ply", text(&header, &format!("{SQUARE}{faces}")))).model;
    let [first, second] = &model.meshes[..] else {
        panic!("{model:?}")
    };
    assert_eq!(first.triangles, [[0, 1, 2], [3, 4, 5]]);
    assert_eq!(
        [first.colors[0], first.colors[3]],
        [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]
    );
    assert_eq!(first.uvs[..3], [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0]]);
    let texture = model.materials[second.material.unwrap()]
        .base_color_texture
        .as_ref();
    assert_eq!(*texture.unwrap().encoded, png(2));
}

#[test]
fn faults_are_named_with_their_place() {
    let header = format!("{XYZ}{FACE}");
    for (face, cause) in [
        ("3 0 1 4", "vertex 4 is used, but the file has 4"),
        ("3 0 1 -1", "cannot be a vertex index"),
        ("4000000000 0 1 2", "fewer values"),
        ("\n\n", "cut short"),
    ] {
        assert_refused(
            Ply,
            text(&header, &format!("{SQUARE}{face}")),
            &["line 1", "`face` 1 of 1", cause],
        );
    }
    let huge = header.replace("vertex 4", "vertex 4000000000");
    for format in ["ascii", "binary_little_endian"] {
        assert_refused(
            Ply,
            text(&huge, SQUARE).replace("ascii", format),
            &["line 3", "4000000000 `vertex`"],
        );
    }
    assert_refused(
        Ply,
        text(&XYZ.replace("float y", "real y"), SQUARE),
        &["line 5", "`real`"],
    );
    assert_refused(Ply, text(&XYZ.replace(" x", " w"), SQUARE), &["no x"]);
    assert_refused(Ply, "ply\nformat ascii 1.0\n", &["end_header"]);
    assert_refused(Ply, "solid", &["not a PLY file"]);
}

#[test]
fn an_element_with_no_properties_costs_nothing() {
    let header = format!("element nothing 18446744073709551615\n{XYZ}");
    assert_eq!(
        parse(Ply, text(&header, SQUARE)).model.meshes[0]
            .points
            .len(),
        4
    );
}
