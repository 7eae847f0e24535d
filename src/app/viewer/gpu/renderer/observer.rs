//! What the observer sees: the guides, what the camera kept, and a ghost of the whole.

use clipspace::render::{Interpolation, Style};
use clipspace::{NegativeW, Topology, Volume};
use glam::{DMat4, DVec3, Mat4};

use super::{Renderer, style};
use crate::app::viewer::gpu::layer::{ClipOrder, Eye, Layer};
use crate::app::viewer::gpu::passes::Manner;
use crate::app::viewer::gpu::target::Target;
use crate::app::viewer::gpu::timer::{Timed, whole_pass};
use crate::app::viewer::palette::{self, linear};
use crate::app::viewer::scene::{Label, Part, Surface};
use crate::app::viewer::state::{Guides, Stage, State, Tint};

const GHOST_OPACITY: f64 = 0.06;

impl Renderer {
    pub(super) fn draw_observer(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        state: &State,
        size: [u32; 2],
        scale: f32,
    ) -> anyhow::Result<()> {
        let (shot, sight, placement) = (&state.shot, state.sight(), self.placement());
        self.clip(encoder, shot, shot.rig.camera(), None)?;
        let matrix = (sight.of_world * placement).as_mat4();
        let is_projective = self.scene.as_ref().is_some_and(|scene| scene.is_projective);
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
                &mut self.layers.scene,
                (
                    Eye::Observer,
                    &ClipOrder {
                        matrix,
                        volume,
                        needs_primitives: false,
                        viewport: Some(size),
                    },
                ),
                None,
            )?;
        }
        let (guides, order) = guides(state);
        let mut guides = [Layer::new(
            &self.gpu,
            &guides.finish(),
            &Default::default(),
        )?];
        self.passes
            .clip(encoder, &mut guides, (Eye::Observer, &order), None)?;

        let light = (sight.light * placement).as_mat4();
        let plain = Manner::solid(
            Eye::Observer,
            Style::new().with_light(light),
            true,
            &shot.look,
        );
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
            (self.layers).draw(&self.passes, &mut pass, kept, (size, scale))?;
        }
        if opacity > 0.0 {
            self.passes.draw(
                &mut pass,
                &self.layers.scene,
                Manner { opacity, ..plain },
                (size, scale),
            )?;
        }
        drop(pass);
        self.timer
            .request(encoder, Timed::Observer, queries.as_ref());
        Ok(())
    }
}

/// The observer's guides as a part, in a space that fits what the observer frames.
fn guides(state: &State) -> (Part, ClipOrder) {
    let moment = state.moment();
    let (guides, (center, radius)) = (Guides::new(state, &moment), moment.frame);
    let mut part = Part::new(Topology::Lines);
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
    let (mesh, material) = (part.end_mesh(), part.material_of(&Surface::default()));
    part.place(mesh, material, Mat4::IDENTITY, Label::default());
    let frame = DMat4::from_translation(center) * DMat4::from_scale(DVec3::splat(radius));
    let order = ClipOrder {
        matrix: (state.sight().of_space * frame).as_mat4(),
        volume: Volume::new(),
        needs_primitives: true,
        viewport: None,
    };
    (part, order)
}
