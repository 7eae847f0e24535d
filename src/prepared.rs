//! Bounds for runs of primitives, so that whole runs are accepted or rejected at once.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{DVec4, Mat4, Vec4};
use rayon::prelude::*;

use crate::{Error, Input, Topology, Volume};

/// Primitives in a run: one bit of a word each.
pub(crate) const RUN: usize = 32;
/// Runs whose bounds are stored, and judged, side by side.
pub(crate) const LANES: usize = 8;

/// A box is surely on one side of a [`Culler`]'s plane if it is this far from it. That is 32
/// roundings: 5 in the matrix product, 3 in storing the box and the plane, 8 in the test, and as
/// many to spare.
pub(crate) const MARGIN: f32 = 1.0 / (1 << 18) as f32;

/// Bounds for a static mesh that is clipped again and again. They never change the result.
///
/// They take one byte a primitive, hold for any matrix and volume, and pay where neighbours in the
/// list are neighbours in space. Prepare again when positions or indices change.
///
/// ```
/// use clipspace::{Backend, Clipper, Input, Prepared, Volume, glam::Mat4};
///
/// let mesh = Input::triangles(&[[0.0, 0.0, 0.5], [2.0, 0.0, 0.5], [0.0, 2.0, 0.5]]);
/// let prepared = Prepared::new(&mesh)?;
/// let mut clipper = Clipper::new(Backend::Cpu)?;
/// for angle in [0.0, 0.1, 0.2] {
///     let frame = mesh.with_prepared(&prepared).with_matrix(Mat4::from_rotation_z(angle));
///     assert_eq!(clipper.clip(&frame, &Volume::new())?.counts().cut, 1);
/// }
/// # Ok::<(), clipspace::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Prepared {
    pub(crate) shape: Shape,
    /// The largest size of each coordinate. Boxes are stored as fractions of it.
    pub(crate) extent: DVec4,
    pub(crate) boxes: Vec<Boxes>,
}

/// The centres' four coordinates and then the half sizes', for [`LANES`] runs.
pub(crate) type Boxes = [[f32; LANES]; 8];

/// What can be checked of the geometry that bounds belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub topology: Topology,
    pub vertices: usize,
    pub primitives: usize,
}

/// The least and the greatest of each coordinate.
#[derive(Clone, Copy)]
pub(crate) struct Bounds(pub Vec4, pub Vec4);

impl Bounds {
    pub const EMPTY: Self = Self(Vec4::INFINITY, Vec4::NEG_INFINITY);
    /// For a run with a bad number or index, which must be looked at to be counted.
    const UNKNOWN: Self = Self(Vec4::NEG_INFINITY, Vec4::INFINITY);

    pub fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    /// Centre and half size as fractions of `extent`. What has no bounds lies on every plane.
    pub fn stored(self, extent: DVec4) -> [[f32; 4]; 2] {
        if !self.0.is_finite() {
            return [[0.0; 4]; 2];
        }
        let [low, high] = [self.0, self.1].map(|corner| corner.as_dvec4() / extent / 2.0);
        [high + low, high - low].map(|vector| vector.as_vec4().into())
    }

    pub fn of_runs(input: &Input) -> Vec<Self> {
        let of_corner = |corner| {
            let vertex = input.corner(corner) as usize;
            let position = (vertex < input.vertex_count()).then(|| input.position(vertex).into());
            (position.filter(|position: &Vec4| position.is_finite()))
                .map_or(Self::UNKNOWN, |position| Self(position, position))
        };
        let corners = input.topology.corners();
        let total = input.primitive_count() * corners;
        let starts = (0..total).into_par_iter().step_by(RUN * corners);
        starts
            .map(|start| {
                let run = start..total.min(start + RUN * corners);
                run.map(of_corner).fold(Self::EMPTY, Self::union)
            })
            .collect()
    }

    pub fn extent(runs: &[Self]) -> DVec4 {
        let sizes = runs.iter().map(|run| run.0.abs().max(run.1.abs()));
        let least = Vec4::splat(f32::MIN_POSITIVE);
        (sizes.filter(|size| size.is_finite()).fold(least, Vec4::max)).as_dvec4()
    }
}

impl Prepared {
    /// Measures the positions of `input` as they are before its matrix.
    pub fn new(input: &Input) -> Result<Self, Error> {
        input.validate()?;
        let runs = Bounds::of_runs(input);
        let extent = Bounds::extent(&runs);
        let mut boxes = vec![[[0.0; LANES]; 8]; runs.len().div_ceil(LANES)];
        for (i, run) in runs.iter().enumerate() {
            for (row, value) in boxes[i / LANES].iter_mut().zip(run.stored(extent).concat()) {
                row[i % LANES] = value;
            }
        }
        Ok(Self {
            shape: input.shape(),
            extent,
            boxes,
        })
    }

    /// The centre and the half size of each run, and perhaps of a few more.
    pub(crate) fn boxes(&self) -> impl Iterator<Item = [f32; 8]> {
        (self.boxes.iter()).flat_map(|rows| (0..LANES).map(|lane| rows.map(|row| row[lane])))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Open,
    Inside,
    Outside,
}

/// The planes of a volume, taken back through the matrix to where boxes are stored.
pub(crate) struct Culler {
    /// Scaled so that no term of a distance, before or after the matrix, sums to more than 1.
    pub planes: Vec<[f32; 4]>,
    keeps_sheet_b: bool,
}

impl Culler {
    pub fn new(extent: DVec4, matrix: Option<Mat4>, volume: &Volume) -> Self {
        let matrix = matrix.unwrap_or(Mat4::IDENTITY).as_dmat4();
        let sizes = matrix.abs() * extent;
        // What a driver may lose to subnormals, made so large that the margin's share covers it.
        let underflow = (matrix.abs() * DVec4::ONE + extent.element_sum() + 1.0) * 0.5f64.powi(100);
        // A vertex that overflows must be counted as skipped, so then nothing is decided.
        let may_overflow = sizes.max_element() >= 2f64.powi(126);
        // `w >= 0` follows from the others, but alone tells that a box is off sheet B.
        let planes = volume.planes().chain([[0.0, 0.0, 0.0, 1.0]]).map(|plane| {
            let plane = Vec4::from(plane).as_dvec4();
            let size = plane.abs().dot(sizes + underflow).max(f64::MIN_POSITIVE);
            match may_overflow {
                true => [0.0; 4],
                false => (matrix.transpose() * plane * extent / size)
                    .as_vec4()
                    .into(),
            }
        });
        Self {
            planes: planes.collect(),
            keeps_sheet_b: volume.sheets() == 2,
        }
    }

    /// Gives each run its verdict, and counts the open ones.
    #[inline(always)]
    pub fn judge(
        &self,
        simd: impl Simd,
        boxes: &[Boxes],
        verdicts: &mut [[Verdict; LANES]],
    ) -> usize {
        let mut open = 0;
        for (boxes, verdicts) in boxes.iter().zip(verdicts) {
            let (mut inside, mut off_a) = (u64::MAX, 0);
            let mut off_b = if self.keeps_sheet_b { 0 } else { u64::MAX };
            for plane in &self.planes {
                let (mut centre, mut radius) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
                for (axis, &coefficient) in plane.iter().enumerate() {
                    centre += f32x8::load_array(simd, boxes[axis]) * coefficient;
                    radius += f32x8::load_array(simd, boxes[4 + axis]) * coefficient.abs();
                }
                let is_above = (centre - radius).simd_gt(MARGIN).to_bitmask();
                inside &= is_above;
                off_b |= is_above;
                off_a |= (centre + radius).simd_lt(-MARGIN).to_bitmask();
            }
            for (lane, verdict) in verdicts.iter_mut().enumerate() {
                *verdict = match (inside >> lane & 1, (off_a & off_b) >> lane & 1) {
                    (1, _) => Verdict::Inside,
                    (_, 1) => Verdict::Outside,
                    _ => Verdict::Open,
                };
            }
            open += LANES - (inside | (off_a & off_b)).count_ones() as usize;
        }
        open
    }
}
