//! Draws the two views, each only when it has changed, and never waits for the GPU.

mod camera;
mod observer;
mod report;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use clipspace::camera::Camera;
use clipspace::render::{Interpolation, Style, Wireframe};
use glam::DMat4;

use super::Gpu;
use super::exposure::Exposure;
use super::layer::{ClipOrder, Eye, Layer};
use super::passes::{Manner, Passes};
use super::selection::Selection;
use super::target::Target;
use super::timer::{Timed, Timer};
use crate::app::viewer::exhibit::Exhibit;
use crate::app::viewer::palette::{self, linear};
use crate::app::viewer::scene::{Part, Scene};
use crate::app::viewer::state::{Shot, State};
pub use report::Statistics;

/// Pictures through a lens that are averaged.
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
    /// A quarter of the pixels.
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
        passes: &Passes,
        pass: &mut wgpu::RenderPass,
        manner: Manner,
        size: ([u32; 2], f32),
    ) -> anyhow::Result<()> {
        let (mut edges, mut x_ray) = (manner, manner);
        edges.style = edges.style.with_cut_tint([0.0; 4]);
        (edges.line_width, x_ray.is_x_ray, x_ray.opacity) = (EDGE_WIDTH, true, X_RAY_OPACITY);
        let solids = || self.caps.iter().chain(&self.scene);
        passes.draw(pass, solids(), manner, size)?;
        passes.draw(pass, &self.edges, edges, size)?;
        passes.draw(pass, solids(), x_ray, size)
    }
}

pub struct Renderer {
    gpu: Gpu,
    passes: Passes,
    timer: Timer,
    scene: Option<Arc<Scene>>,
    layers: Layers,
    camera: Option<Target>,
    observer: Option<Target>,
    /// What each target shows.
    camera_shows: Option<(Shot, Sizes)>,
    observer_shows: Option<(State, Sizes)>,
    exposure: Option<Exposure>,
    /// Pictures that the camera has still to take.
    samples_left: usize,
    /// Submissions that the GPU has not finished.
    in_flight: Arc<AtomicUsize>,
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            passes: Passes::new(gpu),
            timer: Timer::new(gpu),
            scene: None,
            layers: Layers::default(),
            camera: None,
            observer: None,
            camera_shows: None,
            observer_shows: None,
            exposure: None,
            samples_left: 0,
            in_flight: Arc::default(),
        }
    }

    /// Uploads what is new in `exhibit`, and takes the shot's choice of objects.
    pub fn show(&mut self, exhibit: &Exhibit, shot: &Shot) -> anyhow::Result<()> {
        self.scene = Some(Arc::clone(&exhibit.scene));
        let (gpu, colored, uncolored) =
            (&self.gpu, Selection::of(shot), Selection::uncolored(shot));
        let mut has_changed = false;
        let mut update = |layers: &mut Vec<Layer>, parts: &[Arc<Part>], selection| {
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
        let outcome = update(&mut self.layers.scene, exhibit.parts(), &colored)
            .and_then(|()| update(&mut self.layers.caps, &exhibit.cutaway.parts, &colored))
            .and_then(|()| update(&mut self.layers.edges, &exhibit.edges.parts, &uncolored));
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
        let camera = Some((state.shot.clone(), sizes));
        if self.camera_shows != camera {
            self.camera_shows = camera;
            let samples = state.shot.blur().map_or(1, |_| LENS_SAMPLES);
            self.samples_left = sizes.camera.map_or(0, |_| samples);
            self.exposure.iter_mut().for_each(Exposure::restart);
        }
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
            camera_size.map(|size| self.draw_camera(&mut encoder, &state.shot, size, sizes));
        let observer =
            observer_size.map(|size| self.draw_observer(&mut encoder, state, size, scale));
        // What was recorded before an error is submitted too, since its counters are awaited.
        self.gpu.queue.submit([encoder.finish()]);
        let in_flight = Arc::clone(&self.in_flight);
        in_flight.fetch_add(1, Ordering::Relaxed);
        self.gpu
            .queue
            .on_submitted_work_done(move || _ = in_flight.fetch_sub(1, Ordering::Release));
        camera
            .into_iter()
            .chain(observer)
            .collect::<anyhow::Result<()>>()?;
        Ok(true)
    }

    /// The draws that the GPU is not yet known to have finished.
    pub fn in_flight(&self) -> usize {
        self.in_flight.load(Ordering::Acquire)
    }

    /// Takes in what the GPU has finished, and says whether that is all it was given.
    pub fn collect(&mut self) -> anyhow::Result<bool> {
        self.gpu.device.poll(wgpu::PollType::Poll)?;
        let mut is_idle = self.in_flight() == 0;
        let mut has_grown = false;
        for layer in self.layers.all() {
            has_grown |= layer.collect()?;
            is_idle &= !layer.is_waiting();
        }
        if has_grown {
            self.forget_pictures();
        }
        self.gpu.check()?;
        Ok(is_idle)
    }

    pub fn camera_picture(&self) -> Option<&wgpu::Texture> {
        let mean = self.exposure.as_ref().and_then(Exposure::mean);
        mean.or(self.camera.as_ref().map(|target| &target.picture))
    }

    pub fn observer_picture(&self) -> Option<&wgpu::Texture> {
        self.observer.as_ref().map(|target| &target.picture)
    }

    fn placement(&self) -> DMat4 {
        (self.scene.as_ref()).map_or(DMat4::IDENTITY, |scene| scene.placement())
    }

    fn clip(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        shot: &Shot,
        camera: &Camera,
        viewport: Option<[u32; 2]>,
    ) -> anyhow::Result<()> {
        let matrix = (shot.matrix(camera) * self.placement()).as_mat4();
        let whole = match &self.scene {
            Some(scene) => shot.volume_for(scene, camera)?,
            None => shot.frustum()?,
        };
        let needs_primitives =
            shot.look.wireframe != Wireframe::Off || shot.look.interpolation == Interpolation::Flat;
        let [scene, caps] = [whole, shot.frustum()?].map(|volume| ClipOrder {
            matrix,
            volume,
            needs_primitives,
            viewport: viewport.filter(|_| shot.look.wireframe == Wireframe::Off),
        });
        let queries = self.timer.queries();
        if self.passes.clip(
            encoder,
            &mut self.layers.scene,
            (Eye::Camera, &scene),
            queries.as_ref(),
        )? {
            self.timer.request(encoder, Timed::Clip, queries.as_ref());
        }
        (self.passes).clip(encoder, &mut self.layers.caps, (Eye::Camera, &caps), None)?;
        (self.passes).clip(encoder, &mut self.layers.edges, (Eye::Camera, &scene), None)?;
        Ok(())
    }
}

fn style(shot: &Shot, is_tinted: bool) -> Style<'static> {
    Style::new()
        .with_cut_tint(linear(palette::CUT, 0.85 * f32::from(is_tinted)))
        .with_negated_tint(linear(
            palette::SHEET_B,
            0.7 * f32::from(shot.look.color_sheets),
        ))
        .with_wireframe(shot.look.wireframe, linear(palette::WIRE, 0.9))
}
