//! An [`Outline`] holds the curves in which the planes meet the model.

use glam::DVec3;
use rayon::prelude::*;

use super::ClosedCurve;
use super::union;
use crate::models::mesh::{Unit, Up};
use crate::models::section::SectionMeasures;
use crate::models::section::classify::Interval;
use crate::models::section::plane::{CuttingPlane, length};
use crate::models::section::prepare::Scene;

/// The outline of a section.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The region's planes and then the walls of its prism, or the planes of slices.
    pub planes: Vec<[f64; 4]>,
    /// The curves, by plane and then by object.
    pub contours: Vec<Contour>,
    /// The model's points that are near the planes, in the same order.
    pub scatters: Vec<Scatter>,
    /// The width of each gap that was closed.
    pub closed_gaps: Vec<f64>,
    /// The closed gaps that were wider than a crack, by plane. A drawing marks them.
    pub wide_gaps: Vec<WideGap>,
    /// The model's unit. A drawing takes it for a millimetre if there is none.
    pub unit: Option<Unit>,
    /// The model's up, which a drawing follows. It is `z` if there is none.
    pub up: Option<Up>,
    /// The size of an SVG as a fraction of the true size, such as 0.02 for 1:50.
    pub scale: Option<f64>,
    /// The size of a DXF as a fraction of the true size.
    pub dxf_scale: Option<f64>,
    /// The unit that a DXF is converted to. With none, it keeps the model's.
    pub dxf_unit: Option<Unit>,
    /// Whether a DXF has each contour at the height of its plane, rather than at zero. Slices are
    /// then seen from the side that their normal points to, so that the stack is not mirrored.
    pub has_elevations: bool,
    /// Whether slices that share a drawing lie side by side, each with its number below it.
    pub is_spread: bool,
    /// Whether the planes are slices, which are drawn on top of each other.
    pub(crate) is_stack: bool,
    /// How far rounding may have moved a point.
    pub(crate) epsilon: f64,
}

/// One curve of an outline. Seen from outside the region, the solid is on its left.
///
/// The closed contours of one object in one plane do not cross. Those of two objects may.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contour {
    /// The index of its plane in [`Outline::planes`].
    pub plane: usize,
    /// The index of its object in [`Model::bodies`](crate::mesh::Model::bodies).
    pub body: usize,
    /// The index of an input mesh that its cap goes to, as in [`Sources`](crate::section::Sources).
    pub mesh: usize,
    /// The object's name.
    pub name: String,
    /// Whether it bounds an area. The last point is then joined to the first, which is not
    /// repeated.
    pub closed: bool,
    /// World coordinates.
    pub points: Vec<[f64; 3]>,
}

/// Where a surface passes through one plane, from
/// [`Cutter::traces`](crate::section::Cutter::traces).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The index of the plane.
    pub plane: usize,
    /// The curves of each shell, which run as most of their faces do. Those of two shells may cross.
    pub contours: Vec<Contour>,
    /// The triangles that they run through: a mesh as in [`Sources`](crate::section::Sources), and
    /// an index in it.
    pub triangles: Vec<(usize, usize)>,
}

/// The points of one object that are near one plane.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scatter {
    /// The index of the plane in [`Outline::planes`].
    pub plane: usize,
    /// The index of the object in [`Model::bodies`](crate::mesh::Model::bodies).
    pub body: usize,
    /// The object's name.
    pub name: String,
    /// World coordinates.
    pub points: Vec<[f64; 3]>,
}

/// A gap wider than a crack that was closed: the section has a wall there, and the model has none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WideGap {
    /// The index of its plane in [`Outline::planes`].
    pub plane: usize,
    /// The ends of what the region leaves of it, in world coordinates.
    pub ends: [[f64; 3]; 2],
    /// Its whole width.
    pub width: f64,
}

impl WideGap {
    /// A gap that no other plane has clipped.
    pub(crate) fn new(plane: usize, [from, to]: [DVec3; 2]) -> Self {
        Self {
            plane,
            ends: [from.into(), to.into()],
            width: from.distance(to),
        }
    }

    /// What the other planes leave of a gap: its `intervals` in order, each with its plane, joined
    /// where they meet.
    pub(crate) fn clipped(gap: [DVec3; 2], intervals: &[Interval]) -> Vec<Self> {
        let runs = intervals.chunk_by(|a, b| (a.0, a.1[1]) == (b.0, b.1[0]));
        let joined = runs.map(|run| Self {
            ends: [run[0].1[0].into(), run[run.len() - 1].1[1].into()],
            ..Self::new(run[0].0 as usize, gap)
        });
        joined.collect()
    }
}

impl Contour {
    /// Its length, all the way around if it is closed.
    pub fn length(&self) -> f64 {
        let again = self.points.first().filter(|_| self.closed);
        length(self.points.iter().chain(again).map(|&point| point.into()))
    }

    fn curve(&self) -> ClosedCurve {
        self.points.iter().copied().map(DVec3::from).collect()
    }
}

/// The plane that a curve is in, and the object and the mesh that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Owner {
    pub plane: usize,
    pub body: usize,
    pub mesh: usize,
}

impl Owner {
    pub fn contour(self, scene: &Scene, closed: bool, points: &[DVec3]) -> Contour {
        Contour {
            plane: self.plane,
            body: self.body,
            mesh: self.mesh,
            name: scene.bodies[self.body].name.to_owned(),
            closed,
            points: points.iter().map(DVec3::to_array).collect(),
        }
    }
}

impl Outline {
    pub(crate) fn new(scene: &Scene, planes: Vec<[f64; 4]>, mut contours: Vec<Contour>) -> Self {
        // The measures and the drawings rely on this order. The sort is stable, so the loops of one
        // object keep theirs.
        contours.sort_by_key(|contour| (contour.plane, contour.body, !contour.closed));
        Self {
            planes,
            contours,
            unit: scene.model.unit,
            up: scene.model.up,
            ..Self::default()
        }
    }

    /// The area of the section in all planes. Where objects overlap, it counts once.
    pub fn area(&self) -> f64 {
        let areas = self.plane_areas();
        // `sum` would give -0.0 for no planes.
        areas.into_iter().fold(0.0, |sum, area| sum + area)
    }

    /// The area of the section in each of the [`planes`](Self::planes).
    pub fn plane_areas(&self) -> Vec<f64> {
        self.plane_measures().iter().map(|m| m.area).collect()
    }

    /// The area, perimeter and centroid of the section in each of the [`planes`](Self::planes).
    /// Their sum is the whole section's. Where objects overlap, the area counts once.
    pub fn plane_measures(&self) -> Vec<SectionMeasures> {
        let planes: Vec<_> = self.contours.chunk_by(|a, b| a.plane == b.plane).collect();
        let measure = |contours: &&[Contour]| {
            let plane = CuttingPlane::new(*self.planes.get(contours[0].plane)?);
            let bodies = contours.chunk_by(|a, b| a.body == b.body);
            let loops = |body: &[Contour]| {
                body.iter()
                    .filter(|c| c.closed)
                    .map(Contour::curve)
                    .collect()
            };
            let areas: Vec<_> = bodies.map(loops).collect();
            let measures = union::covered(&plane, &areas, self.epsilon);
            Some((contours[0].plane, measures))
        };
        let mut all = vec![SectionMeasures::default(); self.planes.len()];
        for (plane, measures) in planes.par_iter().filter_map(measure).collect::<Vec<_>>() {
            // The caller may have reordered the contours, so a plane can come up more than once.
            all[plane] = [all[plane], measures].into_iter().sum();
        }
        all
    }

    /// The area within one of the [`contours`](Self::contours): negative for a hole, and zero for
    /// an open chain. An object's section is the sum of its contours'.
    pub fn area_within(&self, contour: &Contour) -> f64 {
        self.measures_within(contour).area
    }

    /// As [`area_within`](Self::area_within), with the perimeter and the centroid.
    pub fn measures_within(&self, contour: &Contour) -> SectionMeasures {
        match self.planes.get(contour.plane).filter(|_| contour.closed) {
            Some(&plane) => SectionMeasures::of_loop(&CuttingPlane::new(plane), &contour.curve()),
            None => SectionMeasures::default(),
        }
    }
}
