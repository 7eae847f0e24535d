//! The lines and names that the observer sees beside the scene.

use clipspace::Depth;
use clipspace::mesh::Aabb;
use glam::{DMat4, DVec3, DVec4};

use super::stage::{AXIS, finite_corners};
use super::{Moment, Stage, State, normal_and_anchor};

/// In the space of the observer's stage.
#[derive(Default)]
pub struct Guides {
    pub frustum: Vec<[DVec3; 2]>,
    /// The lines from the eye to the frustum, and faces that do not clip.
    pub faint: Vec<[DVec3; 2]>,
    pub cuboid: Vec<[DVec3; 2]>,
    pub axes: Vec<[DVec3; 2]>,
    pub labels: Vec<(DVec3, String)>,
}

/// The corners that each edge of a box joins, where a corner's bits say which end of each axis.
pub fn box_edges() -> impl Iterator<Item = [usize; 2]> {
    let ends = |corner: usize| [1, 2, 4].map(|bit| [corner, corner | bit]);
    (0..8).flat_map(ends).filter(|[from, to]| from != to)
}

/// A rectangle in a section plane that covers the scene.
pub fn plane_square(plane: DVec4, bounds: Aabb) -> [DVec3; 4] {
    let (normal, anchor) = normal_and_anchor(plane, bounds);
    let level = if normal.y.abs() < 0.9 {
        DVec3::Y
    } else {
        DVec3::Z
    };
    let across = normal.cross(level).normalize();
    let [u, v] = [across, normal.cross(across)]
        .map(|side| side * (0.53 * side.abs().dot(bounds.max - bounds.min)).min(bounds.radius()));
    [u + v, v - u, -u - v, u - v].map(|corner| anchor + corner)
}

impl Guides {
    pub fn new(state: &State, moment: &Moment) -> Self {
        let mut guides = Self::default();
        guides.add_frustum(state, moment);
        guides.add_cuboid(state, moment);
        let length = moment.frame.1 * AXIS;
        let is_divided = state.progress > Stage::Canonical.position() + 0.5;
        let is_flat = state.progress > Stage::Box.position() + 0.5;
        let mut axes = DVec3::AXES;
        if is_divided && !state.shot.rig.camera().depth().reversed {
            axes[2] = DVec3::NEG_Z;
        }
        if !is_flat && state.progress > 0.5 {
            guides
                .axes
                .extend(axes.map(|axis| [DVec3::ZERO, axis * length]));
        }
        guides
    }

    fn add_frustum(&mut self, state: &State, moment: &Moment) {
        let (rig, depth) = (&state.shot.rig, state.shot.rig.camera().depth());
        let corners = moment
            .corners
            .map(|corner| moment.space.project_point3(corner));
        let has_near = depth.range != Depth::None;
        let has_far = has_near && rig.pose().far.is_finite();
        for [from, to] in box_edges() {
            let clips = if to < 4 {
                has_near
            } else {
                from < 4 || has_far
            };
            let list = if clips {
                &mut self.frustum
            } else {
                &mut self.faint
            };
            list.push([corners[from], corners[to]]);
        }
        if !rig.is_parallel() && state.progress <= Stage::Canonical.position() {
            let eye = moment.space.project_point3(rig.pose().eye);
            self.faint
                .extend(corners[..4].iter().map(|&corner| [eye, corner]));
            if state.progress > 0.5 {
                // The z axis goes on to the back, so that one sees whether the window is centred on it.
                self.faint.push([eye, DVec3::Z * corners[7].z]);
            }
            let has_room = eye.distance(corners[0]) > 0.05 * eye.distance(corners[4]);
            self.labels.extend(has_room.then(|| (eye, "eye".into())));
        }
        let [near, far] = if state.progress > Stage::Box.position() + 0.5 {
            return;
        } else if state.progress > Stage::Canonical.position() + 0.5 {
            depth.near_and_far().map(|z| format!(", z = {z}"))
        } else {
            Default::default()
        };
        let top = |first: usize| corners[first + 2].midpoint(corners[first + 3]);
        self.labels
            .extend(has_near.then(|| (top(0), format!("near{near}"))));
        self.labels
            .extend(has_far.then(|| (top(4), format!("far{far}"))));
    }

    fn add_cuboid(&mut self, state: &State, moment: &Moment) {
        let Some([min, max]) = state.shot.cuboid else {
            return;
        };
        let camera = state.shot.rig.camera();
        let [low, high] = camera
            .depth()
            .range
            .range()
            .unwrap_or([0.0, 1.0])
            .map(f64::from);
        let whole = [DVec3::new(-1.0, -1.0, low), DVec3::new(1.0, 1.0, high)];
        let [min, max] = [min, max].map(|corner| corner.as_dvec3().clamp(whole[0], whole[1]));
        // Stretching the cuboid over the whole box makes it the frustum of another matrix.
        let stretch = DMat4::from_translation(whole[0])
            * DMat4::from_scale((whole[1] - whole[0]) / (max - min))
            * DMat4::from_translation(-min);
        let reach = moment.corners[0].distance(moment.corners[4]);
        let corners = finite_corners(stretch * camera.matrix(), camera.depth(), reach);
        let place = |corner: usize| moment.space.project_point3(corners[corner]);
        self.cuboid.extend(box_edges().map(|edge| edge.map(place)));
    }
}
