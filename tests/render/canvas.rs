//! A small target to clip and draw into.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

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
    pub clip: ClipPass,
    /// With the usual depth test.
    pub draw: DrawPass,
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
            let depth = depth_test(CompareFunction::LessEqual);
            Mutex::new(Canvas {
                clip: ClipPass::new(&device).unwrap(),
                draw: DrawPass::new(&device, COLOR, depth, 1).unwrap(),
                device,
                queue,
            })
        });
        CANVAS.lock().unwrap_or_else(PoisonError::into_inner)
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
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: EXTENT,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
            texture_binding_view_dimension: None,
        })
    }

    /// What `record` draws on black, with the depth buffer cleared to `far`.
    pub fn paint(&self, far: f32, record: impl FnOnce(&mut wgpu::RenderPass)) -> Picture {
        self.paint_in_passes(far, None::<fn(&mut wgpu::RenderPass)>, record)
    }

    /// What `record` draws on black, after `first` has drawn into the depth buffer alone.
    pub fn paint_over_depth(
        &self,
        first: impl FnOnce(&mut wgpu::RenderPass),
        record: impl FnOnce(&mut wgpu::RenderPass),
    ) -> Picture {
        self.paint_in_passes(1.0, Some(first), record)
    }

    fn paint_in_passes(
        &self,
        far: f32,
        first: Option<impl FnOnce(&mut wgpu::RenderPass)>,
        record: impl FnOnce(&mut wgpu::RenderPass),
    ) -> Picture {
        let usage = TextureUsages::RENDER_ATTACHMENT;
        let color = self.texture(COLOR, usage | TextureUsages::COPY_SRC);
        let depth = self.texture(DEPTH, usage).create_view(&Default::default());
        let with_depth = |load| wgpu::RenderPassDescriptor {
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth,
                depth_ops: Some(wgpu::Operations {
                    load,
                    store: wgpu::StoreOp::Store,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut load = wgpu::LoadOp::Clear(far);
        if let Some(first) = first {
            first(&mut encoder.begin_render_pass(&with_depth(load)));
            load = wgpu::LoadOp::Load;
        }
        record(&mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &color.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            ..with_depth(load)
        }));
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
        let module = &self
            .device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(source.into()),
            });
        self.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: None,
                layout: None,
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
                primitive: Default::default(),
                depth_stencil: depth_test(CompareFunction::LessEqual),
                multisample: Default::default(),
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
