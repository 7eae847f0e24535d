//! Draws the two views, each only when it has changed, and never waits for the GPU.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::bail;
use clipspace::camera::{Camera, ThinLens};
use clipspace::render::{Interpolation, Style};
use clipspace::{Counts, NegativeW, Topology, Volume};
use glam::{DMat4, DVec3};

use super::Gpu;
use super::layer::{Eye, Job, Layer};
use super::passes::{Manner, Passes};
use super::target::{Exposure, Target};
use super::timer::{Timed, Timer, whole_pass};
use crate::viewer::cutaway::Cutaway;
use crate::viewer::palette::{self, linear};
use crate::viewer::scene::{Part, Scene, Surface};
use crate::viewer::state::{Guides, Shot, Stage, State, Tint};

/// Pictures through a lens that are averaged.
const LENS_SAMPLES: usize = 64;
const GHOST_OPACITY: f64 = 0.06;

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

/// What the camera's clip of the scene did.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Statistics {
    /// For each kind of primitive that there is: what became of the input, and the output.
    pub kinds: Vec<(Topology, Counts, u64)>,
    pub milliseconds: Vec<(&'static str, f64)>,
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
    pub fn new(gpu: &Gpu) -> anyhow::Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            passes: Passes::new(gpu)?,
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
        })
    }

    pub fn show(&mut self, scene: &Arc<Scene>, cutaway: &Arc<Cutaway>) {
        let upload = |parts: &[Arc<Part>]| {
            parts
                .iter()
                .map(|part| Layer::new(&self.gpu, part))
                .collect()
        };
        let old = self.shown.replace((Arc::clone(scene), Arc::clone(cutaway)));
        let has_scene = old.as_ref().is_some_and(|old| Arc::ptr_eq(&old.0, scene));
        if !has_scene {
            self.layers = upload(&scene.parts);
        }
        if !(has_scene && old.is_some_and(|old| Arc::ptr_eq(&old.1, cutaway))) {
            self.caps = upload(&cutaway.parts);
            self.forget_pictures();
        }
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
        let [scene, caps] =
            [shot.volume(camera)?, shot.frustum()?].map(|volume| Job { matrix, volume });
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

    fn draw_camera(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        shot: &Shot,
        size: [u32; 2],
        scale: f32,
    ) -> anyhow::Result<()> {
        self.samples_left -= 1;
        // The spiral is taken from its middle outward, so that the first picture is nearly the pinhole's.
        let sample = ThinLens::samples(LENS_SAMPLES).nth(LENS_SAMPLES - 1 - self.samples_left);
        let camera = match shot.blur().zip(sample) {
            Some((lens, sample)) => lens.camera(shot.rig.camera(), sample)?,
            None => *shot.rig.camera(),
        };
        self.clip(encoder, shot, &camera)?;

        let is_tinted =
            shot.look.tint == Tint::Always || shot.look.tint == Tint::Auto && shot.cuboid.is_some();
        let style =
            style(shot, is_tinted).with_light((shot.rig.view() * self.placement()).as_mat4());
        let manner = Manner {
            eye: Eye::Camera,
            style: style.with_interpolation(shot.look.interpolation),
            reversed_z: camera.depth().reversed,
            opacity: 1.0,
        };
        let (target, queries) = (
            Target::sized(&mut self.camera, &self.gpu, size),
            self.timer.queries(),
        );
        let mut pass = target.begin(
            encoder,
            palette::BACKGROUND,
            manner.reversed_z,
            whole_pass(queries.as_ref()),
        );
        self.passes.draw(
            &mut pass,
            self.caps.iter().chain(&self.layers),
            manner,
            (size, scale),
        )?;
        drop(pass);
        self.timer.request(encoder, Timed::Draw, queries.as_ref());
        if shot.blur().is_some() {
            let exposure = self
                .exposure
                .get_or_insert_with(|| Exposure::new(&self.gpu));
            exposure.add(&self.gpu, encoder, target);
        }
        Ok(())
    }

    fn draw_observer(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        state: &State,
        size: [u32; 2],
        scale: f32,
    ) -> anyhow::Result<()> {
        let (shot, sight, placement) = (&state.shot, state.sight(), self.placement());
        self.clip(encoder, shot, shot.rig.camera())?;
        let matrix = (sight.of_world * placement).as_mat4();
        let is_projective = self
            .shown
            .as_ref()
            .is_some_and(|(scene, _)| scene.is_projective);
        let sheets = if is_projective {
            NegativeW::Keep
        } else {
            NegativeW::Discard
        };
        let volume = Volume::new().with_negative_w(sheets);
        // The divide smears what is beside the eye over the whole picture, so the ghost fades then.
        let fade = ((Stage::Viewport.position() - state.progress) / 2.0).min(1.0);
        let opacity = (GHOST_OPACITY * fade * f64::from(!shot.look.no_ghost)) as f32;
        if opacity > 0.0 {
            self.passes.clip(
                encoder,
                &mut self.layers,
                (Eye::Observer, &Job { matrix, volume }),
                None,
            )?;
        }
        let (guides, job) = guides(state);
        let mut guides = [Layer::new(&self.gpu, &Arc::new(guides))];
        self.passes
            .clip(encoder, &mut guides, (Eye::Observer, &job), None)?;

        let light = (sight.light * placement).as_mat4();
        let plain = Manner {
            eye: Eye::Observer,
            style: Style::new().with_light(light),
            reversed_z: true,
            opacity: 1.0,
        };
        let (target, queries) = (
            Target::sized(&mut self.observer, &self.gpu, size),
            self.timer.queries(),
        );
        let mut pass = target.begin(
            encoder,
            palette::OBSERVER_BACKGROUND,
            true,
            whole_pass(queries.as_ref()),
        );
        self.passes
            .draw(&mut pass, &guides, plain, (size, 0.75 * scale))?;
        // The rasterizer knows only sheet A, so what the observer has on sheet B takes a second draw.
        let has_sheet_b = shot.negative_w == NegativeW::Keep && !shot.negate;
        for matrix in [matrix].into_iter().chain(has_sheet_b.then_some(-matrix)) {
            let style = style(shot, shot.look.tint != Tint::Never)
                .with_light(light)
                .with_observer(matrix);
            let is_flat = shot.look.interpolation == Interpolation::Flat;
            let style = if is_flat {
                style.with_interpolation(Interpolation::Flat)
            } else {
                style
            };
            let kept = Manner {
                eye: Eye::Camera,
                style,
                ..plain
            };
            self.passes.draw(
                &mut pass,
                self.caps.iter().chain(&self.layers),
                kept,
                (size, scale),
            )?;
        }
        if opacity > 0.0 {
            self.passes.draw(
                &mut pass,
                &self.layers,
                Manner { opacity, ..plain },
                (size, scale),
            )?;
        }
        drop(pass);
        self.timer
            .request(encoder, Timed::Observer, queries.as_ref());
        Ok(())
    }

    pub fn statistics(&mut self) -> Statistics {
        let kind = |topology| {
            let layers = self
                .layers
                .iter()
                .filter(|layer| layer.part.topology == topology);
            let mut clips = layers
                .filter_map(|layer| layer.clip_of(Eye::Camera))
                .peekable();
            clips.peek()?;
            let (mut counts, mut out) = (Counts::default(), 0);
            for clip in clips {
                counts += clip.counters.counts;
                out += u64::from(clip.counters.primitives);
            }
            Some((topology, counts, out))
        };
        let has_observer =
            (self.observer_shows.as_ref()).is_some_and(|(_, sizes)| sizes.observer.is_some());
        let name = |(what, &time): (&Timed, &f64)| match what {
            Timed::Clip => Some(("clip", time)),
            Timed::Draw => Some(("draw", time)),
            Timed::Observer => has_observer.then_some(("observer", time)),
        };
        Statistics {
            kinds: [Topology::Triangles, Topology::Lines, Topology::Points]
                .into_iter()
                .filter_map(kind)
                .collect(),
            milliseconds: self.timer.milliseconds().iter().filter_map(name).collect(),
        }
    }

    /// Hands over the outputs of the frame on screen. The work that is returned reads them back and
    /// compares them with the reference, which takes long enough to need a thread.
    pub fn check(&mut self) -> impl FnOnce() -> anyhow::Result<String> + Send + use<> {
        let take = |layer: &mut Layer| {
            let clip = layer.take_clip()?;
            Some((Arc::clone(&layer.part), clip.output, clip.job?))
        };
        let clips: Vec<_> = self
            .layers
            .iter_mut()
            .chain(&mut self.caps)
            .filter_map(take)
            .collect();
        self.forget_pictures();
        let gpu = self.gpu.clone();
        move || {
            let (mut total, mut cut) = (0, 0);
            for (part, output, job) in clips {
                let input = part.input().with_matrix(job.matrix);
                let clipped = output.read(input.vertex_count() as u32)?;
                let mismatches = clipspace::check(&input, &job.volume, &clipped);
                if let Some(first) = mismatches.first() {
                    bail!(
                        "{} primitives differ from the CPU reference on {} ({first}): `clipspace verify` makes a report",
                        mismatches.len(),
                        gpu.name()
                    );
                }
                (total, cut) = (total + input.primitive_count(), cut + clipped.counts().cut);
            }
            Ok(format!(
                "This frame matches the CPU reference: {total} primitives, {cut} of them cut"
            ))
        }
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

/// The observer's guides as a part, in a space that fits what the observer frames.
fn guides(state: &State) -> (Part, Job) {
    let moment = state.moment();
    let (guides, (center, radius)) = (Guides::new(state, &moment), moment.frame);
    let mut part = Part::new(Topology::Lines, Surface::default());
    let axes = guides.axes.chunks(1).zip(palette::AXES);
    let others = [
        (&guides.faint[..], palette::FAINT),
        (&guides.frustum, palette::FRUSTUM),
        (&guides.cuboid, palette::CUBOID),
    ];
    for (segments, color) in others.into_iter().chain(axes) {
        for &end in segments.as_flattened() {
            let position = ((end - center) / radius).extend(1.0).as_vec4();
            let index = part.push(position.into(), [0.0; 3], [0.0; 2], linear(color, 1.0));
            part.indices.push(index);
        }
    }
    let frame = DMat4::from_translation(center) * DMat4::from_scale(DVec3::splat(radius));
    let job = Job {
        matrix: (state.sight().of_space * frame).as_mat4(),
        volume: Volume::new(),
    };
    (part, job)
}
