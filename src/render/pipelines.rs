//! This holds the draw pass's pipelines, and builds each when it is first needed.

use std::collections::HashMap;

use super::bindings::draw_pass_layout;
use super::variant::{DrawVariant, Layout, Walk};
use crate::clipping::gpu::{Output, guarded};
use crate::{Error, Instance, Topology};

#[derive(Debug)]
pub(super) struct DrawPipelines {
    /// Without a texture and with one. No placeholder will do, since wgpu 30 and 31 have no
    /// `TextureDescriptor` in common.
    layouts: [wgpu::BindGroupLayout; 2],
    color: Option<wgpu::ColorTargetState>,
    depth: Option<wgpu::DepthStencilState>,
    pub samples: u32,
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
            layouts: [false, true].map(|textured| draw_pass_layout(device, textured)),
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

    fn build(&self, device: &wgpu::Device, variant: DrawVariant) -> wgpu::RenderPipeline {
        let shader = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("clipspace draw"),
            source: wgpu::ShaderSource::Wgsl(variant.source().into()),
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some("clipspace draw"),
            bind_group_layouts: &[Some(self.layout(variant.textured))],
            immediate_size: 0,
        });
        let mut depth = self.depth.clone();
        // WebGPU allows no depth bias on lines and points. Wide ones are lifted by their shader instead.
        if variant.topology != Topology::Triangles
            && let Some(depth) = &mut depth
        {
            depth.bias = wgpu::DepthBiasState::default();
        }
        // Without near and far planes, depth is squeezed into range for each fragment.
        let writes_depth = variant.unbounded && depth.is_some();
        let targets: Vec<_> = self.color.iter().cloned().map(Some).collect();
        // A depth-only pass is quicker without a fragment stage.
        let needs_fragment = self.color.is_some() || writes_depth || variant.discards();
        let fragment = wgpu::FragmentState {
            module: shader,
            entry_point: Some(match (writes_depth, variant.textured) {
                (false, false) => "bounded",
                (false, true) => "bounded_textured",
                (true, false) => "unbounded",
                (true, true) => "unbounded_textured",
            }),
            compilation_options: Default::default(),
            targets: &targets,
        };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("clipspace draw"),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: shader,
                entry_point: Some(match variant.walk {
                    Walk::Indexed => "indexed",
                    Walk::Pulled => "pulled",
                    Walk::Widened => "widened",
                    Walk::Keyed => "keyed",
                    Walk::Unclipped => "unclipped",
                    Walk::Fetched { .. } => "fetched",
                }),
                compilation_options: Default::default(),
                buffers: &vertex_buffers(variant),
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
            fragment: needs_fragment.then_some(fragment),
            multiview_mask: None,
            cache: None,
        })
    }
}

/// The vertex buffers of a variant. Only the scene layout has any, and the others read all from storage.
fn vertex_buffers(variant: DrawVariant) -> Vec<Option<wgpu::VertexBufferLayout<'static>>> {
    use wgpu::VertexStepMode::{Instance as ByInstance, Vertex as ByVertex};
    use wgpu::{VertexAttribute, vertex_attr_array};

    const XYZ: &[VertexAttribute] = &vertex_attr_array![0 => Float32x3];
    const XYZW: &[VertexAttribute] = &vertex_attr_array![0 => Float32x4];
    const MATRIX: &[VertexAttribute] =
        &vertex_attr_array![1 => Float32x4, 2 => Float32x4, 3 => Float32x4, 4 => Float32x4];
    const VERTEX_INDEX: &[VertexAttribute] = &vertex_attr_array![0 => Uint32];
    const INSTANCE_INDEX: &[VertexAttribute] = &vertex_attr_array![1 => Uint32];
    // These are the index count and the first primitive in a material's entry of the counters.
    const MATERIAL: &[VertexAttribute] = &[
        VertexAttribute {
            offset: Output::DRAW_OFFSET,
            ..VERTEX_INDEX[0]
        },
        VertexAttribute {
            offset: Output::FIRST_PRIMITIVE_OFFSET,
            ..INSTANCE_INDEX[0]
        },
    ];
    let buffers = match variant.walk {
        _ if variant.layout != Layout::Scene => vec![],
        Walk::Keyed => vec![],
        Walk::Indexed => vec![(ByVertex, 16, XYZW)],
        Walk::Pulled | Walk::Widened => {
            vec![(ByInstance, Output::FIRST_PRIMITIVE_OFFSET + 4, MATERIAL)]
        }
        Walk::Unclipped => vec![(ByVertex, 4, VERTEX_INDEX), (ByInstance, 4, INSTANCE_INDEX)],
        Walk::Fetched { stride } => {
            let position = if variant.coordinates == 4 { XYZW } else { XYZ };
            let instance = size_of::<Instance>() as u64;
            vec![(ByVertex, stride, position), (ByInstance, instance, MATRIX)]
        }
    };
    let layout = |(step_mode, array_stride, attributes)| {
        Some(wgpu::VertexBufferLayout {
            array_stride,
            step_mode,
            attributes,
        })
    };
    buffers.into_iter().map(layout).collect()
}
