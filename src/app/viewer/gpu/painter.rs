//! Paints egui's triangles, and the views that they refer to, with wgpu.
//!
//! It stands in for egui-wgpu, which is built on an older wgpu and so cannot share the viewer's device.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use egui::epaint::{ClippedPrimitive, ImageDelta, Primitive};
use egui::{TextureId, TexturesDelta};
use wgpu::util::DeviceExt;

use super::{Gpu, bind, color_attachment, flat_pipeline, texture_descriptor, write_texels};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Vertex {
    position: [f32; 2],
    uv: [f32; 2],
    color: [u8; 4],
}

pub struct Painter {
    gpu: Gpu,
    sampler: wgpu::Sampler,
    controls: wgpu::RenderPipeline,
    views: wgpu::RenderPipeline,
    textures: HashMap<TextureId, (wgpu::Texture, wgpu::BindGroup)>,
}

impl Painter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let device = &gpu.device;
        let shader = wgpu::include_wgsl!("../../../../shaders/draw/interface.wgsl");
        let shader = device.create_shader_module(shader);
        let pipeline = |entry, blend| {
            let target = wgpu::ColorTargetState {
                blend,
                ..format.into()
            };
            let fragment = wgpu::FragmentState {
                module: &shader,
                entry_point: Some(entry),
                compilation_options: wgpu::PipelineCompilationOptions {
                    // The shader must know whether the target converts to sRGB by itself.
                    constants: &[("TARGET_ENCODES", u8::from(format.has_srgb_suffix()).into())],
                    ..Default::default()
                },
                targets: &[Some(target)],
            };
            let vertices = wgpu::VertexBufferLayout {
                array_stride: size_of::<Vertex>() as u64,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Unorm8x4],
            };
            flat_pipeline(device, &[Some(vertices)], fragment)
        };
        Self {
            gpu: gpu.clone(),
            controls: pipeline(
                "control",
                Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            ),
            views: pipeline("view", None),
            sampler: device.create_sampler(&wgpu::SamplerDescriptor {
                label: Some("interface"),
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                ..Default::default()
            }),
            textures: HashMap::new(),
        }
    }

    /// Makes `id` refer to `texture`.
    pub fn set_texture(&mut self, id: TextureId, texture: &wgpu::Texture) {
        if (self.textures.get(&id)).is_some_and(|(known, _)| known == texture) {
            return;
        }
        let view = texture.create_view(&Default::default());
        let image = wgpu::BindingResource::TextureView(&view);
        let sampler = wgpu::BindingResource::Sampler(&self.sampler);
        let group = match id {
            TextureId::Managed(_) => bind(&self.gpu.device, &self.controls, &[image, sampler]),
            TextureId::User(_) => bind(&self.gpu.device, &self.views, &[image]),
        };
        self.textures.insert(id, (texture.clone(), group));
    }

    /// Uploads what egui has added to its textures, and drops those that it has freed.
    pub fn update(&mut self, delta: &mut TexturesDelta) {
        for (id, changes) in delta.set.drain() {
            changes.iter().for_each(|change| self.upload(id, change));
        }
        for id in delta.free.drain() {
            self.textures.remove(&id);
        }
    }

    pub fn upload(&mut self, id: TextureId, change: &ImageDelta) {
        let egui::ImageData::Color(image) = &change.image;
        let size = image.resolution().map(|side| side as u32);
        // A change with no position replaces the whole texture, perhaps with one of another size.
        if change.pos.is_none() {
            let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
            let format = wgpu::TextureFormat::Rgba8Unorm;
            let descriptor = texture_descriptor("glyphs", size, format, usage);
            self.set_texture(id, &self.gpu.device.create_texture(&descriptor));
        }
        let Some((texture, _)) = self.textures.get(&id) else {
            return;
        };
        let [x, y] = change.pos.unwrap_or_default().map(|at| at as u32);
        let place = wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x, y, z: 0 },
            ..texture.as_image_copy()
        };
        write_texels(&self.gpu, place, size, bytemuck::cast_slice(image.pixels()));
    }

    /// Clears `target` and paints `primitives` into it.
    pub fn paint(
        &self,
        target: &wgpu::Texture,
        primitives: &[ClippedPrimitive],
        pixels_per_point: f32,
    ) {
        let size = egui::vec2(target.width() as f32, target.height() as f32);
        let mut vertices = Vec::new();
        let mut indices = Vec::new();
        let mut draws = Vec::new();
        for clipped in primitives {
            let Primitive::Mesh(mesh) = &clipped.primitive else {
                continue;
            };
            // All meshes go into one pair of buffers, with a draw for each texture and scissor rectangle.
            let (base, first) = (vertices.len() as u32, indices.len() as u32);
            indices.extend(mesh.indices.iter().map(|index| base + index));
            vertices.extend(mesh.vertices.iter().map(|vertex| {
                let unit = vertex.pos.to_vec2() * pixels_per_point / size;
                Vertex {
                    position: [2.0 * unit.x - 1.0, 1.0 - 2.0 * unit.y],
                    uv: vertex.uv.into(),
                    color: vertex.color.to_array(),
                }
            }));
            let scissor = [clipped.clip_rect.min, clipped.clip_rect.max].map(|corner| {
                // wgpu refuses a scissor rectangle that reaches outside the target.
                let pixel = (corner.to_vec2() * pixels_per_point).round().min(size);
                [pixel.x as u32, pixel.y as u32]
            });
            draws.push((mesh.texture_id, scissor, first..indices.len() as u32));
        }
        let device = &self.gpu.device;
        let buffer = |contents, usage| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: Some("interface"),
                contents,
                usage,
            })
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let view = target.create_view(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("interface"),
            color_attachments: &[Some(color_attachment(&view, wgpu::Color::BLACK))],
            ..Default::default()
        });
        if !indices.is_empty() {
            let vertices = buffer(bytemuck::cast_slice(&vertices), wgpu::BufferUsages::VERTEX);
            let indices = buffer(bytemuck::cast_slice(&indices), wgpu::BufferUsages::INDEX);
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        }
        for (id, [[left, top], [right, bottom]], range) in draws {
            let visible = left < right && top < bottom && !range.is_empty();
            if let Some((_, group)) = self.textures.get(&id).filter(|_| visible) {
                pass.set_pipeline(match id {
                    TextureId::Managed(_) => &self.controls,
                    TextureId::User(_) => &self.views,
                });
                pass.set_bind_group(0, group, &[]);
                pass.set_scissor_rect(left, top, right - left, bottom - top);
                pass.draw_indexed(range, 0, 0..1);
            }
        }
        drop(pass);
        self.gpu.queue.submit([encoder.finish()]);
    }
}
