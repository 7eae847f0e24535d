//! Capped cuts through vertices, edges and faces stay watertight once they are rounded as a file does.

use clipspace::Backend;
use clipspace::glam::{DAffine3, DQuat, DVec3};
use clipspace::mesh::{Mesh, Model, Precision};
use clipspace::section::{Cutter, Region, Side};
use fastrand::Rng;

use crate::checks::{leak, region, seeds, triangles, volume};
use crate::shapes;

pub fn rounded(mut model: Model, precision: Precision) -> Model {
    for position in model.meshes.iter_mut().flat_map(|m| &mut m.positions) {
        *position = precision.round(*position);
    }
    model
}

/// A region of the given kind whose planes pass through vertices of `model`.
pub fn awkward_region(kind: usize, model: &Model, random: &mut Rng) -> Option<Region> {
    let faces: Vec<_> = triangles(model).collect();
    let [[a, b, c], [d, ..], [e, ..]] = [(); 3].map(|()| faces[random.usize(..faces.len())]);
    let sign = if random.bool() { 1.0 } else { -1.0 };
    let oblique = DVec3::from([(); 3].map(|()| random.f64() - 0.5));
    let through = |point: DVec3, normal: DVec3| {
        let normal = normal.try_normalize()? * sign;
        Some(normal.extend(-normal.dot(point)).to_array())
    };
    let planes = match kind % 7 {
        0 => vec![through(a, DVec3::AXES[random.usize(..3)])?],
        1 => vec![through(a, oblique)?],
        2 => vec![through(a, (d - a).cross(e - a))?],
        3 => vec![through(a, (b - a).cross(c - a))?],
        4 => vec![through(a, (b - a).cross(oblique))?],
        5 => vec![through(a, oblique)?, through(a, (b - a).cross(d - a))?],
        _ => {
            return Region::new()
                .with_box(a.min(d).into(), a.max(d).into())
                .ok();
        }
    };
    Some(region(&planes))
}

/// Makes a cut for each seed and two more of what is left, and lists those that went wrong.
fn faults(
    name: &str,
    model: &Model,
    precision: Precision,
    seeds: impl IntoIterator<Item = u64>,
) -> Vec<String> {
    let cutter = Cutter::new(Backend::Cpu).unwrap();
    let mut cutter = cutter.with_caps(true).with_precision(precision);
    let mut faults = Vec::new();
    for seed in seeds {
        let mut random = Rng::with_seed(seed);
        let mut solid = rounded(model.clone(), precision);
        let allowed = 1e-5 * volume(&solid);
        for depth in 0..3 {
            let kind = if depth == 0 {
                seed as usize
            } else {
                random.usize(..7)
            };
            let Some(region) = awkward_region(kind, &solid, &mut random) else {
                continue;
            };
            let cut = cutter.cut(&solid, &region).unwrap();
            let sides = [Side::Inside, Side::Outside].map(|s| rounded(cut.model(s), precision));
            let (leaks, volumes) = (sides.each_ref().map(leak), sides.each_ref().map(volume));
            let error = volumes[0] + volumes[1] - volume(&solid);
            if leaks != [None; 2] || error.abs() > allowed || volumes[0].min(volumes[1]) < -allowed
            {
                let case = format!("{name}, {precision:?}, seed {seed}, cut {depth}");
                faults.push(format!("{case}, kind {}: {leaks:?}, {volumes:?}", kind % 7));
                break;
            }
            solid = sides[usize::from(volumes[1] > volumes[0])].clone();
        }
    }
    faults
}

fn assert_no_faults(models: impl IntoIterator<Item = (String, Model)>, count: u64) {
    let mut all = Vec::new();
    for (name, model) in models {
        for precision in [Precision::SINGLE, Precision::Double] {
            all.extend(faults(&name, &model, precision, seeds(count)));
        }
    }
    assert!(all.is_empty(), "{} faults:\n{}", all.len(), all.join("\n"));
}

/// Once turned and stored as `f32`, what was in one plane is only nearly so.
pub fn turned(mesh: Mesh) -> Model {
    let turn = DQuat::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7);
    let turn = DAffine3::from_rotation_translation(turn, DVec3::new(20.0, -3.0, 0.1));
    rounded(shapes::moved(mesh, turn).into(), Precision::SINGLE)
}

#[test]
fn a_non_manifold_edge_that_is_barely_longer_than_the_tolerance_is_split() {
    let prism = turned(shapes::bored_prism());
    let found = faults("turned prism", &prism, Precision::Double, [77, 334, 367]);
    assert_eq!(found, [""; 0]);
}

#[test]
fn cuts_through_vertices_stay_watertight() {
    let shapes = [
        ("ell", shapes::ell()),
        ("prism", shapes::bored_prism()),
        ("torus", shapes::torus()),
        ("pulley", shapes::pulley()),
    ];
    let models = shapes.into_iter().flat_map(|(name, mesh)| {
        [
            (name.into(), mesh.clone().into()),
            (format!("turned {name}"), turned(mesh)),
        ]
    });
    assert_no_faults(models, 70);
}

#[test]
fn a_concave_edge_stays_watertight_however_often_it_becomes_non_manifold() {
    assert_no_faults([("ell".into(), shapes::ell().into())], 300);
}

#[test]
fn vertices_on_the_plane_that_hide_each_other_leave_no_hole() {
    // The last two lines along x are further apart than rounding, yet both are on the plane.
    let lines: [&[f64]; 3] = [&[0.0, 19.999994, 20.0], &[0.0, 20.0], &[0.0, 20.0]];
    let model = rounded(shapes::cells(lines, |_| true).into(), Precision::SINGLE);
    let cutter = Cutter::new(Backend::Cpu).unwrap();
    let mut cutter = cutter.with_caps(true).with_precision(Precision::SINGLE);
    let cut = cutter.cut(&model, &region(&[[1.01, 1.0, -1.0, -20.2]]));
    let cut = cut.unwrap();
    for side in [Side::Inside, Side::Outside] {
        assert_eq!(leak(&rounded(cut.model(side), Precision::SINGLE)), None);
    }
}

#[cfg(feature = "files")]
pub fn shared_parts() -> [(String, Model); 4] {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/models");
    let names = [
        "7_8ths_cube.stl",
        "featuretype.STL",
        "plate_holes.STL",
        "fandisk.obj",
    ];
    names.map(|name| {
        let loaded = clipspace::mesh::read(format!("{folder}/{name}"), &Default::default());
        (name.into(), loaded.unwrap().model)
    })
}

#[cfg(feature = "files")]
#[test]
#[ignore = "needs ../shared"]
fn cuts_through_shared_parts_stay_watertight() {
    assert_no_faults(shared_parts(), 35);
}
