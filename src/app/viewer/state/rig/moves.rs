//! These methods orbit, pan, zoom, walk and fit the camera.

use clipspace::camera::{Projection, Trackball};
use clipspace::mesh::Aabb;
use glam::{DMat2, DMat4, DQuat, DVec2, DVec3, dvec3};

use super::{CameraModel, CameraRig};

impl CameraRig {
    /// Turns the scene with a drag in a view of the size `size`.
    pub fn trackball(&mut self, from: DVec2, to: DVec2, size: DVec2) {
        // A ball that fills the view does not roll the camera by accident. It turns slowly, so the rotation
        // is applied twice.
        let turn = Trackball::new(size / 2.0, size.max_element() / 2.0).rotation(from, to);
        // With an off-centre window the target is not in the middle, which is what should stay put.
        self.anchored_at(DVec2::ZERO, |rig| {
            rig.change(|rig| {
                rig.pose = rig.pose.orbit(turn * turn)?;
                Ok(())
            });
        });
    }

    /// Unprojects `place`, in NDC, to the point at the target's depth.
    fn seen_at(&self, place: DVec2) -> DVec3 {
        let matrix = self.camera.matrix();
        let target = self.pose.target;
        let [right, up, _] = self.axes();
        // The line of sight is where the planes x = place.x w and y = place.y w meet. Solve for the steps
        // right and up from the target that reach both.
        let planes = [0, 1].map(|row| matrix.row(row) - matrix.row(3) * place[row]);
        let distances = |point: glam::DVec4| DVec2::from(planes.map(|plane| plane.dot(point)));
        let slopes = DMat2::from_cols(distances(right.extend(0.0)), distances(up.extend(0.0)));
        let steps = slopes.inverse() * -distances(target.extend(1.0));
        target + right * steps.x + up * steps.y
    }

    /// Makes a move, and then pans so that what was seen at `place` is there again.
    fn anchored_at(&mut self, place: DVec2, the_move: impl FnOnce(&mut Self)) {
        let before = self.seen_at(place);
        the_move(self);
        self.aim_at(self.pose.target + (before - self.seen_at(place)));
    }

    /// As [`zoom`](Self::zoom), but what is seen at `place`, after the divide, stays there.
    pub fn zoom_at(&mut self, factor: f64, place: DVec2) {
        self.anchored_at(place, |rig| rig.zoom(factor));
    }

    /// Moves the target along the line of sight to the depth of `point`. Nothing seems to move, but a zoom
    /// then heads for that depth, and the trackball turns about it.
    pub fn move_target_to_depth_of(&mut self, point: DVec3) {
        let (eye, back) = (self.pose.eye, self.axes()[2]);
        let factor = (eye - point).dot(back) / self.distance();
        if self.is_parallel() || factor <= 0.0 {
            return;
        }
        self.change(|rig| {
            rig.pose.target = eye.lerp(rig.pose.target, factor);
            if let CameraModel::ReferencePoint(window) = &mut rig.model {
                window.min *= factor;
                window.max *= factor;
            }
            Ok(())
        });
    }

    /// Shows the whole scene from the side that the unit vector `backward` points to.
    pub fn look_from(&mut self, backward: DVec3) {
        let mut pose = self.pose;
        let height = backward.dot(self.vertical);
        pose.eye = pose.target + backward * self.distance();
        pose.up = match height.abs() < 0.9999 {
            true => self.vertical,
            // From above, the front of the scene is at the bottom.
            false => (self.upright() * DVec3::NEG_Z * height.signum()).round(),
        };
        self.set_pose(pose);
        self.fit();
    }

    /// As [`look_from`](Self::look_from), but from the opposite side if it looks from that one already.
    pub fn look_along(&mut self, backward: DVec3) {
        let is_there = backward.dot(self.axes()[2]) > 0.9999;
        self.look_from(if is_there { -backward + 0.0 } else { backward });
    }

    /// Turns the camera about its eye by a drag, measured in heights of the view.
    pub fn look_around(&mut self, drag: DVec2) {
        let [right, _, back] = self.axes();
        let vertical = self.vertical;
        let from_zenith = (-back).angle_between(vertical);
        // The pitch stops about 3 degrees short of the poles, where the up vector would be degenerate.
        let pitch = from_zenith - (from_zenith + 1.5 * drag.y).clamp(0.05, 3.09);
        let turn =
            DQuat::from_axis_angle(vertical, -1.5 * drag.x) * DQuat::from_axis_angle(right, pitch);
        self.change(|rig| {
            rig.pose.target = rig.pose.eye + turn * (rig.pose.target - rig.pose.eye);
            rig.pose.up = vertical;
            Ok(())
        });
    }

    /// Removes the camera's roll.
    pub fn level(&mut self) {
        let mut pose = self.pose;
        pose.up = self.vertical;
        self.set_pose(pose);
    }

    /// Moves the scene with a drag, measured in heights of the view.
    pub fn pan(&mut self, drag: DVec2) {
        let window = self.pose.window_at_target();
        let height = window.map_or(0.0, |window| window.size().y);
        self.walk(dvec3(-drag.x, drag.y, 0.0) * height);
    }

    /// Moves the eye and the target right, up and backward.
    pub fn walk(&mut self, step: DVec3) {
        let [right, up, back] = self.axes();
        self.aim_at(self.pose.target + right * step.x + up * step.y + back * step.z);
    }

    /// Moves sideways and ahead, without turning, until the target is at `point`.
    pub fn aim_at(&mut self, point: DVec3) {
        let mut pose = self.pose;
        pose.eye += point - pose.target;
        pose.target = point;
        self.set_pose(pose);
    }

    /// Multiplies the distance to the target, and what is seen there, by `factor`.
    pub fn zoom(&mut self, factor: f64) {
        let distance = self.distance();
        let radius = self.bounds.radius();
        // The limits keep the scene from being lost. A camera that starts beyond one does not jump to it.
        let limits = [(radius * 1e-4).min(distance), (radius * 1e4).max(distance)];
        let factor = (distance * factor).clamp(limits[0], limits[1]) / distance;
        self.change(|rig| {
            match &mut rig.pose.projection {
                // Coming closer would only push the near plane into the model.
                Projection::Orthographic { height } => {
                    *height *= factor;
                    if let CameraModel::Matrix(projection) = &mut rig.model {
                        *projection = DMat4::from_scale(dvec3(factor.recip(), factor.recip(), 1.0))
                            * *projection;
                    }
                }
                _ => rig.pose.eye = rig.pose.target + (rig.pose.eye - rig.pose.target) * factor,
            }
            if let CameraModel::ReferencePoint(window) = &mut rig.model {
                window.min *= factor;
                window.max *= factor;
            }
            Ok(())
        });
    }

    /// Shows the whole scene, from the present direction.
    pub fn fit(&mut self) {
        self.fit_to(self.bounds);
    }

    pub fn fit_to(&mut self, bounds: Aabb) {
        // A bare matrix has no parameters to fit, so it becomes a look-at camera.
        if let CameraModel::Matrix(_) = self.model {
            self.use_look_at(self.is_parallel());
        }
        self.change(|rig| {
            rig.pose = rig.pose.fit(bounds.corners())?;
            rig.fits_depth = true;
            if let CameraModel::ReferencePoint(window) = &mut rig.model {
                *window = rig.pose.window_at_target()?;
            }
            Ok(())
        });
    }

    /// Turns so that one, two or three world axes have a vanishing point.
    pub fn preset(&mut self, points: usize) {
        if self.is_parallel() || self.model != CameraModel::LookAt {
            self.use_look_at(false);
        }
        // An axis has a vanishing point unless it is perpendicular to the line of sight, so these directions
        // have one, two and three coordinates that are not zero.
        let backward = [DVec3::Z, dvec3(0.6, 0.0, 0.8), dvec3(0.55, 0.5, 0.75)][points - 1];
        let mut pose = self.pose;
        pose.eye = pose.target + self.upright() * backward.normalize() * self.distance();
        pose.up = self.vertical;
        self.set_pose(pose);
    }

    /// Makes `vertical` the scene's up axis, and shows the whole scene.
    pub fn set_up_axis(&mut self, vertical: DVec3) {
        let is_parallel = self.is_parallel();
        self.vertical = vertical;
        self.preset(3);
        self.use_look_at(is_parallel);
        self.fit();
    }
}
