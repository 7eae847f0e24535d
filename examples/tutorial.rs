//! Clips a field of pyramids to a camera and a section plane on the GPU, and draws what is left.

use std::error::Error;

use clipspace::camera::LookAt;
use clipspace::glam::{DVec3, Mat4, dvec3, vec3};
use clipspace::gpu::{ClipPass, SceneBuffers};
use clipspace::render::{ClippedView, DrawPass, Style};
use clipspace::wgpu::{self, TextureFormat, TextureUsages};
use clipspace::{Input, Instance, MeshRange, Volume};

const WIDTH: u32 = 640;
const HEIGHT: u32 = 400;
const COLOR: TextureFormat = TextureFormat::Rgba8UnormSrgb;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;

fn main() -> Result<(), Box<dyn Error>> {
    // 1. A device. In your renderer, use the one that you have.
    let (device, queue) = clipspace::gpu::open_device()?;

    // 2. A scene: one mesh, and a hundred instances of it.
    let base = [[1., 0., 0.], [0., 0., -1.], [-1., 0., 0.], [0., 0., 1.]];
    let positions = [[0.0, 2.0, 0.0], base[0], base[1], base[2], base[3]];
    let indices = [0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 1];
    let meshes = [MeshRange::new(0..12, 0..5)];
    let place = |index: u32| vec3((index % 10) as f32, 0.0, (index / 10) as f32) * 2.5;
    let instances: Vec<_> = (0..100)
        .map(|index| Instance::new(0, Mat4::from_translation(place(index))))
        .collect();
    let input = Input::triangles(&positions).with_indices(&indices);
    let scene = SceneBuffers::new(&device, &input.with_scene(&meshes, &instances))?;

    // 3. The compute pass that clips, and the pipelines that draw.
    let mut view = ClippedView::new(ClipPass::new(&device)?)?;
    let depth_test = wgpu::DepthStencilState {
        format: DEPTH,
        depth_write_enabled: Some(true),
        depth_compare: Some(wgpu::CompareFunction::Less),
        stencil: Default::default(),
        bias: Default::default(),
    };
    let draw = DrawPass::new(&device, COLOR, Some(depth_test), 1)?;

    // 4. What to keep: the camera's frustum, below the plane y = 3.2 - 0.1 z.
    let camera = LookAt::new(dvec3(-5.0, 9.0, 27.0), dvec3(9.0, -2.0, 14.0), DVec3::Y)
        .with_aspect(f64::from(WIDTH) / f64::from(HEIGHT))
        .camera()?;
    let volume = Volume::new().with_world_planes([[0.0, -1.0, -0.1, 3.2]])?;

    // 5. A frame: record the clip, and then draw in your own render pass.
    let mut encoder = device.create_command_encoder(&Default::default());
    let geometry = scene.geometry().with_matrix(camera.clip_matrix());
    let geometry = geometry.with_viewport([WIDTH, HEIGHT], 1);
    view.clip(&mut encoder, &geometry, &volume)?;

    let [color, depth] = [COLOR, DEPTH].map(|format| texture(&device, format));
    let mut pass = begin_pass(&mut encoder, &color, &depth);
    let style = Style::new().with_light(camera.view().as_mat4());
    view.draw(&mut pass, &draw, &style.with_cut_tint([1.0, 0.3, 0.0, 0.8]))?;
    drop(pass);
    queue.submit([encoder.finish()]);

    save(&device, &color, "clipped.png")
}

// The rest is plain wgpu.

fn texture(device: &wgpu::Device, format: TextureFormat) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: WIDTH,
            height: HEIGHT,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
        view_formats: &[],
        texture_binding_view_dimension: None,
    })
}

fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    color: &wgpu::Texture,
    depth: &wgpu::Texture,
) -> wgpu::RenderPass<'a> {
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &color.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                store: wgpu::StoreOp::Store,
            },
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &depth.create_view(&Default::default()),
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(1.0),
                store: wgpu::StoreOp::Discard,
            }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

fn save(device: &wgpu::Device, color: &wgpu::Texture, path: &str) -> Result<(), Box<dyn Error>> {
    let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (4 * WIDTH * HEIGHT).into(),
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout {
        // It must be a multiple of 256, which WIDTH was chosen for.
        bytes_per_row: Some(4 * WIDTH),
        ..Default::default()
    };
    let mut encoder = device.create_command_encoder(&Default::default());
    let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
    encoder.copy_texture_to_buffer(color.as_image_copy(), destination, color.size());
    encoder.map_buffer_on_submit(buffer, wgpu::MapMode::Read, .., drop);
    device.queue().submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    let pixels = buffer.get_mapped_range(..)?;
    image::save_buffer(path, &pixels, WIDTH, HEIGHT, image::ColorType::Rgba8)?;
    Ok(())
}
