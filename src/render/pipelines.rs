//! The draw pass's pipelines, each built when it is first needed.

use std::collections::HashMap;

use super::WGSL;
use super::variant::{DrawVariant, Walk};
use crate::clipping::gpu::{Output, guarded};
use crate::{Error, Topology};

/// The storage buffers take the bindings from 1, after the uniforms. The texture and its sampler
/// follow them.
const STORAGE_BUFFERS: u32 = 8;

#[derive(Debug)]
pub(super) struct DrawPipelines {
    /// Without a texture and with one. No placeholder will do, since wgpu 30 and 31 have no
    /// `TextureDescriptor` in common.
    layouts: [wgpu::BindGroupLayout; 2],
    /// For one mesh's full output, and for the others.
    shaders: [Option<wgpu::ShaderModule>; 2],
    color: Option<wgpu::ColorTargetState>,
    depth: Option<wgpu::DepthStencilState>,
    samples: u32,
    built: HashMap<DrawVariant, wgpu::RenderPipeline>,
}

impl DrawPipelines {
    pub fn new(
        device: &wgpu::Device,
        color: Option<wgpu::ColorTargetState>,
        depth: Option<wgpu::DepthStencilState>,
        samples: u32,
    ) -> Self {
        Self {
            layouts: [false, true].map(|textured| bind_group_layout(device, textured)),
            shaders: [None, None],
            color,
            depth,
            samples,
            built: HashMap::new(),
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
        &mut self,
        device: &wgpu::Device,
        variant: DrawVariant,
    ) -> Result<wgpu::RenderPipeline, Error> {
        if let Some(pipeline) = self.built.get(&variant) {
            return Ok(pipeline.clone());
        }
        let pipeline = guarded(device, || Ok(self.build(device, variant)))?;
        self.built.insert(variant, pipeline.clone());
        Ok(pipeline)
    }

    fn build(&mut self, device: &wgpu::Device, variant: DrawVariant) -> wgpu::RenderPipeline {
        let shader = &self.shaders[usize::from(variant.names_instances)]
            .get_or_insert_with(|| shader(device, variant.names_instances))
            .clone();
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
        let targets: Vec<_> = self.color.iter().cloned().map(Some).collect();
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("clipspace draw"),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: shader,
                entry_point: Some(match variant.walk {
                    Walk::Indexed => "indexed",
                    Walk::Pulled => "pulled",
                    Walk::Widened => "widened",
                    Walk::Whole => "whole",
                }),
                compilation_options: options.clone(),
                buffers: vertex_buffers(variant),
            },
            primitive: wgpu::PrimitiveState {
                topology: match variant.topology {
                    _ if variant.walk == Walk::Widened => wgpu::PrimitiveTopology::TriangleList,
                    Topology::Points => wgpu::PrimitiveTopology::PointList,
                    Topology::Lines => wgpu::PrimitiveTopology::LineList,
                    Topology::Triangles => wgpu::PrimitiveTopology::TriangleList,
                },
                front_face: variant.front_face,
                cull_mode: variant.cull_mode,
                ..Default::default()
            },
            depth_stencil: depth,
            multisample: wgpu::MultisampleState {
                count: self.samples,
                ..Default::default()
            },
            fragment: (self.color.is_some() || writes_depth || variant.discards).then_some(
                wgpu::FragmentState {
                    module: shader,
                    entry_point: Some(match (writes_depth, variant.textured) {
                        (false, false) => "bounded",
                        (false, true) => "bounded_textured",
                        (true, false) => "unbounded",
                        (true, true) => "unbounded_textured",
                    }),
                    compilation_options: options,
                    targets: &targets,
                },
            ),
            multiview_mask: None,
            cache: None,
        })
    }
}

fn shader(device: &wgpu::Device, names_instances: bool) -> wgpu::ShaderModule {
    let layout = match names_instances {
        true => include_str!("../../shaders/draw/scene.wgsl"),
        false => include_str!("../../shaders/draw/mesh.wgsl"),
    };
    let files = [
        WGSL,
        include_str!("../../shaders/draw/positions.wgsl"),
        include_str!("../../shaders/draw/corners.wgsl"),
        layout,
        include_str!("../../shaders/draw/shade.wgsl"),
    ];
    device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some("clipspace draw"),
        source: wgpu::ShaderSource::Wgsl(files.concat().into()),
    })
}

fn vertex_buffers(variant: DrawVariant) -> &'static [Option<wgpu::VertexBufferLayout<'static>>] {
    use wgpu::{VertexAttribute, VertexBufferLayout, VertexStepMode};

    const fn number(shader_location: u32, offset: u64) -> VertexAttribute {
        VertexAttribute {
            format: wgpu::VertexFormat::Uint32,
            offset,
            shader_location,
        }
    }
    const fn buffer(
        step_mode: VertexStepMode,
        attributes: &[VertexAttribute],
    ) -> Option<VertexBufferLayout<'_>> {
        Some(VertexBufferLayout {
            array_stride: attributes[attributes.len() - 1].offset + 4,
            step_mode,
            attributes,
        })
    }
    const NUMBERS: &[Option<VertexBufferLayout>] = &[
        buffer(VertexStepMode::Vertex, &[number(0, 0)]),
        buffer(VertexStepMode::Instance, &[number(1, 0)]),
    ];
    const MATERIAL: &[Option<VertexBufferLayout>] = &[buffer(
        VertexStepMode::Instance,
        &[
            number(0, Output::DRAW_OFFSET),
            number(1, Output::FIRST_PRIMITIVE_OFFSET),
        ],
    )];
    match variant.walk {
        Walk::Whole => NUMBERS,
        Walk::Pulled | Walk::Widened if variant.names_instances => MATERIAL,
        _ => &[],
    }
}

fn bind_group_layout(device: &wgpu::Device, textured: bool) -> wgpu::BindGroupLayout {
    use wgpu::{BindingType, BufferBindingType, ShaderStages};

    let buffer = |ty| BindingType::Buffer {
        ty,
        has_dynamic_offset: ty == BufferBindingType::Uniform,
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
