//! The spaces between the world and the screen.

use clipspace::camera::{DepthMapping, frustum_corners};
use clipspace::mesh::Aabb;
use glam::{DMat4, DQuat, DVec2, DVec3, DVec4, dvec3, dvec4};

use super::Rig;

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
/// What is left of the box's depth in the viewport: enough to hide what is behind.
const FLAT: f64 = 0.004;

/// A moment on the way through the stages.
#[derive(Clone, Debug)]
pub struct Moment {
    /// From the world to the space of the moment.
    pub space: DMat4,
    /// The turn that is part of `space`, for the lamps.
    pub(super) rigid: DMat4,
    /// The turn that takes y to the vertical of the world.
    pub(super) upright: DQuat,
    /// The frustum's corners in the world, with a stand-in for a far plane at infinity.
    pub corners: [DVec3; 8],
    /// What the observer frames: a middle and a radius.
    pub frame: (DVec3, f64),
    /// What must fit in the picture.
    pub(super) subject: Vec<DVec3>,
    pub(super) position: f64,
}

/// The corners of the frustum of `matrix`: right, top and far are the bits of the index.
pub fn finite_corners(matrix: DMat4, depth: DepthMapping, reach: f64) -> [DVec3; 8] {
    let corners = frustum_corners(matrix, depth);
    std::array::from_fn(|index| match corners[index] {
        corner if corner.w != 0.0 => corner.truncate(),
        direction => corners[index ^ 4].truncate() + direction.truncate() * reach,
    })
}

impl Moment {
    /// `position` runs from 0, the world, to 5, the viewport. `aspect` is the picture's.
    pub fn new(rig: &Rig, bounds: Aabb, aspect: f64, position: f64) -> Self {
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
        let stages = after_the_view(rig, aspect);
        let beyond = (position - 1.0).clamp(0.0, 4.0);
        let stage = (beyond as usize).min(3);
        let mut fraction = beyond - stage as f64;
        if stage == 1 {
            // The scale may change a thousandfold, and the frame follows it. Blend the shapes alone.
            fraction = fraction * length / (fraction * length + 1.0 - fraction);
        }
        let space = (stages[stage] * (1.0 - fraction) + stages[stage + 1] * fraction) * rigid;

        let mut framed: Vec<_> = corners.map(|corner| space.project_point3(corner)).into();
        let has_apex = (4.0 - position).clamp(0.0, 1.0);
        let has_apex = has_apex * f64::from(!rig.is_parallel());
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
        // In the world, the heart of the scene counts too.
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
        let within = |point: DVec3| center + (point - center).clamp_length_max(1.3 * radius);
        Self {
            subject: framed.into_iter().map(within).collect(),
            space,
            rigid,
            upright: rig.upright(),
            corners,
            frame: (center, radius),
            position,
        }
    }
}

/// The frustum's corners in the world, with a stand-in for a far plane at infinity.
fn corners_of(rig: &Rig) -> [DVec3; 8] {
    finite_corners(rig.camera().matrix(), rig.camera().depth(), rig.reach())
}

fn depth_of_back(rig: &Rig) -> f64 {
    rig.view().transform_point3(corners_of(rig)[7]).z.abs()
}

/// From camera space to itself and to each later stage.
pub fn after_the_view(rig: &Rig, aspect: f64) -> [DMat4; 5] {
    let (projection, length) = (rig.projection(), depth_of_back(rig));
    // With this, w is -z in a perspective and 1 in a parallel projection.
    let unit = if rig.is_parallel() {
        projection.w_axis.w
    } else {
        -projection.z_axis.w
    };
    let projection = projection / unit;
    let scale = DVec2::new(projection.x_axis.x, projection.y_axis.y);
    let slope = DVec2::new(projection.z_axis.x, projection.z_axis.y) / scale;
    let sheared = DMat4::from_cols(
        DVec4::X,
        DVec4::Y,
        dvec4(slope.x, slope.y, 1.0, 0.0),
        DVec4::W,
    );
    let shrink = if rig.is_parallel() {
        1.0
    } else {
        length.recip()
    };
    let canonical = DMat4::from_scale((scale * shrink).extend(length.recip())) * sheared;

    // Whatever the depth range, the near face stays toward the eye, so that nothing is mirrored.
    let [near, far] = rig.camera().depth().near_and_far();
    let toward_eye = (near - far).signum();
    let in_box = DMat4::from_scale(dvec3(1.0, 1.0, toward_eye)) * projection * shrink;
    let viewport = DMat4::from_scale(dvec3(aspect, 1.0, FLAT)) * in_box;
    [DMat4::IDENTITY, sheared, canonical, in_box, viewport]
}
