//! Real files from other programs, in `../shared/models`, against the measures listed with them.

use std::fs;
use std::path::Path;

use clipspace::mesh::{self, ReadOptions};

use crate::support::*;

#[test]
#[ignore = "needs ../shared"]
fn shared_models_have_their_listed_measures_in_every_format() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/models");
    let table = fs::read_to_string(folder.join("README.md")).unwrap();
    let mut checked = 0;
    for row in table.lines() {
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        let ["", name, triangles, area, solid, ""] = cells[..] else {
            continue;
        };
        let first_word = |cell: &str| cell.split([' ', ',']).next().unwrap().to_owned();
        let path = folder.join(first_word(name));
        if !path.is_file() {
            continue;
        }
        println!("{name}");
        let model = read(path).model;
        assert_eq!(model.meshes.is_empty(), name == "empty.stl");
        if let Ok(count) = first_word(triangles).parse::<usize>() {
            assert_eq!(model.triangle_count(), count);
        }
        if let Ok(area) = first_word(area).parse() {
            assert_near(model.area(), area, 1e-5);
        }
        if let Ok(solid) = solid.parse() {
            assert_near(volume(&model), solid, 1e-4);
        }
        for variant in VARIANTS {
            let back = round_trip(variant, &model);
            assert_eq!(back.triangle_count(), model.triangle_count());
            assert_near(back.area(), model.area(), 1e-6);
        }
        checked += 1;
    }
    assert_eq!(checked, 20);
}

#[test]
#[ignore = "needs ../shared"]
fn shared_files_that_are_hard_to_keep_come_back_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/faults/files");
    let options = ReadOptions::new().with_flattening(false);
    for (name, bodies, area) in [
        ("Box_Draco.glb", 1, 6.0),
        ("BoxMeshopt.glb", 1, 6.0),
        ("webp-texture.glb", 1, 6.0),
        ("bim.glb", 100, 200.1039),
        ("same-name.gltf", 3, 18.0),
        ("instances-under.gltf", 1200, 7.2e6),
        ("lidar.ply", 1, 0.0),
        ("splat.ply", 1, 0.0),
        ("wide5.ply", 1, 0.0),
        ("painted.ply", 1, 24.0),
        ("face-colours.ply", 1, 35.5),
        ("multi.ply", 1, 2.0),
        ("o-and-g.obj", 1, 35.5),
    ] {
        let (loaded, out) = (
            mesh::read(folder.join(name), &options).unwrap(),
            Folder::new(),
        );
        assert_eq!(
            [loaded.warnings, out.write(name, &loaded.model)].concat(),
            [""; 0]
        );
        let back = mesh::read(out.path(name), &options).unwrap().model;
        assert_eq!(
            (back.bodies().len(), &back.metadata),
            (bodies, &loaded.model.metadata)
        );
        assert_near(back.area(), area, 1e-5);
        assert!(back == loaded.model, "{name}");
    }
}
