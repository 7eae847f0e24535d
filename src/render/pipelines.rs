//! The draw pass's pipelines, each built when it is first needed.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::{Attributes, Interpolation, Style, WGSL, Wireframe};
use crate::gpu::{Geometry, guarded};
use crate::{Depth, Error, Topology, Volume};

/// The storage buffers take the bindings from 1, after the uniforms. The texture and its sampler
/// follow them.
const STORAGE_BUFFERS: u32 = 8;

/// How the vertex stage walks the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Walk {
    /// Once a vertex. It is the fastest, but a vertex does not know its primitive.
    Indexed,
    /// Once a corner.
    Pulled,
    /// Six times a line or a point.
    Widened,
}

/// All that tells one pipeline from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub walk: Walk,
    topology: Topology,
    unbounded: bool,
    textured: bool,
    /// The values of the shaders' `override` declarations.
    constants: [(&'static str, u32); 14],
}

impl Variant {
    pub fn new(geometry: &Geometry, volume: &Volume, style: &Style) -> Self {
        let topology = geometry.topology;
        let triangles = topology == Topology::Triangles;
        let wired = triangles && style.wireframe != Wireframe::Off;
        let flat = style.interpolation == Interpolation::Flat;
        let unbounded = volume.depth() == Depth::None && style.observer.is_none();
        let walk = match (triangles, style.reach) {
            (false, Some(_)) => Walk::Widened,
            _ if wired || flat => Walk::Pulled,
            _ => Walk::Indexed,
        };
        let has = |offset: fn(Attributes) -> Option<u64>| {
            style.attributes.and_then(offset).is_some().into()
        };
        let index_size = geometry.indices.map_or(0, |indices| indices.size);
        let round = walk == Walk::Widened && topology == Topology::Points;
        let constants = [
            ("CORNERS", topology.corners() as u32),
            ("INDEX_BITS", 8 * index_size as u32),
            ("HAS_W", (geometry.coordinates == 4).into()),
            ("HAS_NORMAL", has(|given| given.normal)),
            ("HAS_UV", has(|given| given.uv)),
            ("HAS_COLOR", has(|given| given.color)),
            ("OBSERVED", style.observer.is_some().into()),
            ("UNBOUNDED", unbounded.into()),
            (
                "SCREEN_LINEAR",
                (style.interpolation == Interpolation::Linear).into(),
            ),
            ("FLAT", flat.into()),
            ("LIT", (triangles && style.light_view.is_some()).into()),
            ("WIRED", wired.into()),
            ("ROUND", round.into()),
            ("MASKED", style.alpha_cutoff.is_some().into()),
        ];
        Self {
            walk,
            topology,
            unbounded,
            textured: style.texture.is_some(),
            constants,
        }
    }
}

#[derive(Debug)]
pub(super) struct Pipelines {
    /// Without a texture and with one. No placeholder will do, since wgpu 30 and 31 have no
    /// `TextureDescriptor` in common.
    layouts: [wgpu::BindGroupLayout; 2],
    shader: wgpu::ShaderModule,
    color: wgpu::ColorTargetState,
    depth: Option<wgpu::DepthStencilState>,
    samples: u32,
    built: Mutex<HashMap<Variant, wgpu::RenderPipeline>>,
}

impl Pipelines {
    pub fn new(
        device: &wgpu::Device,
        color: wgpu::ColorTargetState,
        depth: Option<wgpu::DepthStencilState>,
        samples: u32,
    ) -> Self {
        let corners = include_str!("../../shaders/draw/corners.wgsl");
        let shade = include_str!("../../shaders/draw/shade.wgsl");
        Self {
            layouts: [false, true].map(|textured| bind_group_layout(device, textured)),
            shader: device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some("clipspace draw"),
                source: wgpu::ShaderSource::Wgsl([WGSL, corners, shade].concat().into()),
            }),
            color,
            depth,
            samples,
            built: Mutex::default(),
        }
    }

    pub fn layout(&self, textured: bool) -> &wgpu::BindGroupLayout {
        &self.layouts[usize::from(textured)]
    }

    /// The sign of a change in depth that comes nearer, going by the depth test.
    pub fn toward_eye(&self) -> f32 {
        use wgpu::CompareFunction::{Greater, GreaterEqual};

        match self.depth.as_ref().and_then(|depth| depth.depth_compare) {
            Some(Greater | GreaterEqual) => 1.0,
            _ => -1.0,
        }
    }

    pub fn get(
        &self,
        device: &wgpu::Device,
        variant: Variant,
    ) -> Result<wgpu::RenderPipeline, Error> {
        let mut built = self.built.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pipeline) = built.get(&variant) {
            return Ok(pipeline.clone());
        }
        let pipeline = guarded(device, || Ok(self.build(device, variant)))?;
        built.insert(variant, pipeline.clone());
        Ok(pipeline)
    }

    fn build(&self, device: &wgpu::Device, variant: Variant) -> wgpu::RenderPipeline {
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some("clipspace draw"),
            bind_group_layouts: &[Some(self.layout(variant.textured))],
            immediate_size: 0,
        });
        let options = wgpu::PipelineCompilationOptions {
            constants: &variant.constants.map(|(name, value)| (name, value.into())),
            ..Default::default()
        };
        let mut depth = self.depth.clone();
        let is_surface = variant.topology == Topology::Triangles;
        if let Some(depth) = depth.as_mut().filter(|_| !is_surface) {
            depth.bias = wgpu::DepthBiasState::default();
        }
        let writes_depth = variant.unbounded && depth.is_some();
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("clipspace draw"),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &self.shader,
                entry_point: Some(match variant.walk {
                    Walk::Indexed => "indexed",
                    Walk::Pulled => "pulled",
                    Walk::Widened => "widened",
                }),
                compilation_options: options.clone(),
                buffers: &[],
            },
            primitive: wgpu::PrimitiveState {
                topology: match variant.topology {
                    _ if variant.walk == Walk::Widened => wgpu::PrimitiveTopology::TriangleList,
                    Topology::Points => wgpu::PrimitiveTopology::PointList,
                    Topology::Lines => wgpu::PrimitiveTopology::LineList,
                    Topology::Triangles => wgpu::PrimitiveTopology::TriangleList,
                },
                ..Default::default()
            },
            depth_stencil: depth,
            multisample: wgpu::MultisampleState {
                count: self.samples,
                ..Default::default()
            },
            fragment: Some(wgpu::FragmentState {
                module: &self.shader,
                entry_point: Some(match (writes_depth, variant.textured) {
                    (false, false) => "bounded",
                    (false, true) => "bounded_textured",
                    (true, false) => "unbounded",
                    (true, true) => "unbounded_textured",
                }),
                compilation_options: options,
                targets: &[Some(self.color.clone())],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

fn bind_group_layout(device: &wgpu::Device, textured: bool) -> wgpu::BindGroupLayout {
    use wgpu::{BindingType, BufferBindingType, ShaderStages};

    let buffer = |ty| BindingType::Buffer {
        ty,
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let storage = buffer(BufferBindingType::Storage { read_only: true });
    let texture = BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: true },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let sampler = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
    let uniforms = buffer(BufferBindingType::Uniform);
    let sampled = textured.then_some([texture, sampler].map(|ty| (ShaderStages::FRAGMENT, ty)));
    let entries: Vec<_> = [(ShaderStages::VERTEX_FRAGMENT, uniforms)]
        .into_iter()
        .chain([(ShaderStages::VERTEX, storage); STORAGE_BUFFERS as usize])
        .chain(sampled.into_iter().flatten())
        .zip(0..)
        .map(|((visibility, ty), binding)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty,
            count: None,
        })
        .collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("clipspace draw"),
        entries: &entries,
    })
}
