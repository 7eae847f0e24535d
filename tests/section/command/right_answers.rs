//! Cuts whose answers are known, from file to file.

use std::fs;

use clipspace::glam::{DAffine3, DVec3, Vec3};
use clipspace::mesh::{self, Model};
use serde_json::json;

use super::Folder;
use crate::checks::{assert_near, leak, triangles, volume};
use crate::drawings::{area, dxf_curves, svg_curves};
use crate::shapes;

#[test]
fn a_quarter_of_the_cube() {
    let folder = Folder::with(shapes::cube());
    let printed = folder.clip("in.obj -o out.ply --plane 0,0,-1,.25 --cap");
    assert_eq!(
        printed.summary,
        "12 triangles in, 20 out; cap area 1; 0 open chains"
    );
    assert_eq!(printed.warnings, [""; 0]);
    folder.assert_solid("out.ply", 0.25);
    assert_eq!(folder.model("out.ply").meshes[0].positions.len(), 12);
}

#[test]
fn the_cube_is_kept_whole_or_not_at_all() {
    let folder = Folder::with(shapes::cube());
    folder.clip("in.obj -o all.obj --plane -1,0,0,5 --cap");
    assert_eq!(folder.text("all.obj"), folder.text("in.obj"));
    let printed = folder.clip("in.obj -o none.stl --plane 1,0,0,-5 --cap");
    assert_eq!(printed.warnings, ["the output is empty"]);
    assert_eq!(folder.model("none.stl").meshes, []);
}

#[test]
fn half_of_the_octahedron() {
    let folder = Folder::with(shapes::octahedron());
    let printed = folder.clip("in.obj -o out.glb --plane 0,0,-1,0 --cap");
    assert_eq!(
        printed.summary,
        "8 triangles in, 6 out; cap area 2; 0 open chains"
    );
    folder.assert_solid("out.glb", 2.0 / 3.0);
}

#[test]
fn the_ell_parts_at_its_step() {
    let folder = Folder::with(shapes::ell());
    folder.clip("in.obj -o low.stl --outside-to high.stl --keep both --plane 0,0,-1,1 --cap");
    folder.assert_solid("low.stl", 2.0);
    folder.assert_solid("high.stl", 1.0);
    assert_eq!(
        ["low.stl", "high.stl"].map(|name| folder.model(name).area()),
        [10.0, 6.0]
    );
}

#[test]
fn the_bored_prism_is_drawn_with_three_loops() {
    let folder = Folder::with(shapes::bored_prism());
    let printed = folder.clip("in.obj -o out.svg --plane 0,0,1,-1");
    assert!(
        printed
            .summary
            .ends_with(" 3 loops out; cap area 40; 0 open chains")
    );
    folder.clip("in.obj -o OUT.DXF --plane 0,0,1,-1");
    for curves in [
        svg_curves(&folder.text("out.svg")),
        dxf_curves(&folder.text("OUT.DXF")),
    ] {
        assert_eq!((curves.len(), area(&curves)), (3, 40.0));
    }
}

#[test]
fn open_meshes_are_cut_and_their_chains_reported() {
    let folder = Folder::with(shapes::topless_cube());
    let printed = folder.clip("in.obj -o out.obj --plane -1,0,0,.5 --cap");
    assert!(
        printed
            .summary
            .ends_with("; cap area 0; 1 open chain of length 3")
    );
    assert!(printed.warnings[0].contains("open chains"));
    assert_eq!(folder.model("out.obj").area(), 2.5);

    let folder = Folder::with(shapes::grid(10));
    folder.clip("in.obj -o out.dxf --plane 1,0,0,-4.5");
    let curves = dxf_curves(&folder.text("out.dxf"));
    assert_eq!(
        (curves.len(), curves[0].closed, curves[0].length()),
        (1, false, 10.0)
    );
}

#[test]
fn a_small_far_part_is_cut_as_well_in_every_format() {
    let place = DAffine3::from_translation(DVec3::new(4e6, -7e6, 2.5e6) + 0.1)
        * DAffine3::from_scale(DVec3::splat(0.01));
    let folder = Folder::with(shapes::moved(shapes::cube(), place));
    let flags = "--plane 0,0,-1,2500000.1025 --cap";
    folder.clip(&format!("in.obj -o out.ply {flags}"));
    for name in ["out.obj", "out.stl", "out.ply", "out.gltf", "out.glb"] {
        folder.clip(&format!("in.obj -o {name} {flags}"));
        let model = folder.model(name);
        assert_eq!(leak(&model), None, "{name}");
        assert!((volume(&model) / 0.25e-6 - 1.0).abs() < 1e-6, "{name}");
    }
}

#[test]
fn normals_and_winding_stay_right_under_a_mirroring_stretch() {
    let mut mesh = shapes::soup(&[shapes::octahedron()]);
    let normal = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).normalize().as_vec3();
    let normals = |model: &Model| triangles(model).map(normal).collect::<Vec<_>>();
    let flat = normals(&mesh.clone().into()).into_iter();
    mesh.normals = flat.flat_map(|normal| [normal.to_array(); 3]).collect();
    let folder = Folder::with(shapes::cube());
    mesh::write(&mesh.into(), folder.path("in.gltf"), &Default::default()).unwrap();
    let mut scene = folder.json("in.gltf");
    scene["nodes"][0]["scale"] = json!([-2, 1, 3]);
    scene["nodes"][0]["translation"] = json!([0, 0, 10]);
    fs::write(folder.path("in.gltf"), scene.to_string()).unwrap();

    folder.clip("in.gltf -o out.glb --plane 0,0,1,-11.5 --cap");
    folder.assert_solid("out.glb", 0.5);
    let model = folder.model("out.glb");
    let mesh = &model.meshes[0];
    for (corners, normal) in mesh.triangles.iter().zip(normals(&model)) {
        let stored = corners.map(|corner| Vec3::from(mesh.normals[corner as usize]));
        assert!(stored.iter().all(|stored| stored.abs_diff_eq(normal, 1e-6)));
    }
    assert_near(model.bounds().unwrap()[1][2], 13.0);
}
