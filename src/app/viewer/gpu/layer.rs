//! A layer is a part's buffers on the GPU, with the outputs of clipping it for the camera and for the
//! observer.

use std::sync::Arc;

use clipspace::gpu::{Capacity, Geometry, PreparedBuffer, SceneTables};
use clipspace::mesh::{AlphaMode, Wrap};
use clipspace::render::{Attributes, ClippedView, Style, ViewStatus};
use clipspace::{Instance, Topology, Volume};
use glam::{Mat4, Vec4};
use wgpu::util::DeviceExt;

use super::selection::{DrawMaterial, Selection};
use super::target::SAMPLES;
use super::{Gpu, texture_descriptor, write_texels};
use crate::app::builder::WithSome;
use crate::app::viewer::palette::linear;
use crate::app::viewer::scene::{Image, Part, Surface, VertexAttributes};

/// A part with more triangles than this, in all its instances, is culled for the viewport or drawn from its
/// own index buffer. Both need more pipelines, and for a smaller part compiling them costs more than it
/// saves.
const LARGE: usize = 1 << 19;

/// All that a clip depends on. While it stays the same, the last output is drawn again.
#[derive(Clone, PartialEq)]
pub struct ClipRequest {
    pub matrix: Mat4,
    pub volume: Volume,
    /// Whether the draw must know each primitive, as a wireframe does.
    pub needs_primitives: bool,
    /// The picture's size, if triangles that cover no sample in it may be culled.
    pub viewport: Option<[u32; 2]>,
}

/// Which view a part is clipped for.
#[derive(Clone, Copy)]
pub enum Viewpoint {
    Camera,
    Observer,
}

pub struct Clip {
    pub view: ClippedView,
    /// The request whose result `view` holds, or `None` if it must be clipped again.
    pub request: Option<ClipRequest>,
    is_for_drawing: bool,
    /// Whether its counters have yet to come back from the GPU.
    pub is_waiting: bool,
}

pub struct Layer {
    pub part: Arc<Part>,
    selection: Selection,
    /// The part's instances that are not hidden.
    pub instances: Vec<Instance>,
    /// The table that those instances' materials index.
    pub materials: Vec<DrawMaterial>,
    positions: wgpu::Buffer,
    indices: wgpu::Buffer,
    attributes: wgpu::Buffer,
    tables: SceneTables,
    prepared: Option<PreparedBuffer>,
    textures: Vec<Option<(wgpu::TextureView, wgpu::Sampler)>>,
    has_normals: bool,
    /// The colour of all vertices, if they have the same. The shader then need not fetch it.
    color: Option<Vec4>,
    pub is_large: bool,
    pub has_clusters: bool,
    clips: [Option<Clip>; 2],
}

impl Layer {
    pub fn new(gpu: &Gpu, part: &Arc<Part>, selection: &Selection) -> anyhow::Result<Self> {
        let (instances, materials) = selection.apply(part);
        let upload = |label, contents| {
            gpu.device
                .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                    label: Some(label),
                    contents,
                    usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::INDEX,
                })
        };
        let color_of = |vertex: &VertexAttributes| Vec4::from_slice(&vertex[5..]);
        let mut colors = part.attributes.iter().map(color_of);
        let texture = |surface: &Surface| Some(upload_image(gpu, surface.image.as_deref()?));
        let is_large = part.topology == Topology::Triangles && part.primitive_count() > LARGE;
        // Meshlets only add speed, so a failure to build them is no error.
        let clusters =
            is_large.then(|| PreparedBuffer::with_clusters(&gpu.device, &part.input()).ok());
        let has_clusters = matches!(clusters, Some(Some(_)));
        let prepared = match (clusters.flatten(), &part.bounds) {
            (None, Some(bounds)) => Some(PreparedBuffer::new(&gpu.device, bounds)?),
            (clusters, _) => clusters,
        };
        Ok(Self {
            part: Arc::clone(part),
            positions: upload("positions", bytemuck::cast_slice(&part.positions)),
            indices: upload("indices", bytemuck::cast_slice(&part.indices)),
            attributes: upload("attributes", bytemuck::cast_slice(&part.attributes)),
            tables: SceneTables::new(&gpu.device, &part.meshes, &instances)?,
            selection: selection.clone(),
            instances,
            materials,
            prepared,
            textures: part.surfaces.iter().map(texture).collect(),
            has_normals: part.attributes.iter().any(|vertex| vertex[..3] != [0.0; 3]),
            color: colors
                .next()
                .filter(|&first| colors.all(|color| color == first)),
            is_large,
            has_clusters,
            clips: [None, None],
        })
    }

    /// Applies a selection of objects, and returns whether it differs from the last.
    pub fn select(&mut self, gpu: &Gpu, selection: &Selection) -> anyhow::Result<bool> {
        if self.selection == *selection {
            return Ok(false);
        }
        let (instances, materials) = selection.apply(&self.part);
        self.tables = SceneTables::new(&gpu.device, &self.part.meshes, &instances)?;
        self.selection = selection.clone();
        self.instances = instances;
        self.materials = materials;
        self.clips = [None, None];
        Ok(true)
    }

    fn geometry(&self) -> Geometry<'_> {
        let vertices = self.part.positions.len() as u32;
        let indices = self.part.indices.len() as u32;
        let geometry = Geometry::new(self.part.topology, &self.positions, vertices).with_indices(
            &self.indices,
            wgpu::IndexFormat::Uint32,
            indices,
        );
        geometry
            .with_scene(&self.tables)
            .with_some(self.prepared.as_ref(), Geometry::with_prepared)
    }

    /// Narrows `style` to one material, and adds its colours, normals and texture.
    pub fn material_style<'a>(
        &'a self,
        material: usize,
        mut style: Style<'a>,
        opacity: f32,
    ) -> Style<'a> {
        // The byte offsets below are those of the normal, the uv and the colour in `VertexAttributes`.
        let mut attributes =
            Attributes::new(&self.attributes, size_of::<VertexAttributes>() as u64);
        let (color_source, surface) = self.materials[material];
        let color = (color_source.color().map(|color| linear(color, 1.0).into())).or(self.color);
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
            // The ghost's opacity scales the alpha, so it must scale the cutoff too.
            style = style.with_alpha_cutoff(cutoff * opacity);
        }
        let color = color.unwrap_or(Vec4::ONE) * Vec4::ONE.with_w(opacity);
        (style.with_color(color.into()).with_attributes(attributes)).with_material(material as u32)
    }

    pub fn clip_of(&self, viewpoint: Viewpoint) -> Option<&Clip> {
        self.clips[viewpoint as usize].as_ref()
    }

    /// Takes the camera's output away, so that the next frame does not overwrite it.
    pub fn take_clip(&mut self) -> Option<Clip> {
        self.clips[Viewpoint::Camera as usize].take()
    }

    /// Whether the output for this viewpoint is up to date.
    pub fn holds(&self, viewpoint: Viewpoint, request: &ClipRequest) -> bool {
        let holds = |clip: &Clip| clip.request.as_ref() == Some(request);
        self.instances.is_empty() || self.clip_of(viewpoint).is_some_and(holds)
    }

    /// Whether counters are still to come.
    pub fn is_waiting(&self) -> bool {
        self.clips.iter().flatten().any(|clip| clip.is_waiting)
    }

    pub fn record(
        &mut self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        (viewpoint, request): (Viewpoint, &ClipRequest),
        timestamps: Option<wgpu::ComputePassTimestampWrites>,
    ) -> anyhow::Result<()> {
        let viewport = request.viewport.filter(|_| self.has_clusters);
        // A large part draws its unclipped ranges from its own index buffer, which saves copying them.
        let is_for_drawing = self.is_large && !request.needs_primitives && viewport.is_none();
        // The last output's buffers are used again if they have the right layout.
        let kept = self.clips[viewpoint as usize].take();
        let mut view = match kept.filter(|clip| clip.is_for_drawing == is_for_drawing) {
            Some(clip) => clip.view,
            None if is_for_drawing => {
                ClippedView::new(Arc::clone(&gpu.clip))?.with_capacity(Capacity::for_drawing)
            }
            None => ClippedView::new(Arc::clone(&gpu.clip))?,
        };
        let geometry = self.geometry().with_matrix(request.matrix);
        let geometry = viewport.map_or(geometry, |size| geometry.with_viewport(size, SAMPLES));
        view.clip_timed(encoder, &geometry, &request.volume, timestamps)?;
        self.clips[viewpoint as usize] = Some(Clip {
            view,
            request: Some(request.clone()),
            is_for_drawing,
            is_waiting: true,
        });
        Ok(())
    }

    /// Reads the counters that have arrived. Returns whether an output overflowed, so that the frame was
    /// drawn unclipped and should be drawn again.
    pub fn collect(&mut self) -> anyhow::Result<bool> {
        let mut is_outgrown = false;
        let clips = self.clips.iter_mut().flatten();
        for clip in clips.filter(|clip| clip.is_waiting) {
            let status = clip.view.poll()?;
            clip.is_waiting = status == ViewStatus::Waiting;
            if status == ViewStatus::Outgrown {
                (clip.request, is_outgrown) = (None, true);
            }
        }
        Ok(is_outgrown)
    }
}

fn upload_image(gpu: &Gpu, image: &Image) -> (wgpu::TextureView, wgpu::Sampler) {
    let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
    let size = image.levels[0].dimensions().into();
    let format = wgpu::TextureFormat::Rgba8UnormSrgb;
    let mut descriptor = texture_descriptor("base colour", size, format, usage);
    descriptor.mip_level_count = image.levels.len() as u32;
    let texture = gpu.device.create_texture(&descriptor);
    for (level, mip_level) in image.levels.iter().zip(0..) {
        let mut place = texture.as_image_copy();
        place.mip_level = mip_level;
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
