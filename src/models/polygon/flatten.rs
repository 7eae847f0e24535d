//! Triangulating a polygon whose corners are homogeneous, by way of a plane picture of it.

use glam::{DVec2, DVec4};

use crate::models::triangulate::{self, Triangulation};

/// A corner counts as in a plane if it is this close, for its size: some roundings of `f32`.
const FLAT: f64 = 1e-5;
const AXIS_PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]];

/// The surface that a polygon stands for.
#[derive(Default)]
pub(super) struct Tessellated {
    /// Wound as the polygon is.
    pub triangles: Vec<[u32; 3]>,
    /// The points where the polygon crosses itself, which are numbered after its corners.
    pub crossings: Vec<DVec4>,
    /// Whether the triangles are not in one plane.
    pub is_warped: bool,
}

pub(super) fn triangulate(corners: &[DVec4]) -> Tessellated {
    if corners.len() <= 3 {
        return Tessellated {
            triangles: Vec::from_iter((corners.len() == 3).then_some([0, 1, 2])),
            ..Tessellated::default()
        };
    }
    let (picture, is_flat) = Picture::of(corners);
    let crossings = picture.crossings(corners);
    let filled = picture.filled;
    let wind =
        |([a, b, c], winding): ([u32; 3], i32)| if winding > 0 { [a, b, c] } else { [a, c, b] };
    let triangles = filled.triangles.into_iter().zip(filled.windings);
    Tessellated {
        triangles: triangles.map(wind).collect(),
        crossings,
        is_warped: !is_flat,
    }
}

/// The corners, each divided by a positive number and seen along two axes, and their triangles.
struct Picture {
    divisors: Vec<f64>,
    points: Vec<[f64; 2]>,
    filled: Triangulation,
}

impl Picture {
    /// A picture that keeps the polygon's shape, and whether the polygon is flat.
    fn of(corners: &[DVec4]) -> (Self, bool) {
        // A flat polygon stays flat under a matrix. Dropping two of its axes rounds nothing.
        let (axes, is_flat) = best_axes(corners);
        let Some(chart) = (!is_flat).then(|| chart(corners)).flatten() else {
            return (Self::new(corners, vec![1.0; corners.len()], axes), is_flat);
        };
        // Corners that each have a scale of their own are flat only once that is divided out.
        let divisors: Vec<_> = corners.iter().map(|corner| chart.dot(*corner)).collect();
        let divided: Vec<_> = corners.iter().zip(&divisors).map(|(c, d)| c / d).collect();
        let (axes, is_flat) = best_axes(&divided);
        // A warped polygon is best taken as it looks on the screen.
        let on_screen = !is_flat && chart.abs() == DVec4::W;
        let on_screen = on_screen.then(|| Self::new(corners, divisors.clone(), [0, 1]));
        let picture = on_screen.filter(Self::is_simple);
        let picture = picture.unwrap_or_else(|| Self::new(corners, divisors, axes));
        (picture, is_flat)
    }

    fn new(corners: &[DVec4], divisors: Vec<f64>, axes: [usize; 2]) -> Self {
        let point = |(corner, divisor): (&DVec4, &f64)| axes.map(|axis| corner[axis] / divisor);
        let points: Vec<_> = corners.iter().zip(&divisors).map(point).collect();
        let count = corners.len() as u32;
        let edges: Vec<_> = (0..count).map(|from| [from, (from + 1) % count]).collect();
        Self {
            filled: triangulate::region(&points, &edges),
            divisors,
            points,
        }
    }

    fn is_simple(&self) -> bool {
        self.filled.crossings.is_empty() && !self.filled.triangles.is_empty()
    }

    /// Each crossing of the picture, lifted onto an edge of the polygon that runs through it.
    fn crossings(&self, corners: &[DVec4]) -> Vec<DVec4> {
        let mut crossings = vec![corners[0]; self.filled.crossings.len()];
        for (edge, stops) in &self.filled.detours {
            let ends = [*edge, (edge + 1) % corners.len()];
            let [from, to] = ends.map(|end| DVec2::from(self.points[end]));
            let on_edge = (stops.iter()).filter_map(|&s| (s as usize).checked_sub(corners.len()));
            for crossing in on_edge {
                let at = DVec2::from(self.filled.crossings[crossing]);
                let a = at.distance(to) / self.divisors[ends[0]];
                let b = at.distance(from) / self.divisors[ends[1]];
                crossings[crossing] = (corners[ends[0]] * a + corners[ends[1]] * b) / (a + b);
            }
        }
        crossings
    }
}

/// The two axes along which the points cover the most area, and whether they lie in one plane.
fn best_axes(points: &[DVec4]) -> ([usize; 2], bool) {
    let shorter = |a: &DVec4, b: &DVec4| a.length_squared().total_cmp(&b.length_squared());
    let origin = points.iter().copied().min_by(shorter).unwrap_or_default();
    let mut rests: Vec<_> = points.iter().map(|point| point - origin).collect();
    let [u, v] = [(); 2].map(|()| {
        let longest = rests.iter().copied().max_by(shorter).unwrap_or_default();
        let axis = longest.normalize_or_zero();
        for rest in &mut rests {
            *rest -= axis * rest.dot(axis);
        }
        axis
    });
    let area = |[i, j]: [usize; 2]| (u[i] * v[j] - u[j] * v[i]).abs();
    let larger = |best, pair| if area(pair) > area(best) { pair } else { best };
    let axes = AXIS_PAIRS.into_iter().fold(AXIS_PAIRS[0], larger);
    let is_close = |(rest, point): (&DVec4, &DVec4)| rest.length() <= FLAT * point.length();
    (axes, rests.iter().zip(points).all(is_close))
}

/// A linear function that is positive at every corner: `w` or `-w` if that will do, and otherwise
/// the point nearest the origin in the hull of their directions (Gilbert, 1966).
fn chart(corners: &[DVec4]) -> Option<DVec4> {
    let works = |chart: &DVec4| corners.iter().all(|corner| chart.dot(*corner) > 0.0);
    if let Some(plain) = [DVec4::W, DVec4::NEG_W].into_iter().find(works) {
        return Some(plain);
    }
    let rays: Vec<_> = corners.iter().map(|c| c.normalize_or_zero()).collect();
    let mut chart = rays[0];
    for _ in 0..1000 {
        let worst = *(rays.iter()).min_by(|a, b| chart.dot(**a).total_cmp(&chart.dot(**b)))?;
        if chart.dot(worst) > chart.length_squared() / 2.0 {
            break;
        }
        let toward = (worst - chart).try_normalize()?;
        chart = chart.reject_from_normalized(toward);
    }
    Some(chart).filter(works)
}
