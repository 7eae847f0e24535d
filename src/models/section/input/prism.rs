//! Checks the polygons of an upright prism, and unites them into rings that do not cross.

use glam::{DVec2, DVec3};

use crate::models::mesh::Up;
use crate::models::section::graph::{Points, around};
use crate::models::section::output::{ClosedCurve, union};
use crate::models::section::plane::CuttingPlane;
use crate::models::section::{Region, SectionError};

/// Beyond this, the products in an orientation test could overflow.
const FARTHEST: f64 = 1e150;
/// The crossings are estimated from this many edges. Each is tested against all the others.
const SAMPLES: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Prism {
    pub up: Up,
    /// The rings do not cross, and have the inside on their left. They may share corners.
    pub rings: Vec<Vec<DVec2>>,
}

impl Prism {
    pub fn new(polygons: &[Vec<Vec<[f64; 2]>>], up: Up) -> Result<Self, SectionError> {
        check(polygons)?;
        // Seen from behind this plane, `x` and `y` are as they were given.
        let ground = CuttingPlane::new([0.0, 0.0, -1.0, 0.0]);
        let mut rings: Vec<_> = polygons.iter().flat_map(|p| untangle(&ground, p)).collect();
        if polygons.len() > 1 {
            rings = union::merge(&ground, &rings, 0.0);
        }
        if rings.is_empty() {
            return Err(SectionError::BadPolygon("encloses no area"));
        }
        let flat = |ring: ClosedCurve| ring.into_iter().map(DVec3::truncate).collect();
        let rings = rings.into_iter().map(flat).collect();
        Ok(Self { up, rings })
    }
}

/// The loops around what is within the first of the `rings`, and not within the others.
fn untangle(ground: &CuttingPlane, rings: &[Vec<[f64; 2]>]) -> Vec<ClosedCurve> {
    // Filling each ring alone makes it run counter-clockwise, even one that crosses itself.
    let mut filled = rings.iter().map(|ring| {
        let ring = ring.iter().map(|&[x, y]| DVec3::new(x, y, 0.0)).collect();
        union::merge(ground, &[ring], 0.0)
    });
    let outer = filled.next().unwrap_or_default();
    let holes: Vec<_> = filled.flatten().collect();
    if holes.is_empty() {
        return outer;
    }
    let mut points = Points::default();
    let rest = union::difference(ground, &outer, &holes, &mut points);
    union::border(&points.positions, &rest)
}

/// Refuses polygons that are invalid, or that would take too long to unite.
fn check(polygons: &[Vec<Vec<[f64; 2]>>]) -> Result<(), SectionError> {
    let rings = || polygons.iter().flatten();
    let values = || rings().flatten().flatten();
    if !values().all(|value| value.is_finite()) {
        return Err(SectionError::BadPolygon("has a corner that is not finite"));
    }
    if values().any(|value| value.abs() > FARTHEST) {
        return Err(SectionError::BadPolygon("has a corner beyond 1e150"));
    }
    // A ring may end with its first corner again, as those of GeoJSON do.
    let edges = rings().flat_map(|ring| around(ring).filter(|[from, to]| from != to));
    let edges: Vec<_> = edges.map(|ends| ends.map(DVec2::from)).collect();
    if edges.len() > Region::MAX_CORNERS {
        return Err(SectionError::TooManyCorners(edges.len()));
    }
    match estimate_crossings(&edges) {
        count if count > Region::MAX_CROSSINGS => Err(SectionError::TooManyCrossings(count)),
        _ => Ok(()),
    }
}

fn estimate_crossings(edges: &[[DVec2; 2]]) -> usize {
    let separates = |[from, to]: [DVec2; 2], ends: [DVec2; 2]| {
        let [first, last] = ends.map(|end| (to - from).perp_dot(end - from));
        first.min(last) < 0.0 && first.max(last) > 0.0
    };
    let crossings = |&edge: &[DVec2; 2]| {
        let crosses = |&&other: &&[DVec2; 2]| separates(edge, other) && separates(other, edge);
        edges.iter().filter(crosses).count()
    };
    let step = edges.len() / SAMPLES + 1;
    let mut counts: Vec<_> = edges.iter().step_by(step).map(crossings).collect();
    // One long edge may cross all the others, and says nothing about them.
    counts.sort_unstable();
    counts.pop();
    // Each crossing has been counted from both of its edges.
    counts.into_iter().sum::<usize>() * step / 2
}
