//! Adds the clipper to a wgpu renderer that has its own buffers and its own shader.
//!
//! The three steps marked below are all that is new. The picture is printed as text, so that the
//! program needs no window: `cargo run --example existing_renderer --no-default-features`.

use clipspace::camera::LookAt;
use clipspace::glam::{DVec3, Mat4, Vec3};
use clipspace::gpu::{Capacity, ClipPass, Geometry, Output, SceneTables};
use clipspace::wgpu::{self, BufferUsages, TextureUsages, util::DeviceExt};
use clipspace::{Instance, MeshRange, Topology, Volume};

/// Two meshes in one buffer: a floor that passes under the eye and behind it, and a tree. A vertex is a
/// position and a brightness.
const VERTICES: [[f32; 4]; 6] = [
    [-6.0, 0.0, 4.0, 0.4],
    [6.0, 0.0, 4.0, 0.4],
    [0.0, 0.0, -4.0, 0.1],
    [-0.6, 0.0, 0.0, 0.6],
    [0.6, 0.0, 0.0, 0.6],
    [0.0, 2.0, 0.0, 1.0],
];

/// The vertex stage gets clip coordinates, and finds a new vertex's attributes from its weights.
const SHADER: &str = "
struct Origin { own: ClipOrigin, vertices: vec3u, instance: u32 }

override FIRST_NEW_VERTEX: u32;
@group(0) @binding(0) var<storage, read> vertices: array<vec4f>;
@group(0) @binding(1) var<storage, read> origins: array<Origin>;
// The instance and the vertex that each of the other positions came from.
@group(0) @binding(2) var<storage, read> owners: array<vec2u>;

struct Varyings { @builtin(position) position: vec4f, @location(0) brightness: f32 }

@vertex
fn vertex(@builtin(vertex_index) index: u32, @location(0) position: vec4f) -> Varyings {
    if index < FIRST_NEW_VERTEX {
        return Varyings(position, vertices[owners[index].y].w);
    }
    let origin = origins[index - FIRST_NEW_VERTEX];
    let at = origin.vertices;
    let mixed = clip_perspective(origin.own.weights, vertices[at.x], vertices[at.y], vertices[at.z]);
    return Varyings(position, mixed.w);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    return vec4(in.brightness);
}
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (device, queue) = clipspace::gpu::open_device()?;
    let vertices = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: Some("scene"),
        contents: bytemuck::cast_slice(&VERTICES),
        usage: BufferUsages::STORAGE,
    });
    let camera = LookAt::new(DVec3::new(0.0, 2.5, 3.0), DVec3::ZERO, DVec3::Y).with_aspect(2.0);

    // Step 1, once: describe your buffers, the scene and the volume, and make room for the output.
    let meshes = [MeshRange::new(0..3, 0..3), MeshRange::new(0..3, 3..6)];
    let trees =
        [-2.0, 0.0, 2.0, 40.0].map(|x| Instance::new(1, Mat4::from_translation(x * Vec3::X)));
    let instances = [&[Instance::new(0, Mat4::IDENTITY)], &trees[..]].concat();
    let tables = SceneTables::new(&device, &meshes, &instances)?;
    let geometry = Geometry::new(Topology::Triangles, &vertices, 6)
        .with_coordinates(3)
        .with_stride(16)
        .with_scene(&tables)
        .with_matrix(camera.camera()?.clip_matrix());
    let volume = Volume::new().with_cuboid([-0.6, -0.8, 0.0], [0.9, 1.0, 1.0])?;
    // This plane, in world space, lops the trees at a height of 1.2.
    let volume = volume.with_world_planes([[0.0, -1.0, 0.0, 1.2]])?;
    let output = Output::new(&device, Capacity::worst_case(&geometry, &volume))?;
    let clip = ClipPass::new(&device)?;

    let (pipeline, bindings) = pipeline(&device, &vertices, &output);
    let target = target(&device);
    let mut encoder = device.create_command_encoder(&Default::default());

    // Step 2, each frame: record the clip before your render pass.
    clip.record(&mut encoder, &geometry, &volume, &output)?;

    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &target.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        })],
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &bindings, &[]);

    // Step 3, each frame: draw the output in place of your own buffers.
    pass.set_vertex_buffer(0, output.positions().slice(..));
    pass.set_index_buffer(output.indices().slice(..), wgpu::IndexFormat::Uint32);
    pass.draw_indexed_indirect(output.counters(), Output::DRAW_INDEXED_OFFSET);

    drop(pass);
    queue.submit([encoder.finish()]);
    print(&device, &target)
}

fn pipeline(
    device: &wgpu::Device,
    vertices: &wgpu::Buffer,
    output: &Output,
) -> (wgpu::RenderPipeline, wgpu::BindGroup) {
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some("scene"),
        source: wgpu::ShaderSource::Wgsl([clipspace::render::WGSL, SHADER].concat().into()),
    });
    let options = wgpu::PipelineCompilationOptions {
        constants: &[("FIRST_NEW_VERTEX", output.first_new_vertex().into())],
        ..Default::default()
    };
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("scene"),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: options.clone(),
            buffers: &[Some(wgpu::VertexBufferLayout {
                array_stride: 16,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &wgpu::vertex_attr_array![0 => Float32x4],
            })],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: options,
            targets: &[Some(wgpu::TextureFormat::Rgba8Unorm.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    let owners = output.owners().expect("a scene's full output has them");
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: Some("scene"),
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[(0, vertices), (1, output.origins()), (2, owners)].map(|(binding, buffer)| {
            let resource = buffer.as_entire_binding();
            wgpu::BindGroupEntry { binding, resource }
        }),
    });
    (pipeline, bindings)
}

fn target(device: &wgpu::Device) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: Some("picture"),
        size: wgpu::Extent3d {
            width: 64,
            height: 16,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
        view_formats: &[],
        texture_binding_view_dimension: None,
    })
}

fn print(device: &wgpu::Device, target: &wgpu::Texture) -> Result<(), Box<dyn std::error::Error>> {
    let row = 4 * target.width();
    let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("picture"),
        size: (row * target.height()).into(),
        usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(row),
        ..Default::default()
    };
    let mut encoder = device.create_command_encoder(&Default::default());
    let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
    encoder.copy_texture_to_buffer(target.as_image_copy(), destination, target.size());
    encoder.map_buffer_on_submit(buffer, wgpu::MapMode::Read, .., drop);
    device.queue().submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    for line in buffer.get_mapped_range(..)?.chunks(row as usize) {
        let shade = |pixel: &[u8]| char::from(b" .:-=+*#@"[usize::from(pixel[0].div_ceil(32))]);
        println!("|{}|", line.chunks(4).map(shade).collect::<String>());
    }
    Ok(())
}
