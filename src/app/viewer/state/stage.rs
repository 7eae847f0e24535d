//! The spaces between the world and the screen, and an observer who looks at them.

use clipspace::Depth;
use clipspace::camera::{DepthMapping, frustum_corners, perspective};
use glam::{DMat4, DQuat, DVec2, DVec3, DVec4, EulerRot, dvec3, dvec4};

use super::Rig;
use crate::viewer::scene::Bounds;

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

/// The observer's place round what it looks at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    /// Degrees about y.
    pub yaw: f64,
    /// Degrees above the horizon.
    pub pitch: f64,
    pub zoom: f64,
    /// Right and up, in radii of what is framed.
    pub pan: DVec2,
}

impl Orbit {
    pub const ZOOMS: [f64; 2] = [0.05, 200.0];

    pub fn new(yaw: f64, pitch: f64) -> Self {
        Self {
            yaw,
            pitch,
            zoom: 1.0,
            pan: DVec2::ZERO,
        }
    }

    /// Turns with a drag, measured in heights of the view.
    pub fn turn(&mut self, drag: DVec2) {
        self.yaw = (self.yaw - 220.0 * drag.x) % 360.0;
        self.pitch = (self.pitch + 220.0 * drag.y).clamp(-90.0, 90.0);
    }

    pub fn pan(&mut self, drag: DVec2) {
        self.pan += DVec2::new(-drag.x, drag.y) * 2.0 * DISTANCE * (FOV / 2.0).tan() / self.zoom;
    }

    pub fn zoom(&mut self, factor: f64) {
        self.zoom = (self.zoom / factor).clamp(Self::ZOOMS[0], Self::ZOOMS[1]);
    }

    fn rotation(&self) -> DQuat {
        DQuat::from_euler(
            EulerRot::YXZ,
            self.yaw.to_radians(),
            -self.pitch.to_radians(),
            0.0,
        )
    }
}

const FOV: f64 = 0.56;
/// From the observer to what it frames, in radii of that.
const DISTANCE: f64 = 3.1;
/// What is left of the box's depth in the viewport: enough to hide what is behind.
const FLAT: f64 = 0.004;

/// A moment on the way through the stages.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// From the world to the space of the moment.
    pub space: DMat4,
    /// The turn that is part of `space`, for the lamps.
    rigid: DMat4,
    /// The turn that takes y to the vertical of the world.
    upright: DQuat,
    /// The frustum's corners in the world, with a stand-in for a far plane at infinity.
    pub corners: [DVec3; 8],
    /// What the observer frames: a middle and a radius.
    pub frame: (DVec3, f64),
    position: f64,
}

/// Where an observer is, as matrices.
#[derive(Clone, Copy, Debug)]
pub struct Sight {
    /// From the space of the moment to the observer's clip space, with reversed Z.
    pub of_space: DMat4,
    /// From the world to the same.
    pub of_world: DMat4,
    /// From the world to the space of the lamps.
    pub light: DMat4,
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
    pub fn new(rig: &Rig, bounds: Bounds, aspect: f64, position: f64) -> Self {
        let (camera, view) = (rig.camera(), rig.view());
        let reach = rig.pose().eye.distance(bounds.center()) + bounds.radius();
        let corners = finite_corners(camera.matrix(), camera.depth(), reach);

        let (_, turn, shift) = view.to_scale_rotation_translation();
        let share = position.min(1.0);
        let rigid = if share < 1.0 {
            // Turning about the eye, which moves in a straight line, keeps the path short.
            let eye = rig.pose().eye;
            DMat4::from_rotation_translation(
                DQuat::IDENTITY.slerp(turn, share),
                eye * (1.0 - share),
            ) * DMat4::from_translation(-eye)
        } else {
            DMat4::from_rotation_translation(turn, shift)
        };
        let length = -view.transform_point3(corners[7]).z;
        let stages = after_the_view(rig, length.abs(), aspect);
        let beyond = (position - 1.0).clamp(0.0, 4.0);
        let stage = (beyond as usize).min(3);
        let mut share = beyond - stage as f64;
        if stage == 1 {
            // The scale may change a thousandfold, and the frame follows it. Blend the shapes alone.
            share = share * length.abs() / (share * length.abs() + 1.0 - share);
        }
        let space = (stages[stage] * (1.0 - share) + stages[stage + 1] * share) * rigid;

        let mut framed: Vec<_> = corners.map(|corner| space.project_point3(corner)).into();
        let has_apex = (4.0 - position).clamp(0.0, 1.0);
        framed.push(framed[0].lerp(DVec3::ZERO, has_apex * position.min(1.0)));
        let frustum = Bounds::around(framed);
        // In the world the frame holds still while the camera circles the scene.
        let scene = (0.9 * rig.pose().eye.distance(bounds.center())).max(0.95 * bounds.radius());
        // It takes in the whole frustum too, unless that would leave the scene tiny.
        let farthest = corners.map(|corner| corner.distance(bounds.center()));
        let scene = (farthest.into_iter().fold(0.0, f64::max)).clamp(scene, 1.4 * scene);
        // A box fills more of its sphere than a pyramid or a sheet does.
        let radius =
            frustum.radius() * (1.0 + 0.22 * (1.0 - (position - 3.8).abs() / 1.6).max(0.0));
        let share = position.min(1.0);
        let center = rigid
            .transform_point3(bounds.center())
            .lerp(frustum.center(), share);
        Self {
            space,
            rigid,
            upright: rig.upright(),
            corners,
            frame: (center, scene + (radius - scene) * share),
            position,
        }
    }

    /// The view from the world's orbit and the later stages', in a picture of the shape `aspect`.
    /// What is framed appears at `middle`, after the divide.
    pub fn sight(&self, [world, later]: [Orbit; 2], aspect: f64, middle: DVec2) -> Sight {
        let share = self.position.min(1.0);
        let rotation = (self.upright * world.rotation()).slerp(later.rotation(), share);
        // The viewport is flat, so the observer comes round to its front.
        let rotation = rotation.slerp(DQuat::IDENTITY, 0.55 * (self.position - 4.0).max(0.0));
        let zoom = world.zoom + (later.zoom - world.zoom) * share;
        let pan = world.pan.lerp(later.pan, share);
        let (center, radius) = self.frame;
        let distance = DISTANCE / zoom / aspect.min(1.0);
        let view = DMat4::from_translation(-pan.extend(distance))
            * DMat4::from_scale_rotation_translation(DVec3::splat(radius), rotation, center)
                .inverse();
        let reversed = DepthMapping::new(Depth::ZeroToOne, true);
        let projection = perspective(FOV, aspect, distance / 50.0, distance + 200.0, reversed);
        let of_space =
            DMat4::from_translation(middle.extend(0.0)) * projection.unwrap_or_default() * view;
        let lamps = DMat4::from_quat(rotation.inverse()) * self.rigid;
        let anchor = lamps.transform_point3(self.corners[0].midpoint(self.corners[7]));
        let back = DVec3::Z * 3.0 * self.corners[0].distance(self.corners[7]);
        Sight {
            of_space,
            of_world: of_space * self.space,
            light: DMat4::from_translation(-anchor - back) * lamps,
        }
    }
}

/// From camera space to itself and to each later stage. The back plane is `length` from the eye.
fn after_the_view(rig: &Rig, length: f64, aspect: f64) -> [DMat4; 5] {
    let projection = rig.projection();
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
