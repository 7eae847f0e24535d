//! This file triangulates a polygon with homogeneous corners, by projecting it to 2D.

use glam::{DVec2, DVec4};

use crate::models::triangulate::{self, Triangulation};

/// A corner counts as in a plane if it is within this fraction of its own magnitude, which allows
/// for many roundings to `f32`.
const PLANARITY: f64 = 1e-5;
/// The search for a chart gives up after this many steps, since there may be none.
const MAX_CHART_STEPS: usize = 1000;
const AXIS_PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]];

/// The surface that a polygon stands for.
#[derive(Default)]
pub(super) struct Tessellated {
    /// The triangles, which wind as the polygon does.
    pub triangles: Vec<[u32; 3]>,
    /// The points where the polygon crosses itself. Their indices follow those of its corners.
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
    let (projection, is_planar) = Projection::of(corners);
    Tessellated {
        triangles: projection.filled.wound_as_boundary(),
        crossings: projection.crossings(corners),
        is_warped: !is_planar,
    }
}

/// A polygon in 2D, with its triangles. Each corner is divided by a positive number and loses two axes.
struct Projection {
    divisors: Vec<f64>,
    points: Vec<[f64; 2]>,
    filled: Triangulation,
}

impl Projection {
    /// Returns a projection that keeps the polygon's shape, and whether the polygon is planar.
    fn of(corners: &[DVec4]) -> (Self, bool) {
        // A planar polygon stays planar under a matrix, so most need no division. Dropping two axes
        // causes no rounding.
        let (axes, is_planar) = best_axes(corners);
        let Some(chart) = (!is_planar).then(|| chart(corners)).flatten() else {
            let divisors = vec![1.0; corners.len()];
            return (Self::new(corners, divisors, axes), is_planar);
        };
        // Homogeneous corners may each have a scale of their own, and are planar only once it is divided out.
        let divisors: Vec<_> = corners.iter().map(|corner| chart.dot(*corner)).collect();
        let divided: Vec<_> = corners.iter().zip(&divisors).map(|(c, d)| c / d).collect();
        let (axes, is_planar) = best_axes(&divided);
        // A warped polygon is best triangulated as it looks on the screen, unless it crosses itself there.
        let on_screen = !is_planar && chart.abs() == DVec4::W;
        let on_screen = on_screen.then(|| Self::new(corners, divisors.clone(), [0, 1]));
        let projection = on_screen.filter(Self::is_simple);
        let projection = projection.unwrap_or_else(|| Self::new(corners, divisors, axes));
        (projection, is_planar)
    }

    fn new(corners: &[DVec4], divisors: Vec<f64>, axes: [usize; 2]) -> Self {
        let point = |(corner, divisor): (&DVec4, &f64)| axes.map(|axis| corner[axis] / divisor);
        let points: Vec<_> = corners.iter().zip(&divisors).map(point).collect();
        Self {
            filled: triangulate::polygon(&points),
            divisors,
            points,
        }
    }

    fn is_simple(&self) -> bool {
        self.filled.crossings.is_empty() && !self.filled.triangles.is_empty()
    }

    /// Lifts each 2D crossing onto an edge of the polygon that runs through it.
    fn crossings(&self, corners: &[DVec4]) -> Vec<DVec4> {
        let mut crossings = vec![corners[0]; self.filled.crossings.len()];
        for (edge, splits) in &self.filled.split_edges {
            let ends = [*edge, (edge + 1) % corners.len()];
            let [from, to] = ends.map(|end| DVec2::from(self.points[end]));
            let on_edge = (splits.iter()).filter_map(|&s| (s as usize).checked_sub(corners.len()));
            for crossing in on_edge {
                let at = DVec2::from(self.filled.crossings[crossing]);
                // Dividing the weights by the divisors makes the interpolation perspective-correct.
                let a = at.distance(to) / self.divisors[ends[0]];
                let b = at.distance(from) / self.divisors[ends[1]];
                crossings[crossing] = (corners[ends[0]] * a + corners[ends[1]] * b) / (a + b);
            }
        }
        crossings
    }
}

/// Returns the pair of axes in which the points cover the most area, and whether they are coplanar.
fn best_axes(points: &[DVec4]) -> ([usize; 2], bool) {
    let shorter = |a: &DVec4, b: &DVec4| a.length_squared().total_cmp(&b.length_squared());
    let origin = points.iter().copied().min_by(shorter).unwrap_or_default();
    // Two steps of Gram-Schmidt, each on the longest vector left, give a basis of the plane. The
    // residuals are then the points' offsets from that plane.
    let mut residuals: Vec<_> = points.iter().map(|point| point - origin).collect();
    let [u, v] = [(); 2].map(|()| {
        let longest = residuals.iter().copied().max_by(shorter);
        let axis = longest.unwrap_or_default().normalize_or_zero();
        for residual in &mut residuals {
            *residual -= axis * residual.dot(axis);
        }
        axis
    });
    let area = |[i, j]: [usize; 2]| (u[i] * v[j] - u[j] * v[i]).abs();
    let larger = |best, pair| if area(pair) > area(best) { pair } else { best };
    let axes = AXIS_PAIRS.into_iter().fold(AXIS_PAIRS[0], larger);
    let is_close =
        |(residual, point): (&DVec4, &DVec4)| residual.length() <= PLANARITY * point.length();
    (axes, residuals.iter().zip(points).all(is_close))
}

/// Finds an affine chart: a linear function that is positive at every corner. It is `w` or `-w` if
/// one of those will do. Otherwise it approximates the point nearest the origin in the convex hull
/// of the corners' directions (Gilbert, 1966).
fn chart(corners: &[DVec4]) -> Option<DVec4> {
    let works = |chart: &DVec4| corners.iter().all(|corner| chart.dot(*corner) > 0.0);
    if let Some(plain) = [DVec4::W, DVec4::NEG_W].into_iter().find(works) {
        return Some(plain);
    }
    let rays: Vec<_> = corners.iter().map(|c| c.normalize_or_zero()).collect();
    let mut chart = rays[0];
    for _ in 0..MAX_CHART_STEPS {
        let worst = *(rays.iter()).min_by(|a, b| chart.dot(**a).total_cmp(&chart.dot(**b)))?;
        // Any chart with a fair margin will do, so the search need not converge.
        if chart.dot(worst) > chart.length_squared() / 2.0 {
            break;
        }
        let toward = (worst - chart).try_normalize()?;
        chart = chart.reject_from_normalized(toward);
    }
    Some(chart).filter(works)
}
