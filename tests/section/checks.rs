//! What a reader of the output would find.

use std::collections::{BTreeMap, HashMap};

use clipspace::Backend;
use clipspace::glam::DVec3;
use clipspace::mesh::{Mesh, Model};
use clipspace::section::{Cut, Cutter, Outline, Region, Side};

pub fn region(planes: &[[f64; 4]]) -> Region {
    let mut planes = planes.iter().copied();
    planes.try_fold(Region::new(), Region::with_plane).unwrap()
}

pub fn capper() -> Cutter {
    Cutter::new(Backend::Cpu).unwrap().with_caps(true)
}

/// Cuts with caps, and checks that the output is well formed.
pub fn cut<'a>(model: &'a Model, region: &Region) -> Cut<'a> {
    let cut = capper().cut(model, region).unwrap();
    for side in [Side::Inside, Side::Outside] {
        assert_well_formed(&cut.model(side));
    }
    cut
}

/// `SECTION_CUTS` replaces `count`, for a longer search.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("SECTION_CUTS").map_or(count, |text| text.parse().unwrap())
}

pub fn model(meshes: impl IntoIterator<Item = Mesh>) -> Model {
    let mut model = Model::default();
    model.meshes.extend(meshes);
    model
}

/// The area of each object's section.
pub fn areas(outline: &Outline) -> BTreeMap<&str, f64> {
    let mut areas = BTreeMap::new();
    for contour in &outline.contours {
        *areas.entry(&*contour.name).or_default() += outline.area_within(contour);
    }
    areas
}

pub fn assert_well_formed(model: &Model) {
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

/// Whether as many faces run along each edge one way as the other, as they do in watertight shells
/// however those touch.
pub fn is_balanced(model: &Model) -> bool {
    let mut balance = HashMap::new();
    for [a, b, c] in triangles(model).map(|t| t.map(|at| (at + 0.0).to_array().map(f64::to_bits))) {
        for [from, to] in [[a, b], [b, c], [c, a]] {
            *balance.entry([from.min(to), from.max(to)]).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    balance.values().all(|&sum| sum == 0)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    let allowed = 1e-9 * expected.abs().max(1.0);
    assert!(
        (found - expected).abs() <= allowed,
        "{found}, not {expected}"
    );
}

/// Checks that the inside and the outside are both watertight, with these volumes.
#[track_caller]
pub fn assert_solids(cut: &Cut, volumes: [f64; 2]) {
    for (side, expected) in [Side::Inside, Side::Outside].into_iter().zip(volumes) {
        let model = cut.model(side);
        assert_eq!(leak(&model), None, "{side:?}");
        assert_near(volume(&model), expected);
    }
    assert_eq!(cut.open_chains(), [0.0; 0]);
}
