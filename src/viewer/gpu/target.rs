//! The textures that a view is drawn into.

use wgpu::{TextureFormat, TextureUsages};

use super::{Gpu, bind, color_attachment, flat_pipeline, texture_descriptor};

pub const COLOR: TextureFormat = TextureFormat::Rgba8UnormSrgb;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;
pub const SAMPLES: u32 = 4;
const MEAN: TextureFormat = TextureFormat::Rgba32Float;
const DRAWN_AND_READ: TextureUsages =
    TextureUsages::RENDER_ATTACHMENT.union(TextureUsages::TEXTURE_BINDING);

pub struct Target {
    pub size: [u32; 2],
    pub picture: wgpu::Texture,
    samples: wgpu::TextureView,
    depth: wgpu::TextureView,
}

impl Target {
    /// The target in `slot`, made anew if it has another size.
    pub fn sized<'a>(slot: &'a mut Option<Self>, gpu: &Gpu, size: [u32; 2]) -> &'a Self {
        slot.take_if(|target| target.size != size);
        let multisampled = |label, format| {
            let descriptor = wgpu::TextureDescriptor {
                sample_count: SAMPLES,
                ..texture_descriptor(label, size, format, TextureUsages::RENDER_ATTACHMENT)
            };
            gpu.device
                .create_texture(&descriptor)
                .create_view(&Default::default())
        };
        slot.get_or_insert_with(|| Self {
            size,
            picture: gpu.device.create_texture(&texture_descriptor(
                "view",
                size,
                COLOR,
                DRAWN_AND_READ,
            )),
            samples: multisampled("view samples", COLOR),
            depth: multisampled("view depth", DEPTH),
        })
    }

    pub fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        background: egui::Color32,
        reversed_z: bool,
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
    ) -> wgpu::RenderPass<'a> {
        let [r, g, b, a] = egui::Rgba::from(background).to_array().map(f64::from);
        let picture = self.picture.create_view(&Default::default());
        let mut color = color_attachment(&self.samples, wgpu::Color { r, g, b, a });
        (color.resolve_target, color.ops.store) = (Some(&picture), wgpu::StoreOp::Discard);
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("view"),
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(f32::from(!reversed_z)),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            timestamp_writes,
            ..Default::default()
        })
    }
}

/// The mean of the pictures taken through the points of a lens.
pub struct Exposure {
    pipeline: wgpu::RenderPipeline,
    /// The mean so far, and where the next one goes.
    means: Option<[wgpu::Texture; 2]>,
}

impl Exposure {
    pub fn new(gpu: &Gpu) -> Self {
        let shader = wgpu::include_wgsl!("../../../shaders/draw/average.wgsl");
        let fragment = wgpu::FragmentState {
            module: &gpu.device.create_shader_module(shader),
            entry_point: Some("fragment"),
            compilation_options: Default::default(),
            targets: &[Some(MEAN.into())],
        };
        Self {
            pipeline: flat_pipeline(&gpu.device, &[], fragment),
            means: None,
        }
    }

    pub fn restart(&mut self) {
        self.means = None;
    }

    pub fn mean(&self) -> Option<&wgpu::Texture> {
        self.means.as_ref().map(|means| &means[0])
    }

    pub fn add(&mut self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, target: &Target) {
        let descriptor = texture_descriptor("mean", target.size, MEAN, DRAWN_AND_READ);
        let blank = || [(); 2].map(|()| gpu.device.create_texture(&descriptor));
        let means = self.means.get_or_insert_with(blank);
        let [before, picture, after] = [&means[0], &target.picture, &means[1]]
            .map(|texture| texture.create_view(&Default::default()));
        let inputs = [&before, &picture].map(wgpu::BindingResource::TextureView);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("mean"),
            color_attachments: &[Some(color_attachment(&after, wgpu::Color::BLACK))],
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &bind(&gpu.device, &self.pipeline, &inputs), &[]);
        pass.draw(0..3, 0..1);
        means.swap(0, 1);
    }
}
