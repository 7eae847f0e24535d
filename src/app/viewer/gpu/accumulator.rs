//! An accumulation buffer for depth of field: it averages pictures taken through different points of the
//! lens.

use wgpu::TextureFormat;

use super::target::{COLOR, DRAWN_AND_READ, Target};
use super::{Gpu, bind, color_attachment, flat_pipeline, texture_descriptor};

/// GL cannot draw into `Rgba32Float`, and half floats would drift.
const SUM: TextureFormat = TextureFormat::Rgba32Uint;

pub struct Accumulator {
    pipeline: wgpu::RenderPipeline,
    /// The sum so far, where the next sum goes, and the mean.
    textures: Option<[wgpu::Texture; 3]>,
}

impl Accumulator {
    pub fn new(gpu: &Gpu) -> Self {
        let shader = wgpu::include_wgsl!("../../../../shaders/draw/average.wgsl");
        let fragment = wgpu::FragmentState {
            module: &gpu.device.create_shader_module(shader),
            entry_point: Some("fragment"),
            compilation_options: Default::default(),
            targets: &[Some(SUM.into()), Some(COLOR.into())],
        };
        Self {
            pipeline: flat_pipeline(&gpu.device, &[], fragment),
            textures: None,
        }
    }

    pub fn restart(&mut self) {
        self.textures = None;
    }

    pub fn mean(&self) -> Option<&wgpu::Texture> {
        self.textures.as_ref().map(|[.., mean]| mean)
    }

    pub fn add(&mut self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, target: &Target) {
        let blank = |format| {
            let descriptor = texture_descriptor("exposure", target.size, format, DRAWN_AND_READ);
            gpu.device.create_texture(&descriptor)
        };
        let textures = self
            .textures
            .get_or_insert_with(|| [SUM, SUM, COLOR].map(blank));
        let view = |texture: &wgpu::Texture| texture.create_view(&Default::default());
        let [before, after, mean] = textures.each_ref().map(view);
        let picture = view(&target.picture);
        let inputs = [&before, &picture].map(wgpu::BindingResource::TextureView);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("exposure"),
            color_attachments: &[&after, &mean]
                .map(|output| Some(color_attachment(output, wgpu::Color::TRANSPARENT))),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &bind(&gpu.device, &self.pipeline, &inputs), &[]);
        pass.draw(0..3, 0..1);
        // A pass cannot read the texture that it writes, so the two sums take turns.
        textures.swap(0, 1);
    }
}
