//! Feature edges: where a surface folds sharply, ends, or turns away from the eye.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::LineKind;
use super::sources::{Epsilon, rounding_of};
use super::surface::{Joint, NO_TWIN, Surface};
use super::viewpoint::Viewpoint;
use crate::models::boxes::Aabb;
use crate::models::mesh::Mesh;

/// A face within this cosine of the line of sight is edge on, and faces neither way.
const EDGE_ON: f64 = 1e-6;
/// Each face at an edge is compared with at most this many, which bounds the time on a bad mesh.
const MOST_FACES: usize = 64;
/// Fewer triangles than this are not worth another thread.
pub(super) const LEAST_BATCH: usize = 8192;

/// The creases and borders of one object's `meshes`, as the [`lines`](Mesh::lines) of a mesh.
///
/// A crease is an edge at which the surface turns by more than `crease_angle`, in radians. The
/// winding of the faces does not count, nor do seams, cracks and T-junctions.
pub fn feature_edges<'a>(meshes: impl IntoIterator<Item = &'a Mesh>, crease_angle: f64) -> Mesh {
    let meshes: Vec<_> = meshes.into_iter().collect();
    let bounds = Aabb::around(meshes.iter().filter_map(|mesh| mesh.bounds()).flatten());
    let epsilon = Epsilon::new(None, bounds.size()).of(rounding_of(&meshes, &bounds), &bounds);
    let mut surface = Surface::new(&meshes, epsilon, None);
    surface.cracks.clear();
    let mut mesh = Mesh::default();
    let classifier = Classifier::new(&surface, &surface.positions, None, crease_angle, epsilon);
    classifier.for_each_edge(|ends, _| mesh.lines.push(ends));
    mesh.positions = surface.positions.iter().map(DVec3::to_array).collect();
    mesh
}

#[derive(Clone, Copy)]
struct Face {
    normal: Vec3,
    /// Its least height. The lower, the more rounding has turned its normal.
    height: f32,
    /// 1 if its normal points toward the eye, -1 if away, and 0 if neither.
    facing: i8,
}

impl Face {
    /// Whether the normals are within a squared distance, or within what `rounding` of the corners explains.
    #[inline]
    fn is_aligned(&self, other: Self, allowed: f32, rounding: f32) -> bool {
        let apart = self.normal.distance_squared(other.normal);
        // Rounding excuses no more than a distance of 1, which is 60 degrees.
        let excused = || (rounding / self.height.min(other.height)).min(1.0);
        apart <= allowed || apart <= excused().powi(2) + f32::EPSILON.powi(2)
    }

    /// As if its half-edge ran the given way. Where a surface carries on flat, two faces whose
    /// half-edges run the same way have opposite normals, however the file wound them.
    fn along(self, is_forward: bool) -> Self {
        let sign = if is_forward { 1 } else { -1 };
        Self {
            normal: self.normal * f32::from(sign),
            facing: self.facing * sign,
            ..self
        }
    }
}

/// Tells the kind of each edge of a surface that has been placed.
pub(super) struct Classifier<'a> {
    surface: &'a Surface,
    faces: Vec<Face>,
    /// The squared distance between two unit normals that are the crease angle apart. Unlike a
    /// cosine, it tells small angles apart in `f32`.
    crease: f32,
    epsilon: f32,
}

impl<'a> Classifier<'a> {
    /// With no `viewpoint` there are no silhouettes.
    pub fn new(
        surface: &'a Surface,
        positions: &[DVec3],
        viewpoint: Option<&Viewpoint>,
        crease_angle: f64,
        epsilon: f64,
    ) -> Self {
        let face = |triangle: &[u32; 3]| {
            let corner = |at: usize| positions[triangle[at] as usize];
            let (a, b, c) = (corner(0), corner(1), corner(2));
            let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
            let sides = DVec3::new(
                a.distance_squared(b),
                b.distance_squared(c),
                c.distance_squared(a),
            );
            let toward_eye = viewpoint.map_or(DVec3::ZERO, |viewpoint| viewpoint.toward_eye(a));
            let cosine = normal.dot(toward_eye);
            let is_edge_on = cosine.powi(2) <= EDGE_ON.powi(2) * toward_eye.length_squared();
            Face {
                normal: normal.as_vec3(),
                height: (twice_area / sides.max_element().sqrt()) as f32,
                facing: if is_edge_on { 0 } else { cosine.signum() as i8 },
            }
        };
        let triangles = surface.triangles.par_iter().with_min_len(LEAST_BATCH);
        // An angle that is meant to be the crease angle itself is no crease, whichever way it was rounded.
        let chord = 2.0 * (crease_angle / 2.0).sin() + 4.0 * f64::from(f32::EPSILON);
        Self {
            surface,
            faces: triangles.map(face).collect(),
            crease: chord.powi(2) as f32,
            epsilon: epsilon as f32,
        }
    }

    /// Gives `found` the vertices and the kind of each feature edge.
    ///
    /// Returns a bit for each side of each triangle, set where it is a feature or may have a crack.
    pub fn for_each_edge(&self, mut found: impl FnMut([u32; 2], LineKind)) -> Vec<u8> {
        let (surface, mut outlines) = (self.surface, vec![0; self.faces.len()]);
        let mut mark = |half_edge: u32| outlines[half_edge as usize / 3] |= 1 << (half_edge % 3);
        let face = |half_edge: u32| self.faces[half_edge as usize / 3];
        for (half_edge, &twin) in (0..).zip(&surface.twins) {
            if twin == NO_TWIN || twin < half_edge {
                continue;
            }
            let ends = surface.ends(half_edge);
            let other = face(twin).along(surface.ends(twin) == ends);
            let crack = surface.crack(half_edge).max(surface.crack(twin));
            if let Some(kind) = self.kind(&[face(half_edge), other], crack) {
                found(ends, kind);
                mark(half_edge);
                mark(twin);
            }
        }
        let mut faces = Vec::new();
        for joints in surface.irregular_edges() {
            let along = |joint: &Joint| face(joint.half_edge).along(joint.is_forward);
            faces.clear();
            faces.extend(joints.iter().map(along));
            let cracks = joints.iter().map(|joint| surface.crack(joint.half_edge));
            let kind = self.kind(&faces, cracks.fold(0.0, f32::max));
            kind.inspect(|&kind| found(joints[0].ends, kind));
            let outlined = joints.iter().filter(|j| kind.is_some() || j.is_loose);
            outlined.for_each(|joint| mark(joint.half_edge));
        }
        outlines
    }

    /// `crack` is the width of the crack that was closed between the faces, or zero.
    #[inline]
    fn kind(&self, faces: &[Face], crack: f32) -> Option<LineKind> {
        let others = &faces[..faces.len().min(MOST_FACES)];
        let all_carry_on = |allowed, rounding| {
            let carries_on = |face: &Face| {
                (others.iter()).any(|other| face.is_aligned(other.along(false), allowed, rounding))
            };
            faces.len() > 1 && faces.iter().all(carries_on)
        };
        if !all_carry_on(self.crease, self.epsilon) {
            // A sheet whose faces are all there twice, back to back, ends where they all do.
            let is_doubled = |&face: &Face| faces[0].is_aligned(face, 0.0, self.epsilon);
            return Some(match faces.iter().all(is_doubled) {
                true => LineKind::Border,
                false => LineKind::Crease,
            });
        }
        // The facing of each is now the side of the edge on which it lies in the picture.
        let covers = |side| faces.iter().any(|face| face.facing == side);
        if covers(1) != covers(-1) {
            return Some(LineKind::Silhouette);
        }
        // Where the surface bends at a crack, two faces of the design end there. In a flat face a
        // crack marks nothing. Each of the corners may be off by about the crack's width.
        (crack > 0.0 && !all_carry_on(0.0, 4.0 * crack)).then_some(LineKind::Border)
    }
}
