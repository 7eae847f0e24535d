//! What the camera sees.

use clipspace::camera::ThinLens;

use super::{LENS_SAMPLES, Renderer, Sizes, style};
use crate::app::viewer::gpu::exposure::Exposure;
use crate::app::viewer::gpu::layer::Eye;
use crate::app::viewer::gpu::passes::Manner;
use crate::app::viewer::gpu::target::Target;
use crate::app::viewer::gpu::timer::{Timed, whole_pass};
use crate::app::viewer::palette;
use crate::app::viewer::state::{Shot, Tint};

impl Renderer {
    pub(super) fn draw_camera(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        shot: &Shot,
        size: [u32; 2],
        sizes: Sizes,
    ) -> anyhow::Result<()> {
        self.samples_left -= 1;
        // The spiral is taken from its middle outward, so that the first picture is nearly the pinhole's.
        let sample = ThinLens::samples(LENS_SAMPLES).nth(LENS_SAMPLES - 1 - self.samples_left);
        let camera = match shot.blur().zip(sample) {
            Some((lens, sample)) => lens.camera(shot.rig.camera(), sample)?,
            None => *shot.rig.camera(),
        };
        let is_tinted =
            shot.look.tint == Tint::Always || shot.look.tint == Tint::Auto && shot.cuboid.is_some();
        // The observer is shown the same clip, and the tint shows what the sides cut.
        let viewport = Some(size).filter(|_| sizes.observer.is_none() && !is_tinted);
        self.clip(encoder, shot, &camera, viewport)?;

        let style =
            style(shot, is_tinted).with_light((shot.rig.view() * self.placement()).as_mat4());
        let style = style.with_interpolation(shot.look.interpolation);
        let manner = Manner::solid(Eye::Camera, style, camera.depth().reversed, &shot.look);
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
        (self.layers).draw(
            &self.passes,
            &mut pass,
            manner,
            (size, sizes.pixels_per_point),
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
}
