//! Splits the single polygon that Sutherland-Hodgman gives for a concave input into its separate
//! parts, by removing the degenerate bridge edges between them.
//!
//! After a pass, every bridge and every dead end lies in the plane. So all edges in the plane are
//! removed, and the chains that remain are joined anew. Along the cut, the places where a chain ends
//! and where one starts alternate, so the k-th end belongs to the k-th start:
//!
//! ```text
//!    +--+   +--+           +--+   +--+
//!    |  |   |  |           |  |   |  |
//!  --e--s===e--s--       --e--s   e--s--
//! ```

use glam::DVec4;

use super::plane::Vertex;
use super::sutherland_hodgman::{MeasuredCorner, pass, points, vertices};
use super::{Point, Region};

/// What one plane does in [`Region::clip_concave`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ConcaveStep<P> {
    /// An index into [`Region::planes`].
    pub plane: usize,
    /// The polygons after it, cleaned up. Once there are none, the clip is over.
    pub polygons: Vec<Vec<P>>,
}

impl<P: Point> Region<P> {
    /// Clips a flat polygon by Sutherland-Hodgman, and after each plane cuts the bridges and prunes
    /// the dead ends. The parts wind as the polygon does. Parts that meet at a point are separate.
    ///
    /// [`Tessellation`](crate::polygon::Tessellation) covers the same area with the exact clippers.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::{DVec2, dvec2};
    ///
    /// let u = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]];
    /// let u = u.map(|corner| DVec2::from(corner.map(f64::from)));
    /// let above_the_base = Region::rectangle(dvec2(0.0, 2.0), dvec2(9.0, 9.0));
    ///
    /// assert_eq!(above_the_base.sutherland_hodgman(&u).len(), 8);
    /// let parts = above_the_base.clip_concave(&u);
    /// assert_eq!(parts.iter().map(Vec::len).collect::<Vec<_>>(), [4, 4]);
    /// ```
    pub fn clip_concave(&self, polygon: &[P]) -> Vec<Vec<P>> {
        self.clip_concave_with_steps(polygon, drop)
    }

    /// As [`clip_concave`](Self::clip_concave), and hands what each plane leaves to `report`.
    pub fn clip_concave_with_steps(
        &self,
        polygon: &[P],
        mut report: impl FnMut(ConcaveStep<P>),
    ) -> Vec<Vec<P>> {
        let mut polygons = Vec::from_iter(
            self.input_vertices(polygon)
                .filter(|polygon| polygon.len() >= 3),
        );
        for (index, plane) in self.planes().iter().enumerate() {
            if polygons.is_empty() {
                break;
            }
            // Polygons that the plane does not cut stay as they are. The rest fall into open
            // chains.
            let (mut whole, mut chains) = (Vec::new(), Vec::new());
            for polygon in polygons {
                if polygon.iter().all(|vertex| plane.side(vertex) >= 0.0) {
                    whole.push(polygon);
                } else {
                    chains.extend(split_at_plane(pass(&polygon, plane)));
                }
            }
            polygons = whole;
            polygons.extend(rejoin(&chains, P::HOMOGENEOUS));
            report(ConcaveStep {
                plane: index,
                polygons: polygons.iter().map(|polygon| points(polygon)).collect(),
            });
        }
        let parts = polygons.iter().map(|polygon| self.output_points(polygon));
        parts.collect::<Option<_>>().unwrap_or_default()
    }
}

/// Removes the edges that lie in the plane. Each chain that is left begins and ends on the plane.
fn split_at_plane(mut polygon: Vec<MeasuredCorner>) -> Vec<Vec<MeasuredCorner>> {
    let Some(first) = polygon.iter().position(|corner| corner.1 == 0.0) else {
        return Vec::new();
    };
    // Starting and ending on the plane keeps any chain from wrapping around the list's end.
    polygon.rotate_left(first);
    polygon.push(polygon[0]);
    let in_plane: Vec<_> = (0..polygon.len())
        .filter(|&at| polygon[at].1 == 0.0)
        .collect();
    // Two neighbouring corners in the plane make an edge in the plane, which is dropped.
    let stretches = in_plane.windows(2).filter(|ends| ends[1] - ends[0] > 1);
    (stretches.map(|ends| polygon[ends[0]..=ends[1]].to_vec())).collect()
}

/// Closes the chains into polygons, by joining the k-th end along the cut to the k-th start.
fn rejoin(chains: &[Vec<MeasuredCorner>], homogeneous: bool) -> Vec<Vec<Vertex>> {
    // Each tip of a chain, with its neighbour off the plane.
    let starts = chains.iter().map(|chain| [chain[0], chain[1]]);
    let ends = chains.iter().map(|c| [c[c.len() - 1], c[c.len() - 2]]);
    let tips: Vec<_> = starts.chain(ends).collect();
    let places = places_along_cut(&tips, homogeneous);
    let in_order = |places: &[[f64; 2]]| {
        let mut order: Vec<_> = (0..chains.len()).collect();
        let compare = |a: usize, b: usize, key: usize| places[a][key].total_cmp(&places[b][key]);
        order.sort_by(|&a, &b| compare(a, b, 0).then(compare(a, b, 1)));
        order
    };
    let (starts, ends) = places.split_at(chains.len());
    let mut successors = vec![None; chains.len()];
    for (ending, starting) in in_order(ends).into_iter().zip(in_order(starts)) {
        successors[ending] = Some(starting);
    }

    // Each link is taken as it is followed, so every polygon is found once.
    let follow = |mut chain: usize| {
        let mut polygon = Vec::new();
        while let Some(successor) = successors[chain].take() {
            polygon.extend(vertices(&chains[chain]));
            chain = successor;
        }
        // Where an end and a start coincide, the corner would be there twice.
        polygon.dedup_by_key(|vertex| vertex.point);
        let first = polygon.first()?.point;
        polygon.pop_if(|last| last.point == first);
        (polygon.len() >= 3).then_some(polygon)
    };
    (0..chains.len()).filter_map(follow).collect()
}

/// A sort key for each tip: its position along the cut and, to break ties, the slope of its chain.
fn places_along_cut(tips: &[[MeasuredCorner; 2]], homogeneous: bool) -> Vec<[f64; 2]> {
    let on_cut: Vec<_> = tips.iter().map(|tip| tip[0].0.point).collect();
    // The tips lie on a line, so the coordinate that varies most orders them best.
    let spread = on_cut.iter().map(|&point| (point - on_cut[0]).abs());
    let axis = spread.fold(DVec4::ZERO, DVec4::max).max_position();
    let by_angle = homogeneous.then(|| outermost_ray(&on_cut)).flatten();
    let place = |&[(tip, _), (neighbour, distance)]: &[MeasuredCorner; 2]| {
        let lean = (neighbour.point - tip.point) / distance;
        // Adding zero turns -0 into 0, which `total_cmp` would otherwise tell apart.
        match by_angle {
            Some(outermost) => {
                let ray = unit(tip.point);
                let onward = (ray - outermost).reject_from_normalized(ray);
                [ray.distance(outermost), lean.dot(onward) + 0.0]
            }
            None => [tip.point[axis] + 0.0, lean[axis] + 0.0],
        }
    };
    tips.iter().map(place).collect()
}

/// The direction at one end of the cut. Homogeneous points may each have their own scale, so they
/// are ordered by their angle from it. Returns `None` if the cut runs through the origin, where all
/// angles are the same.
fn outermost_ray(points: &[DVec4]) -> Option<DVec4> {
    let rays = || points.iter().map(|&point| unit(point));
    let furthest =
        |from: DVec4| rays().max_by(|a, b| a.distance(from).total_cmp(&b.distance(from)));
    // The point furthest from any point of a line is one of its ends.
    let outermost = furthest(rays().next()?)?;
    // An angle of a few dozen ulps is only rounding.
    let has_angle = |ray: DVec4| ray.reject_from_normalized(outermost).length() > 1e-14;
    rays().any(has_angle).then_some(outermost)
}

fn unit(point: DVec4) -> DVec4 {
    // Dividing first keeps the squares from overflowing or underflowing.
    (point / point.abs().max_element()).normalize_or_zero()
}
