//! A run that fails says why, and leaves every file as it was.

use std::fs;

use super::Folder;
use crate::shapes;

#[track_caller]
fn assert_refused(folder: &Folder, arguments: &str, cause: &str) {
    folder.assert_refused(&format!("clip {arguments}"), cause);
}

fn folder_with_old_output() -> Folder {
    let folder = Folder::with(shapes::cube());
    fs::write(folder.path("out.stl"), "earlier work").unwrap();
    folder
}

#[test]
fn bad_flags_are_named() {
    let folder = folder_with_old_output();
    for (flags, cause) in [
        ("--plane 1,0,0", "--plane"),
        ("--plane 0,0,0,1", "not all zero"),
        ("--plane 1,0,0,nan", "--plane"),
        ("--box 0,0,0,1,-1,1", "empty along y"),
        ("--plane z", "quote it"),
        ("--polygon 0,0:1,1", "three corners"),
        ("--polygon 0,0:1,1:2,2", "encloses no area"),
        ("--polygon in.obj", "in.obj: it is not GeoJSON"),
        ("--polygon plot.geojson", "plot.geojson"),
        ("--turn 30", "--box"),
        ("--cap-color red", "R,G,B"),
        ("--cap-material brass", "no material `brass`"),
        ("--scale 1:50", "is for an SVG"),
        ("--to-units m", "give --units"),
        ("--keep left", "inside, outside, both"),
        ("--tolerance -1", "cannot be negative"),
        ("--eye 1,1,1 --target 1,1,1", "--target is at the eye"),
        ("--encoding big-endian", "cannot be big-endian"),
        ("--outside-to other.stl", "needs --keep both"),
        ("--keep both --outside-to ./out.stl", "two outputs"),
        ("--stats in.obj", "would replace the model"),
        ("--stats nowhere/stats.json", "nowhere"),
    ] {
        assert_refused(&folder, &format!("in.obj -o out.stl {flags}"), cause);
    }
}

#[test]
fn bad_file_names_are_named() {
    let folder = folder_with_old_output();
    for (arguments, cause) in [
        ("missing.obj -o out.stl", "missing.obj"),
        ("in.step -o out.stl", "in.step: unknown input"),
        ("in.obj -o out.step", "out.step: unknown output format"),
        ("in.obj -o out.svg", "an outline needs a cut"),
        ("in.obj -o . --format stl", "is a folder"),
    ] {
        assert_refused(&folder, arguments, cause);
    }
}

#[test]
fn a_truncated_model_is_refused() {
    let folder = folder_with_old_output();
    for name in ["short.stl", "short.ply", "short.glb", "short.gltf"] {
        folder.clip(&format!("in.obj -o {name}"));
        let whole = fs::read(folder.path(name)).unwrap();
        fs::write(folder.path(name), &whole[..whole.len() - 30]).unwrap();
        let arguments = format!("{name} -o out.stl --stats stats.json");
        assert_refused(&folder, &arguments, &format!("error: {name}: "));
    }
}

#[test]
fn no_file_is_replaced_until_all_are_written() {
    let folder = folder_with_old_output();
    fs::write(folder.path("locked.stl"), "finished work").unwrap();
    let mut permissions = fs::metadata(folder.path("locked.stl"))
        .unwrap()
        .permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("locked.stl"), permissions).unwrap();
    for last in ["--keep both --outside-to locked.stl", "--stats locked.stl"] {
        let arguments = format!("in.obj -o out.stl --plane 1,0,0,-.5 {last}");
        assert_refused(&folder, &arguments, "locked.stl: the file is read-only");
    }
}

#[test]
fn a_texture_from_outside_the_folder_needs_the_flag() {
    let folder = Folder::with(shapes::cube());
    image::GrayImage::new(1, 1)
        .save(folder.path("private.png"))
        .unwrap();
    fs::create_dir(folder.path("model")).unwrap();
    let obj = "mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";
    fs::write(folder.path("model/a.obj"), obj).unwrap();
    fs::write(
        folder.path("model/a.mtl"),
        "newmtl a\nmap_Kd ../private.png\n",
    )
    .unwrap();
    let is_embedded = || {
        folder.model("out.glb").materials[0]
            .base_color_texture
            .is_some()
    };

    let printed = folder.clip("model/a.obj -o out.glb");
    assert!(printed.warnings[0].contains("--allow-outside-files") && !is_embedded());
    folder.clip("model/a.obj -o out.glb --allow-outside-files");
    assert!(is_embedded());
}
