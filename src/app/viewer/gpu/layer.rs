//! A part on the GPU, with the outputs that it is clipped into.

use std::collections::VecDeque;
use std::sync::Arc;

use clipspace::gpu::{
    Capacity, Counters, Geometry, Output, PendingCounters, PreparedBuffer, SceneTables,
};
use clipspace::mesh::{AlphaMode, Wrap};
use clipspace::render::{Attributes, Style};
use clipspace::{Instance, Topology, Volume};
use glam::{Mat4, Vec4};
use wgpu::util::DeviceExt;

use super::selection::{Finish, Selection};
use super::{Gpu, texture_descriptor, write_texels};
use crate::app::viewer::palette::linear;
use crate::app::viewer::scene::{Image, Part, Surface};

/// With more triangles than this in all instances, a part is drawn from its own buffers where it can be.
/// That takes a second pipeline, whose compiling a smaller part would not repay.
const WORTH_NAMING: usize = 1 << 19;

/// What a part is clipped with.
#[derive(Clone, PartialEq)]
pub struct ClipOrder {
    pub matrix: Mat4,
    pub volume: Volume,
    /// Whether the draw must know each primitive, as a wireframe does.
    pub needs_primitives: bool,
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
    pub order: Option<ClipOrder>,
    pub counters: Counters,
    /// Whether it has been recorded since its counters were last asked for.
    is_fresh: bool,
    pending: VecDeque<PendingCounters>,
}

pub struct Layer {
    pub part: Arc<Part>,
    selection: Selection,
    /// Those of the part that are selected.
    pub instances: Vec<Instance>,
    /// What their materials stand for.
    pub finishes: Vec<Finish>,
    positions: wgpu::Buffer,
    indices: wgpu::Buffer,
    attributes: wgpu::Buffer,
    tables: SceneTables,
    prepared: Option<PreparedBuffer>,
    textures: Vec<Option<(wgpu::TextureView, wgpu::Sampler)>>,
    has_normals: bool,
    /// The colour of all vertices, if they have the same. The shader then need not fetch it.
    color: Option<Vec4>,
    is_large: bool,
    clips: [Option<Clip>; 2],
}

impl Layer {
    pub fn new(gpu: &Gpu, part: &Arc<Part>, selection: &Selection) -> anyhow::Result<Self> {
        let (instances, finishes) = selection.apply(part);
        let upload = |label, contents| {
            gpu.device
                .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                    label: Some(label),
                    contents,
                    usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::INDEX,
                })
        };
        let mut colors = part
            .attributes
            .iter()
            .map(|vertex| Vec4::from_slice(&vertex[5..]));
        let texture = |surface: &Surface| {
            surface
                .image
                .as_deref()
                .map(|image| upload_image(gpu, image))
        };
        Ok(Self {
            part: Arc::clone(part),
            positions: upload("positions", bytemuck::cast_slice(&part.positions)),
            indices: upload("indices", bytemuck::cast_slice(&part.indices)),
            attributes: upload("attributes", bytemuck::cast_slice(&part.attributes)),
            tables: SceneTables::new(&gpu.device, &part.meshes, &instances)?,
            selection: selection.clone(),
            instances,
            finishes,
            prepared: (part
                .bounds
                .as_ref()
                .map(|bounds| PreparedBuffer::new(&gpu.device, bounds)))
            .transpose()?,
            textures: part.surfaces.iter().map(texture).collect(),
            has_normals: part.attributes.iter().any(|vertex| vertex[..3] != [0.0; 3]),
            color: colors
                .next()
                .filter(|&first| colors.all(|color| color == first)),
            is_large: part.topology == Topology::Triangles && part.primitive_count() > WORTH_NAMING,
            clips: [None, None],
        })
    }

    /// Says whether that has changed anything.
    pub fn select(&mut self, gpu: &Gpu, selection: &Selection) -> anyhow::Result<bool> {
        if self.selection == *selection {
            return Ok(false);
        }
        let (instances, finishes) = selection.apply(&self.part);
        self.tables = SceneTables::new(&gpu.device, &self.part.meshes, &instances)?;
        (self.selection, self.instances, self.finishes) = (selection.clone(), instances, finishes);
        // An output is sized for its instances and materials.
        self.clips = [None, None];
        Ok(true)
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
        (self.prepared.iter()).fold(geometry.with_scene(&self.tables), Geometry::with_prepared)
    }

    /// Narrows `style` to one material, and adds its colours, normals and texture.
    pub fn dress<'a>(&'a self, material: usize, mut style: Style<'a>, opacity: f32) -> Style<'a> {
        let mut attributes = Attributes::new(&self.attributes, size_of::<[f32; 9]>() as u64);
        let (tone, surface) = self.finishes[material];
        let color = (tone.color().map(|color| linear(color, 1.0).into())).or(self.color);
        if self.has_normals {
            attributes = attributes.with_normal(0);
        }
        if let Some((view, sampler)) = &self.textures[surface] {
            attributes = attributes.with_uv(12);
            style = style.with_texture(view, sampler);
        }
        if color.is_none() {
            attributes = attributes.with_color(20);
        }
        if let AlphaMode::Mask(cutoff) = self.part.surfaces[surface].alpha_mode {
            style = style.with_alpha_cutoff(cutoff * opacity);
        }
        let color = color.unwrap_or(Vec4::ONE) * Vec4::ONE.with_w(opacity);
        (style.with_color(color.into()).with_attributes(attributes)).with_material(material as u32)
    }

    pub fn clip_of(&self, eye: Eye) -> Option<&Clip> {
        self.clips[eye as usize].as_ref()
    }

    /// Gives the camera's clip away, so that nothing overwrites it.
    pub fn take_clip(&mut self) -> Option<Clip> {
        self.clips[Eye::Camera as usize].take()
    }

    pub fn holds(&self, eye: Eye, order: &ClipOrder) -> bool {
        let holds = |clip: &Clip| clip.order.as_ref() == Some(order);
        self.instances.is_empty() || self.clip_of(eye).is_some_and(holds)
    }

    /// Whether counters are still to come.
    pub fn is_waiting(&self) -> bool {
        self.clips
            .iter()
            .flatten()
            .any(|clip| !clip.pending.is_empty())
    }

    pub fn record(
        &mut self,
        gpu: &Gpu,
        pass: &mut wgpu::ComputePass,
        (eye, order): (Eye, &ClipOrder),
    ) -> anyhow::Result<()> {
        let is_for_drawing = self.is_large && !order.needs_primitives;
        let kept = self.clips[eye as usize].take();
        let geometry = self.geometry().with_matrix(order.matrix);
        let room = if is_for_drawing {
            Capacity::for_drawing
        } else {
            Capacity::estimate
        };
        let mut clip = match kept.filter(|clip| clip.output.draws().is_some() == is_for_drawing) {
            Some(clip) => clip,
            None => Clip {
                output: Output::new(&gpu.device, room(&geometry))?,
                order: None,
                counters: Counters::default(),
                is_fresh: false,
                pending: VecDeque::new(),
            },
        };
        (gpu.clip).record_in_pass(pass, &geometry, &order.volume, &clip.output)?;
        (clip.order, clip.is_fresh) = (Some(order.clone()), true);
        self.clips[eye as usize] = Some(clip);
        Ok(())
    }

    /// Asks for the counters of what has been recorded.
    pub fn request_counters(&mut self, encoder: &mut wgpu::CommandEncoder) {
        for clip in self.clips.iter_mut().flatten() {
            if std::mem::take(&mut clip.is_fresh) {
                clip.pending
                    .push_back(clip.output.request_counters(encoder));
            }
        }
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
                    (clip.order, has_grown) = (None, true);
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
