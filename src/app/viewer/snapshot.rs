//! The views as a PNG, with no window.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use wgpu::{BufferUsages, TextureUsages};

use super::cutaway::Cutaway;
use super::flags::{Purpose, SceneFlags};
use super::gpu::{Gpu, Painter, Renderer, texture_descriptor};
use super::scene::Scene;
use super::state::State;
use super::ui::{self, Layout};

/// The most pixels in a picture. Its multisampled targets then take about 2 GB.
const MAX_PIXELS: u64 = 1 << 26;

pub fn render_to_file(
    flags: &SceneFlags,
    purpose: Purpose,
    size: [u32; 2],
    path: &Path,
) -> anyhow::Result<()> {
    let extension = path.extension().unwrap_or("png".as_ref());
    ensure!(
        extension.eq_ignore_ascii_case("png"),
        "{}: pictures are PNG, so end the name in .png",
        path.display()
    );
    let scene = Arc::new(flags.source().load(|_| ())?);
    for warning in &scene.warnings {
        eprintln!("warning: {warning}");
    }
    let state = flags.state(&scene, f64::from(size[0]) / f64::from(size[1]), purpose)?;
    write_png(&Gpu::open()?, &scene, &state, (size, 1.0), path)
}

/// Draws `state` at a size in pixels and a number of pixels a point. It waits for the GPU.
pub(super) fn write_png(
    gpu: &Gpu,
    scene: &Arc<Scene>,
    state: &State,
    (size, scale): ([u32; 2], f32),
    path: &Path,
) -> anyhow::Result<()> {
    let [width, height] = size;
    let side = gpu.device.limits().max_texture_dimension_2d;
    let stride = (4 * u64::from(width)).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT.into());
    ensure!(
        width.max(height) <= side && stride * u64::from(height) <= 4 * MAX_PIXELS,
        "--size {width}x{height} is too large: the most is {side} a side and {MAX_PIXELS} pixels"
    );
    let area = egui::Rect::from_min_size(
        egui::Pos2::ZERO,
        egui::vec2(width as f32, height as f32) / scale,
    );
    let layout = Layout::new(state.views, area, scale);
    let mut renderer = Renderer::new(gpu);
    renderer.show(scene, &Arc::new(Cutaway::new(scene, &state.shot.section)?))?;
    while renderer.draw(state, layout.sizes())? {
        gpu.device.poll(wgpu::PollType::wait_indefinitely())?;
        renderer.collect()?;
    }

    let context = ui::context();
    let mut input = egui::RawInput {
        screen_rect: Some(area),
        ..Default::default()
    };
    input
        .viewports
        .entry(input.viewport_id)
        .or_default()
        .native_pixels_per_point = Some(scale);
    let mut output = context.run_ui(input, |ui| layout.paint(ui.painter(), state, |_, _| ()));
    let format = wgpu::TextureFormat::Rgba8Unorm;
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
    let target = gpu
        .device
        .create_texture(&texture_descriptor("picture", size, format, usage));
    let mut painter = Painter::new(gpu, format);
    painter.update(&mut output.textures_delta);
    ui::bind_views(&mut painter, &renderer);
    painter.paint(&target, &context.tessellate(output.shapes, scale), scale);

    let pixels = read_rgb(gpu, &target, stride as u32)?;
    Ok(clipspace::mesh::write_atomically(path, |file| {
        let encoder =
            PngEncoder::new_with_quality(file, CompressionType::Default, FilterType::Adaptive);
        (encoder.write_image(&pixels, width, height, ExtendedColorType::Rgb8))
            .map_err(std::io::Error::other)
    })?)
}

fn read_rgb(gpu: &Gpu, texture: &wgpu::Texture, stride: u32) -> anyhow::Result<Vec<u8>> {
    let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("picture"),
        size: u64::from(stride) * u64::from(texture.height()),
        usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(stride),
        ..Default::default()
    };
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let destination = wgpu::TexelCopyBufferInfo {
        buffer: &buffer,
        layout,
    };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
    let (sender, mapped) = std::sync::mpsc::channel();
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |outcome| {
        _ = sender.send(outcome)
    });
    gpu.queue.submit([encoder.finish()]);
    gpu.device.poll(wgpu::PollType::wait_indefinitely())?;
    gpu.check()?;
    mapped
        .recv()?
        .context("cannot read the picture from the GPU")?;
    let bytes = buffer.get_mapped_range(..)?;
    let rows = bytes.chunks(stride as usize);
    let pixels = rows.flat_map(|row| row.chunks(4).take(texture.width() as usize));
    Ok(pixels
        .flat_map(|pixel| [pixel[0], pixel[1], pixel[2]])
        .collect())
}
