//! Draws the camera's view.

use clipspace::camera::ThinLens;

use super::{LENS_SAMPLES, Renderer, Sizes, style};
use crate::app::viewer::gpu::accumulator::Accumulator;
use crate::app::viewer::gpu::layer::Viewpoint;
use crate::app::viewer::gpu::passes::DrawOptions;
use crate::app::viewer::gpu::target::Target;
use crate::app::viewer::gpu::timer::{Timed, whole_pass};
use crate::app::viewer::palette;
use crate::app::viewer::state::{Settings, Tint};

impl Renderer {
    pub(super) fn draw_camera(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        settings: &Settings,
        size: [u32; 2],
        sizes: Sizes,
    ) -> anyhow::Result<()> {
        self.samples_left -= 1;
        // The spiral is taken from its middle outward, so that the first picture is nearly the pinhole's.
        let sample = ThinLens::samples(LENS_SAMPLES).nth(LENS_SAMPLES - 1 - self.samples_left);
        let camera = match settings.blurring_lens().zip(sample) {
            Some((lens, sample)) => lens.camera(settings.camera(), sample)?,
            None => *settings.camera(),
        };
        let is_tinted = settings.look.tint == Tint::Always
            || settings.look.tint == Tint::Auto && settings.cuboid.is_some();
        // Culling for the viewport drops what this picture does not need. It is off if the observer is to be
        // shown the same output, or if the tint must show what the frustum's sides cut.
        let viewport = Some(size).filter(|_| sizes.observer.is_none() && !is_tinted);
        self.clip(encoder, settings, &camera, viewport)?;

        let style = style(settings, is_tinted)
            .with_light((settings.rig.view() * self.placement()).as_mat4());
        let style = style.with_interpolation(settings.look.interpolation);
        let options = DrawOptions::solid(
            Viewpoint::Camera,
            style,
            camera.depth().reversed,
            &settings.look,
        );
        let target = Target::sized(&mut self.camera, &self.gpu, size);
        let queries = self.timer.queries();
        let timestamps = whole_pass(queries.as_ref());
        let mut pass = target.begin(encoder, palette::BACKGROUND, options.reversed_z, timestamps);
        let picture = (size, sizes.pixels_per_point);
        self.layers.draw(&self.gpu, &mut pass, options, picture)?;
        drop(pass);
        self.timer.request(encoder, Timed::Draw, queries.as_ref());
        if settings.blurring_lens().is_some() {
            let accumulator = self
                .accumulator
                .get_or_insert_with(|| Accumulator::new(&self.gpu));
            accumulator.add(&self.gpu, encoder, target);
        }
        Ok(())
    }
}
