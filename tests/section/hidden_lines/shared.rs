//! These tests draw real models from `../shared`, and are ignored unless asked for.

use std::path::Path;

use clipspace::camera::LookAt;
use clipspace::drawing::Drafter;
use clipspace::glam::{DVec3, dvec3};
use clipspace::mesh::{self, Model, ReadOptions};
use fastrand::Rng;

use super::parallel;
use super::rays::RayCaster;

const SLANT: DVec3 = dvec3(3.0, 2.0, 4.0);

fn read(name: &str) -> (Model, [DVec3; 2]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared")
        .join(name);
    let model = mesh::read(path, &ReadOptions::new().with_flattening(false))
        .unwrap()
        .model;
    let bounds = model.bounds().unwrap().map(DVec3::from);
    (model, bounds)
}

#[test]
#[ignore = "needs ../shared"]
fn visible_lengths_agree_with_other_programs() {
    // The lengths are for a model whose bounding box has a diagonal of 100.
    for (name, expected) in [
        ("models/featuretype.STL", 1161.971),
        ("models/fandisk.obj", 475.407),
    ] {
        let (model, [low, high]) = read(name);
        let drafter = Drafter::new().with_intersections(false);
        let drawing = drafter
            .draw(&model, &parallel(&model, SLANT, DVec3::Y))
            .unwrap();
        let found = drawing.visible_length() * 100.0 / low.distance(high);
        assert!((found - expected).abs() < 1e-3, "{name}: {found}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn rays_agree_with_drawings_of_real_models() {
    let samples = std::env::var("DRAWING_SAMPLES").map_or(400, |text| text.parse().unwrap());
    let mut failures = Vec::new();
    for name in [
        "models/featuretype.STL",
        "models/plate_holes.STL",
        "models/teapot.stl",
        "models/bunny.ply",
        "models/Duck.glb",
        "models/mode5.gltf",
        "faults/sections/2CylinderEngine.glb",
    ] {
        let (model, bounds @ [low, high]) = read(name);
        let middle = low.midpoint(high);
        let from = |eye| LookAt::new(eye, middle, DVec3::Y).with_aspect(1.5);
        let cameras = [
            ("parallel", parallel(&model, SLANT, DVec3::Y)),
            ("along an axis", parallel(&model, DVec3::Z, DVec3::Y)),
            (
                "outside",
                from(middle - SLANT).fit(bounds).unwrap().camera().unwrap(),
            ),
            (
                "inside",
                from(low.lerp(high, 0.37))
                    .fit_depth(bounds)
                    .unwrap()
                    .camera()
                    .unwrap(),
            ),
        ];
        for (view, camera) in cameras {
            let drawing = Drafter::new().draw(&model, &camera).unwrap();
            let mut caster = RayCaster::new(&model, &camera, 1e-5 * low.distance(high));
            // This is half a pixel of 2,000. Closing a crack moves a line by less.
            caster.near = 5e-4;
            let faults = caster.faults(&drawing, samples, &[], &mut Rng::with_seed(1));
            println!("{name}, {view}: {} lines, {faults:?}", drawing.lines.len());
            let worst = faults.missing.max(faults.wrongly_drawn);
            if worst.max(faults.drawn_twice) > 0.005 {
                failures.push((name, view, faults));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
