//! Polygons that are traced on a model's own walls and vertices, and then rounded, leave it watertight.

use clipspace::glam::{DVec2, DVec3};
use clipspace::mesh::{Model, Precision, Up};
use clipspace::section::{Region, Side};
use fastrand::Rng;

use crate::checks::{capper, leak, seeds, triangles, volume};
use crate::shapes;
use crate::watertight::{rounded, turned};

/// A point's two coordinates that are not up.
fn flat(point: DVec3, up: usize) -> DVec2 {
    let [u, v] = [[1, 2], [0, 2], [0, 1]][up];
    DVec2::new(point[u], point[v])
}

/// Part or all of a level section's loop, or some of the vertices.
fn traced_ring(model: &Model, up: usize, random: &mut Rng) -> Option<Vec<DVec2>> {
    let corners: Vec<_> = triangles(model).flatten().collect();
    if random.u8(..4) == 0 {
        let count = random.u8(3..9);
        return (0..count)
            .map(|_| random.choice(&corners).map(|&c| flat(c, up)))
            .collect();
    }
    let [low, high] = model.bounds()?.map(|corner| corner[up]);
    let level = [low + (high - low) * random.f64()];
    let section = capper()
        .slices(model, DVec3::AXES[up].into(), &level)
        .ok()?;
    let mut ring = random.choice(section.contours)?.points;
    let start = random.usize(..ring.len());
    ring.rotate_left(start);
    if random.bool() {
        ring.truncate(random.usize(3..40));
    }
    let step = [1, 1, 2, 3][random.usize(..4)];
    Some(
        (ring
            .into_iter()
            .step_by(step)
            .map(|point| flat(point.into(), up)))
        .collect(),
    )
}

/// One or two polygons, written down with 4 to 9 digits or with all.
pub fn traced_region(model: &Model, random: &mut Rng) -> Option<Region> {
    let (up, digits) = (
        random.usize(..3),
        [3, 4, 5, 6, 6, 7, 8, 17][random.usize(..8)],
    );
    let written = |value: f64| format!("{value:.digits$e}").parse().unwrap();
    let mut polygons = Vec::new();
    for _ in 0..1 + random.u8(..4) / 3 {
        let ring = traced_ring(model, up, random)?.into_iter();
        polygons.push(vec![
            ring.map(|corner| corner.to_array().map(written)).collect(),
        ]);
    }
    let mut region = Region::new().with_prism(&polygons, Up::ALL[up]).ok()?;
    if random.u8(..4) == 0 {
        let through = random.choice(triangles(model).collect::<Vec<_>>())?[0];
        let normal = *DVec3::AXES
            .get(random.usize(..4))
            .unwrap_or(&shapes::any_point(random));
        region = region
            .with_plane(normal.extend(-normal.dot(through)).into())
            .ok()?;
    }
    Some(region)
}

pub fn assert_stay_watertight(models: impl IntoIterator<Item = (String, Model)>, count: u64) {
    let (mut faults, mut cuts) = (Vec::new(), 0);
    for (name, model) in models {
        for seed in seeds(count) {
            let precision = [Precision::SINGLE, Precision::Double][seed as usize % 2];
            let solid = rounded(model.clone(), precision);
            let Some(region) = traced_region(&solid, &mut Rng::with_seed(seed)) else {
                continue;
            };
            let cut = capper()
                .with_precision(precision)
                .cut(&solid, &region)
                .unwrap();
            let sides = [Side::Inside, Side::Outside].map(|s| rounded(cut.model(s), precision));
            let (leaks, volumes) = (sides.each_ref().map(leak), sides.each_ref().map(volume));
            let (error, allowed) = (
                volumes[0] + volumes[1] - volume(&solid),
                1e-5 * volume(&solid),
            );
            let chains = cut.open_chains().len();
            if leaks != [None; 2]
                || chains > 0
                || error.abs() > allowed
                || volumes[0].min(volumes[1]) < -allowed
            {
                faults.push(format!(
                    "{name}, seed {seed}: {chains} chains, {volumes:?}, {leaks:?}"
                ));
            }
            cuts += 1;
        }
    }
    assert!(2 * cuts > count, "only {cuts} polygons had an area");
    assert!(
        faults.is_empty(),
        "{} of {cuts}:\n{}",
        faults.len(),
        faults.join("\n")
    );
}

#[test]
fn traced_polygons_leave_solids_watertight() {
    let shapes = [
        ("ell", shapes::ell()),
        ("prism", shapes::bored_prism()),
        ("torus", shapes::torus()),
        ("pulley", shapes::pulley()),
        ("tube", shapes::tube(30)),
        ("hollow", shapes::hollow_cube()),
    ];
    let models = shapes.into_iter().flat_map(|(name, mesh)| {
        [
            (name.into(), mesh.clone().into()),
            (format!("turned {name}"), turned(mesh)),
        ]
    });
    assert_stay_watertight(models, 60);
}

/// Many edges of the fan then pass the corner within the tolerance, and share the short way to it.
#[test]
fn a_corner_just_beside_the_hub_of_a_fan_leaves_it_watertight() {
    let profile = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let mut rod = shapes::turned(&profile, 60);
    (rod.triangles).retain(|[a, b, c]| a != b && b != c && c != a);
    let rod = Model::from(rod);
    let is_open = |&step: &i32| {
        let distance = 3.1e-8 * 1.15_f64.powi(step / 2);
        let corner = DVec2::from_angle(f64::from(step)) * distance;
        let ring = vec![corner.into(), [3.0, 0.7], [-0.4, 3.0]];
        let region = Region::new().with_prism(&[vec![ring]], Up::Z).unwrap();
        let cut = capper().cut(&rod, &region).unwrap();
        [Side::Inside, Side::Outside].map(|side| leak(&cut.model(side))) != [None; 2]
    };
    assert_eq!((0..60).filter(is_open).collect::<Vec<_>>(), [0; 0]);
}

#[cfg(feature = "files")]
#[test]
#[ignore = "needs ../shared"]
fn traced_polygons_leave_shared_parts_watertight() {
    assert_stay_watertight(crate::watertight::shared_parts(), 100);
}
