//! From the flags to a state.

use std::sync::Arc;

use anyhow::{Context, ensure};
use clap::Parser;
use clipspace::Volume;
use clipspace::camera::ThinLens;
use clipspace::mesh::Aabb;
use glam::{DVec2, DVec3, DVec4};

use super::{Purpose, SceneFlags};
use crate::app::flags::camera::flag_error;
use crate::app::flags::objects::select;
use crate::app::flags::plane::point_within;
use crate::app::viewer::exhibit::{BY_OBJECT, choices};
use crate::app::viewer::scene::{Scene, SceneSource};
use crate::app::viewer::state::{Look, Panel, Rig, Section, State, Views};

impl SceneFlags {
    /// The state that these flags ask for, over the scene's own settings.
    pub(in crate::app::viewer) fn state(
        &self,
        scene: &Scene,
        aspect: f64,
        purpose: Purpose,
    ) -> anyhow::Result<State> {
        let own = scene
            .flags
            .iter()
            .map(String::as_str)
            .filter(|_| !self.plain);
        let own = Self::try_parse_from(["scene"].into_iter().chain(own))?;
        let hidden = self.objects.hidden(&scene.model)?;
        let bounds = scene.bounds_of(|object| !hidden.contains(&object));
        let (camera, fits_aspect) = match self.camera.any_given() {
            true => (&self.camera.standing_as(&own.camera), self.fit_aspect),
            false => (&own.camera, own.fit_aspect),
        };
        let face = self.section(bounds.corners())?.facing(bounds);
        let camera = camera.resolve_facing(Some(bounds.corners()), aspect, face)?;
        let mut rig = Rig::new(camera, bounds).map_err(flag_error)?;
        rig.set_vertical(self.vertical.unwrap_or(rig.vertical()));
        let widening = aspect / rig.pose().aspect;
        if fits_aspect && (widening - 1.0).abs() > 1e-9 {
            rig.widen(widening);
        }

        let mut state = State::new(rig, bounds, aspect);
        state.shot.hidden = Arc::new(hidden);
        state.shot.highlighted = Arc::new(select("--highlight", &self.highlight, &scene.model)?);
        if let Some(name) = &self.color_by {
            let known = choices(scene);
            let (is_known, known) = (known.contains(name), known.join(", "));
            ensure!(
                is_known,
                "--color-by: this model has no `{name}`, only {known}"
            );
            ensure!(
                name != BY_OBJECT || self.color_range.is_none(),
                "--color-range is for a coordinate or a property, not for the objects"
            );
        }
        if purpose == Purpose::Window {
            let look = &mut state.shot.look;
            look.color_sheets = true;
            match scene.source {
                SceneSource::Builtin(_) => (state.views, state.panel) = (Views::Both, Panel::Learn),
                SceneSource::File { .. } => {
                    (look.edges, look.triad) = (Some(Look::USUAL_EDGES), true)
                }
            }
        }
        own.apply(&mut state)?;
        if (self.stage.is_some() || self.observer.is_some()) && state.views == Views::Camera {
            state.views = Views::Observer;
        }
        self.apply(&mut state)?;
        state.shot.volume(&camera)?;
        Ok(state)
    }

    fn apply(&self, state: &mut State) -> anyhow::Result<()> {
        if let Some(stage) = self.stage {
            (state.stage, state.progress) = (stage, stage.position());
        }

        state.views = self.views.unwrap_or(state.views);
        *state.orbit_mut() = self.observer.unwrap_or(state.orbit());
        state.fly |= self.fly;
        state.panel = self.panel.unwrap_or(state.panel);
        state.marks.pick.clone_from(&self.pick);
        state.marks.passes = self.passes.unwrap_or(0);
        state.marks.ruler = self.measure.into_iter().flatten().collect();
        state.marks.circle = self.circle;

        let shot = &mut state.shot;
        shot.cuboid = self.cuboid.or(shot.cuboid);
        shot.frustum().context("--cuboid")?;
        shot.negative_w = self.negative_w.unwrap_or(shot.negative_w);
        shot.cull = self.cull.unwrap_or(shot.cull);
        shot.negate |= self.negate;
        if !self.planes.is_empty() || self.block.is_some() {
            shot.section = self.section(state.bounds.corners())?;
        }
        shot.section.open = (shot.section.open || self.no_caps) && !self.cap;
        shot.look = Look {
            wireframe: self.wireframe.unwrap_or(shot.look.wireframe),
            interpolation: self.interpolation.unwrap_or(shot.look.interpolation),
            tint: self.tint.unwrap_or(shot.look.tint),
            color_sheets: self.color_sheets.unwrap_or(shot.look.color_sheets),
            no_ghost: self.no_ghost || shot.look.no_ghost,
            edges: self.edges.map_or(shot.look.edges, |fold| fold.0),
            point_size: self.point_size.or(shot.look.point_size),
            triad: self.triad.unwrap_or(shot.look.triad),
        };
        shot.color_by.clone_from(&self.color_by);
        (shot.color_range, shot.unit) = (self.color_range, self.units);
        if let Some(aperture) = self.aperture {
            let focus = self.focus.unwrap_or(shot.rig.distance());
            let lens = ThinLens::new(aperture, focus).map_err(flag_error)?;
            if aperture > 0.0 {
                lens.camera(shot.rig.camera(), DVec2::X)
                    .map_err(flag_error)?;
            }
            shot.lens = Some(lens);
        }
        Ok(())
    }

    fn section(&self, bounds: [DVec3; 2]) -> anyhow::Result<Section> {
        let section = Section {
            planes: (self.planes.iter().map(|p| DVec4::from(p.within(bounds)))).collect(),
            block: self.block.map(|limits| {
                let (min, max) = limits.split_at(3);
                Aabb::new(point_within(min, bounds), point_within(max, bounds))
            }),
            open: false,
        };
        section.region().context("--plane")?;
        ensure!(
            section
                .block
                .is_none_or(|block| block.min.cmplt(block.max).all()),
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
