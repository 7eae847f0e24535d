//! Clipping and drawing lists of layers.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use clipspace::Topology;
use clipspace::mesh::AlphaMode;
use clipspace::render::{DrawPass, Style};

use super::Gpu;
use super::layer::{Eye, Job, Layer};
use super::target::{COLOR, DEPTH, SAMPLES};

const LINE_WIDTH: f32 = 2.0;

/// How a list of layers is drawn.
#[derive(Clone, Copy)]
pub struct Manner<'a> {
    pub eye: Eye,
    pub style: Style<'a>,
    pub reversed_z: bool,
    /// Below one, the layers are a ghost.
    pub opacity: f32,
}

pub struct Passes {
    gpu: Gpu,
    /// By whether it blends, and whether Z is reversed.
    draw: HashMap<(bool, bool), DrawPass>,
}

impl Passes {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            draw: HashMap::new(),
        }
    }

    /// Clips the layers whose outputs hold something else, and says whether there were any.
    pub fn clip(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        layers: &mut [Layer],
        (eye, job): (Eye, &Job),
        queries: Option<&wgpu::QuerySet>,
    ) -> anyhow::Result<bool> {
        if layers.iter().all(|layer| layer.holds(eye, job)) {
            return Ok(false);
        }
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("clip"),
            timestamp_writes: queries.map(|query_set| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            }),
        });
        let mut stale = layers.iter_mut().filter(|layer| !layer.holds(eye, job));
        let outcome = stale.try_for_each(|layer| layer.record(&self.gpu, &mut pass, (eye, job)));
        drop(pass);
        (layers.iter_mut()).for_each(|layer| layer.request_counters(encoder));
        outcome.map(|()| true)
    }

    /// Draws what is opaque, and then the rest.
    pub fn draw<'a>(
        &mut self,
        pass: &mut wgpu::RenderPass,
        layers: impl IntoIterator<Item = &'a Layer>,
        manner: Manner,
        (size, pixels_per_point): ([u32; 2], f32),
    ) -> anyhow::Result<()> {
        let materials = layers.into_iter().flat_map(|layer| {
            let surfaces = layer.part.surfaces.iter().enumerate();
            surfaces
                .map(move |(material, own)| (own.alpha_mode == AlphaMode::Blend, layer, material))
        });
        let mut materials: Vec<_> = materials.collect();
        materials.sort_by_key(|&(is_translucent, ..)| is_translucent);
        for (is_translucent, layer, material) in materials {
            let Some(clip) = layer.clip_of(manner.eye) else {
                continue;
            };
            let Some(job) = &clip.job else { continue };
            let blends = is_translucent || manner.opacity < 1.0;
            let draw = match self.draw.entry((blends, manner.reversed_z)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(slot) => {
                    slot.insert(draw_pass(&self.gpu, blends, manner.reversed_z)?)
                }
            };
            let (width, opacity) = match layer.part.topology {
                Topology::Triangles => (0.0, manner.opacity),
                // What is thin must be less faint to be seen at all.
                Topology::Lines => (LINE_WIDTH, manner.opacity.sqrt()),
                _ => (
                    point_width(layer.part.primitive_count()),
                    manner.opacity.sqrt(),
                ),
            };
            let style = layer.dress(
                material,
                manner.style.with_width(width * pixels_per_point, size),
                opacity,
            );
            let geometry = layer.geometry().with_matrix(job.matrix);
            draw.record(pass, &geometry, &job.volume, &clip.output, &style)?;
        }
        Ok(())
    }
}

/// A few points are markers, and many are a cloud.
fn point_width(points: usize) -> f32 {
    (24.0 / (points as f32).powf(0.25)).clamp(2.0, 9.0)
}

fn draw_pass(gpu: &Gpu, blends: bool, reversed_z: bool) -> anyhow::Result<DrawPass> {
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
        depth_compare: Some(compare),
        stencil: Default::default(),
        bias: wgpu::DepthBiasState {
            constant: constant * away,
            slope_scale: slope * away as f32,
            clamp: 0.0,
        },
    };
    Ok(DrawPass::new(&gpu.device, color, Some(depth), SAMPLES)?)
}
