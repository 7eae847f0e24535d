//! Turns the flags into a state.

use std::sync::Arc;

use anyhow::{Context, bail, ensure};
use clap::Parser;
use clipspace::Volume;
use clipspace::camera::ThinLens;
use clipspace::mesh::Aabb;
use glam::{DVec2, DVec3, DVec4};

use super::{Purpose, SceneFlags, SectionFlags};
use crate::app::flags::camera::flag_error;
use crate::app::flags::objects::select;
use crate::app::flags::plane::point_within;
use crate::app::viewer::drawables::{BY_OBJECT, choices};
use crate::app::viewer::scene::{Scene, SceneSource};
use crate::app::viewer::state::{CameraRig, Look, Panel, Section, State, Views};

impl SceneFlags {
    /// Builds the state. The defaults come first, then the scene's own settings, and then these flags.
    pub(in crate::app::viewer) fn state(
        &self,
        scene: &Scene,
        aspect: f64,
        purpose: Purpose,
    ) -> anyhow::Result<State> {
        let words = if self.plain { &[][..] } else { &scene.flags };
        let words = words.iter().map(String::as_str);
        let scene_flags = Self::try_parse_from(["scene"].into_iter().chain(words))?;
        // Percentages and the fitted camera go by the bounds of what is shown, so this comes first.
        let hidden = self.objects.hidden(&scene.model)?;
        let bounds = scene.bounds_of(|object| !hidden.contains(&object));
        let (camera, fits_aspect) = match self.camera.any_given() {
            true => (
                &self.camera.with_default_up(&scene_flags.camera),
                self.fit_aspect,
            ),
            false => (&scene_flags.camera, scene_flags.fit_aspect),
        };
        // A camera whose eye is not given looks at the cut.
        let face = self.section.resolve(bounds.corners())?.facing(bounds);
        let camera = camera.resolve_facing(Some(bounds.corners()), aspect, face)?;
        let mut rig = CameraRig::new(camera, bounds).map_err(flag_error)?;
        rig.set_vertical(self.vertical.unwrap_or(rig.vertical()));
        // A difference that is only rounding is left alone, so that a copied view comes back exactly.
        let widening = aspect / rig.pose().aspect;
        if fits_aspect && (widening - 1.0).abs() > 1e-9 {
            rig.widen(widening);
        }

        let mut state = State::new(rig, bounds, aspect);
        state.settings.hidden = Arc::new(hidden);
        state.settings.highlighted =
            Arc::new(select("--highlight", &self.highlight, &scene.model)?);
        if let Some(name) = &self.color_by {
            let known = choices(scene);
            if !known.contains(name) {
                let known = known.join(", ");
                bail!("--color-by: this model has no `{name}`, only {known}");
            }
            ensure!(
                name != BY_OBJECT || self.color_range.is_none(),
                "--color-range is for a coordinate or a property, not for the objects"
            );
        }
        if purpose == Purpose::Window {
            let look = &mut state.settings.look;
            look.color_sheets = true;
            match scene.source {
                SceneSource::Builtin(_) => {
                    state.views = Views::Both;
                    state.panel = Panel::Learn;
                }
                SceneSource::File { .. } => {
                    look.edges = Some(Look::DEFAULT_CREASE_ANGLE);
                    look.triad = true;
                }
            }
        }
        scene_flags.apply(&mut state)?;
        // These flags would have no visible effect without the observer.
        if (self.stage.is_some() || self.observer.is_some()) && state.views == Views::Camera {
            state.views = Views::Observer;
        }
        self.apply(&mut state)?;
        // A volume that cannot be built is reported now, and not at the first frame.
        state.settings.volume(&camera)?;
        Ok(state)
    }

    fn apply(&self, state: &mut State) -> anyhow::Result<()> {
        if let Some(stage) = self.stage {
            (state.stage, state.progress) = (stage, stage.position());
        }

        state.views = self.views.unwrap_or(state.views);
        // Which orbit this is depends on the stage, which must be set first.
        *state.orbit_mut() = self.observer.unwrap_or(state.orbit());
        state.fly |= self.fly;
        state.panel = self.panel.unwrap_or(state.panel);
        state.marks.pick.clone_from(&self.pick);
        state.marks.passes = self.passes.unwrap_or(0);
        state.marks.ruler = self.measure.into_iter().flatten().collect();
        state.marks.circle = self.circle;

        let settings = &mut state.settings;
        settings.cuboid = self.cuboid.or(settings.cuboid);
        settings.frustum().context("--cuboid")?;
        settings.negative_w = self.negative_w.unwrap_or(settings.negative_w);
        settings.cull = self.cull.unwrap_or(settings.cull);
        settings.negate |= self.negate;
        if !self.section.planes.is_empty() || self.section.clip_box.is_some() {
            settings.section = self.section.resolve(state.bounds.corners())?;
        }
        settings.section.open =
            (settings.section.open || self.section.no_caps) && !self.section.cap;
        settings.look = Look {
            wireframe: self.wireframe.unwrap_or(settings.look.wireframe),
            interpolation: self.interpolation.unwrap_or(settings.look.interpolation),
            tint: self.tint.unwrap_or(settings.look.tint),
            color_sheets: self.color_sheets.unwrap_or(settings.look.color_sheets),
            no_ghost: self.no_ghost || settings.look.no_ghost,
            edges: self.edges.map_or(settings.look.edges, |angle| angle.0),
            point_size: self.point_size.or(settings.look.point_size),
            triad: self.triad.unwrap_or(settings.look.triad),
        };
        settings.color_by.clone_from(&self.color_by);
        (settings.color_range, settings.unit) = (self.color_range, self.units);
        if let Some(aperture) = self.aperture {
            let focus = self.focus.unwrap_or(settings.rig.distance());
            let lens = ThinLens::new(aperture, focus).map_err(flag_error)?;
            // Trying one point of the lens finds a camera that cannot have one.
            if aperture > 0.0 {
                lens.camera(settings.camera(), DVec2::X)
                    .map_err(flag_error)?;
            }
            settings.lens = Some(lens);
        }
        Ok(())
    }
}

impl SectionFlags {
    fn resolve(&self, bounds: [DVec3; 2]) -> anyhow::Result<Section> {
        let section = Section {
            planes: (self.planes.iter().map(|p| DVec4::from(p.within(bounds)))).collect(),
            clip_box: self.clip_box.map(|limits| {
                let (min, max) = limits.split_at(3);
                Aabb::new(point_within(min, bounds), point_within(max, bounds))
            }),
            open: false,
        };
        section.region().context("--plane")?;
        let has_volume = |clip_box: Aabb| clip_box.min.cmplt(clip_box.max).all();
        ensure!(
            section.clip_box.is_none_or(has_volume),
            "--box is empty: each of XMIN, YMIN and ZMIN must be less than its maximum"
        );
        ensure!(
            section.has_room_for(0),
            "a view takes at most {} section planes, of which --box is six",
            Volume::MAX_PLANES
        );
        Ok(section)
    }
}
