//! Guides are the lines and labels that the observer draws beside the scene: the frustum, the cuboid and the
//! axes.

use clipspace::Depth;
use clipspace::mesh::Aabb;
use glam::{DMat4, DVec3, DVec4};

use super::stage::{AXIS, finite_corners};
use super::{Stage, StageSpace, State, normal_and_anchor};

/// All positions are in the space of the observer's current stage.
#[derive(Default)]
pub struct Guides {
    pub frustum: Vec<[DVec3; 2]>,
    /// The lines from the eye to the frustum, and faces that do not clip.
    pub faint: Vec<[DVec3; 2]>,
    pub cuboid: Vec<[DVec3; 2]>,
    pub axes: Vec<[DVec3; 2]>,
    pub labels: Vec<(DVec3, String)>,
}

/// The 12 edges of a box as pairs of corner indices. An index has one bit for each axis.
pub fn box_edges() -> impl Iterator<Item = [usize; 2]> {
    let ends = |corner: usize| [1, 2, 4].map(|bit| [corner, corner | bit]);
    (0..8).flat_map(ends).filter(|[from, to]| from != to)
}

/// A rectangle in a section plane that covers the scene.
pub fn plane_square(plane: DVec4, bounds: Aabb) -> [DVec3; 4] {
    let (normal, anchor) = normal_and_anchor(plane, bounds);
    // Any axis will do that is not nearly parallel to the normal.
    let level = match normal.y.abs() < 0.9 {
        true => DVec3::Y,
        false => DVec3::Z,
    };
    let across = normal.cross(level).normalize();
    // A little over half the scene's extent, so that the frame stands clear of the model.
    let [u, v] = [across, normal.cross(across)]
        .map(|side| side * (0.53 * side.abs().dot(bounds.max - bounds.min)).min(bounds.radius()));
    [u + v, v - u, -u - v, u - v].map(|corner| anchor + corner)
}

impl Guides {
    pub fn new(state: &State, stage_space: &StageSpace) -> Self {
        let mut guides = Self::default();
        guides.add_frustum(state, stage_space);
        guides.add_cuboid(state, stage_space);
        let length = stage_space.frame.1 * AXIS;
        // The guides change over halfway through the animation between two stages.
        let is_divided = state.progress > Stage::Canonical.position() + 0.5;
        let is_flat = state.progress > Stage::Box.position() + 0.5;
        let mut axes = DVec3::AXES;
        // The box is drawn with its near face toward the eye, so z points away unless depth is reversed.
        if is_divided && !state.settings.camera().depth().reversed {
            axes[2] = DVec3::NEG_Z;
        }
        if !is_flat && state.progress > 0.5 {
            guides.axes = axes.map(|axis| [DVec3::ZERO, axis * length]).into();
        }
        guides
    }

    fn add_frustum(&mut self, state: &State, stage_space: &StageSpace) {
        let rig = &state.settings.rig;
        let depth = state.settings.camera().depth();
        let corners = stage_space
            .corners
            .map(|corner| stage_space.matrix.project_point3(corner));
        let has_near = depth.range != Depth::None;
        let has_far = has_near && rig.pose().far.is_finite();
        for [from, to] in box_edges() {
            // Corners 0 to 3 are on the near face, and 4 to 7 on the far face.
            let is_faint = (to < 4 && !has_near) || (from >= 4 && !has_far);
            match is_faint {
                true => self.faint.push([corners[from], corners[to]]),
                false => self.frustum.push([corners[from], corners[to]]),
            }
        }
        if !rig.is_parallel() && state.progress <= Stage::Canonical.position() {
            let eye = stage_space.matrix.project_point3(rig.pose().eye);
            self.faint
                .extend(corners[..4].iter().map(|&corner| [eye, corner]));
            if state.progress > 0.5 {
                // The z axis goes on to the back, so that one sees whether the window is centred on it.
                self.faint.push([eye, DVec3::Z * corners[7].z]);
            }
            // Where the near face is very close to the eye, their labels would overlap.
            if eye.distance(corners[0]) > 0.05 * eye.distance(corners[4]) {
                self.labels.push((eye, "eye".into()));
            }
        }
        let [near, far] = if state.progress > Stage::Box.position() + 0.5 {
            return;
        } else if state.progress > Stage::Canonical.position() + 0.5 {
            depth.near_and_far().map(|z| format!(", z = {z}"))
        } else {
            Default::default()
        };
        let top = |first: usize| corners[first + 2].midpoint(corners[first + 3]);
        if has_near {
            self.labels.push((top(0), format!("near{near}")));
        }
        if has_far {
            self.labels.push((top(4), format!("far{far}")));
        }
    }

    fn add_cuboid(&mut self, state: &State, stage_space: &StageSpace) {
        let Some([min, max]) = state.settings.cuboid else {
            return;
        };
        let camera = state.settings.camera();
        let range = camera.depth().range.range();
        let [low, high] = range.unwrap_or([0.0, 1.0]).map(f64::from);
        let whole = [DVec3::new(-1.0, -1.0, low), DVec3::new(1.0, 1.0, high)];
        let [min, max] = [min, max].map(|corner| corner.as_dvec3().clamp(whole[0], whole[1]));
        // Stretching the cuboid over the whole NDC box makes it the frustum of another matrix, whose corners
        // can be found in the usual way.
        let stretch = DMat4::from_translation(whole[0])
            * DMat4::from_scale((whole[1] - whole[0]) / (max - min))
            * DMat4::from_translation(-min);
        let reach = stage_space.corners[0].distance(stage_space.corners[4]);
        let corners = finite_corners(stretch * camera.matrix(), camera.depth(), reach);
        let place = |corner: usize| stage_space.matrix.project_point3(corners[corner]);
        self.cuboid.extend(box_edges().map(|edge| edge.map(place)));
    }
}
