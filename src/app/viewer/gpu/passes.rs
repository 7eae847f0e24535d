//! Records the clip and the draws for a list of layers.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, PoisonError};

use clipspace::Topology;
use clipspace::mesh::AlphaMode;
use clipspace::render::{DrawPass, Style};

use super::Gpu;
use super::layer::{ClipRequest, Layer, Viewpoint};
use super::selection::ColorSource;
use super::target::{COLOR, DEPTH, SAMPLES};
use crate::app::viewer::state::Look;

/// How a list of layers is drawn.
#[derive(Clone, Copy)]
pub struct DrawOptions<'a> {
    pub viewpoint: Viewpoint,
    pub style: Style<'a>,
    pub reversed_z: bool,
    /// An opacity below one draws the layers as a ghost.
    pub opacity: f32,
    /// Whether only highlighted objects are drawn, with no depth test, so that they show through the others.
    pub is_x_ray: bool,
    /// The width of lines, in logical pixels.
    pub line_width: f32,
    pub point_size: Option<f32>,
}

impl<'a> DrawOptions<'a> {
    pub fn solid(viewpoint: Viewpoint, style: Style<'a>, reversed_z: bool, look: &Look) -> Self {
        Self {
            viewpoint,
            style,
            reversed_z,
            opacity: 1.0,
            is_x_ray: false,
            line_width: 2.0,
            point_size: look.point_size.map(|size| size as f32),
        }
    }
}

/// The blend and depth state of a draw.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Blending {
    Opaque,
    Blended,
    XRay,
}

/// A cache of a device's draw passes, by blending and reversed Z. All renderers share it, so that exporting
/// a picture compiles nothing that the window already has.
#[derive(Default)]
pub struct DrawPasses(Mutex<HashMap<(Blending, bool), Arc<DrawPass>>>);

impl DrawPasses {
    fn get(
        &self,
        gpu: &Gpu,
        blending: Blending,
        reversed_z: bool,
    ) -> anyhow::Result<Arc<DrawPass>> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(Arc::clone(match known.entry((blending, reversed_z)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(draw_pass(gpu, blending, reversed_z)?.into()),
        }))
    }
}

impl Gpu {
    /// Clips the layers whose outputs are stale, and returns whether there were any.
    pub(super) fn clip_layers(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        layers: &mut [Layer],
        (viewpoint, request): (Viewpoint, &ClipRequest),
        queries: Option<&wgpu::QuerySet>,
    ) -> anyhow::Result<bool> {
        let is_stale = |layer: &&mut Layer| !layer.holds(viewpoint, request);
        let stale: Vec<_> = layers.iter_mut().filter(is_stale).collect();
        let count = stale.len();
        for (at, layer) in stale.into_iter().enumerate() {
            // The time is from the start of the first pass to the end of the last.
            let start = (at == 0).then_some(0);
            let end = (at + 1 == count).then_some(1);
            let timestamps = (queries.filter(|_| start.or(end).is_some())).map(|query_set| {
                wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: start,
                    end_of_pass_write_index: end,
                }
            });
            layer.record(self, encoder, (viewpoint, request), timestamps)?;
        }
        Ok(count > 0)
    }

    /// Draws what is opaque, and then the rest.
    pub(super) fn draw_layers<'a>(
        &self,
        pass: &mut wgpu::RenderPass,
        layers: impl IntoIterator<Item = &'a Layer>,
        options: DrawOptions,
        (size, pixels_per_point): ([u32; 2], f32),
    ) -> anyhow::Result<()> {
        let mut draws = Vec::new();
        for layer in layers {
            for (material, &(color_source, surface)) in layer.materials.iter().enumerate() {
                if !options.is_x_ray || color_source == ColorSource::Highlight {
                    let alpha_mode = layer.part.surfaces[surface].alpha_mode;
                    draws.push((alpha_mode == AlphaMode::Blend, layer, material));
                }
            }
        }
        // Blending needs what is behind to be there already. The sort is stable.
        draws.sort_by_key(|&(is_translucent, ..)| is_translucent);
        for (is_translucent, layer, material) in draws {
            let Some(clip) = layer.clip_of(options.viewpoint) else {
                continue;
            };
            let blending = match is_translucent || options.opacity < 1.0 {
                _ if options.is_x_ray => Blending::XRay,
                true => Blending::Blended,
                false => Blending::Opaque,
            };
            let draw = self.draw.get(self, blending, options.reversed_z)?;
            let (width, opacity) = match layer.part.topology {
                Topology::Triangles => (0.0, options.opacity),
                // Lines and points are thin, and must be more opaque than a surface to be seen at all.
                Topology::Lines => (options.line_width, options.opacity.sqrt()),
                _ => (
                    options
                        .point_size
                        .unwrap_or_else(|| layer.part.default_point_size()),
                    options.opacity.sqrt(),
                ),
            };
            let style = options.style.with_width(width * pixels_per_point, size);
            let style = layer.material_style(material, style, opacity);
            clip.view.draw(pass, &draw, &style)?;
        }
        Ok(())
    }
}

fn draw_pass(gpu: &Gpu, blending: Blending, reversed_z: bool) -> anyhow::Result<DrawPass> {
    let blends = blending != Blending::Opaque;
    let color = wgpu::ColorTargetState {
        blend: blends.then_some(wgpu::BlendState::ALPHA_BLENDING),
        ..COLOR.into()
    };
    let (compare, away) = match reversed_z {
        true => (wgpu::CompareFunction::GreaterEqual, -1),
        false => (wgpu::CompareFunction::LessEqual, 1),
    };
    // The depth bias pushes the ghost behind the kept surface that it coincides with. Reversed Z has much
    // finer steps, so it takes more of them.
    let (constant, slope) = match (blends, reversed_z) {
        (true, true) => (256, 1.0),
        (true, false) => (4, 1.0),
        (false, _) => (0, 0.0),
    };
    let depth = wgpu::DepthStencilState {
        format: DEPTH,
        depth_write_enabled: Some(!blends),
        depth_compare: Some(match blending {
            Blending::XRay => wgpu::CompareFunction::Always,
            _ => compare,
        }),
        stencil: Default::default(),
        bias: wgpu::DepthBiasState {
            constant: constant * away,
            slope_scale: slope * away as f32,
            clamp: 0.0,
        },
    };
    Ok(DrawPass::new(&gpu.device, color, Some(depth), SAMPLES)?)
}
