//! What a reader of the output would find.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use clipspace::Backend;
use clipspace::glam::DVec3;
use clipspace::mesh::Model;
use clipspace::section::{Cut, Cutter, Region, Side};

pub fn region(planes: &[[f64; 4]]) -> Region {
    let mut planes = planes.iter().copied();
    planes.try_fold(Region::new(), Region::with_plane).unwrap()
}

/// Cuts with caps on every back end, and checks that they agree and that the output is well formed.
pub fn cut<'a>(model: &'a Model, region: &Region) -> Cut<'a> {
    static CUTTERS: LazyLock<Mutex<Vec<Cutter>>> = LazyLock::new(|| {
        let cutter = |&backend| Cutter::new(backend).unwrap().with_caps(true);
        Mutex::new(Backend::ALL.iter().map(cutter).collect())
    });
    let mut cuts: Vec<_> = (CUTTERS.lock().unwrap().iter_mut())
        .map(|cutter| cutter.cut(model, region).unwrap())
        .collect();
    let cut = cuts.pop().unwrap();
    for side in [Side::Inside, Side::Outside] {
        let model = cut.model(side);
        assert_well_formed(&model);
        assert!(cuts.iter().all(|other| other.model(side) == model));
    }
    cut
}

fn assert_well_formed(model: &Model) {
    model.validate().unwrap();
    for mesh in &model.meshes {
        let mut used = vec![false; mesh.positions.len()];
        let (triangles, lines) = (mesh.triangles.as_flattened(), mesh.lines.as_flattened());
        for &vertex in [triangles, lines, &mesh.points].into_iter().flatten() {
            used[vertex as usize] = true;
        }
        assert!(!mesh.is_empty() && !used.contains(&false));
    }
}

pub fn triangles(model: &Model) -> impl Iterator<Item = [DVec3; 3]> {
    model.meshes.iter().flat_map(|mesh| {
        (mesh.triangles.iter()).map(|t| t.map(|corner| mesh.positions[corner as usize].into()))
    })
}

pub fn volume(model: &Model) -> f64 {
    let apex = triangles(model).next().unwrap_or_default()[0];
    let cones = triangles(model).map(|[a, b, c]| (a - apex).dot((b - apex).cross(c - apex)));
    cones.sum::<f64>() / 6.0
}

/// An edge that does not have exactly one partner running the other way, once vertices have been
/// joined on a grid of 1e-8, as importers do.
pub fn leak(model: &Model) -> Option<[DVec3; 2]> {
    let key = |point: DVec3| (point * 1e8).round().as_i64vec3();
    let edges = || triangles(model).flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut uses = HashMap::new();
    for edge in edges() {
        *uses.entry(edge.map(key)).or_insert(0) += 1;
    }
    edges().find(|edge| {
        let [a, b] = edge.map(key);
        a == b || uses[&[a, b]] != 1 || uses.get(&[b, a]) != Some(&1)
    })
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    let allowed = 1e-9 * expected.abs().max(1.0);
    assert!(
        (found - expected).abs() <= allowed,
        "{found}, not {expected}"
    );
}

/// Checks that the inside and the outside are both closed, with these volumes.
#[track_caller]
pub fn assert_solids(cut: &Cut, volumes: [f64; 2]) {
    for (side, expected) in [Side::Inside, Side::Outside].into_iter().zip(volumes) {
        let model = cut.model(side);
        assert_eq!(leak(&model), None, "{side:?}");
        assert_near(volume(&model), expected);
    }
    assert_eq!(cut.open_chains(), [0.0; 0]);
}
