//! Draws the observer's view: the guides, what the camera kept, and a faint ghost of the whole scene.

use clipspace::render::{Interpolation, Style};
use clipspace::{NegativeW, Topology, Volume};
use glam::{DMat4, DVec3, Mat4};

use super::{Renderer, style};
use crate::app::viewer::gpu::layer::{ClipRequest, Layer, Viewpoint};
use crate::app::viewer::gpu::passes::DrawOptions;
use crate::app::viewer::gpu::target::Target;
use crate::app::viewer::gpu::timer::{Timed, whole_pass};
use crate::app::viewer::palette::{self, linear};
use crate::app::viewer::scene::{InstanceSource, Part, Surface};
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
        let settings = &state.settings;
        let observer = state.observer_matrices();
        let placement = self.placement();
        self.clip(encoder, settings, settings.camera(), None)?;
        let matrix = (observer.world_to_clip * placement).as_mat4();
        let is_projective = self.scene.as_ref().is_some_and(|scene| scene.is_projective);
        // Only in a projective scene is there anything with w < 0 that is not behind the observer.
        let volume = Volume::new().with_negative_w(match is_projective {
            true => NegativeW::Keep,
            false => NegativeW::Discard,
        });
        // The divide smears what is beside the eye over the whole picture, so the ghost fades then.
        let fade = ((Stage::Viewport.position() - state.progress) / 2.0).min(1.0);
        let opacity = (GHOST_OPACITY * fade) as f32;
        let has_ghost = opacity > 0.0 && !settings.look.no_ghost;
        let gpu = &self.gpu;
        if has_ghost {
            // The ghost is the whole scene, so it needs a clip of its own, against the observer's frustum.
            let request = ClipRequest {
                matrix,
                volume,
                needs_primitives: false,
                viewport: Some(size),
            };
            gpu.clip_layers(
                encoder,
                &mut self.layers.scene,
                (Viewpoint::Observer, &request),
                None,
            )?;
        }
        let (guides, request) = guides(state);
        let mut guides = [Layer::new(gpu, &guides.finish(), &Default::default())?];
        gpu.clip_layers(encoder, &mut guides, (Viewpoint::Observer, &request), None)?;

        let light = (observer.light * placement).as_mat4();
        let lit = Style::new().with_light(light);
        let plain = DrawOptions::solid(Viewpoint::Observer, lit, true, &settings.look);
        let target = Target::sized(&mut self.observer, gpu, size);
        let queries = self.timer.queries();
        let timestamps = whole_pass(queries.as_ref());
        let mut pass = target.begin(encoder, palette::OBSERVER_BACKGROUND, true, timestamps);
        // The smaller scale draws the guides thinner than the scene's own lines.
        gpu.draw_layers(&mut pass, &guides, plain, (size, 0.75 * scale))?;
        // The rasterizer drops all with w < 0, so that part takes a second draw with the matrix negated.
        let has_negative_w = settings.negative_w == NegativeW::Keep && !settings.negate;
        for matrix in [matrix]
            .into_iter()
            .chain(has_negative_w.then_some(-matrix))
        {
            // This is the output of the camera's clip, seen through the observer's matrix.
            let mut kept = plain;
            kept.viewpoint = Viewpoint::Camera;
            kept.style = style(settings, settings.look.tint != Tint::Never)
                .with_light(light)
                .with_observer(matrix);
            if settings.look.interpolation == Interpolation::Flat {
                kept.style = kept.style.with_interpolation(Interpolation::Flat);
            }
            self.layers.draw(gpu, &mut pass, kept, (size, scale))?;
        }
        if has_ghost {
            let ghost = DrawOptions { opacity, ..plain };
            gpu.draw_layers(&mut pass, &self.layers.scene, ghost, (size, scale))?;
        }
        drop(pass);
        self.timer
            .request(encoder, Timed::Observer, queries.as_ref());
        Ok(())
    }
}

/// The observer's guides as a part, in a space that fits what the observer frames.
fn guides(state: &State) -> (Part, ClipRequest) {
    let stage_space = state.stage_space();
    let guides = Guides::new(state, &stage_space);
    let (center, radius) = stage_space.frame;
    let mut part = Part::new(Topology::Lines);
    let axes = guides.axes.chunks(1).zip(palette::AXES);
    let others = [
        (&guides.faint[..], palette::FAINT),
        (&guides.frustum, palette::FRUSTUM),
        (&guides.cuboid, palette::CUBOID),
    ];
    for (segments, color) in others.into_iter().chain(axes) {
        for &end in segments.as_flattened() {
            // Centring and scaling in f64 keeps the precision when the scene is far from the origin.
            let position = ((end - center) / radius).extend(1.0).as_vec4();
            let index = part.push(position.into(), [0.0; 3], [0.0; 2], linear(color, 1.0));
            part.indices.push(index);
        }
    }
    let mesh = part.end_mesh();
    let material = part.material_of(&Surface::default());
    part.place(mesh, material, Mat4::IDENTITY, InstanceSource::default());
    let frame = DMat4::from_translation(center) * DMat4::from_scale(DVec3::splat(radius));
    let request = ClipRequest {
        matrix: (state.observer_matrices().stage_to_clip * frame).as_mat4(),
        volume: Volume::new(),
        needs_primitives: true,
        viewport: None,
    };
    (part, request)
}
