//! A [`Volume`] is the convex region that clipping keeps.

use crate::clipping::data::error::named_option;
use crate::{Error, Topology};

/// The range of `z` that the frustum keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Depth {
    /// `0 <= z <= w`: wgpu, Vulkan, Metal and Direct3D, with reversed Z too.
    #[default]
    ZeroToOne,
    /// `-w <= z <= w`: OpenGL.
    MinusOneToOne,
    /// `-w <= z <= 0`: the reference-point camera.
    MinusOneToZero,
    /// No near and no far plane.
    None,
}

impl Depth {
    /// Every depth range.
    pub const ALL: &[Self] = &[
        Self::ZeroToOne,
        Self::MinusOneToOne,
        Self::MinusOneToZero,
        Self::None,
    ];

    /// The name in JSON jobs and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::ZeroToOne => "zero-to-one",
            Self::MinusOneToOne => "minus-one-to-one",
            Self::MinusOneToZero => "minus-one-to-zero",
            Self::None => "none",
        }
    }

    /// The least and the greatest `z / w` that is kept, if there is a limit.
    pub fn range(self) -> Option<[f32; 2]> {
        match self {
            Self::ZeroToOne => Some([0.0, 1.0]),
            Self::MinusOneToOne => Some([-1.0, 1.0]),
            Self::MinusOneToZero => Some([-1.0, 0.0]),
            Self::None => None,
        }
    }
}
named_option!(Depth);

/// What becomes of geometry with `w < 0`.
///
/// `P` and `-P` are one projective point, so the volume has two parts, or sheets: one with `w > 0` and one with
/// `w < 0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NegativeW {
    /// Keep only the part with `w > 0`, as hardware does.
    #[default]
    Discard,
    /// Keep the part with `w < 0` too, and emit it negated so that it has `w > 0` and can be drawn.
    Keep,
}

impl NegativeW {
    /// Both choices.
    pub const ALL: &[Self] = &[Self::Discard, Self::Keep];

    /// The name in JSON jobs and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Discard => "discard",
            Self::Keep => "keep",
        }
    }
}
named_option!(NegativeW);

/// Which triangles are dropped for the way that they face. Lines and points have no facing.
///
/// A triangle faces front where the determinant of its corners' `(x, y, w)` is positive, which is
/// counter-clockwise on the screen. That sign is exact, and needs no divide. A negated piece faces the
/// other way. So does each triangle of a mirrored instance, which then shows the same faces as its mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cull {
    /// Keep all triangles.
    #[default]
    None,
    /// Drop the back faces, and those that are seen edge on.
    Back,
    /// Drop the front faces, and those that are seen edge on.
    Front,
}

impl Cull {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::None, Self::Back, Self::Front];

    /// The name in JSON jobs and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Back => "back",
            Self::Front => "front",
        }
    }
}
named_option!(Cull);

/// A convex region: the frustum, and up to 16 user planes. On a plane is inside.
///
/// ```
/// use clipspace::{Depth, NegativeW, Volume};
///
/// let volume = Volume::new()
///     .with_depth(Depth::MinusOneToOne)
///     .with_negative_w(NegativeW::Keep)
///     .with_planes([[1.0, 0.0, 0.0, 0.0]])?; // keeps x >= 0
/// assert_eq!(volume.planes().count(), 7);
/// # Ok::<(), clipspace::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Volume {
    depth: Depth,
    negative_w: NegativeW,
    cull: Cull,
    without_frustum: bool,
    cuboid: Option<[[f32; 3]; 2]>,
    has_guard_band: bool,
    user_planes: Vec<[f32; 4]>,
    world_planes: Vec<[f32; 4]>,
}

/// The frustum's faces take the first slots of the plane table. User planes take the rest, with those
/// in world space last.
pub(crate) const FACES: usize = 6;
pub(crate) const SLOTS: usize = FACES + Volume::MAX_PLANES;
/// The coordinate that each face bounds; even slots bound it from below.
pub(crate) const FACE_AXES: [usize; FACES] = [2, 2, 0, 0, 1, 1];
const LEFT: usize = 2;
/// A guard band reaches this many times as far as the frustum's sides. Even on a 4K screen that is
/// within the 16 bits that a rasterizer has for whole pixels. It is a power of two, so its products are exact.
pub(crate) const GUARD_BAND: f32 = 4.0;

/// An outcode has a bit for each slot that the vertex is surely outside of, and these.
pub(crate) mod outcode {
    use super::{FACES, SLOTS};

    pub const NOT_POSITIVE_W: u32 = 1 << SLOTS;
    pub const OUTSIDE_POSITIVE_W: u32 = (NOT_POSITIVE_W << 1) - 1;
    /// Floats could not tell the vertex's side of some plane, so its primitives may not be trivially accepted.
    pub const UNSURE: u32 = 1 << 23;
    /// From here on there is a bit for each face that the negated vertex is outside of.
    pub const NEGATIVE_W_SHIFT: u32 = 24;
    pub const NOT_NEGATIVE_W: u32 = 1 << (NEGATIVE_W_SHIFT + FACES as u32);
    pub const OUTSIDE_NEGATIVE_W: u32 = (NOT_NEGATIVE_W << 1) - (1 << NEGATIVE_W_SHIFT);
    /// The vertex is not finite, or does not exist.
    pub const BAD: u32 = 1 << 31;

    const _: () = assert!(
        NOT_POSITIVE_W < UNSURE,
        "an outcode needs a bit for each plane"
    );
    const _: () = assert!(NOT_NEGATIVE_W < BAD);
    const _: () = assert!(SLOTS + 3 <= 32, "a boundary's index has five bits");
}

impl Volume {
    /// The most user planes that a volume takes, in clip space and in world space together.
    pub const MAX_PLANES: usize = 16;

    /// What wgpu itself clips to: depth zero to one, negative W discarded.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the depth range.
    #[must_use]
    pub fn with_depth(mut self, depth: Depth) -> Self {
        self.depth = depth;
        self
    }

    /// Sets what becomes of geometry with `w < 0`.
    #[must_use]
    pub fn with_negative_w(mut self, negative_w: NegativeW) -> Self {
        self.negative_w = negative_w;
        self
    }

    /// Drops the triangles that face one way. They count as rejected.
    #[must_use]
    pub fn with_cull(mut self, cull: Cull) -> Self {
        self.cull = cull;
        self
    }

    /// Switches the frustum, and with it the depth range and the cuboid, on or off.
    ///
    /// Off leaves the user planes alone. A piece that then reaches `w = 0` is dropped.
    #[must_use]
    pub fn with_frustum(mut self, on: bool) -> Self {
        self.without_frustum = !on;
        self
    }

    /// Shrinks the frustum to `min..=max` after the divide, without changing the camera.
    ///
    /// A face that lies beyond the frustum's own has no effect.
    pub fn with_cuboid(mut self, min: [f32; 3], max: [f32; 3]) -> Result<Self, Error> {
        let [min, max] = [min, max].map(|corner| corner.map(flush));
        for (axis, name) in ['x', 'y', 'z'].into_iter().enumerate() {
            let (low, high) = (min[axis], max[axis]);
            let in_view = name == 'z' || (low < 1.0 && high > -1.0);
            if !(low.is_finite() && high.is_finite() && low < high && in_view) {
                return Err(Error::EmptyCuboid(name));
            }
        }
        self.cuboid = Some([min, max]);
        Ok(self)
    }

    /// Adds user planes `[a, b, c, d]` in clip space, each keeping `ax + by + cz + dw >= 0`.
    pub fn with_planes(
        mut self,
        planes: impl IntoIterator<Item = [f32; 4]>,
    ) -> Result<Self, Error> {
        for plane in planes {
            self.user_planes.push(self.admit(plane)?);
        }
        Ok(self)
    }

    /// Adds user planes `[a, b, c, d]` in world space, each keeping `ax + by + cz + dw >= 0`.
    ///
    /// World space is what the matrix of the input takes to clip space: the positions as they are,
    /// or in a scene after their instance's matrix. These planes are decided exactly on those
    /// coordinates, so a face that lies in one is kept from every camera. They keep the same side for both
    /// signs of `w`.
    ///
    /// ```
    /// use clipspace::{Backend, Clipper, Input, Volume, glam::Mat4};
    ///
    /// let floor = [[0.0, 0.0, 0.3], [0.4, 0.0, 0.3], [0.0, 0.4, 0.3]];
    /// let up_to_the_floor = Volume::new().with_world_planes([[0.0, 0.0, -1.0, 0.3]])?;
    /// let input = Input::triangles(&floor).with_matrix(Mat4::from_rotation_x(0.7));
    /// let clipped = Clipper::new(Backend::Cpu)?.clip(&input, &up_to_the_floor)?;
    /// assert_eq!(clipped.counts().accepted, 1);
    /// # Ok::<(), clipspace::Error>(())
    /// ```
    pub fn with_world_planes(
        mut self,
        planes: impl IntoIterator<Item = [f32; 4]>,
    ) -> Result<Self, Error> {
        for plane in planes {
            self.world_planes.push(self.admit(plane)?);
        }
        Ok(self)
    }

    /// Moves out those sides of the frustum that the cuboid has left alone. Whole planes move, so that
    /// two neighbours still cut their common edge alike.
    pub(crate) fn with_guard_band(mut self) -> Self {
        self.has_guard_band = true;
        self
    }

    fn admit(&self, plane: [f32; 4]) -> Result<[f32; 4], Error> {
        if !plane.iter().all(|coefficient| coefficient.is_finite()) {
            return Err(Error::PlaneNotFinite(plane));
        }
        if self.user_planes.len() + self.world_planes.len() == Self::MAX_PLANES {
            return Err(Error::TooManyPlanes);
        }
        Ok(plane.map(flush))
    }

    /// The depth range.
    pub fn depth(&self) -> Depth {
        self.depth
    }

    /// What becomes of geometry with `w < 0`.
    pub fn negative_w(&self) -> NegativeW {
        self.negative_w
    }

    /// Which triangles are dropped for the way that they face.
    pub fn cull(&self) -> Cull {
        self.cull
    }

    /// The sign of the determinant that a primitive needs to be kept, where `w > 0` and it is not mirrored. It
    /// is zero where all are kept.
    pub(crate) fn kept_facing(&self, topology: Topology) -> i32 {
        match (self.cull, topology) {
            (Cull::Back, Topology::Triangles) => 1,
            (Cull::Front, Topology::Triangles) => -1,
            _ => 0,
        }
    }

    /// Whether the frustum is on.
    pub fn has_frustum(&self) -> bool {
        !self.without_frustum
    }

    /// The user planes in clip space.
    pub fn user_planes(&self) -> &[[f32; 4]] {
        &self.user_planes
    }

    /// The user planes in world space. They clip after all the others.
    pub fn world_planes(&self) -> &[[f32; 4]] {
        &self.world_planes
    }

    /// Every plane in clip space, in the order of clipping: low `z`, high `z`, left, right, bottom,
    /// top, and the user planes. Without the frustum, `w >= 0` stands in for the first six.
    pub fn planes(&self) -> impl Iterator<Item = [f32; 4]> + use<> {
        let in_clip_space = FACES + self.user_planes.len();
        self.slots().into_iter().take(in_clip_space).flatten()
    }

    /// The slots that hold a plane, a bit each.
    pub(crate) fn active_slots(&self) -> u32 {
        let slots = self.slots();
        mask(SLOTS, |slot| slots[slot].is_some())
    }

    /// The slots whose planes are in world space, a bit each.
    pub(crate) fn world_slots(&self) -> u32 {
        ((1 << self.world_planes.len()) - 1) << (FACES + self.user_planes.len())
    }

    /// The plane table, with a fixed slot for each face.
    pub(crate) fn slots(&self) -> [Option<[f32; 4]>; SLOTS] {
        let mut slots = [None; SLOTS];
        if self.without_frustum {
            slots[LEFT] = Some([0.0, 0.0, 0.0, 1.0]);
        }
        for (face, slot) in slots.iter_mut().enumerate().take(FACES) {
            if let Some(limit) = self.face_limit(face) {
                let inward = if face % 2 == 0 { 1.0 } else { -1.0 };
                let mut plane = [0.0, 0.0, 0.0, flush(-inward * limit)];
                plane[FACE_AXES[face]] = inward;
                *slot = Some(plane);
            }
        }
        let user_planes = self.user_planes.iter().chain(&self.world_planes);
        for (slot, plane) in slots[FACES..].iter_mut().zip(user_planes) {
            *slot = Some(*plane);
        }
        slots
    }

    /// Where the camera's frustum has this face after the divide: -1, 0 or 1.
    pub(crate) fn frustum_limit(&self, face: usize) -> Option<f32> {
        let range = match FACE_AXES[face] {
            2 => self.depth.range()?,
            _ => [-1.0, 1.0],
        };
        self.has_frustum().then_some(range[face % 2])
    }

    /// Where the face is once the cuboid has moved it inward, or the guard band outward.
    pub(crate) fn face_limit(&self, face: usize) -> Option<f32> {
        let cuboid = self.cuboid.filter(|_| self.has_frustum());
        let cuboid = cuboid.map(|corners| corners[face % 2][FACE_AXES[face]]);
        let tighter = [f32::max, f32::min][face % 2];
        let unmoved = self.frustum_limit(face);
        let limit = unmoved.into_iter().chain(cuboid).reduce(tighter);
        match self.has_guard_band && FACE_AXES[face] != 2 && limit == unmoved {
            true => limit.map(|side| side * GUARD_BAND),
            false => limit,
        }
    }

    /// The faces that are the frustum's own, unmoved, a bit each.
    pub(crate) fn unit_faces(&self) -> u32 {
        mask(FACES, |face| {
            self.frustum_limit(face).is_some() && self.frustum_limit(face) == self.face_limit(face)
        })
    }

    /// The slots whose planes meet exactly at `w = 0`, a bit each.
    pub(crate) fn slots_at_infinity(&self) -> u32 {
        if self.without_frustum {
            1 << LEFT
        } else {
            // The left and right faces meet where x = w = 0.
            0b11 << LEFT
        }
    }

    /// The number of sheets, which are the signs of `w`, that are kept.
    pub(crate) fn sheets(&self) -> u32 {
        match self.negative_w {
            NegativeW::Discard => 1,
            NegativeW::Keep => 2,
        }
    }
}

/// Subnormals count as zero, and zero has one sign.
#[inline]
pub(crate) fn flush(value: f32) -> f32 {
    if value.abs() < f32::MIN_POSITIVE {
        0.0
    } else {
        value
    }
}

/// A bit for each of the first `count` slots that passes the test.
pub(crate) fn mask(count: usize, test: impl Fn(usize) -> bool) -> u32 {
    (0..count).map(|slot| u32::from(test(slot)) << slot).sum()
}
