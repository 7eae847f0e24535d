//! Small-triangle culling needs to know where a viewport's samples are, and cone culling where the eye is.

use bytemuck::{Pod, Zeroable};
use glam::{DVec4, Mat4, Vec2, Vec4};

use crate::Error;
use crate::clipping::data::volume::GUARD_BAND;

/// The size in pixels and the sample count of what is drawn into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Viewport {
    pub size: [u32; 2],
    pub samples: u32,
}

/// What is known of a device's rasterizer. wgpu reports none of it, so it is inferred from the adapter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rasterizer {
    /// The subpixel precision: the step that it snaps corners to, in pixels.
    step: f32,
    /// Whether its four samples are surely where WebGPU has them. OpenGL's may be upside down.
    has_standard_samples: bool,
}

/// This mirrors `SampleGrid` in `shaders/shared/types.wgsl`.
///
/// The standard patterns of n samples lie on a grid of n by n points in each pixel, which get whole
/// coordinates here. Taking every such point for a sample culls less, and is always safe.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SampleGrid {
    pub scale: Vec2,
    pub offset: Vec2,
    pub last: Vec2,
    pub phases: [u32; 2],
    pub period: f32,
    pub error: f32,
    pub margin: f32,
    pub padding: f32,
}

/// In the standard pattern of four, the column of the sample in each row.
const COLUMN_IN_ROW: [u32; 4] = [1, 3, 0, 2];

impl Viewport {
    pub fn validate(self) -> Result<(), Error> {
        match self.samples {
            1 | 2 | 4 | 8 | 16 => Ok(()),
            _ => Err(Error::NotSupported(
                "a viewport has 1, 2, 4, 8 or 16 samples a pixel",
            )),
        }
    }
}

impl Rasterizer {
    pub fn of(device: &wgpu::Device) -> Self {
        // AMD, NVIDIA, Intel and Mesa's software driver.
        const WITH_EIGHT_BITS: [u32; 4] = [0x1002, 0x10de, 0x8086, 0x1_0005];

        let info = device.adapter_info();
        // Vulkan allows as few as 4 bits of a pixel, and the other back ends may be layers over such a driver.
        let has_eight_bits =
            info.backend == wgpu::Backend::Vulkan && WITH_EIGHT_BITS.contains(&info.vendor);
        Self {
            step: 1.0 / if has_eight_bits { 256.0 } else { 16.0 },
            has_standard_samples: info.backend != wgpu::Backend::Gl,
        }
    }
}

impl SampleGrid {
    pub fn new(viewport: Viewport, rasterizer: Rasterizer) -> Self {
        let per_pixel = viewport.samples as f32;
        let size = Vec2::from(viewport.size.map(|side| side.max(1) as f32)) * per_pixel;
        // Sixteen samples start at a pixel's corner, and the other patterns half a step from it.
        let first = if viewport.samples == 16 { 0.0 } else { 0.5 };
        // The guard band reaches this many sizes from the middle. The divide and the scaling are off by
        // at most four units in the last place, and the shader's flags add three.
        let reach = GUARD_BAND / 2.0;
        let error = size.max_element() * reach * 7.0 * f32::EPSILON;
        let mut grid = Self {
            // Rows count downward, and y in clip space upward.
            scale: size * Vec2::new(0.5, -0.5),
            offset: size / 2.0 - first,
            last: size - 1.0,
            phases: [0; 2],
            period: 1.0,
            error,
            // Snapping to nearest moves a corner by half a step, and truncating by a whole one.
            margin: rasterizer.step * per_pixel + error,
            padding: 0.0,
        };
        // With four samples the true pattern is used, so only one grid point in four counts as a sample.
        if viewport.samples == 4 && rasterizer.has_standard_samples {
            grid.period = 4.0;
            for (row, column) in (0..).zip(COLUMN_IN_ROW) {
                grid.phases[0] |= column << (2 * row);
                grid.phases[1] |= row << (2 * column);
            }
        }
        grid
    }
}

/// The point that `matrix` takes to `x = y = w = 0`, with the sign that a front face has it in front.
/// For a parallel projection it is a direction.
pub(crate) fn eye_of(matrix: Mat4) -> Vec4 {
    let rows = matrix.as_dmat4().transpose();
    // The eye is orthogonal to the rows of x, y and w. So it is their cross product in four dimensions, whose
    // coordinates are the cofactors of the row of z.
    let cofactor = |axis: DVec4| {
        let mut rows = rows;
        rows.z_axis = axis;
        rows.determinant()
    };
    let eye = DVec4::from(DVec4::AXES.map(cofactor));
    // A homogeneous point may be scaled freely, and this keeps it within the range of `f32`.
    (eye / eye.abs().max_element().max(f64::MIN_POSITIVE)).as_vec4()
}
