//! The canvas is a small target that the tests clip and draw into.

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use clipspace::glam::Mat4;
use clipspace::gpu::{Capacity, ClipPass, Geometry, Output};
use clipspace::render::{Attributes, DrawPass, Style};
use clipspace::wgpu::util::DeviceExt;
use clipspace::wgpu::{self, BufferUsages, CompareFunction, TextureFormat, TextureUsages};
use clipspace::{Topology, Volume};

use crate::picture::{Picture, Pixel};

pub const SIDE: usize = 192;
pub const COLOR: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;
const EXTENT: wgpu::Extent3d = wgpu::Extent3d {
    width: SIDE as u32,
    height: SIDE as u32,
    depth_or_array_layers: 1,
};

/// A position and a colour.
pub type Vertex = [[f32; 4]; 2];
pub const STRIDE: u64 = size_of::<Vertex>() as u64;

pub struct Canvas {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub clip: Arc<ClipPass>,
    /// With the usual depth test.
    pub draw: DrawPass,
}

#[derive(Default)]
pub struct Options<'a> {
    pub layout: Option<&'a wgpu::PipelineLayout>,
    pub primitive: wgpu::PrimitiveState,
    pub multisample: wgpu::MultisampleState,
}

pub struct Scene {
    pub buffer: wgpu::Buffer,
    pub count: u32,
}

pub fn is_drawn(pixel: Pixel) -> bool {
    pixel != [0; 3]
}

/// The middle of a pixel, after the divide.
pub fn ndc([x, y]: [usize; 2]) -> [f64; 2] {
    let unit = |at: usize| (at as f64 + 0.5) / SIDE as f64 * 2.0 - 1.0;
    [unit(x), -unit(y)]
}

pub fn depth_test(compare: CompareFunction) -> Option<wgpu::DepthStencilState> {
    Some(wgpu::DepthStencilState {
        format: DEPTH,
        depth_write_enabled: Some(true),
        depth_compare: Some(compare),
        stencil: Default::default(),
        bias: Default::default(),
    })
}

impl Scene {
    pub fn list(&self, topology: Topology) -> Geometry<'_> {
        Geometry::new(topology, &self.buffer, self.count).with_stride(STRIDE)
    }

    pub fn triangles(&self, matrix: Mat4) -> Geometry<'_> {
        self.list(Topology::Triangles).with_matrix(matrix)
    }

    pub fn colored(&self) -> Style<'_> {
        Style::new().with_attributes(Attributes::new(&self.buffer, STRIDE).with_color(16))
    }
}

impl Canvas {
    /// The one canvas. Tests take turns, since GL gives up on a context that is busy for long.
    pub fn get() -> MutexGuard<'static, Self> {
        static CANVAS: LazyLock<Mutex<Canvas>> = LazyLock::new(|| {
            let (device, queue) = clipspace::gpu::open_device().unwrap();
            Mutex::new(Canvas::on(device, queue))
        });
        CANVAS.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn on(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self {
            clip: ClipPass::new(&device).unwrap().into(),
            draw: DrawPass::new(&device, COLOR, depth_test(CompareFunction::LessEqual), 1).unwrap(),
            device,
            queue,
        }
    }

    /// Another, on a device with these limits and those of the features that the adapter has.
    pub fn with(features: wgpu::Features, required_limits: wgpu::Limits) -> Self {
        let instance = wgpu::Instance::new(clipspace::gpu::instance_descriptor());
        let adapter = clipspace::gpu::choose_adapter(&instance, None).unwrap();
        let request = adapter.request_device(&wgpu::DeviceDescriptor {
            required_features: adapter.features() & features,
            required_limits,
            ..Default::default()
        });
        let (device, queue) = pollster::block_on(request).unwrap();
        Self::on(device, queue)
    }

    /// A draw pass in which each fragment adds to the picture, so that gaps and overlaps show.
    pub fn adding(&self) -> DrawPass {
        let add = wgpu::BlendComponent {
            dst_factor: wgpu::BlendFactor::One,
            ..wgpu::BlendComponent::REPLACE
        };
        let target = wgpu::ColorTargetState {
            blend: Some(wgpu::BlendState {
                color: add,
                alpha: add,
            }),
            ..COLOR.into()
        };
        DrawPass::new(&self.device, target, depth_test(CompareFunction::Always), 1).unwrap()
    }

    pub fn upload<T: bytemuck::Pod>(&self, contents: &[T]) -> wgpu::Buffer {
        self.device
            .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents: bytemuck::cast_slice(contents),
                usage: BufferUsages::STORAGE | BufferUsages::VERTEX | BufferUsages::INDEX,
            })
    }

    pub fn scene(&self, vertices: &[Vertex]) -> Scene {
        Scene {
            buffer: self.upload(vertices),
            count: vertices.len() as u32,
        }
    }

    pub fn clipped(&self, geometry: &Geometry, volume: &Volume) -> Output {
        let output = Output::new(&self.device, Capacity::worst_case(geometry, volume)).unwrap();
        let mut encoder = self.device.create_command_encoder(&Default::default());
        (self.clip.record(&mut encoder, geometry, volume, &output)).unwrap();
        self.queue.submit([encoder.finish()]);
        output
    }

    pub fn picture(&self, geometry: &Geometry, volume: &Volume, style: &Style) -> Picture {
        let output = self.clipped(geometry, volume);
        self.paint(1.0, |pass| {
            (self.draw.record(pass, geometry, volume, &output, style)).unwrap();
        })
    }

    pub fn texture(&self, format: TextureFormat, usage: TextureUsages) -> wgpu::Texture {
        self.sampled_texture(format, usage, 1)
    }

    fn sampled_texture(
        &self,
        format: TextureFormat,
        usage: TextureUsages,
        sample_count: u32,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: EXTENT,
            mip_level_count: 1,
            sample_count,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
            texture_binding_view_dimension: None,
        })
    }

    /// What `record` draws on black, with the depth buffer cleared to `far`.
    pub fn paint(&self, far: f32, record: impl FnOnce(&mut wgpu::RenderPass)) -> Picture {
        self.frame(far, 1, |encoder, targets| {
            record(&mut encoder.begin_render_pass(targets))
        })
    }

    /// What `record` draws on black, after `first` has drawn into the depth buffer alone.
    pub fn paint_over_depth(
        &self,
        first: impl FnOnce(&mut wgpu::RenderPass),
        record: impl FnOnce(&mut wgpu::RenderPass),
    ) -> Picture {
        self.frame(1.0, 1, |encoder, targets| {
            let mut targets = targets.clone();
            let color_attachments = std::mem::take(&mut targets.color_attachments);
            first(&mut encoder.begin_render_pass(&targets));
            let depth = targets.depth_stencil_attachment.as_mut().unwrap();
            depth.depth_ops.as_mut().unwrap().load = wgpu::LoadOp::Load;
            targets.color_attachments = color_attachments;
            record(&mut encoder.begin_render_pass(&targets));
        })
    }

    /// What `record` leaves in targets of so many samples a pixel, which it is given the pass for.
    pub fn frame(
        &self,
        far: f32,
        samples: u32,
        record: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::RenderPassDescriptor),
    ) -> Picture {
        let usage = TextureUsages::RENDER_ATTACHMENT;
        let color = self.texture(COLOR, usage | TextureUsages::COPY_SRC);
        let view = |texture: &wgpu::Texture| texture.create_view(&Default::default());
        let (resolved, depth) = (
            view(&color),
            view(&self.sampled_texture(DEPTH, usage, samples)),
        );
        let sampled = (samples > 1).then(|| view(&self.sampled_texture(COLOR, usage, samples)));
        let targets = wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: sampled.as_ref().unwrap_or(&resolved),
                depth_slice: None,
                resolve_target: sampled.as_ref().and(Some(&resolved)),
                ops: Default::default(),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(far),
                    store: wgpu::StoreOp::Store,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder, &targets);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (4 * SIDE * SIDE) as u64,
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let destination = wgpu::TexelCopyBufferInfo {
            buffer: &buffer,
            layout: rows(),
        };
        encoder.copy_texture_to_buffer(color.as_image_copy(), destination, EXTENT);
        encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., Result::unwrap);
        self.queue.submit([encoder.finish()]);
        (self.device.poll(wgpu::PollType::wait_indefinitely())).unwrap();
        let bytes = buffer.get_mapped_range(..).unwrap();
        Picture {
            width: SIDE,
            pixels: bytes.chunks(4).map(|p| [p[0], p[1], p[2]]).collect(),
        }
    }

    /// A pipeline with the entry points `vertex` and `fragment`, and the usual depth test.
    pub fn pipeline(
        &self,
        source: &str,
        buffers: &[Option<wgpu::VertexBufferLayout>],
    ) -> wgpu::RenderPipeline {
        self.pipeline_with(source, buffers, Options::default())
    }

    pub fn pipeline_with(
        &self,
        source: &str,
        buffers: &[Option<wgpu::VertexBufferLayout>],
        options: Options,
    ) -> wgpu::RenderPipeline {
        let module = &self
            .device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(source.into()),
            });
        self.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: None,
                layout: options.layout,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some("vertex"),
                    compilation_options: Default::default(),
                    buffers,
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some("fragment"),
                    compilation_options: Default::default(),
                    targets: &[Some(COLOR.into())],
                }),
                primitive: options.primitive,
                depth_stencil: depth_test(CompareFunction::LessEqual),
                multisample: options.multisample,
                multiview_mask: None,
                cache: None,
            })
    }
}

/// How a texture of the canvas's size lies in memory.
pub fn rows() -> wgpu::TexelCopyBufferLayout {
    wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(4 * SIDE as u32),
        ..Default::default()
    }
}
