//! This module clips concave polygons exactly: it tessellates them, clips the triangles, and joins
//! the pieces into outlines again.
//!
//! ```
//! use clipspace::polygon::Tessellation;
//! use clipspace::{Backend, Clipper, Volume};
//!
//! // A U whose base is below the screen.
//! let u = [[-3, -8], [3, -8], [3, 2], [1, 2], [1, -6], [-1, -6], [-1, 2], [-3, 2]];
//! let positions = u.map(|[x, y]| [x as f32 / 4.0, y as f32 / 4.0, 0.5]);
//! let tessellation = Tessellation::new(&positions, [[0, 1, 2, 3, 4, 5, 6, 7]]);
//!
//! let rings = tessellation.clip(&mut Clipper::new(Backend::Cpu)?, None, &Volume::new())?;
//! let corners: Vec<_> = rings.iter().map(|ring| ring.positions.len()).collect();
//! assert_eq!(corners, [4, 4]);
//! # Ok::<(), clipspace::Error>(())
//! ```
//!
//! [`Region::clip_concave`](crate::classic::Region::clip_concave) is the textbook algorithm for the same task.

mod exact;
mod flatten;
mod join;

use std::ops::Range;

use glam::{DVec4, Mat4};

use crate::clipping::data::volume::flush;
use crate::{Clipper, Cull, Error, Input, Position, Primitive, Source, Volume};
use exact::VolumePlanes;

/// Polygons, split into triangles that wind as they do.
///
/// A polygon may be concave, touch itself, have repeated or collinear corners, and have `w` of both
/// signs. One that crosses itself is filled by the non-zero rule, with a new position at each
/// crossing. One that is not planar stands for the surface of its triangles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tessellation {
    positions: Vec<[f32; 4]>,
    triangles: Vec<[u32; 3]>,
    polygons: Vec<Polygon>,
}

#[derive(Clone, Debug, PartialEq)]
struct Polygon {
    /// Empty if the polygon was skipped.
    corners: Vec<u32>,
    triangles: Range<usize>,
    is_warped: bool,
}

/// A closed loop: the outline of one part of a clipped polygon.
#[doc(alias = "loop", alias = "contour")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ring {
    /// The polygon that it is part of.
    pub source: Source,
    /// The clip coordinates of its corners, with `w > 0`, wound as the polygon is. The outline of a
    /// hole winds the other way.
    pub positions: Vec<[f32; 4]>,
}

impl Tessellation {
    /// Tessellates `polygons`, each a list of indices into `positions`.
    ///
    /// A polygon with a NaN, an infinity, an index out of range or fewer than three corners is
    /// skipped and counted.
    pub fn new<P: Position>(
        positions: &[P],
        polygons: impl IntoIterator<Item = impl AsRef<[u32]>>,
    ) -> Self {
        let given = Input::points(positions);
        let mut tessellation = Self {
            positions: (0..positions.len()).map(|at| given.position(at)).collect(),
            ..Self::default()
        };
        for corners in polygons {
            let is_valid = |&at: &u32| {
                (at as usize) < positions.len() && is_finite(given.position(at as usize))
            };
            let corners = corners.as_ref();
            let is_valid = corners.len() >= 3 && corners.iter().all(is_valid);
            // A skipped polygon keeps its place, so that the indices of the others stay as given.
            tessellation.add(if is_valid { corners } else { &[] });
        }
        tessellation
    }

    fn add(&mut self, corners: &[u32]) {
        let points = corners.iter().map(|&at| widen(self.positions[at as usize]));
        let filled = flatten::triangulate(&points.collect::<Vec<_>>());
        let first_crossing = self.positions.len();
        let vertex = |corner: u32| match (corner as usize).checked_sub(corners.len()) {
            Some(crossing) => (first_crossing + crossing) as u32,
            None => corners[corner as usize],
        };
        let first_triangle = self.triangles.len();
        let triangles = filled.triangles.iter().map(|corners| corners.map(vertex));
        self.triangles.extend(triangles);
        let crossings = filled.crossings.iter().map(|p| p.as_vec4().to_array());
        self.positions.extend(crossings);
        self.polygons.push(Polygon {
            corners: corners.to_vec(),
            triangles: first_triangle..self.triangles.len(),
            is_warped: filled.is_warped,
        });
    }

    /// The positions that were given, and then those where a polygon crosses itself.
    pub fn positions(&self) -> &[[f32; 4]] {
        &self.positions
    }

    /// The triangles of all polygons, in their order. With [`positions`](Self::positions), this is
    /// what to upload for the compute pass.
    ///
    /// ```
    /// use clipspace::polygon::Tessellation;
    ///
    /// let dart = [[0.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 2.0, 0.0], [1.0, 1.0, 0.0]];
    /// let tessellation = Tessellation::new(&dart, [vec![0, 1, 9], vec![0, 1, 2, 3]]);
    /// assert_eq!((tessellation.triangles().len(), tessellation.skipped()), (2, 1));
    /// assert_eq!(tessellation.polygon_of(0), Some(1));
    /// ```
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The polygon that a triangle is part of, if there is such a triangle.
    pub fn polygon_of(&self, triangle: usize) -> Option<usize> {
        let before = (self.polygons).partition_point(|polygon| polygon.triangles.end <= triangle);
        (before < self.polygons.len()).then_some(before)
    }

    /// How many polygons were skipped.
    pub fn skipped(&self) -> u64 {
        let skipped = self.polygons.iter().filter(|p| p.corners.is_empty());
        skipped.count() as u64
    }

    /// Clips the triangles, after `matrix` if there is one, and joins them into rings. The rings
    /// are ordered by polygon, with the part that has `w > 0` before the part that has `w < 0`.
    ///
    /// A polygon that is wholly inside comes back as it was given. Parts that meet only at a point
    /// are separate rings. A ring starts at the polygon's earliest corner that it has. Where a
    /// diagonal is cut there is no corner, unless the polygon is not flat and the bend would show on
    /// the screen. A polygon whose corners overflow under the matrix gives no ring. Planes in world
    /// space are an error.
    ///
    /// A polygon is culled as a whole, by the sum of its triangles' determinants.
    pub fn clip(
        &self,
        clipper: &mut Clipper,
        matrix: Option<Mat4>,
        volume: &Volume,
    ) -> Result<Vec<Ring>, Error> {
        if !volume.world_planes().is_empty() {
            return Err(Error::NotSupported(
                "polygons are joined in clip space: give their planes in clip space",
            ));
        }
        let mut input =
            Input::triangles(&self.positions).with_indices(self.triangles.as_flattened());
        input.matrix = matrix;
        // Culling single triangles would leave holes in a polygon whose triangles face both ways.
        let clipped = clipper.clip(&input, &volume.clone().with_cull(Cull::None))?;
        let (positions, planes) = (clipped.positions(&input), VolumePlanes::new(volume));
        let mut primitives = clipped.primitives(&input).peekable();
        let mut rings = Vec::new();
        for (index, polygon) in self.polygons.iter().enumerate() {
            // The clipper keeps the order of its input, so the pieces of one polygon are consecutive.
            let belongs = |next: &Primitive| next.source.index() < polygon.triangles.end;
            let primitives: Vec<_> = std::iter::from_fn(|| primitives.next_if(belongs)).collect();
            for negated in (0..volume.sheets()).map(|index| index == 1) {
                let part = join::PolygonPart {
                    positions: &positions,
                    triangles: &self.triangles,
                    planes: &planes,
                    polygon,
                    negated,
                };
                let source = Source::new(index, negated);
                let mut found = part.rings(&primitives);
                let kept_facing = volume.kept_facing(input.topology);
                if kept_facing != 0 && !found.is_empty() && part.facing() != kept_facing {
                    found.clear();
                }
                let found = found.into_iter();
                rings.extend(found.map(|positions| Ring { source, positions }));
            }
        }
        Ok(rings)
    }
}

fn is_finite(position: [f32; 4]) -> bool {
    position.iter().all(|value| value.is_finite())
}

/// Converts a position to `f64`, with denormals flushed to zero as the clippers do.
fn widen(position: [f32; 4]) -> DVec4 {
    DVec4::from(position.map(|value| f64::from(flush(value))))
}
