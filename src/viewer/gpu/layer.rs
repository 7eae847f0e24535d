//! A part on the GPU, with the outputs that it is clipped into.

use std::collections::VecDeque;
use std::sync::Arc;

use clipspace::gpu::{
    Capacity, ClipPass, Counters, Geometry, Output, PendingCounters, PreparedBuffer,
};
use clipspace::mesh::{AlphaMode, Wrap};
use clipspace::render::{Attributes, Style};
use clipspace::{Prepared, Volume};
use glam::{Mat4, Vec4};
use wgpu::util::DeviceExt;

use super::{Gpu, texture_descriptor, write_texels};
use crate::viewer::scene::{Image, Part};

/// With fewer corners than this, prepared bounds save less than their own dispatch costs.
const WORTH_PREPARING: usize = 1 << 17;

/// What a part is clipped with.
#[derive(Clone, PartialEq)]
pub struct Job {
    pub matrix: Mat4,
    pub volume: Volume,
}

/// Whose clip of a part.
#[derive(Clone, Copy)]
pub enum Eye {
    Camera,
    Observer,
}

pub struct Clip {
    pub output: Output,
    /// What the output holds, unless it has been replaced since.
    pub job: Option<Job>,
    pub counters: Counters,
    pending: VecDeque<PendingCounters>,
}

pub struct Layer {
    pub part: Arc<Part>,
    positions: wgpu::Buffer,
    indices: wgpu::Buffer,
    attributes: wgpu::Buffer,
    prepared: Option<PreparedBuffer>,
    texture: Option<(wgpu::TextureView, wgpu::Sampler)>,
    clips: [Option<Clip>; 2],
}

impl Layer {
    pub fn new(gpu: &Gpu, part: &Arc<Part>) -> Self {
        let upload = |label, contents| {
            gpu.device
                .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                    label: Some(label),
                    contents,
                    usage: wgpu::BufferUsages::STORAGE,
                })
        };
        // Bounds never change the result, so the layer can do without them.
        let prepare = || PreparedBuffer::new(&gpu.device, &Prepared::new(&part.input())?);
        Self {
            part: Arc::clone(part),
            prepared: (part.indices.len() >= WORTH_PREPARING)
                .then(prepare)
                .and_then(Result::ok),
            positions: upload("positions", bytemuck::cast_slice(&part.positions)),
            indices: upload("indices", bytemuck::cast_slice(&part.indices)),
            attributes: upload("attributes", bytemuck::cast_slice(&part.attributes)),
            texture: part
                .surface
                .image
                .as_deref()
                .map(|image| upload_image(gpu, image)),
            clips: [None, None],
        }
    }

    pub fn geometry(&self) -> Geometry<'_> {
        let (vertices, indices) = (
            self.part.positions.len() as u32,
            self.part.indices.len() as u32,
        );
        let geometry = Geometry::new(self.part.topology, &self.positions, vertices).with_indices(
            &self.indices,
            wgpu::IndexFormat::Uint32,
            indices,
        );
        self.prepared.iter().fold(geometry, Geometry::with_prepared)
    }

    pub fn is_translucent(&self) -> bool {
        self.part.surface.alpha_mode == AlphaMode::Blend
    }

    /// Adds the part's own colours, normals and texture to `style`.
    pub fn dress<'a>(&'a self, mut style: Style<'a>, opacity: f32) -> Style<'a> {
        let mut attributes = Attributes::new(&self.attributes, size_of::<[f32; 9]>() as u64);
        if self.part.has_normals {
            attributes = attributes.with_normal(0);
        }
        if let Some((view, sampler)) = &self.texture {
            attributes = attributes.with_uv(12);
            style = style.with_texture(view, sampler);
        }
        if self.part.color.is_none() {
            attributes = attributes.with_color(20);
        }
        if let AlphaMode::Mask(cutoff) = self.part.surface.alpha_mode {
            style = style.with_alpha_cutoff(cutoff * opacity);
        }
        let color = self.part.color.map_or(Vec4::ONE, Vec4::from) * Vec4::ONE.with_w(opacity);
        style.with_color(color.into()).with_attributes(attributes)
    }

    pub fn clip_of(&self, eye: Eye) -> Option<&Clip> {
        self.clips[eye as usize].as_ref()
    }

    /// Gives the camera's clip away, so that nothing overwrites it.
    pub fn take_clip(&mut self) -> Option<Clip> {
        self.clips[Eye::Camera as usize].take()
    }

    pub fn holds(&self, eye: Eye, job: &Job) -> bool {
        self.clip_of(eye)
            .is_some_and(|clip| clip.job.as_ref() == Some(job))
    }

    pub fn record(
        &mut self,
        (gpu, pass): (&Gpu, &ClipPass),
        encoder: &mut wgpu::CommandEncoder,
        (eye, job): (Eye, &Job),
        timestamps: Option<wgpu::ComputePassTimestampWrites>,
    ) -> anyhow::Result<()> {
        let mut clip = match self.clips[eye as usize].take() {
            Some(clip) => clip,
            None => Clip {
                output: Output::new(&gpu.device, Capacity::estimate(&self.geometry()))?,
                job: None,
                counters: Counters::default(),
                pending: VecDeque::new(),
            },
        };
        let geometry = self.geometry().with_matrix(job.matrix);
        pass.record_timed(encoder, &geometry, &job.volume, &clip.output, timestamps)?;
        clip.pending
            .push_back(clip.output.request_counters(encoder));
        clip.job = Some(job.clone());
        self.clips[eye as usize] = Some(clip);
        Ok(())
    }

    /// Takes in the counters that have arrived. Says whether an output was too small and has grown.
    pub fn collect(&mut self) -> anyhow::Result<bool> {
        let mut has_grown = false;
        for clip in self.clips.iter_mut().flatten() {
            while let Some(arrived) = clip
                .pending
                .front()
                .and_then(|next| next.try_read().transpose())
            {
                clip.pending.pop_front();
                clip.counters = arrived?;
                if clip.output.grow(&clip.counters)? {
                    (clip.job, has_grown) = (None, true);
                }
            }
        }
        Ok(has_grown)
    }
}

fn upload_image(gpu: &Gpu, image: &Image) -> (wgpu::TextureView, wgpu::Sampler) {
    let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
    let size = image.levels[0].dimensions().into();
    let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
        mip_level_count: image.levels.len() as u32,
        ..texture_descriptor(
            "base colour",
            size,
            wgpu::TextureFormat::Rgba8UnormSrgb,
            usage,
        )
    });
    for (level, mip_level) in image.levels.iter().zip(0..) {
        let place = wgpu::TexelCopyTextureInfo {
            mip_level,
            ..texture.as_image_copy()
        };
        write_texels(gpu, place, level.dimensions().into(), level);
    }
    let [address_mode_u, address_mode_v] = image.source.wrap.map(|wrap| match wrap {
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        _ => wgpu::AddressMode::Repeat,
    });
    let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some("base colour"),
        address_mode_u,
        address_mode_v,
        mag_filter: match image.source.nearest {
            true => wgpu::FilterMode::Nearest,
            false => wgpu::FilterMode::Linear,
        },
        min_filter: wgpu::FilterMode::Linear,
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        ..Default::default()
    });
    (texture.create_view(&Default::default()), sampler)
}
