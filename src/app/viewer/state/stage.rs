//! The stages are the coordinate spaces between the world and the screen. The observer animates between them
//! by blending their matrices.

use clipspace::camera::{DepthMapping, frustum_corners};
use clipspace::mesh::Aabb;
use glam::{DMat4, DQuat, DVec2, DVec3, DVec4, dvec3, dvec4};

use super::CameraRig;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Stage {
    /// The scene as it was built
    #[default]
    World,
    /// The eye is at the origin and looks down -z
    Camera,
    /// The middle of the window is sheared onto the z axis, if it was not there
    Sheared,
    /// The sides slope at 45 degrees, and the back is at z = -1
    Canonical,
    /// After the divide by w, the frustum is a box
    Box,
    /// The box is stretched over the picture, and depth only orders it
    Viewport,
}

impl Stage {
    pub fn position(self) -> f64 {
        f64::from(self as u8)
    }
}

/// The length of the axes that are drawn, in radii of what is framed.
pub const AXIS: f64 = 0.18;
/// The scale of depth in the viewport stage. It looks flat, but the depth test still works.
const FLAT: f64 = 0.004;

/// The space that the observer sees at one point of the animation, which may be between two stages.
#[derive(Clone, Debug)]
pub struct StageSpace {
    /// From the world to this space.
    pub matrix: DMat4,
    /// The rigid part of that matrix, for lighting.
    pub(super) rigid: DMat4,
    /// The turn that takes y to the vertical of the world.
    pub(super) upright: DQuat,
    /// The frustum's corners in the world, with a stand-in for a far plane at infinity.
    pub corners: [DVec3; 8],
    /// The centre and the radius of the sphere that the observer frames.
    pub frame: (DVec3, f64),
    /// What must fit in the picture.
    pub(super) subject: Vec<DVec3>,
    pub(super) position: f64,
}

/// The corners of the frustum of `matrix`. The bits of an index mean right, top and far. A corner at
/// infinity is replaced by one that is `reach` beyond the opposite end of its edge.
pub fn finite_corners(matrix: DMat4, depth: DepthMapping, reach: f64) -> [DVec3; 8] {
    let corners = frustum_corners(matrix, depth);
    std::array::from_fn(|index| match corners[index] {
        corner if corner.w != 0.0 => corner.truncate(),
        direction => corners[index ^ 4].truncate() + direction.truncate() * reach,
    })
}

impl StageSpace {
    /// `position` runs from 0, the world, to 5, the viewport. `aspect` is the picture's.
    pub fn new(rig: &CameraRig, bounds: Aabb, aspect: f64, position: f64) -> Self {
        let (view, corners) = (rig.view(), corners_of(rig));

        let (_, turn, shift) = view.to_scale_rotation_translation();
        let fraction = position.min(1.0);
        let rigid = if fraction < 1.0 {
            // Turning about the eye, which moves in a straight line, keeps the path short.
            let eye = rig.pose().eye;
            DMat4::from_rotation_translation(
                DQuat::IDENTITY.slerp(turn, fraction),
                eye * (1.0 - fraction),
            ) * DMat4::from_translation(-eye)
        } else {
            DMat4::from_rotation_translation(turn, shift)
        };
        let length = depth_of_back(rig);
        // From camera space on, the stages' matrices are blended linearly. That would shrink a rotation,
        // which is why the rigid part above has a slerp.
        let stages = stage_matrices(rig, aspect);
        let beyond = (position - 1.0).clamp(0.0, 4.0);
        let stage = (beyond as usize).min(3);
        let mut fraction = beyond - stage as f64;
        if stage == 1 {
            // The scale may change a thousandfold, and the frame follows it. Blend the shapes alone.
            fraction = fraction * length / (fraction * length + 1.0 - fraction);
        }
        let matrix = (stages[stage] * (1.0 - fraction) + stages[stage + 1] * fraction) * rigid;

        let mut framed: Vec<_> = corners.map(|corner| matrix.project_point3(corner)).into();
        // The eye counts less and less on the way to the box, where the divide sends it to infinity.
        let has_apex = match rig.is_parallel() {
            true => 0.0,
            false => (4.0 - position).clamp(0.0, 1.0),
        };
        framed.push(framed[0].lerp(rigid.transform_point3(rig.pose().eye), has_apex));
        let frustum = Aabb::around(framed.iter().copied());
        // In the world the frame holds still while the camera circles the scene.
        let scene = (0.9 * rig.pose().eye.distance(bounds.center())).max(0.95 * bounds.radius());
        // It takes in the whole frustum too, unless that would leave the scene tiny.
        let farthest = corners.map(|corner| corner.distance(bounds.center()));
        let scene = (farthest.into_iter().fold(0.0, f64::max)).clamp(scene, 3.0 * scene);
        let fraction = position.min(1.0);
        let center = rigid
            .transform_point3(bounds.center())
            .lerp(frustum.center(), fraction);
        let radius = scene + (frustum.radius() - scene) * fraction;
        // In the world stage, the middle 60% of the scene's bounds must be in the picture too.
        let heart = bounds
            .corners()
            .map(|corner| bounds.center().lerp(corner, 0.6));
        framed.extend((0..8).map(|bits| {
            let corner = DVec3::from([0, 1, 2].map(|axis| heart[bits >> axis & 1][axis]));
            rigid.transform_point3(corner).lerp(center, fraction)
        }));
        let axis = 1.15 * AXIS * radius * has_apex;
        let tips = DVec3::AXES.map(|direction| center.lerp(direction * axis, fraction));
        framed.extend(tips.map(|tip| center.lerp(tip, has_apex)));
        // What is far outside the sphere is pulled in, so that it cannot shrink the rest to a speck.
        let within = |point: DVec3| center + (point - center).clamp_length_max(1.3 * radius);
        Self {
            subject: framed.into_iter().map(within).collect(),
            matrix,
            rigid,
            upright: rig.upright(),
            corners,
            frame: (center, radius),
            position,
        }
    }
}

/// The frustum's corners in the world, with a stand-in for a far plane at infinity.
fn corners_of(rig: &CameraRig) -> [DVec3; 8] {
    finite_corners(rig.camera().matrix(), rig.camera().depth(), rig.reach())
}

fn depth_of_back(rig: &CameraRig) -> f64 {
    rig.view().transform_point3(corners_of(rig)[7]).z.abs()
}

/// The matrices from camera space to itself and to each later stage.
pub fn stage_matrices(rig: &CameraRig, aspect: f64) -> [DMat4; 5] {
    let projection = rig.projection();
    let length = depth_of_back(rig);
    // A matrix's scale is free. Dividing by this makes w equal -z in a perspective, and 1 otherwise.
    let unit = if rig.is_parallel() {
        projection.w_axis.w
    } else {
        -projection.z_axis.w
    };
    let projection = projection / unit;
    // The projection's first two rows give the window's scale and the slope of its centre line.
    let scale = DVec2::new(projection.x_axis.x, projection.y_axis.y);
    let slope = DVec2::new(projection.z_axis.x, projection.z_axis.y) / scale;
    let z_axis = dvec4(slope.x, slope.y, 1.0, 0.0);
    let sheared = DMat4::from_cols(DVec4::X, DVec4::Y, z_axis, DVec4::W);
    let shrink = if rig.is_parallel() {
        1.0
    } else {
        length.recip()
    };
    let canonical = DMat4::from_scale((scale * shrink).extend(length.recip())) * sheared;

    // Whatever the depth range, the near face stays toward the eye, so that nothing is mirrored.
    let [near, far] = rig.camera().depth().near_and_far();
    // Whatever the depth range, the near face stays toward the eye, so that nothing is mirrored.
    let toward_eye = (near - far).signum();
    let in_box = DMat4::from_scale(dvec3(1.0, 1.0, toward_eye)) * projection * shrink;
    let viewport = DMat4::from_scale(dvec3(aspect, 1.0, FLAT)) * in_box;
    [DMat4::IDENTITY, sheared, canonical, in_box, viewport]
}
