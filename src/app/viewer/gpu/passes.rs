//! Clipping and drawing lists of layers.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, PoisonError};

use clipspace::Topology;
use clipspace::mesh::AlphaMode;
use clipspace::render::{DrawPass, Style};

use super::Gpu;
use super::layer::{ClipOrder, Eye, Layer};
use super::selection::Tone;
use super::target::{COLOR, DEPTH, SAMPLES};
use crate::app::viewer::state::Look;

/// How a list of layers is drawn.
#[derive(Clone, Copy)]
pub struct Manner<'a> {
    pub eye: Eye,
    pub style: Style<'a>,
    pub reversed_z: bool,
    /// Below one, the layers are a ghost.
    pub opacity: f32,
    /// Whether only what is highlighted is drawn, and through all else.
    pub is_x_ray: bool,
    /// In points.
    pub line_width: f32,
    pub point_size: Option<f32>,
}

impl<'a> Manner<'a> {
    pub fn solid(eye: Eye, style: Style<'a>, reversed_z: bool, look: &Look) -> Self {
        Self {
            eye,
            style,
            reversed_z,
            opacity: 1.0,
            is_x_ray: false,
            line_width: 2.0,
            point_size: look.point_size.map(|size| size as f32),
        }
    }
}

/// How a draw meets what is there already.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Blending {
    Opaque,
    Blended,
    XRay,
}

/// The draw passes of a device, by their blending and whether Z is reversed. All renderers share
/// them, so that an exported picture compiles nothing that the window has.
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

pub struct Passes {
    gpu: Gpu,
}

impl Passes {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone() }
    }

    /// Clips the layers whose outputs hold something else, and says whether there were any.
    pub fn clip(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        layers: &mut [Layer],
        (eye, order): (Eye, &ClipOrder),
        queries: Option<&wgpu::QuerySet>,
    ) -> anyhow::Result<bool> {
        let stale: Vec<_> = layers
            .iter_mut()
            .filter(|layer| !layer.holds(eye, order))
            .collect();
        let count = stale.len();
        for (at, layer) in stale.into_iter().enumerate() {
            // The time is from the start of the first pass to the end of the last.
            let (start, end) = ((at == 0).then_some(0), (at + 1 == count).then_some(1));
            let timestamps = (queries.filter(|_| start.or(end).is_some())).map(|query_set| {
                wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: start,
                    end_of_pass_write_index: end,
                }
            });
            layer.record(&self.gpu, encoder, (eye, order), timestamps)?;
        }
        Ok(count > 0)
    }

    /// Draws what is opaque, and then the rest.
    pub fn draw<'a>(
        &self,
        pass: &mut wgpu::RenderPass,
        layers: impl IntoIterator<Item = &'a Layer>,
        manner: Manner,
        (size, pixels_per_point): ([u32; 2], f32),
    ) -> anyhow::Result<()> {
        let materials = layers.into_iter().flat_map(|layer| {
            let finishes = layer.finishes.iter().enumerate();
            let finishes =
                finishes.filter(move |(_, own)| !manner.is_x_ray || own.0 == Tone::Highlight);
            finishes.map(move |(material, &(_, surface))| {
                let is_translucent = layer.part.surfaces[surface].alpha_mode == AlphaMode::Blend;
                (is_translucent, layer, material)
            })
        });
        let mut materials: Vec<_> = materials.collect();
        materials.sort_by_key(|&(is_translucent, ..)| is_translucent);
        for (is_translucent, layer, material) in materials {
            let Some(clip) = layer.clip_of(manner.eye) else {
                continue;
            };
            let blending = match is_translucent || manner.opacity < 1.0 {
                _ if manner.is_x_ray => Blending::XRay,
                true => Blending::Blended,
                false => Blending::Opaque,
            };
            let draw = (self.gpu.draw).get(&self.gpu, blending, manner.reversed_z)?;
            let (width, opacity) = match layer.part.topology {
                Topology::Triangles => (0.0, manner.opacity),
                // What is thin must be less faint to be seen at all.
                Topology::Lines => (manner.line_width, manner.opacity.sqrt()),
                _ => (
                    (manner.point_size).unwrap_or_else(|| layer.part.usual_point_size()),
                    manner.opacity.sqrt(),
                ),
            };
            let style = layer.dress(
                material,
                manner.style.with_width(width * pixels_per_point, size),
                opacity,
            );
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
    // A ghost gives way to the part of it that was kept. Reversed Z counts in much finer steps.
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
