//! `clipspace slice`.

use std::fs;

use clipspace::mesh::Material;

use super::Folder;
use crate::checks::{assert_near, leak, model, volume};
use crate::drawings::{area, attributes, dxf_curves, svg_curves};
use crate::shapes::{self, cuboid, named};

/// The `at` and the `area` of each slice.
pub fn slices(folder: &Folder) -> Vec<[f64; 2]> {
    let stats = folder.json("stats.json");
    assert!(stats["clip_ms"].as_f64().unwrap() > 0.0);
    let slices = stats["slices"].as_array().unwrap().iter();
    (slices.map(|slice| ["at", "area"].map(|field| slice[field].as_f64().unwrap()))).collect()
}

#[test]
fn planes_are_placed_by_count_step_or_list() {
    let folder = Folder::with(shapes::octahedron());
    let three = [[-0.5, 0.5], [0.0, 2.0], [0.5, 0.5]];
    for flags in [
        "--count 3",
        "--axis x --step 0.5",
        "--normal 0,-7,0 --at -0.5,75%,0",
    ] {
        folder.run(&format!(
            "slice in.obj -o out.svg --stats stats.json {flags}"
        ));
        assert_eq!(slices(&folder), three, "{flags}");
    }
    let printed = folder.run("slice in.obj -o out.svg --at 0,7");
    assert!(printed.summary.contains("1 plane misses the model"));
}

#[test]
fn slices_are_layers_or_files_in_one_frame() {
    let folder = Folder::with(shapes::octahedron());
    for name in ["all.svg", "all.dxf", "{n}.svg", "{n}.dxf"] {
        folder.run(&format!("slice in.obj --count 3 -o {name}"));
    }
    let (svg, dxf) = (folder.text("all.svg"), dxf_curves(&folder.text("all.dxf")));
    assert_eq!(attributes(&svg, "id"), ["slice-0", "slice-1", "slice-2"]);
    for (number, (curve, expected)) in svg_curves(&svg).iter().zip([0.5, 2.0, 0.5]).enumerate() {
        let page = folder.text(&format!("{number}.svg"));
        assert_eq!(attributes(&page, "viewBox"), attributes(&svg, "viewBox"));
        assert_eq!(svg_curves(&page)[0].points, curve.points);
        let page = dxf_curves(&folder.text(&format!("{number}.dxf")));
        assert_eq!(
            (area(&page), &page[0].points),
            (expected, &dxf[number].points)
        );
        assert_eq!(dxf[number].layer, format!("slice-{number}"));
    }
}

#[test]
fn slabs_are_objects_or_files() {
    let folder = Folder::with(named("ell", shapes::ell()));
    folder.run("slice in.obj --at 0.5,1 --cap -o slab-{n}.stl --stats stats.json");
    (0..3).for_each(|number| folder.assert_solid(&format!("slab-{number}.stl"), 1.0));
    assert_eq!(slices(&folder), [[0.5, 2.0], [1.0, 2.0]]);
    folder.run("slice in.obj --count 1 --cap -o all.glb");
    let slabs = folder.model("all.glb").meshes;
    assert!(
        slabs
            .iter()
            .map(|m| &m.name)
            .eq(["ell_slab-0", "ell_slab-1"])
    );
    assert!(slabs.into_iter().all(|slab| leak(&slab.into()).is_none()));
    assert!(
        folder
            .run("slice in.obj --count 1 -o all.glb")
            .summary
            .contains("not capped")
    );
}

#[test]
fn a_tile_has_only_the_materials_that_it_uses() {
    let mut two = model([
        cuboid([0.0; 3], [3.0, 1.0, 1.0]),
        cuboid([2.5, 3.0, 0.0], [4.0, 4.0, 1.0]),
    ]);
    for (index, name) in ["brick", "glass"].into_iter().enumerate() {
        two.materials.push(Material::default());
        two.materials[index].name = name.into();
        (two.meshes[index].name, two.meshes[index].material) = (name.into(), Some(index));
    }
    let folder = Folder::with(two);
    let printed = folder.run("slice in.obj --grid 2,2,1 --cap -o tile-{x}-{y}-{z}.glb");
    assert!(printed.summary.contains("3 tiles in 3 files; 1 empty"));
    for (tile, material, expected) in [
        ("0-0", "brick", 2.0),
        ("1-0", "brick", 1.0),
        ("1-1", "glass", 1.5),
    ] {
        let tile = folder.model(&format!("tile-{tile}-0.glb"));
        assert!(tile.materials.iter().map(|m| &m.name).eq([material]) && leak(&tile).is_none());
        assert_near(volume(&tile), expected);
    }
}

#[test]
fn a_run_writes_all_of_its_files_or_none() {
    let folder = Folder::with(shapes::cube());
    fs::write(folder.path("2.stl"), "finished work").unwrap();
    let mut permissions = fs::metadata(folder.path("2.stl")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("2.stl"), permissions).unwrap();
    for (flags, cause) in [
        ("--count 3 -o {n}.stl", "read-only"),
        ("--count 3 -o {n}/a.stl", "cannot open the folder"),
        ("--count 3 -o {n}.svg --stats 1.svg", "two outputs"),
        ("--count 3 -o {x}.stl", "need --grid"),
        ("--grid 2,2,1 -o {x}.stl", "put {y} in it"),
        ("--grid 2,2,1 -o a.svg", "for a drawing give --count"),
        ("--grid 2,2 -o a.stl", "three counts"),
        ("--grid 999,999,999 -o a.stl", "limit"),
        ("--count 0 -o a.svg", "whole number"),
        ("--step 1e-9 -o a.svg", "limit"),
        ("--step 2 -o a.svg", "only 1 thick"),
        ("--count 2 --step 1 -o a.svg", "cannot be used with"),
        ("-o a.svg", "--count"),
    ] {
        folder.assert_refused(&format!("slice in.obj {flags}"), cause);
    }
}

#[test]
fn tiles_may_be_given_by_their_size() {
    let folder = Folder::with(cuboid([1.0; 3], [6.0, 5.0, 2.0]));
    let printed = folder.run("slice in.obj --tile-size 2,2,9 --cap -o {x}-{y}.stl");
    assert!(printed.summary.contains("6 tiles in 6 files"));
    for (tile, expected) in [("0-0", 4.0), ("1-1", 4.0), ("2-1", 2.0)] {
        folder.assert_solid(&format!("{tile}.stl"), expected);
    }
    for (flags, cause) in [
        ("2,2,9 -o a{x}.stl", "put {y} in it"),
        ("2,2,9 -o a.svg", "for a drawing"),
        ("2,0,9 -o a.stl", "three sizes above zero"),
        ("1e-3,1e-3,1 -o a.stl", "limit"),
    ] {
        folder.assert_refused(&format!("slice in.obj --tile-size {flags}"), cause);
    }
}

#[test]
fn a_plane_between_two_parts_does_not_miss_the_model() {
    let folder = Folder::with(shapes::joined(&[
        shapes::cube(),
        cuboid([3.0; 3], [4.0; 3]),
    ]));
    let clipped = folder.run("clip in.obj --plane x<50% -o a.stl").summary;
    assert!(clipped.contains("the plane passes between the parts"));
    let sliced = folder.run("slice in.obj --at 2,2.5,7 -o a.svg").summary;
    assert!(sliced.contains("2 planes pass between the parts; 1 plane misses the model"));
}
