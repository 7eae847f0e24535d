//! A section is a set of planes and an optional box. This file also has the handles that drag them.

use clipspace::Volume;
use clipspace::mesh::Aabb;
use clipspace::section::Region;
use glam::{DMat2, DMat4, DVec2, DVec3, DVec4};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Section {
    /// Planes in world space. Each keeps `ax + by + cz + d >= 0`.
    pub planes: Vec<DVec4>,
    pub clip_box: Option<Aabb>,
    /// Whether the cut is left without caps.
    pub open: bool,
}

/// Something to drag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Handle {
    /// Moves a plane along its normal.
    Slide(usize),
    /// The tip of a plane's arrow, which turns it.
    Tilt(usize),
    /// Moves a face of the box: its axis, and whether it is the high one.
    Face(usize, bool),
}

/// The length of a plane's arrow, in radii of the scene.
const ARROW: f64 = 0.45;
/// How far a plane's handle is moved away from each other plane, in radii of the scene.
const APART: f64 = 0.25;

/// A plane's unit normal, and its point nearest the middle of the scene.
pub fn normal_and_anchor(plane: DVec4, bounds: Aabb) -> (DVec3, DVec3) {
    let plane = plane / plane.truncate().length();
    let center = bounds.center();
    (
        plane.truncate(),
        center - plane.truncate() * plane.dot(center.extend(1.0)),
    )
}

pub fn plane_through(point: DVec3, normal: DVec3) -> DVec4 {
    // Adding zero turns -0 into 0, which keeps the sign out of the panel and of copied commands.
    normal.extend(-normal.dot(point)) + 0.0
}

fn outward(plane: DVec4) -> DVec3 {
    -plane.truncate().normalize() + 0.0
}

impl Section {
    pub fn is_empty(&self) -> bool {
        self.planes.is_empty() && self.clip_box.is_none()
    }

    /// The planes, and then the box's faces.
    pub fn all_planes(&self) -> Vec<DVec4> {
        let mut planes = self.planes.clone();
        if let Some(clip_box) = self.clip_box {
            for axis in DVec3::AXES {
                planes.push(plane_through(clip_box.min, axis));
                planes.push(plane_through(clip_box.max, -axis));
            }
        }
        planes
    }

    pub fn region(&self) -> anyhow::Result<Region> {
        let mut planes = self.all_planes().into_iter().map(Into::into);
        Ok(planes.try_fold(Region::new(), Region::with_plane)?)
    }

    /// The outward normal of each plane that passes through `bounds`.
    fn faces(&self, bounds: Aabb) -> Vec<DVec3> {
        let cuts = |plane: &DVec4| {
            // The usual plane and AABB test: compare the centre's distance with the projected half-extent.
            let reach = plane.truncate().abs().dot(bounds.max - bounds.min) / 2.0;
            plane.dot(bounds.center().extend(1.0)).abs() <= reach
        };
        let planes = self.all_planes().into_iter();
        planes.filter(cuts).map(outward).collect()
    }

    /// The outward normal of `plane`. With `None` it is that of the plane after the one that faces the eye
    /// now, so that repeated calls visit each in turn.
    pub fn face(&self, plane: Option<usize>, bounds: Aabb, toward_eye: DVec3) -> Option<DVec3> {
        if let Some(plane) = plane {
            return self.planes.get(plane).copied().map(outward);
        }
        let faces = self.faces(bounds);
        let faced = faces.iter().rposition(|face| face.dot(toward_eye) > 0.9999);
        faces
            .get(faced.map_or(0, |at| (at + 1) % faces.len()))
            .copied()
    }

    /// The overall direction that the cut through `bounds` faces, or zero if it has none.
    pub fn facing(&self, bounds: Aabb) -> DVec3 {
        let faces = self.faces(bounds);
        match faces.iter().sum::<DVec3>() {
            // A shorter sum means that the normals cancel, and gives no direction.
            sum if sum.length() > 0.1 => sum,
            // Either face of a slab will do, and a whole box has a cut on every side.
            _ if faces.len() == 2 => faces[0],
            _ => DVec3::ZERO,
        }
    }

    pub fn has_room_for(&self, planes: usize) -> bool {
        self.all_planes().len() + planes <= Volume::MAX_PLANES
    }

    /// Adds a plane through the middle, on the free axis that best faces `toward_eye`.
    pub fn add_plane(&mut self, bounds: Aabb, toward_eye: DVec3) {
        let merit = |axis: &DVec3| {
            let taken = |plane: &DVec4| plane.truncate().normalize().dot(*axis).abs() > 0.99;
            // The penalty is more than any dot product, so a free axis always wins.
            let penalty = if self.planes.iter().any(taken) {
                2.0
            } else {
                0.0
            };
            axis.dot(toward_eye).abs() - penalty
        };
        let best = DVec3::AXES
            .into_iter()
            .max_by(|a, b| merit(a).total_cmp(&merit(b)));
        if let Some(axis) = best.filter(|_| self.has_room_for(1)) {
            let normal = -axis * axis.dot(toward_eye).signum();
            self.planes.push(plane_through(bounds.center(), normal));
        }
    }

    /// Takes the box away, or adds one that cuts off the three sides that face `toward_eye`.
    pub fn toggle_box(&mut self, bounds: Aabb, toward_eye: DVec3) {
        if self.clip_box.take().is_some() || !self.has_room_for(6) {
            return;
        }
        // The other three faces stand just outside the model, so that they cut nothing.
        let margin = DVec3::splat(bounds.radius() / 50.0);
        let bite = (bounds.max - bounds.min) * 0.27;
        let is_high = toward_eye.cmpge(DVec3::ZERO);
        self.clip_box = Some(Aabb::new(
            bounds.min - margin + DVec3::select(is_high, DVec3::ZERO, bite),
            bounds.max + margin - DVec3::select(is_high, bite, DVec3::ZERO),
        ));
    }

    pub fn handles(&self) -> Vec<Handle> {
        let planes =
            (0..self.planes.len()).flat_map(|plane| [Handle::Tilt(plane), Handle::Slide(plane)]);
        let faces = (0..6).map(|face| Handle::Face(face / 2, face % 2 == 1));
        planes
            .chain(faces.filter(|_| self.clip_box.is_some()))
            .collect()
    }

    /// The start of a plane's arrow. It is moved toward what the other planes keep, since planes through the
    /// centre would otherwise have their handles in one spot.
    fn foot(&self, plane: usize, bounds: Aabb) -> DVec3 {
        let (normal, anchor) = normal_and_anchor(self.planes[plane], bounds);
        let aside = |other: &DVec4| other.truncate().normalize().reject_from_normalized(normal);
        let aside = self.planes.iter().map(aside).sum::<DVec3>();
        anchor + aside.clamp_length_max(2.0) * APART * bounds.radius()
    }

    /// Where a handle is in the world, and the direction in which it slides.
    pub fn locate(&self, handle: Handle, bounds: Aabb) -> (DVec3, DVec3) {
        match handle {
            Handle::Slide(plane) | Handle::Tilt(plane) => {
                let normal = self.planes[plane].truncate().normalize();
                let out = match handle {
                    Handle::Tilt(_) => ARROW * bounds.radius(),
                    _ => 0.0,
                };
                (self.foot(plane, bounds) - normal * out, normal)
            }
            Handle::Face(axis, high) => {
                let clip_box = self.clip_box.unwrap_or(bounds);
                let mut point = clip_box.center();
                point[axis] = clip_box.corners()[usize::from(high)][axis];
                (point, DVec3::AXES[axis])
            }
        }
    }

    /// Follows a drag of `handle` by `drag` pixels. `to_screen` takes the world to pixels, after a
    /// divide.
    pub fn drag(&mut self, handle: Handle, drag: DVec2, to_screen: DMat4, bounds: Aabb) {
        let (point, axis) = self.locate(handle, bounds);
        // The Jacobian of the projection at the handle: pixels across and down for a step in the world.
        let image = to_screen * point.extend(1.0);
        let [across, down] = [0, 1].map(|row| {
            (to_screen.row(row) - to_screen.row(3) * image[row] / image.w).truncate() / image.w
        });
        let mut along = DVec2::new(across.dot(axis), down.dot(axis));
        let speed = across.length();
        if along.length() < 0.05 * speed {
            // The axis points at the eye. Dragging up pushes the handle away.
            along = DVec2::NEG_Y * speed * across.cross(down).dot(axis).signum();
        }
        // The floor keeps a foreshortened axis from turning a small drag into a huge step.
        let distance = drag.dot(along.normalize()) / along.length().max(0.3 * speed);
        if !distance.is_finite() {
            return;
        }
        match handle {
            Handle::Slide(plane) => {
                let height = (point - bounds.center()).dot(axis) + distance;
                // The plane stays within the bounding sphere, so that its handle cannot be lost.
                let height = height.clamp(-bounds.radius(), bounds.radius());
                self.planes[plane] = plane_through(bounds.center() + axis * height, axis);
            }
            Handle::Tilt(plane) => {
                // The tip makes the shortest step in the world that projects to the drag, which is given by
                // the Jacobian's pseudo-inverse.
                let both = across.dot(down);
                let gram =
                    DMat2::from_cols_array(&[across.dot(across), both, both, down.dot(down)]);
                let amounts = gram.inverse() * drag;
                let foot = self.foot(plane, bounds);
                let tip = point + across * amounts.x + down * amounts.y;
                self.planes[plane] = plane_through(foot, (foot - tip).normalize_or(axis));
            }
            Handle::Face(axis, high) => self.move_face(axis, high, point[axis] + distance, bounds),
        }
    }

    /// Moves a face of the box to `place`, but never past the opposite face.
    pub fn move_face(&mut self, axis: usize, high: bool, place: f64, bounds: Aabb) {
        let gap = bounds.radius() / 1000.0;
        match &mut self.clip_box {
            Some(clip_box) if high => clip_box.max[axis] = place.max(clip_box.min[axis] + gap),
            Some(clip_box) => clip_box.min[axis] = place.min(clip_box.max[axis] - gap),
            None => {}
        }
    }
}
