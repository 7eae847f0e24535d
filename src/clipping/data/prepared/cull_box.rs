//! This frustum-culls an AABB by its centre and half size. The test is conservative: it says inside or outside
//! only if that holds for every vertex in the box, whatever the matrices' products round to.
//!
//! This mirrors `shaders/shared/cull_box.wgsl`.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{DMat4, DVec4, Mat4, Vec4};

use super::{Boxes, LANES, StoredBox};
use crate::Volume;
use crate::clipping::data::float_bits::biased_exponent;
use crate::clipping::data::volume::SLOTS;

/// A box is surely on one side of a plane if it is this far from it, relative to the sum of all terms
/// of that distance. It is 64 roundings: 6 in the two products, 3 in storing the box and the plane,
/// and at most 36 in the test, however a compiler multiplies that out.
pub(crate) const MARGIN: f32 = 1.0 / (1 << 17) as f32;

/// Added to every size, so that the margin also covers all that subnormals lose.
pub(crate) const TINY: f32 = 1.0 / (1 << 30) as f32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The box may cross a plane, so its primitives must be looked at.
    Pending,
    Inside,
    Outside,
}

/// The planes of a volume, taken back through the matrix to world space.
pub(crate) struct BoxCuller {
    /// Each plane, and what each coordinate's size adds to the size of a distance from it.
    pub planes: Vec<[Vec4; 2]>,
    /// A bit for each plane that is in clip space, and so keeps its other side where w < 0.
    pub in_clip_space: u32,
    /// What the exponents of an instance's matrix and a box may add up to. Beyond it a vertex might
    /// overflow, and must be looked at to be counted.
    pub headroom: i32,
    keeps_negative_w: bool,
}

/// The same planes in the space of one mesh, with the margin's size scaled to 1.
pub(crate) struct RunCuller<'a> {
    culler: &'a BoxCuller,
    planes: [[f32; 4]; SLOTS + 1],
}

fn exponent(size: f32) -> i32 {
    (biased_exponent(size) as i32 - 127).max(0)
}

fn matrix_exponent(matrix: &Mat4) -> i32 {
    let columns = [matrix.x_axis, matrix.y_axis, matrix.z_axis, matrix.w_axis];
    let sizes = columns.map(Vec4::abs).into_iter();
    exponent(sizes.fold(Vec4::ZERO, Vec4::max).max_element())
}

/// The sizes of a matrix's entries, each with [`TINY`] added.
fn padded(matrix: &DMat4) -> DMat4 {
    matrix.abs() + DMat4::from_cols_array(&[TINY.into(); 16])
}

impl BoxCuller {
    pub fn new(matrix: Option<Mat4>, volume: &Volume) -> Self {
        let matrix = matrix.unwrap_or(Mat4::IDENTITY);
        // `w >= 0` follows from the others, but alone tells that a box has no part with w < 0.
        let clip_planes = volume.planes().chain([[0.0, 0.0, 0.0, 1.0]]);
        // A plane goes back through a matrix by its transpose, so no inverse is needed.
        let back = matrix.as_dmat4().transpose();
        let taken_back = |back: &DMat4, plane: [f32; 4]| {
            let plane = Vec4::from(plane).as_dvec4();
            let size = padded(back) * plane.abs();
            let scale = size.max_element().max(f64::MIN_POSITIVE);
            let size = (size / scale).as_vec4().max(Vec4::splat(TINY));
            [(*back * plane / scale).as_vec4(), size]
        };
        let mut planes: Vec<_> = clip_planes.map(|plane| taken_back(&back, plane)).collect();
        let in_clip_space = (1 << planes.len()) - 1;
        let world_planes = volume.world_planes().iter();
        planes.extend(world_planes.map(|&plane| taken_back(&DMat4::IDENTITY, plane)));
        Self {
            planes,
            in_clip_space,
            // Two products of four terms each, and the mantissas, add less than 11 to the exponent, whose limit
            // is 127.
            headroom: 116 - matrix_exponent(&matrix),
            keeps_negative_w: volume.sheets() == 2,
        }
    }

    fn may_overflow(&self, placement: &Mat4, extent: Vec4) -> bool {
        matrix_exponent(placement) + exponent(extent.max_element()) > self.headroom
    }

    /// Culls a box that `placement` takes to the world.
    pub fn verdict(&self, placement: &Mat4, [centre, half]: StoredBox) -> Verdict {
        let extent = centre.abs() + half;
        if self.may_overflow(placement, extent) {
            return Verdict::Pending;
        }
        let extent = extent + TINY;
        let size = placement.abs() * extent + TINY * extent.element_sum();
        let (centre, back) = (*placement * centre, placement.transpose());
        let (mut is_inside, mut off_positive_w, mut off_negative_w) =
            (true, false, !self.keeps_negative_w);
        for (i, &[plane, sizes]) in self.planes.iter().enumerate() {
            // This is the box's radius along the plane's normal, with the margin.
            let reach = (back * plane).abs().dot(half) + MARGIN * sizes.dot(size);
            let distance = plane.dot(centre);
            let (is_above, is_below) = (distance > reach, distance < -reach);
            is_inside &= is_above;
            off_positive_w |= is_below;
            off_negative_w |= [is_below, is_above][(self.in_clip_space >> i & 1) as usize];
            if off_positive_w && off_negative_w {
                return Verdict::Outside;
            }
        }
        if is_inside {
            Verdict::Inside
        } else {
            Verdict::Pending
        }
    }

    /// Takes the planes into the space of a mesh whose coordinates are no larger than `extent`, to cull its
    /// runs.
    pub fn for_runs(&self, placement: &Mat4, extent: Vec4) -> RunCuller<'_> {
        let mut planes = [[0.0; 4]; SLOTS + 1];
        // Otherwise the planes stay zero, and every run stays pending.
        if !self.may_overflow(placement, extent) {
            let placement = placement.as_dmat4();
            let size: DVec4 = padded(&placement) * (extent + TINY).as_dvec4();
            for (in_mesh, [plane, sizes]) in planes.iter_mut().zip(&self.planes) {
                let plane = placement.transpose() * plane.as_dvec4() / sizes.as_dvec4().dot(size);
                *in_mesh = plane.as_vec4().into();
            }
        }
        RunCuller {
            culler: self,
            planes,
        }
    }
}

impl RunCuller<'_> {
    /// Gives each run its verdict, and counts the pending ones.
    #[inline(always)]
    pub fn cull(
        &self,
        simd: impl Simd,
        boxes: &[Boxes],
        verdicts: &mut [[Verdict; LANES]],
    ) -> usize {
        let (culler, mut open) = (self.culler, 0);
        for (boxes, verdicts) in boxes.iter().zip(verdicts) {
            let (mut inside, mut off_positive_w) = (u64::MAX, 0);
            let mut off_negative_w = if culler.keeps_negative_w { 0 } else { u64::MAX };
            for (i, plane) in self.planes[..culler.planes.len()].iter().enumerate() {
                let (mut centre, mut radius) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
                for (axis, &coefficient) in plane.iter().enumerate() {
                    centre += f32x8::load_array(simd, boxes[axis]) * coefficient;
                    radius += f32x8::load_array(simd, boxes[4 + axis]) * coefficient.abs();
                }
                let above = (centre - radius).simd_gt(MARGIN).to_bitmask();
                let below = (centre + radius).simd_lt(-MARGIN).to_bitmask();
                inside &= above;
                off_positive_w |= below;
                off_negative_w |= [below, above][(culler.in_clip_space >> i & 1) as usize];
            }
            for (lane, verdict) in verdicts.iter_mut().enumerate() {
                *verdict = match (
                    inside >> lane & 1,
                    (off_positive_w & off_negative_w) >> lane & 1,
                ) {
                    (1, _) => Verdict::Inside,
                    (_, 1) => Verdict::Outside,
                    _ => Verdict::Pending,
                };
            }
            open += LANES - (inside | (off_positive_w & off_negative_w)).count_ones() as usize;
        }
        open
    }
}
