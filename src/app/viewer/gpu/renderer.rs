//! The renderer draws the two views, each only when it has changed, and never waits for the GPU.

mod camera;
mod observer;
mod report;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use clipspace::camera::Camera;
use clipspace::render::{Interpolation, Style, Wireframe};
use glam::DMat4;

use super::Gpu;
use super::accumulator::Accumulator;
use super::layer::{ClipRequest, Layer, Viewpoint};
use super::passes::DrawOptions;
use super::selection::Selection;
use super::target::Target;
use super::timer::{Timed, Timer};
use crate::app::viewer::drawables::Drawables;
use crate::app::viewer::palette::{self, linear};
use crate::app::viewer::scene::{Part, Scene};
use crate::app::viewer::state::{Settings, State};
pub use report::Statistics;

/// How many pictures are averaged for depth of field. The window adds one in each frame.
const LENS_SAMPLES: usize = 64;
const EDGE_WIDTH: f32 = 1.2;
const X_RAY_OPACITY: f32 = 0.1;

/// The size in pixels of each view that is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sizes {
    pub camera: Option<[u32; 2]>,
    pub observer: Option<[u32; 2]>,
    pub pixels_per_point: f32,
}

impl Sizes {
    /// Halves the resolution, for a slow adapter during a movement.
    pub fn draft(self) -> Self {
        let halve = |size: [u32; 2]| size.map(|side| side.div_ceil(2));
        Self {
            camera: self.camera.map(halve),
            observer: self.observer.map(halve),
            pixels_per_point: self.pixels_per_point / 2.0,
        }
    }
}

#[derive(Default)]
struct Layers {
    scene: Vec<Layer>,
    caps: Vec<Layer>,
    edges: Vec<Layer>,
}

impl Layers {
    fn all(&mut self) -> impl Iterator<Item = &mut Layer> {
        self.scene
            .iter_mut()
            .chain(&mut self.caps)
            .chain(&mut self.edges)
    }

    /// Draws what the camera has kept.
    fn draw(
        &self,
        gpu: &Gpu,
        pass: &mut wgpu::RenderPass,
        options: DrawOptions,
        size: ([u32; 2], f32),
    ) -> anyhow::Result<()> {
        let mut edges = options;
        edges.style = edges.style.with_cut_tint([0.0; 4]);
        edges.line_width = EDGE_WIDTH;
        let mut x_ray = options;
        x_ray.is_x_ray = true;
        x_ray.opacity = X_RAY_OPACITY;
        let solids = || self.caps.iter().chain(&self.scene);
        gpu.draw_layers(pass, solids(), options, size)?;
        gpu.draw_layers(pass, &self.edges, edges, size)?;
        gpu.draw_layers(pass, solids(), x_ray, size)
    }
}

pub struct Renderer {
    gpu: Gpu,

    timer: Timer,
    scene: Option<Arc<Scene>>,
    layers: Layers,
    camera: Option<Target>,
    observer: Option<Target>,
    /// What each target shows.
    camera_shows: Option<(Settings, Sizes)>,
    observer_shows: Option<(State, Sizes)>,
    accumulator: Option<Accumulator>,
    /// How many more lens samples the camera's view needs.
    samples_left: usize,
    /// Submissions that the GPU has not finished.
    in_flight: Arc<AtomicUsize>,
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),

            timer: Timer::new(gpu),
            scene: None,
            layers: Layers::default(),
            camera: None,
            observer: None,
            camera_shows: None,
            observer_shows: None,
            accumulator: None,
            samples_left: 0,
            in_flight: Arc::default(),
        }
    }

    /// Uploads what is new in `drawables`, and applies the hidden and highlighted objects.
    pub fn show(&mut self, drawables: &Drawables, settings: &Settings) -> anyhow::Result<()> {
        self.scene = Some(Arc::clone(&drawables.scene));
        let gpu = &self.gpu;
        let colored = Selection::of(settings);
        let uncolored = Selection::uncolored(settings);
        let mut has_changed = false;
        // If an upload fails partway, the pictures must still be marked stale, so the error waits.
        let mut update = |layers: &mut Vec<Layer>, parts: &[Arc<Part>], selection| {
            // Parts are immutable and shared, so comparing pointers tells whether they have changed.
            let known = layers.iter().map(|layer| Arc::as_ptr(&layer.part));
            if !known.eq(parts.iter().map(Arc::as_ptr)) {
                has_changed = true;
                layers.clear();
                for part in parts {
                    layers.push(Layer::new(gpu, part, selection)?);
                }
            }
            for layer in layers {
                has_changed |= layer.select(gpu, selection)?;
            }
            anyhow::Ok(())
        };
        let outcome = update(&mut self.layers.scene, drawables.parts(), &colored)
            .and_then(|()| update(&mut self.layers.caps, &drawables.cutaway.parts, &colored))
            .and_then(|()| update(&mut self.layers.edges, &drawables.edges.parts, &uncolored));
        if has_changed {
            self.forget_pictures();
        }
        outcome
    }

    fn forget_pictures(&mut self) {
        (self.camera_shows, self.observer_shows) = (None, None);
    }

    /// Submits the work for the views that have changed, and says whether there was any.
    pub fn draw(&mut self, state: &State, sizes: Sizes) -> anyhow::Result<bool> {
        let camera = Some((state.settings.clone(), sizes));
        if self.camera_shows != camera {
            self.camera_shows = camera;
            let samples = state.settings.blurring_lens().map_or(1, |_| LENS_SAMPLES);
            self.samples_left = sizes.camera.map_or(0, |_| samples);
            self.accumulator.iter_mut().for_each(Accumulator::restart);
        }
        // Marks are painted by the overlay, so a change to them needs no new picture.
        let mut unmarked = state.clone();
        unmarked.marks = Default::default();
        let observer = Some((unmarked, sizes));
        let observer_size = sizes.observer.filter(|_| self.observer_shows != observer);
        self.observer_shows = observer;
        let camera_size = sizes.camera.filter(|_| self.samples_left > 0);
        if camera_size.or(observer_size).is_none() {
            return Ok(false);
        }

        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let scale = sizes.pixels_per_point;
        let camera =
            camera_size.map(|size| self.draw_camera(&mut encoder, &state.settings, size, sizes));
        let observer =
            observer_size.map(|size| self.draw_observer(&mut encoder, state, size, scale));
        // What was recorded before an error is submitted too, since its counters are awaited.
        self.gpu.queue.submit([encoder.finish()]);
        let in_flight = Arc::clone(&self.in_flight);
        in_flight.fetch_add(1, Ordering::Relaxed);
        self.gpu
            .queue
            .on_submitted_work_done(move || _ = in_flight.fetch_sub(1, Ordering::Release));
        camera.transpose()?;
        observer.transpose()?;
        Ok(true)
    }

    /// The draws that the GPU is not yet known to have finished.
    pub fn in_flight(&self) -> usize {
        self.in_flight.load(Ordering::Acquire)
    }

    /// Reads back what the GPU has finished, and returns whether it is idle.
    pub fn collect(&mut self) -> anyhow::Result<bool> {
        self.gpu.device.poll(wgpu::PollType::Poll)?;
        let mut is_idle = self.in_flight() == 0;
        let mut has_grown = false;
        for layer in self.layers.all() {
            has_grown |= layer.collect()?;
            is_idle &= !layer.is_waiting();
        }
        // That frame was drawn unclipped. The output is now large enough, so draw it again.
        if has_grown {
            self.forget_pictures();
        }
        self.gpu.check()?;
        Ok(is_idle)
    }

    pub fn camera_picture(&self) -> Option<&wgpu::Texture> {
        let mean = self.accumulator.as_ref().and_then(Accumulator::mean);
        mean.or(self.camera.as_ref().map(|target| &target.picture))
    }

    pub fn observer_picture(&self) -> Option<&wgpu::Texture> {
        self.observer.as_ref().map(|target| &target.picture)
    }

    fn placement(&self) -> DMat4 {
        self.scene
            .as_ref()
            .map_or(DMat4::IDENTITY, |scene| scene.placement())
    }

    fn clip(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        settings: &Settings,
        camera: &Camera,
        viewport: Option<[u32; 2]>,
    ) -> anyhow::Result<()> {
        let matrix = (settings.matrix(camera) * self.placement()).as_mat4();
        let whole = match &self.scene {
            Some(scene) => settings.volume_for(scene, camera)?,
            None => settings.frustum()?,
        };
        let needs_primitives = settings.look.wireframe != Wireframe::Off
            || settings.look.interpolation == Interpolation::Flat;
        // Caps lie in the section's planes, where rounding would clip them away, so they get only the
        // frustum.
        let [scene, caps] = [whole, settings.frustum()?].map(|volume| ClipRequest {
            matrix,
            volume,
            needs_primitives,
            viewport: viewport.filter(|_| settings.look.wireframe == Wireframe::Off),
        });
        let queries = self.timer.queries();
        let (gpu, layers) = (&self.gpu, &mut self.layers);
        let mut clip = |layers, request, queries| {
            gpu.clip_layers(encoder, layers, (Viewpoint::Camera, request), queries)
        };
        let has_clipped = clip(&mut layers.scene, &scene, queries.as_ref())?;
        clip(&mut layers.caps, &caps, None)?;
        clip(&mut layers.edges, &scene, None)?;
        if has_clipped {
            self.timer.request(encoder, Timed::Clip, queries.as_ref());
        }
        Ok(())
    }
}

fn style(settings: &Settings, is_tinted: bool) -> Style<'static> {
    // A tint's alpha is its strength. Below one, some of the surface's own colour remains.
    let cut = if is_tinted { 0.85 } else { 0.0 };
    let negated = if settings.look.color_sheets { 0.7 } else { 0.0 };
    Style::new()
        .with_cut_tint(linear(palette::CUT, cut))
        .with_negated_tint(linear(palette::NEGATIVE_W, negated))
        .with_wireframe(settings.look.wireframe, linear(palette::WIRE, 0.9))
}
