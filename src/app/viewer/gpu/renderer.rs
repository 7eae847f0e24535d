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
use super::layer::{Eye, Job, Layer};
use super::passes::Passes;
use super::target::Target;
use super::timer::{Timed, Timer};
use crate::viewer::cutaway::Cutaway;
use crate::viewer::palette::{self, linear};
use crate::viewer::scene::{Part, Scene};
use crate::viewer::state::{Shot, State};
pub use report::Statistics;

/// Pictures through a lens that are averaged.
const LENS_SAMPLES: usize = 64;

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

pub struct Renderer {
    gpu: Gpu,
    passes: Passes,
    timer: Timer,
    shown: Option<(Arc<Scene>, Arc<Cutaway>)>,
    layers: Vec<Layer>,
    caps: Vec<Layer>,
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
            shown: None,
            layers: Vec::new(),
            caps: Vec::new(),
            camera: None,
            observer: None,
            camera_shows: None,
            observer_shows: None,
            exposure: None,
            samples_left: 0,
            in_flight: Arc::default(),
        }
    }

    pub fn show(&mut self, scene: &Arc<Scene>, cutaway: &Arc<Cutaway>) -> anyhow::Result<()> {
        let upload = |parts: &[Arc<Part>]| {
            let layers = parts.iter().map(|part| Layer::new(&self.gpu, part));
            layers.collect::<anyhow::Result<_>>()
        };
        let old = self.shown.replace((Arc::clone(scene), Arc::clone(cutaway)));
        let has_scene = old.as_ref().is_some_and(|old| Arc::ptr_eq(&old.0, scene));
        if !(has_scene && old.is_some_and(|old| Arc::ptr_eq(&old.1, cutaway))) {
            (self.camera_shows, self.observer_shows) = (None, None);
            self.caps.clear();
            if !has_scene {
                self.layers.clear();
                self.layers = upload(&scene.parts)?;
            }
            self.caps = upload(&cutaway.parts)?;
        }
        Ok(())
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
        let observer = Some((state.clone(), sizes));
        let observer_size = sizes.observer.filter(|_| self.observer_shows != observer);
        self.observer_shows = observer;
        let camera_size = sizes.camera.filter(|_| self.samples_left > 0);
        if camera_size.or(observer_size).is_none() {
            return Ok(false);
        }

        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let scale = sizes.pixels_per_point;
        let camera =
            camera_size.map(|size| self.draw_camera(&mut encoder, &state.shot, size, scale));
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

    /// Takes in what the GPU has finished, and says whether that is all it was given.
    pub fn collect(&mut self) -> anyhow::Result<bool> {
        self.gpu.device.poll(wgpu::PollType::Poll)?;
        let is_idle = self.in_flight.load(Ordering::Acquire) == 0;
        let mut has_grown = false;
        for layer in self.layers.iter_mut().chain(&mut self.caps) {
            has_grown |= layer.collect()?;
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
        self.shown
            .as_ref()
            .map_or(DMat4::IDENTITY, |(scene, _)| scene.placement())
    }

    fn clip(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        shot: &Shot,
        camera: &Camera,
    ) -> anyhow::Result<()> {
        let matrix = (shot.matrix(camera) * self.placement()).as_mat4();
        let whole = match &self.shown {
            Some((scene, _)) => shot.volume_for(scene, camera)?,
            None => shot.frustum()?,
        };
        let needs_primitives =
            shot.look.wireframe != Wireframe::Off || shot.look.interpolation == Interpolation::Flat;
        let [scene, caps] = [whole, shot.frustum()?].map(|volume| Job {
            matrix,
            volume,
            needs_primitives,
        });
        let queries = self.timer.queries();
        if self.passes.clip(
            encoder,
            &mut self.layers,
            (Eye::Camera, &scene),
            queries.as_ref(),
        )? {
            self.timer.request(encoder, Timed::Clip, queries.as_ref());
        }
        self.passes
            .clip(encoder, &mut self.caps, (Eye::Camera, &caps), None)?;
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
