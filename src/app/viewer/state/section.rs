//! Section planes and the section box, and the handles that move them.

use clipspace::Volume;
use clipspace::mesh::Aabb;
use clipspace::section::Region;
use glam::{DMat2, DMat4, DVec2, DVec3, DVec4};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Section {
    /// In the world; each keeps `ax + by + cz + d >= 0`.
    pub planes: Vec<DVec4>,
    pub block: Option<Aabb>,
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
/// How far a plane's handle stands from each other plane, in the same unit.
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
    normal.extend(-normal.dot(point)) + 0.0
}

fn outward(plane: DVec4) -> DVec3 {
    -plane.truncate().normalize() + 0.0
}

impl Section {
    pub fn is_empty(&self) -> bool {
        self.planes.is_empty() && self.block.is_none()
    }

    /// The planes, and then the box's faces.
    pub fn all_planes(&self) -> Vec<DVec4> {
        let faces = self.block.iter().flat_map(|block| {
            let pair = |axis| {
                [
                    plane_through(block.min, axis),
                    plane_through(block.max, -axis),
                ]
            };
            DVec3::AXES.into_iter().flat_map(pair)
        });
        self.planes.iter().copied().chain(faces).collect()
    }

    pub fn region(&self) -> anyhow::Result<Region> {
        let mut planes = self.all_planes().into_iter().map(Into::into);
        Ok(planes.try_fold(Region::new(), Region::with_plane)?)
    }

    /// The outward normal of each plane that passes through `bounds`.
    fn faces(&self, bounds: Aabb) -> Vec<DVec3> {
        let cuts = |plane: &DVec4| {
            let reach = plane.truncate().abs().dot(bounds.max - bounds.min) / 2.0;
            plane.dot(bounds.center().extend(1.0)).abs() <= reach
        };
        self.all_planes()
            .into_iter()
            .filter(cuts)
            .map(outward)
            .collect()
    }

    /// The outward normal of a plane, or else of the one after that which faces `toward_eye`.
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

    /// The way that the cut through `bounds` faces on the whole, or zero if there is none.
    pub fn facing(&self, bounds: Aabb) -> DVec3 {
        let faces = self.faces(bounds);
        match faces.iter().sum::<DVec3>() {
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
            axis.dot(toward_eye).abs() - f64::from(self.planes.iter().any(taken)) * 2.0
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
    pub fn toggle_block(&mut self, bounds: Aabb, toward_eye: DVec3) {
        if self.block.take().is_some() || !self.has_room_for(6) {
            return;
        }
        let margin = DVec3::splat(bounds.radius() / 50.0);
        let bite = (bounds.max - bounds.min) * 0.27;
        let is_high = toward_eye.cmpge(DVec3::ZERO);
        self.block = Some(Aabb::new(
            bounds.min - margin + DVec3::select(is_high, DVec3::ZERO, bite),
            bounds.max + margin - DVec3::select(is_high, bite, DVec3::ZERO),
        ));
    }

    pub fn handles(&self) -> Vec<Handle> {
        let planes =
            (0..self.planes.len()).flat_map(|plane| [Handle::Tilt(plane), Handle::Slide(plane)]);
        let faces = (0..6).map(|face| Handle::Face(face / 2, face % 2 == 1));
        planes
            .chain(faces.filter(|_| self.block.is_some()))
            .collect()
    }

    /// Where a plane's arrow starts: off the middle towards what the other planes keep, since planes
    /// through the middle would otherwise share one spot.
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
                let out = if handle == Handle::Tilt(plane) {
                    ARROW * bounds.radius()
                } else {
                    0.0
                };
                (self.foot(plane, bounds) - normal * out, normal)
            }
            Handle::Face(axis, high) => {
                let block = self.block.unwrap_or(bounds);
                let mut point = block.center();
                point[axis] = block.corners()[usize::from(high)][axis];
                (point, DVec3::AXES[axis])
            }
        }
    }

    /// Follows a drag of `handle` by `drag` pixels. `to_screen` takes the world to pixels, after a
    /// divide.
    pub fn drag(&mut self, handle: Handle, drag: DVec2, to_screen: DMat4, bounds: Aabb) {
        let (point, axis) = self.locate(handle, bounds);
        // How fast the handle moves across and down the screen, for each direction in the world.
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
        let distance = drag.dot(along.normalize()) / along.length().max(0.3 * speed);
        if !distance.is_finite() {
            return;
        }
        match handle {
            Handle::Slide(plane) => {
                let height = (point - bounds.center()).dot(axis) + distance;
                let height = height.clamp(-bounds.radius(), bounds.radius());
                self.planes[plane] = plane_through(bounds.center() + axis * height, axis);
            }
            Handle::Tilt(plane) => {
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

    /// Puts a face of the box at `place`, or as near as leaves the box an inside.
    pub fn move_face(&mut self, axis: usize, high: bool, place: f64, bounds: Aabb) {
        let gap = bounds.radius() / 1000.0;
        match &mut self.block {
            Some(block) if high => block.max[axis] = place.max(block.min[axis] + gap),
            Some(block) => block.min[axis] = place.min(block.max[axis] - gap),
            None => {}
        }
    }
}
