//! A target is the multisampled colour and depth textures that a view is drawn into.

use wgpu::{TextureFormat, TextureUsages};

use super::{Gpu, color_attachment, texture_descriptor};

pub const COLOR: TextureFormat = TextureFormat::Rgba8UnormSrgb;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;
pub const SAMPLES: u32 = 4;
pub const DRAWN_AND_READ: TextureUsages =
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
        let texture = |label, format, usage, sample_count| {
            let mut descriptor = texture_descriptor(label, size, format, usage);
            descriptor.sample_count = sample_count;
            gpu.device.create_texture(&descriptor)
        };
        let multisampled = |label, format| {
            texture(label, format, TextureUsages::RENDER_ATTACHMENT, SAMPLES)
                .create_view(&Default::default())
        };
        slot.get_or_insert_with(|| Self {
            size,
            picture: texture("view", COLOR, DRAWN_AND_READ, 1),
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
        // Only the resolved picture is read afterwards, so the samples need not be stored.
        let mut color = color_attachment(&self.samples, wgpu::Color { r, g, b, a });
        color.resolve_target = Some(&picture);
        color.ops.store = wgpu::StoreOp::Discard;
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("view"),
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(if reversed_z { 0.0 } else { 1.0 }),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            timestamp_writes,
            ..Default::default()
        })
    }
}
