//! This table shows what the shaders in `shaders/draw` bind. Default limits allow a stage eight storage
//! buffers, so the three layouts use the same binding numbers for different things.
//!
//! | Binding | One mesh | A scene | Uncut |
//! | --- | --- | --- | --- |
//! | 0, 1 | The geometry's uniforms and vertices | The same | The same |
//! | 2 | The counters | The instances | The instances |
//! | 3 | Positions | Positions | The geometry's indices |
//! | 4 | The geometry's indices | Owners | The meshes |
//! | 5 | Origins | Origins | The instances' starts |
//!
//! A caller's own shader has only those, which leaves it three storage buffers. The draw pass goes on
//! with the output's indices and sources, the attributes, the style, and a texture with its sampler.

use wgpu::{BindGroupEntry, BindingType, BufferBindingType, ShaderStages};

use super::uniforms::{GeometryUniforms, Inputs};
use super::variant::Layout;
use crate::Error;
use crate::clipping::data::error::check_size;
use crate::clipping::gpu::{Geometry, Lease, Output, TableWindows, binding_limit};

/// The first bindings, which `shaders/draw/corner.wgsl` needs to find a corner.
const CORNER_BINDINGS: usize = 6;
pub(super) const STYLE_BINDING: u32 = 9;
pub(super) const TEXTURE_BINDING: u32 = 10;
pub(super) const SAMPLER_BINDING: u32 = 11;

/// The buffers of one draw.
pub(super) struct Bindings<'a> {
    /// What is bound where a draw has no indices, attributes or instances.
    placeholder: &'a wgpu::Buffer,
    output: &'a Output,
    inputs: Inputs<'a>,
    tables: TableWindows<'a>,
    starts: wgpu::Buffer,
}

impl<'a> Bindings<'a> {
    pub fn new(
        limits: &wgpu::Limits,
        placeholder: &'a wgpu::Buffer,
        geometry: &Geometry<'a>,
        output: &'a Output,
        inputs: Inputs<'a>,
    ) -> Result<Self, Error> {
        // The compute pass binds the input and the new positions apart, but a draw needs them in one binding.
        let position = size_of::<[f32; 4]>() as u64;
        let vertices = output.positions().size() / position;
        let most = binding_limit(limits) / position;
        check_size("vertices to draw", vertices, most)?;
        Ok(Self {
            placeholder,
            output,
            inputs,
            tables: geometry.table_windows(limits)?,
            starts: output.starts(geometry.scene)?,
        })
    }

    /// The entries of all bindings before the style's.
    pub fn of_draw_pass(&'a self, uniforms: &'a Lease, layout: Layout) -> Vec<BindGroupEntry<'a>> {
        let output = self.output;
        let whole = |buffer: &'a wgpu::Buffer| Some(buffer.as_entire_buffer_binding());
        let (positions, origins) = (whole(output.positions()), whole(output.origins()));
        let indices = self.inputs.indices.binding.clone();
        let meshes = self.tables.meshes.binding.clone();
        let instances = self.tables.instances.binding.clone();
        let owners = output.owners().and_then(whole);
        let mut storage = vec![self.inputs.positions.binding.clone()];
        storage.extend(match layout {
            Layout::Mesh => [whole(output.counters()), positions, indices, origins],
            Layout::Scene => [instances, positions, owners, origins],
            Layout::Uncut => [instances, indices, meshes, whole(&self.starts)],
        });
        storage.extend([whole(output.indices()), whole(output.sources())]);
        storage.push(self.inputs.attributes.binding.clone());

        let mut entries = vec![uniforms.entry::<GeometryUniforms>(0)];
        for (binding, buffer) in (1..).zip(storage) {
            // All variants share one layout, so a binding that a draw does not read still needs a buffer.
            let buffer = buffer.unwrap_or(self.placeholder.as_entire_buffer_binding());
            let resource = wgpu::BindingResource::Buffer(buffer);
            entries.push(BindGroupEntry { binding, resource });
        }
        entries
    }

    pub fn of_own_shader(&'a self, uniforms: &'a Lease, layout: Layout) -> Vec<BindGroupEntry<'a>> {
        let mut entries = self.of_draw_pass(uniforms, layout);
        entries.truncate(CORNER_BINDINGS);
        entries
    }
}

pub(super) fn own_shader_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    layout_of(device, CORNER_BINDINGS as u32)
}

pub(super) fn draw_pass_layout(device: &wgpu::Device, textured: bool) -> wgpu::BindGroupLayout {
    match textured {
        true => layout_of(device, SAMPLER_BINDING + 1),
        false => layout_of(device, STYLE_BINDING + 1),
    }
}

/// The layout of the first `count` bindings.
fn layout_of(device: &wgpu::Device, count: u32) -> wgpu::BindGroupLayout {
    let buffer = |ty| BindingType::Buffer {
        ty,
        has_dynamic_offset: ty == BufferBindingType::Uniform,
        min_binding_size: None,
    };
    let texture = BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: true },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let uniform = buffer(BufferBindingType::Uniform);
    let storage = buffer(BufferBindingType::Storage { read_only: true });
    let sampler = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
    let entry = |binding| {
        let (visibility, ty) = match binding {
            0 | STYLE_BINDING => (ShaderStages::VERTEX_FRAGMENT, uniform),
            TEXTURE_BINDING => (ShaderStages::FRAGMENT, texture),
            SAMPLER_BINDING => (ShaderStages::FRAGMENT, sampler),
            _ => (ShaderStages::VERTEX, storage),
        };
        wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty,
            count: None,
        }
    };
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("clipspace draw"),
        entries: &(0..count).map(entry).collect::<Vec<_>>(),
    })
}
