//! Named values on vertices and faces keep their type and their bits.

use clipspace::mesh::Format::{Glb, Obj, Ply, Stl, ThreeMf};
use clipspace::mesh::{Encoding, Format, Model, Property, PropertyKind, Scalar};

use crate::samples::{cube, png};
use crate::support::*;

fn ply(header: &str, body: &str) -> String {
    format!("ply\nformat ascii 1.0\n{header}end_header\n{body}")
}

fn vertices(count: usize, columns: &str) -> String {
    let columns = columns
        .split(", ")
        .map(|column| format!("property {column}\n"));
    format!("element vertex {count}\n{}", columns.collect::<String>())
}

fn values(property: &Property) -> Vec<f64> {
    (0..).map_while(|row| property.get(row, 0)).collect()
}

/// The file that a model makes, from its first element on.
fn body(model: &Model, encoding: Encoding) -> String {
    let text = String::from_utf8_lossy(&encode((Ply, encoding), model)).into_owned();
    text[text.find("element").unwrap()..].to_owned()
}

const XYZ: &str = "double x, double y, double z";

#[test]
fn every_column_of_a_ply_file_comes_back_in_every_encoding() {
    for (columns, rows) in [
        (
            "ushort intensity, uchar Classification, double gps_time",
            ["65535 2 316224000.123456", "0 6 1e-300"],
        ),
        (
            "int64 id, uint64 key, char tilt, list uchar short near",
            [
                "-9007199254740993 18446744073709551615 -3 2 -1 7",
                "1 2 3 0",
            ],
        ),
        (
            "float nx, float ny, float nz, float f_dc_0, float opacity",
            ["0 0 0 0.1 -3.5", "0 0 0 7 2"],
        ),
        (
            "double nx, double ny, double nz",
            ["0.6000000000000001 0.8 0", "0 0 2"],
        ),
        (
            "float texture_u, float texture_v, float red, float green, float blue",
            ["0.5 1e-9 0.123 0.5 1", "0 0.1 0 0 0.001"],
        ),
        ("uchar red, uchar green, uchar blue", ["1 2 3", "254 255 0"]),
        (
            "ushort red, ushort green, ushort blue, ushort alpha",
            ["1 2 3 4", "65535 300 0 9"],
        ),
        ("float t, float r, float nx", ["1 2 3", "4 5 6"]),
    ] {
        let header = vertices(2, &format!("{XYZ}, {columns}"));
        let file = ply(
            &header,
            &format!("0.1 0 0 {}\n1 2 3 {}\n", rows[0], rows[1]),
        );
        let model = whole(Ply, &file).model;
        for encoding in Encoding::ALL {
            let back = whole(Ply, encode((Ply, *encoding), &model)).model;
            assert_eq!(
                body(&back, Encoding::Text),
                file[file.find("element").unwrap()..],
                "{encoding}"
            );
        }
    }
}

#[test]
fn an_edited_attribute_wins_over_the_column_that_it_came_from() {
    let header = vertices(2, &format!("{XYZ}, double nx, double ny, double nz"));
    let mut model = parse(Ply, ply(&header, "0 0 0 0 0 2\n1 1 1 0 0 2\n")).model;
    model.meshes[0].normals[1] = [1.0, 0.0, 0.0];
    assert!(body(&model, Encoding::Text).ends_with("0 0 0 0 0 2\n1 1 1 1 0 0\n"));
    model.meshes[0].normals.clear();
    assert!(body(&model, Encoding::Text).ends_with("0 0 0\n1 1 1\n"));
}

fn painted() -> String {
    let faces = "element face 3\nproperty list uchar int vertex_indices\nproperty uchar red\n\
                 property uchar green\nproperty uchar blue\nproperty int label\n";
    let header = vertices(5, &format!("{XYZ}, float quality")) + faces;
    let corners = "0 0 0 1\n1 0 0 2\n1 1 0 3\n0 1 0 4\n0 0 1 5\n";
    ply(
        &header,
        &format!("{corners}3 4 1 0 255 0 0 7\n2 0 1 0 0 0 0\n4 0 1 2 3 0 0 255 -8\n"),
    )
}

#[test]
fn each_triangle_has_the_values_of_its_face_and_no_vertex_is_split() {
    for encoding in Encoding::ALL {
        let model = whole(Ply, encode((Ply, *encoding), &whole(Ply, painted()).model)).model;
        let mesh = &model.meshes[0];
        assert_eq!(
            values(&mesh.vertex_properties[0]),
            [1.0, 2.0, 3.0, 4.0, 5.0]
        );
        let [red, .., label] = &mesh.face_properties[..] else {
            panic!("{mesh:?}")
        };
        assert_eq!(
            (values(red), values(label)),
            (vec![255.0, 0.0, 0.0], vec![7.0, -8.0, -8.0])
        );
        assert_eq!(
            (label.scalar(), label.kind),
            (Scalar::I32, PropertyKind::Label)
        );
    }
}

#[test]
fn the_colours_of_faces_reach_every_format_with_colours() {
    let model = whole(Ply, painted()).model;
    for format in [Obj, Glb, ThreeMf] {
        let mesh = &parse(format, convert(&model, format).0).model.meshes[0];
        let color = |face: usize| mesh.colors[mesh.triangles[face][0] as usize];
        assert_eq!(
            [color(0), color(2)],
            [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]],
            "{format}"
        );
    }
}

#[test]
fn what_a_format_cannot_hold_is_named_in_one_warning() {
    let model = whole(
        Ply,
        painted().replacen("element", "comment a note\nelement", 1),
    )
    .model;
    let lost = |format: Format| convert(&model, format).1;
    assert_eq!(lost(Ply), [""; 0]);
    for (format, parts) in [
        (
            Stl,
            &["`quality`", "`label`", "face colours", "comments", "lines"][..],
        ),
        (Obj, &["`quality`", "`label`"]),
        (ThreeMf, &["`quality`", "`label`", "lines"]),
        (Glb, &["`label`"]),
    ] {
        let mut warnings = lost(format);
        if format == ThreeMf {
            assert_mentions(warnings.remove(0), &["not closed", "surface"]);
        }
        let [warning] = &warnings[..] else {
            panic!("{warnings:?}")
        };
        assert_mentions(warning, parts);
        assert_eq!(warning.matches(';').count() + 1, parts.len(), "{warning}");
    }
}

#[test]
fn properties_pass_through_gltf_with_their_names_and_types() {
    let mut mesh = cube([0.0; 3], 1.0);
    mesh.vertex_properties = vec![
        Property::new("intensity", 1, &[0u16, 1, 2, 3, 4, 5, 6, 65535]),
        Property::new("Class", 1, &[-7i32; 8]),
        Property::new("_OFFSET", 3, &[-1i8; 24]),
        Property::new("exact", 1, &[0.5f64; 8]),
    ];
    let mut model = Model::from(mesh);
    let (bytes, warnings) = convert(&model, Glb);
    assert_eq!(
        (parse(Glb, bytes).model, warnings),
        (model.clone(), Vec::new())
    );
    model.meshes[0].vertex_properties = vec![Property::new("time", 1, &[0.1; 8])];
    assert_mentions(&convert(&model, Glb).1[0], &["digits of `time`"]);
}

#[test]
fn meshes_with_different_properties_share_one_ply_file() {
    let mut model = Model::from(cube([0.0; 3], 1.0));
    model
        .meshes
        .extend([cube([2.0; 3], 1.0), cube([4.0; 3], 1.0)]);
    model.meshes[0].vertex_properties = vec![Property::new("x", 1, &[3u8; 8])];
    model.meshes[2].vertex_properties = vec![Property::new("x", 1, &[0.5f32; 8])];
    let back = parse(Ply, convert(&model, Ply).0).model;
    assert_eq!(soup(&back), soup(&model));
    assert_eq!(
        values(&back.meshes[0].vertex_properties[0]),
        [[3.0; 8], [0.0; 8], [0.5; 8]].concat()
    );
}

#[test]
fn a_property_that_an_edit_left_behind_is_named_and_passed_over() {
    let mut model = parse(Ply, painted()).model;
    model.meshes[0].triangles.pop();
    let (bytes, warnings) = convert(&model, Ply);
    assert_eq!(soup(&parse(Ply, bytes).model), soup(&model));
    assert_mentions(&warnings[0], &["`label`"]);
}

#[test]
fn a_vertex_that_is_not_finite_takes_its_rows_with_it() {
    let mesh = &whole(Ply, painted().replace("0 0 1 5", "0 0 nan 5"))
        .model
        .meshes[0];
    assert_eq!(values(&mesh.vertex_properties[0]), [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(values(&mesh.face_properties[3]), [-8.0; 2]);
}

#[test]
fn comments_and_several_textures_come_back() {
    let folder = Folder::new();
    folder.put("a.png", png(1));
    folder.put("b.png", png(2));
    let header = format!(
        "comment crs EPSG:2056\ncomment TextureFile a.png\ncomment TextureFile b.png\nobj_info scanner 3\n{}\
         element face 2\nproperty list uchar int vertex_indices\nproperty list uchar float texcoord\nproperty int texnumber\n",
        vertices(4, XYZ)
    );
    let rows = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2 6 0 0 1 0 1 1 0\n3 0 2 3 6 0.5 0.5 1 0 0 1 1\n";
    let loaded = read(folder.put("in.ply", ply(&header, rows)));
    assert_eq!(loaded.model.metadata.comments, ["crs EPSG:2056"]);
    let written = folder.write_as((Ply, Encoding::Text), &loaded.model);
    let written = std::fs::read_to_string(written).unwrap();
    assert_eq!(
        written.replace("comment Written by clipspace\n", ""),
        ply(&header, rows)
    );
}

#[test]
fn what_is_not_read_is_named() {
    let others = "element edge 1\nproperty int vertex1\nproperty int vertex2\nproperty float crease\n\
                  element camera 1\nproperty float focal\n";
    let loaded = parse(
        Ply,
        ply(&(vertices(2, XYZ) + others), "0 0 0\n1 1 1\n0 1 2\n35\n"),
    );
    assert_mentions(&loaded.warnings[0], &["`crease`", "`camera`"]);
}

#[test]
fn groups_and_smoothing_groups_pass_from_obj_to_obj() {
    let faces = "g left\ns 1\nf 1 2 3\ng right\nf 2 1 3\ns off\nf 3 2 1\n";
    let model = parse(Obj, format!("o part\nv 0 0 0\nv 1 0 0\nv 0 1 0\n{faces}")).model;
    let (bytes, warnings) = convert(&model, Obj);
    assert!(String::from_utf8(bytes).unwrap().ends_with(faces) && warnings.is_empty());
    assert_mentions(&convert(&model, Glb).1[0], &[": groups; smoothing groups"]);

    let model = parse(Obj, format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{faces}")).model;
    let text = String::from_utf8(convert(&model, Obj).0).unwrap();
    assert_mentions(text, &["o left\n", "g left\n", "o right\n", "g right\n"]);
}

#[test]
fn the_digits_of_a_text_file_give_its_rounding() {
    let rounding = |print: fn(f64) -> String| {
        let line = |at: i32| {
            format!(
                "v {} {} 0\n",
                print(20.0 * f64::from(at).sin()),
                print(at.into())
            )
        };
        parse(Obj, (0..20).map(line).collect::<String>())
            .model
            .meshes[0]
            .rounding()
    };
    assert_near(rounding(|x| format!("{x:.6}")), 5e-7, 1e-9);
    assert_near(rounding(|x| format!("{x:.5e}")), 5e-5, 1e-9);
    assert_eq!(
        [rounding(|x| format!("{x:.1}")), rounding(|x| x.to_string())],
        [0.0; 2]
    );
}
