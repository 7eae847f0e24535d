//! Reading and writing OBJ and its MTL libraries.

use clipspace::mesh::Format::Obj;
use clipspace::mesh::{AlphaMode, Wrap};

use crate::samples::png;
use crate::support::*;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

#[test]
fn every_form_of_index_names_the_same_square() {
    let lists = format!("{SQUARE}vt 0 0\nvn 0 0 2\n");
    for face in [
        "f 1 2 3 4",
        "f -4 -3 -2 -1 # back",
        "f 1/1 2/1 3/1 4/-1",
        "f 1//1 2//1 3//-1 4//1",
        "f 1/1/1 2/1/1 \\\r\n3/1/1 \\ \n 4/1/1",
        "f 1// 2// 3/ 4/0/0",
    ] {
        let mesh = &parse(Obj, format!("{lists}{face}")).model.meshes[0];
        assert_eq!(mesh.triangles, [[0, 1, 2], [0, 2, 3]], "{face}");
        assert!(mesh.normals.iter().all(|&normal| normal == [0.0, 0.0, 1.0]));
        assert!(mesh.uvs.iter().all(|&uv| uv == [0.0, 1.0]));
    }
    assert_eq!(parse(Obj, format!("f 1 2 3 4\n{SQUARE}")).model.area(), 1.0);
}

#[test]
fn concave_faces_keep_their_area_from_any_first_corner() {
    let dart = [(0, 0), (4, 2), (0, 4), (1, 2)];
    let u = [
        (0, 0),
        (3, 0),
        (3, 3),
        (2, 3),
        (2, 1),
        (1, 1),
        (1, 3),
        (0, 3),
    ];
    for (outline, area) in [(&dart[..], 6.0), (&u[..], 7.0)] {
        let vertices = outline.iter().map(|(y, z)| format!("v 5e6 {y} {z}\n"));
        let vertices = vertices.collect::<Vec<_>>().concat();
        for first in 0..outline.len() {
            let corners =
                (0..outline.len()).map(|at| ((first + at) % outline.len() + 1).to_string());
            let model = parse(
                Obj,
                format!("{vertices}f {}", Vec::from_iter(corners).join(" ")),
            )
            .model;
            assert_eq!(model.area(), area);
            assert!(
                model.meshes[0]
                    .smooth_normals()
                    .iter()
                    .all(|normal| normal[0] == 1.0)
            );
        }
    }
}

#[test]
fn a_bent_face_uses_every_corner() {
    let loaded = parse(Obj, format!("{SQUARE}v 0.5 1 0.5\nf 1 2 3 5 4"));
    assert_eq!(loaded.model.triangle_count(), 3);
}

#[test]
fn a_seam_splits_a_vertex_and_export_joins_its_position_again() {
    let model = parse(
        Obj,
        format!("{SQUARE}vt 0 0\nvt 1 1\nf 1/2 2/2 3/2\nf 1/1 3/2 4/1"),
    )
    .model;
    assert_eq!(model.meshes[0].triangles, [[1, 2, 3], [0, 3, 4]]);
    let folder = Folder::new();
    folder.write("a.obj", &model);
    assert_eq!(folder.text("a.obj").matches("\nv ").count(), 4);
    assert_eq!(read(folder.path("a.obj")).model, model);
}

#[test]
fn there_is_a_mesh_for_each_object_and_material() {
    let faces = "g left wing\nusemtl a\nf 1 2 3\nusemtl b\nf 1 3 4\nusemtl a\nf 2 3 4\no tail\ng part\nl 1 2 3";
    let loaded = parse(Obj, format!("{SQUARE}{faces}"));
    let meshes = &loaded.model.meshes;
    assert_eq!(names(&loaded.model), ["left wing", "left wing", "tail"]);
    assert_eq!(
        [0, 1, 2].map(|at| meshes[at].material),
        [Some(0), Some(1), Some(0)]
    );
    assert_eq!(
        (meshes[0].triangles.len(), &meshes[2].lines[..]),
        (2, &[[0, 1], [1, 2]][..])
    );
    assert_mentions(&loaded.warnings[1], &["material `b`"]);
}

#[test]
fn bare_vertices_are_a_point_cloud_with_colours_in_either_range() {
    for colors in ["v 0 0 0 1 0 0.2\nv 1 1 1", "v 0 0 0 255 0 51\nv 1 1 1"] {
        let mesh = &parse(Obj, colors).model.meshes[0];
        assert_eq!(mesh.points, [0, 1]);
        assert_eq!(mesh.colors, [[1.0, 0.0, 0.2, 1.0], [1.0; 4]]);
    }
}

#[test]
fn a_normal_with_no_direction_comes_from_the_faces() {
    let model = parse(Obj, format!("{SQUARE}vn 0 0 0\nvn 1 0 0\nf 1//1 2//2 3//2")).model;
    assert_eq!(
        model.meshes[0].normals[..2],
        [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]
    );
}

#[test]
fn faults_are_named_with_their_line() {
    for (line, cause) in [
        ("f 1 2 5", "vertex 5 is used, but the file has 4"),
        ("f 0 1 2", "start at 1"),
        ("f -5 1 2", "out of range"),
        ("f 1 2 99999999999999999999999", "out of range"),
        ("f 1 2", "needs 3 vertices"),
        ("f 1//1 2//1 3/", "cut short"),
        ("f 1 2 x", "`x`"),
        ("v 1 2", "expected 3 numbers"),
    ] {
        assert_refused(Obj, format!("{SQUARE}{line}"), &["line 5", cause]);
    }
    assert_refused(
        Obj,
        format!("{SQUARE}f 1 2 3 \\\n"),
        &["line 5", "cut short"],
    );
    assert_refused(Obj, "<html>\n</html>", &["line 1", "not an OBJ statement"]);
}

#[test]
fn a_library_is_read_and_what_only_mtl_can_say_is_written_again() {
    let folder = Folder::new();
    folder.put("maps/Old Wood.PNG", png(1));
    folder.put("bump.png", png(2));
    let library = "newmtl Material #25\r\n\tKd 0,5 0,25 1\nKs 0.1 0.2 0.3\nNs 96\nTr 0.25\n\
                   map_Kd -s 2 2 1 -clamp on MAPS\\old wood.png\nmap_Bump -bm 0.5 C:\\Users\\a\\bump.png\n";
    folder.put("my lib.mtl", library);
    let text = format!("mtllib my lib.mtl\n{SQUARE}usemtl Material #25\nf 1 2 3");
    let loaded = read(folder.put("in.OBJ", text));
    assert_eq!((loaded.files.len(), loaded.warnings.len()), (3, 1));
    let material = &loaded.model.materials[0];
    assert_eq!(
        (material.base_color, material.alpha_mode),
        ([0.5, 0.25, 1.0, 0.75], AlphaMode::Blend)
    );
    let texture = material.base_color_texture.as_ref().unwrap();
    assert_eq!(
        (&*texture.encoded, texture.wrap),
        (&png(1)[..], [Wrap::Clamp; 2])
    );

    folder.write("out.obj", &loaded.model);
    let kept = [
        "Ks 0.1 0.2 0.3\nNs 96\n",
        "map_Kd -s 2 2 1 -clamp on Old_Wood.png",
        "map_Bump -bm 0.5 bump.png",
    ];
    assert_mentions(folder.text("out.mtl"), &kept);
}

#[test]
fn tiling_and_a_normal_map_reach_gltf_and_the_rest_is_named() {
    let folder = Folder::new();
    folder.put("leaf.png", png(1));
    let normals = image::RgbImage::from_pixel(1, 1, image::Rgb([128, 128, 255]));
    normals.save(folder.path("n.png")).unwrap();
    let library = "newmtl a\nNs 9\nmap_Kd -s 8 4 1 -o 0.5 0.25 leaf.png\nmap_d leaf.png\nmap_Bump -bm 2 n.png\n\
                   newmtl b\nbump leaf.png";
    folder.put("a.mtl", library);
    let faces = "vt 1 1\nusemtl a\nf 1/1 2/1 3/1\nusemtl b\nf 1 2 3";
    let model = read(folder.put("a.obj", format!("mtllib a.mtl\n{SQUARE}{faces}"))).model;
    assert_mentions(
        &folder.write("a.glb", &model)[0],
        &[": MTL's `Ns`; MTL's `bump`"],
    );
    let back = read(folder.path("a.glb")).model;
    let material = &back.materials[0];
    assert_eq!(back.meshes[0].uvs[0], [8.5, 1.0 - 4.25]);
    assert_eq!(
        (material.alpha_mode, material.normal_scale),
        (AlphaMode::Blend, 2.0)
    );
    assert_eq!(material.normal_texture.as_ref().unwrap().name, "n");
}

#[test]
fn a_black_colour_does_not_hide_its_map() {
    let folder = Folder::new();
    folder.put("a.png", png(1));
    folder.put("a.mtl", "newmtl a\nKd 0 0 0\nmap_Kd a.png");
    let loaded = read(folder.put("a.obj", format!("mtllib a.mtl\n{SQUARE}usemtl a\np 1")));
    assert_eq!(loaded.model.materials[0].base_color, [1.0; 4]);
}

#[test]
fn a_missing_library_or_texture_is_a_warning() {
    let folder = Folder::new();
    folder.put("a.mtl", "newmtl a\nKd 1 0 0\nmap_Kd gone.png\nKe red");
    let loaded = read(folder.put(
        "a.obj",
        format!("mtllib a.mtl b.mtl\n{SQUARE}usemtl a\nf 1 2 3"),
    ));
    assert_eq!(loaded.model.materials[0].base_color, [1.0, 0.0, 0.0, 1.0]);
    assert_mentions(
        loaded.warnings.join("\n"),
        &["`gone.png` was not found", "a.mtl: line 4", "`b.mtl`"],
    );
}
