//! Draws the views and their overlays offscreen, and encodes them as a PNG.

use anyhow::{Context, ensure};
use futures_channel::oneshot;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use wgpu::{BufferUsages, TextureUsages};

use super::drawables::Drawables;
use super::gpu::{Gpu, Painter, Renderer, texture_descriptor};
use super::state::State;
use super::ui::{self, Layout};

/// The most pixels in a picture. Its multisampled targets then take about 2 GB.
const MAX_PIXELS: u64 = 1 << 26;

/// Draws `state` at `size` pixels, with `scale` pixels to one of egui's points.
pub async fn png(
    gpu: &Gpu,
    drawables: &Drawables,
    state: &State,
    (size, scale): ([u32; 2], f32),
) -> anyhow::Result<Vec<u8>> {
    let mut state = state.at_rest();
    // A command line does not carry a pick's description, and the copied command must give the same picture.
    if let Some(pick) = &mut state.marks.pick {
        pick.description.clear();
    }
    let state = &state;
    let [width, height] = size;
    let side = gpu.device.limits().max_texture_dimension_2d;
    // wgpu requires aligned rows when a texture is copied into a buffer.
    let stride = (4 * u64::from(width)).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT.into());
    ensure!(
        width.max(height) <= side && stride * u64::from(height) <= 4 * MAX_PIXELS,
        "--size {width}x{height} is too large: the most is {side} a side and {MAX_PIXELS} pixels"
    );
    let points = egui::vec2(width as f32, height as f32) / scale;
    let area = egui::Rect::from_min_size(egui::Pos2::ZERO, points);
    let layout = Layout::new(state.views, area, scale);
    let mut renderer = Renderer::new(gpu);
    renderer.show(drawables, &state.settings)?;
    // It takes several draws if there is depth of field, or if a clip's output had to grow.
    while renderer.draw(state, layout.sizes())? {
        while !renderer.collect()? {
            gpu.finish().await?;
        }
    }

    // The labels and the legend are egui's, so one frame of it is run with no window.
    let context = ui::context();
    let mut input = egui::RawInput {
        screen_rect: Some(area),
        ..Default::default()
    };
    let viewport = input.viewports.entry(input.viewport_id).or_default();
    viewport.native_pixels_per_point = Some(scale);
    let mut output = context.run_ui(input, |ui| {
        layout.paint(ui.painter(), drawables, state, |_, _| ())
    });
    let format = wgpu::TextureFormat::Rgba8Unorm;
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
    let descriptor = texture_descriptor("picture", size, format, usage);
    let target = gpu.device.create_texture(&descriptor);
    let mut painter = Painter::new(gpu, format);
    painter.update(&mut output.textures_delta);
    ui::bind_views(&mut painter, &renderer);
    painter.paint(&target, &context.tessellate(output.shapes, scale), scale);

    let pixels = read_rgb(gpu, &target, stride as u32).await?;
    let mut bytes = Vec::new();
    PngEncoder::new_with_quality(&mut bytes, CompressionType::Default, FilterType::Adaptive)
        .write_image(&pixels, width, height, ExtendedColorType::Rgb8)?;
    Ok(bytes)
}

async fn read_rgb(gpu: &Gpu, texture: &wgpu::Texture, stride: u32) -> anyhow::Result<Vec<u8>> {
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
    let (sender, mapped) = oneshot::channel();
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |outcome| {
        _ = sender.send(outcome)
    });
    gpu.queue.submit([encoder.finish()]);
    gpu.finish().await?;
    gpu.check()?;
    mapped
        .await?
        .context("cannot read the picture from the GPU")?;
    let bytes = buffer.get_mapped_range(..)?;
    let rows = bytes.chunks(stride as usize);
    let pixels = rows.flat_map(|row| row.chunks(4).take(texture.width() as usize));
    Ok(pixels.flat_map(|rgba| &rgba[..3]).copied().collect())
}
