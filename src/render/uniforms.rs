//! What one draw tells its shaders.

use bytemuck::{Pod, Zeroable};
use glam::Mat4;

use super::{Attributes, Style, Wireframe};
use crate::clipping::gpu::{BufferWindow, Geometry, Output, check_alignment, check_buffer, extent};
use crate::{Error, Volume};

/// The twin of `Uniforms` in `shaders/draw/corners.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Uniforms {
    matrix: Mat4,
    observer: Mat4,
    light_view: Mat4,
    color: [f32; 4],
    cut_tint: [f32; 4],
    negated_tint: [f32; 4],
    wire_color: [f32; 4],
    depth_range: [f32; 2],
    reach: [f32; 2],
    first_new_vertex: u32,
    first_index: u32,
    position_offset: u32,
    position_stride: u32,
    attribute_stride: u32,
    normal_offset: u32,
    uv_offset: u32,
    color_offset: u32,
    hides_diagonals: u32,
    alpha_cutoff: f32,
    lift: f32,
    padding: u32,
}

/// The parts of the caller's buffers that the vertex stage reads.
pub(super) struct Inputs<'a> {
    pub indices: BufferWindow<'a>,
    pub positions: BufferWindow<'a>,
    pub attributes: BufferWindow<'a>,
}

impl<'a> Inputs<'a> {
    pub fn new(
        limits: &wgpu::Limits,
        geometry: &Geometry<'a>,
        attributes: Option<Attributes<'a>>,
    ) -> Result<Self, Error> {
        let [positions, indices] = geometry.whole_windows(limits)?;
        let mut inputs = Self {
            indices,
            positions,
            attributes: BufferWindow::default(),
        };
        if let Some(given) = attributes {
            check_alignment("attribute stride", given.stride, 4)?;
            let (mut first, mut end) = (u64::MAX, 0);
            for (offset, size) in [(given.normal, 12), (given.uv, 8), (given.color, 16)] {
                let Some(offset) = offset else { continue };
                let extent = extent(geometry.vertex_count, given.stride, size);
                check_alignment("attribute offset", offset, 4)?;
                check_buffer("attribute", given.buffer, offset, extent)?;
                (first, end) = (first.min(offset), end.max(offset + extent));
            }
            if first < end {
                inputs.attributes = BufferWindow::new(limits, given.buffer, first, end - first)?;
            }
        }
        Ok(inputs)
    }
}

impl Uniforms {
    /// `toward_eye` is the sign of a change in depth that comes nearer.
    pub fn new(
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
        style: &Style,
        inputs: &Inputs,
        toward_eye: f32,
    ) -> Self {
        let attribute = |offset: fn(Attributes) -> Option<u64>| {
            let offset = style
                .attributes
                .and_then(offset)
                .zip(inputs.attributes.binding.as_ref());
            offset.map_or(0, |(offset, binding)| {
                ((offset - binding.offset) / 4) as u32
            })
        };
        Self {
            matrix: geometry.matrix.unwrap_or_default(),
            observer: style.observer.unwrap_or_default(),
            light_view: style.light_view.unwrap_or_default(),
            color: style.color.unwrap_or([1.0; 4]),
            cut_tint: style.cut_tint,
            negated_tint: style.negated_tint,
            wire_color: style.wire_color,
            depth_range: volume.depth().range().unwrap_or_default(),
            reach: style.reach.unwrap_or_default(),
            first_new_vertex: output.first_new_vertex(),
            first_index: inputs.indices.lead,
            position_offset: inputs.positions.lead,
            position_stride: geometry.stride() as u32,
            attribute_stride: style
                .attributes
                .map_or(0, |given| (given.stride / 4) as u32),
            normal_offset: attribute(|given| given.normal),
            uv_offset: attribute(|given| given.uv),
            color_offset: attribute(|given| given.color),
            hides_diagonals: (style.wireframe == Wireframe::Pieces).into(),
            alpha_cutoff: style.alpha_cutoff.unwrap_or_default(),
            lift: lift(geometry, volume, style) * toward_eye,
            padding: 0,
        }
    }
}

/// The change in clip-space z that moves a point along its ray by three widths of a line.
/// That keeps a line clear of the surface that it lies on, up to a slope of 80 degrees.
fn lift(geometry: &Geometry, volume: &Volume, style: &Style) -> f32 {
    let matrix = style
        .observer
        .or(geometry.matrix)
        .unwrap_or_default()
        .as_dmat4();
    let range = volume.depth().range().filter(|_| style.observer.is_none());
    let [low, high] = range.unwrap_or([0.0, 1.0]);
    // The determinant is the scales of x and y times that of z, in a perspective or without one.
    let [x, y] = [0, 1].map(|row| matrix.row(row).truncate().length());
    let z_for_a_unit_of_y = (matrix.determinant() / (x * y * y)).abs() as f32;
    let lift = 6.0 * style.reach.unwrap_or_default()[1] * z_for_a_unit_of_y / (high - low);
    if lift.is_finite() { lift } else { 0.0 }
}
