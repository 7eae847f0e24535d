//! A plugin that clips and draws each [`Cut`] entity in the main pass of a 3D camera.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use bevy::core_pipeline::Core3dSystems;
use bevy::core_pipeline::core_3d::{
    CORE_3D_DEPTH_FORMAT, main_opaque_pass_3d, main_transparent_pass_3d,
};
use bevy::core_pipeline::schedule::Core3d;
use bevy::prelude::*;
use bevy::render::renderer::{RenderContext, RenderDevice, RenderQueue, ViewQuery};
use bevy::render::view::{ExtractedView, ViewDepthStencilTexture, ViewTarget};
use bevy::render::{Extract, RenderApp, RenderStartup};
use clipspace::gpu::{Capacity, ClipPass, Geometry, Output};
use clipspace::render::{Attributes, DrawPass, Style};
use clipspace::wgpu::{self, util::DeviceExt};
use clipspace::{Topology, Volume};

/// An indexed triangle mesh with normals, to be drawn cut. Later changes to the mesh are not seen.
#[derive(Component)]
#[require(Transform)]
pub struct Cut {
    pub mesh: Handle<Mesh>,
    pub color: Color,
}

/// The plane through this entity. What lies ahead of it is kept.
#[derive(Component)]
#[require(Transform)]
pub struct Knife;

pub struct CutawayPlugin;

impl Plugin for CutawayPlugin {
    fn build(&self, app: &mut App) {
        let clip_and_draw = clip_and_draw
            .after(main_opaque_pass_3d)
            .before(main_transparent_pass_3d)
            .in_set(Core3dSystems::MainPass);
        app.sub_app_mut(RenderApp)
            .init_resource::<Cutaway>()
            .add_systems(RenderStartup, compile)
            .add_systems(ExtractSchedule, extract)
            .add_systems(Core3d, clip_and_draw);
    }
}

#[derive(Resource)]
struct Passes {
    clip: ClipPass,
    /// For each format and sample count that a camera has.
    draw: HashMap<(wgpu::TextureFormat, u32), DrawPass>,
}

/// The render world's copy of the scene.
#[derive(Resource, Default)]
struct Cutaway {
    plane: Vec4,
    objects: Vec<Object>,
    meshes: HashMap<AssetId<Mesh>, Buffers>,
}

struct Object {
    mesh: AssetId<Mesh>,
    world_from_local: Mat4,
    color: [f32; 4],
}

struct Buffers {
    positions: wgpu::Buffer,
    normals: wgpu::Buffer,
    indices: wgpu::Buffer,
    output: Output,
}

fn compile(mut commands: Commands, device: Res<RenderDevice>, queue: Res<RenderQueue>) -> Result {
    let clip = ClipPass::new(device.wgpu_device())?.with_queue(&queue);
    clip.self_test(&queue)?;
    commands.insert_resource(Passes {
        clip,
        draw: HashMap::new(),
    });
    Ok(())
}

fn extract(
    mut cutaway: ResMut<Cutaway>,
    device: Res<RenderDevice>,
    meshes: Extract<Res<Assets<Mesh>>>,
    objects: Extract<Query<(&Cut, &GlobalTransform)>>,
    knives: Extract<Query<&GlobalTransform, With<Knife>>>,
) -> Result {
    let knife = knives.single()?;
    cutaway.plane = (knife.forward()).extend(-knife.forward().dot(knife.translation()));
    cutaway.objects.clear();
    for (cut, transform) in &objects {
        if let Entry::Vacant(slot) = cutaway.meshes.entry(cut.mesh.id()) {
            let Some(mesh) = meshes.get(&cut.mesh) else {
                continue;
            };
            slot.insert(Buffers::new(device.wgpu_device(), mesh)?);
        }
        cutaway.objects.push(Object {
            mesh: cut.mesh.id(),
            world_from_local: transform.to_matrix(),
            color: cut.color.to_linear().to_f32_array(),
        });
    }
    Ok(())
}

fn clip_and_draw(
    view: ViewQuery<(&ExtractedView, &ViewTarget, &ViewDepthStencilTexture, &Msaa)>,
    cutaway: Res<Cutaway>,
    mut passes: ResMut<Passes>,
    queue: Res<RenderQueue>,
    mut context: RenderContext,
) -> Result {
    let (view, target, depth, msaa) = view.into_inner();
    let Passes { clip, draw } = &mut *passes;
    let draw = match draw.entry((view.target_format, msaa.samples())) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(slot) => {
            let (format, samples) = *slot.key();
            let device = context.render_device().wgpu_device();
            slot.insert(draw_pass(device, format, samples)?.with_queue(&queue))
        }
    };
    let view_from_world = view.world_from_view.to_matrix().inverse();

    let encoder = context.command_encoder();
    for object in &cutaway.objects {
        let buffers = &cutaway.meshes[&object.mesh];
        let view_from_local = view_from_world * object.world_from_local;
        let geometry = geometry(&buffers.positions, &buffers.indices)
            .with_matrix(convert(view.clip_from_view * view_from_local));
        // The plane acts on the positions as they are given, before the matrix.
        let plane = object.world_from_local.transpose() * cutaway.plane;
        let volume = Volume::new().with_world_planes([plane.to_array()])?;
        clip.record(encoder, &geometry, &volume, &buffers.output)?;

        let style = Style::new()
            .with_color(object.color)
            .with_attributes(Attributes::new(&buffers.normals, 12).with_normal(0))
            .with_light(convert(view_from_local))
            .with_cut_tint([1.0, 0.3, 0.0, 1.0]);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("cutaway"),
            color_attachments: &[Some(target.get_color_attachment())],
            depth_stencil_attachment: Some(depth.get_attachment(wgpu::StoreOp::Store)),
            ..Default::default()
        });
        draw.record(&mut pass, &geometry, &volume, &buffers.output, &style)?;
    }
    Ok(())
}

impl Buffers {
    /// Bevy's own mesh buffers cannot be bound as storage unless it is told so, hence the copies.
    fn new(device: &wgpu::Device, mesh: &Mesh) -> Result<Self> {
        let upload = |contents: &[u8]| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: Some("cutaway"),
                contents,
                usage: wgpu::BufferUsages::STORAGE,
            })
        };
        let [positions, normals] =
            [Mesh::ATTRIBUTE_POSITION, Mesh::ATTRIBUTE_NORMAL].map(|attribute| {
                mesh.attribute(attribute)
                    .map(|values| upload(values.get_bytes()))
            });
        let (positions, normals) = positions.zip(normals).ok_or("the mesh has no normals")?;
        let indices = mesh.indices().ok_or("the mesh has no indices")?.iter();
        let indices: Vec<_> = indices
            .flat_map(|index| (index as u32).to_ne_bytes())
            .collect();
        let indices = upload(&indices);
        // Room for any camera and any one plane. A large mesh would start from
        // `Capacity::estimate`, and grow.
        let one_plane = Volume::new().with_world_planes([[1.0; 4]])?;
        let capacity = Capacity::worst_case(&geometry(&positions, &indices), &one_plane);
        Ok(Self {
            output: Output::new(device, capacity)?,
            positions,
            normals,
            indices,
        })
    }
}

fn geometry<'a>(positions: &'a wgpu::Buffer, indices: &'a wgpu::Buffer) -> Geometry<'a> {
    Geometry::new(
        Topology::Triangles,
        positions,
        (positions.size() / 12) as u32,
    )
    .with_coordinates(3)
    .with_indices(
        indices,
        wgpu::IndexFormat::Uint32,
        (indices.size() / 4) as u32,
    )
}

fn draw_pass(device: &wgpu::Device, format: wgpu::TextureFormat, samples: u32) -> Result<DrawPass> {
    let reversed_z = wgpu::DepthStencilState {
        format: CORE_3D_DEPTH_FORMAT,
        depth_write_enabled: Some(true),
        depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
        stencil: Default::default(),
        bias: Default::default(),
    };
    Ok(DrawPass::new(device, format, Some(reversed_z), samples)?)
}

/// Bevy has another version of glam.
fn convert(matrix: Mat4) -> clipspace::glam::Mat4 {
    clipspace::glam::Mat4::from_cols_array(&matrix.to_cols_array())
}
