//! These are the uniforms of one draw. A test holds their layouts to the WGSL.

use bytemuck::{Pod, Zeroable};
use glam::Mat4;

use super::{Attributes, Style, Wireframe};
use crate::clipping::data::volume::SLOTS;
use crate::clipping::gpu::{
    BufferWindow, Geometry, Output, check_alignment, check_buffer, extent, scaled_plane,
};
use crate::{Error, Volume};

/// This mirrors `ClipGeometry` in `shaders/draw/corner.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct GeometryUniforms {
    pub matrix: Mat4,
    pub planes: [[f32; 4]; SLOTS],
    pub format: Format,
    pub active_planes: u32,
    pub world_planes: u32,
    pub sheets: u32,
    pub kept_facing: f32,
    pub first_rows: [u32; 2],
    pub material_row: u32,
    pub first_new_vertex: u32,
    pub first_index: u32,
    pub corner_count: u32,
    pub vertex_count: u32,
    pub key_stride: u32,
    pub position_offset: u32,
    pub position_stride: u32,
    padding: [u32; 2],
}

/// This mirrors `ClipFormat` in `shaders/draw/corner.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Format {
    pub corners: u32,
    pub index_bits: u32,
    pub scalar: u32,
    pub coordinates: u32,
}

/// This mirrors `Style` in `shaders/draw/vertex.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct StyleUniforms {
    pub observer: Mat4,
    pub light_view: Mat4,
    pub color: [f32; 4],
    pub cut_tint: [f32; 4],
    pub negated_tint: [f32; 4],
    pub wire_color: [f32; 4],
    pub depth_range: [f32; 2],
    pub reach: [f32; 2],
    pub attribute_stride: u32,
    pub normal_offset: u32,
    pub uv_offset: u32,
    pub color_offset: u32,
    pub hides_diagonals: u32,
    pub alpha_cutoff: f32,
    pub lift: f32,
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
            // The attributes share one binding, which reaches from the first of them to the end of the last.
            let (mut first, mut end) = (u64::MAX, 0);
            // They are three, two and four `f32`.
            for (offset, size) in [(given.normal, 12), (given.uv, 8), (given.color, 16)] {
                let Some(offset) = offset else { continue };
                let extent = extent(geometry.vertex_count, given.stride, size);
                check_alignment("attribute offset", offset, 4)?;
                check_buffer("attribute", given.buffer, offset, extent)?;
                first = first.min(offset);
                end = end.max(offset + extent);
            }
            if first < end {
                inputs.attributes = BufferWindow::new(limits, given.buffer, first, end - first)?;
            }
        }
        Ok(inputs)
    }
}

impl GeometryUniforms {
    pub fn new(
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
        material: Option<u32>,
        inputs: &Inputs,
    ) -> Self {
        let slots = volume.slots();
        let rows = geometry.scene.map(|tables| tables.start_rows());
        let rows = rows.unwrap_or_default();
        Self {
            matrix: geometry.matrix.unwrap_or_default(),
            planes: slots.map(|plane| scaled_plane(plane.unwrap_or_default())),
            format: Format {
                corners: geometry.topology.corners() as u32,
                index_bits: geometry.index_bits(),
                scalar: geometry.scalar as u32,
                coordinates: geometry.coordinates,
            },
            active_planes: volume.active_slots(),
            world_planes: volume.world_slots(),
            sheets: volume.sheets(),
            kept_facing: volume.kept_facing(geometry.topology) as f32,
            first_rows: [rows.first_block, rows.first_instance],
            // Row 0 is for all materials together.
            material_row: material.map_or(0, |material| material + 1),
            first_new_vertex: output.first_new_vertex(),
            first_index: inputs.indices.lead,
            corner_count: geometry.corner_count(),
            vertex_count: geometry.vertex_count,
            key_stride: output.key_stride(),
            position_offset: inputs.positions.lead,
            position_stride: geometry.stride() as u32,
            padding: [0; 2],
        }
    }
}

impl StyleUniforms {
    /// `toward_eye` is the sign of a change in depth that comes nearer.
    pub fn new(
        geometry: &Geometry,
        volume: &Volume,
        style: &Style,
        inputs: &Inputs,
        toward_eye: f32,
    ) -> Self {
        // The shader indexes the attributes by words, from the start of their binding.
        let binding = &inputs.attributes.binding;
        let attribute =
            |offset: fn(Attributes) -> _| match (style.attributes.and_then(offset), binding) {
                (Some(offset), Some(binding)) => ((offset - binding.offset) / 4) as u32,
                _ => 0,
            };
        Self {
            observer: style.observer.unwrap_or_default(),
            light_view: style.light_view.unwrap_or_default(),
            color: style.color.unwrap_or([1.0; 4]),
            cut_tint: style.cut_tint,
            negated_tint: style.negated_tint,
            wire_color: style.wire_color,
            depth_range: volume.depth().range().unwrap_or_default(),
            reach: style.reach.unwrap_or_default(),
            attribute_stride: (style.attributes).map_or(0, |given| (given.stride / 4) as u32),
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
    let matrix = style.observer.or(geometry.matrix);
    let matrix = matrix.unwrap_or_default().as_dmat4();
    // An observer's depth always runs from zero to one.
    let range = volume.depth().range().filter(|_| style.observer.is_none());
    let [low, high] = range.unwrap_or([0.0, 1.0]);
    // The determinant is the scales of x and y times that of z, in a perspective or without one.
    let [x, y] = [0, 1].map(|row| matrix.row(row).truncate().length());
    let z_for_a_unit_of_y = (matrix.determinant() / (x * y * y)).abs() as f32;
    // `reach` is half a width, so this is three widths.
    let lift = 6.0 * style.reach.unwrap_or_default()[1] * z_for_a_unit_of_y / (high - low);
    // A singular matrix has no direction toward the eye.
    if lift.is_finite() { lift } else { 0.0 }
}
