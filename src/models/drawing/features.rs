//! This file finds feature edges: the creases where a surface folds sharply, the borders where it
//! ends, and the silhouettes where it turns away from the eye.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::LineKind;
use super::sources::{Epsilon, Source};
use super::surface::{EdgeUse, NO_TWIN, Surface};
use super::viewpoint::Viewpoint;
use crate::models::mesh::Mesh;

/// A face is edge on, and faces neither way, if the cosine between its normal and the line of sight
/// is below this.
const EDGE_ON: f64 = 1e-6;
/// Each face at an edge is compared with at most this many, which bounds the time on a bad mesh.
const MAX_FACES: usize = 64;
/// Fewer triangles than this are not worth another thread.
pub(super) const MIN_BATCH: usize = 8192;

/// The creases and borders of one object's `meshes`, as the [`lines`](Mesh::lines) of a mesh.
///
/// A crease is an edge at which the surface turns by more than `crease_angle`, in radians. The
/// winding of the faces does not count, nor do seams, cracks and T-junctions.
pub fn feature_edges<'a>(meshes: impl IntoIterator<Item = &'a Mesh>, crease_angle: f64) -> Mesh {
    let source = Source::in_world(0, meshes.into_iter().collect(), 0.0);
    let epsilon =
        Epsilon::new(None, source.bounds.size()).of(source.local_rounding(), &source.bounds);
    let mut surface = Surface::new(&source.meshes(), epsilon, None);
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
    /// The triangle's smallest altitude. The smaller it is, the more rounding can have turned the normal.
    altitude: f32,
    /// 1 if its normal points toward the eye, -1 if away, and 0 if neither.
    facing: i8,
}

impl Face {
    /// Whether the squared distance between the normals is within `allowed`, or within what an
    /// error of `rounding` in the corners explains.
    #[inline]
    fn is_aligned(&self, other: Self, allowed: f32, rounding: f32) -> bool {
        let distance = self.normal.distance_squared(other.normal);
        // Rounding excuses no more than a distance of 1, which is 60 degrees.
        let explained = || (rounding / self.altitude.min(other.altitude)).min(1.0);
        distance <= allowed || distance <= explained().powi(2) + f32::EPSILON.powi(2)
    }

    /// The face, reversed unless its half-edge `is_forward`.
    ///
    /// This makes the tests independent of the file's winding. Once the half-edges at an edge all
    /// run the same way, two faces that continue each other have opposite normals.
    fn oriented(self, is_forward: bool) -> Self {
        let sign = if is_forward { 1 } else { -1 };
        Self {
            normal: self.normal * f32::from(sign),
            facing: self.facing * sign,
            ..self
        }
    }
}

/// Classifies the edges of a surface that has been placed in the world.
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
            let longest =
                (a.distance_squared(b).max(b.distance_squared(c))).max(c.distance_squared(a));
            let toward_eye = viewpoint.map_or(DVec3::ZERO, |viewpoint| viewpoint.toward_eye(a));
            let cosine = normal.dot(toward_eye);
            let is_edge_on = cosine.powi(2) <= EDGE_ON.powi(2) * toward_eye.length_squared();
            Face {
                normal: normal.as_vec3(),
                altitude: (twice_area / longest.sqrt()) as f32,
                facing: if is_edge_on { 0 } else { cosine.signum() as i8 },
            }
        };
        let triangles = surface.triangles.par_iter().with_min_len(MIN_BATCH);
        // The margin makes an angle that equals the crease angle no crease, whichever way it was rounded.
        let chord = 2.0 * (crease_angle / 2.0).sin() + 4.0 * f64::from(f32::EPSILON);
        Self {
            surface,
            faces: triangles.map(face).collect(),
            crease: chord.powi(2) as f32,
            epsilon: epsilon as f32,
        }
    }

    /// Calls `found` with the vertices and the kind of each feature edge.
    ///
    /// Returns a mask for each triangle of the sides that are features or may have a crack beside them.
    pub fn for_each_edge(&self, mut found: impl FnMut([u32; 2], LineKind)) -> Vec<u8> {
        let surface = self.surface;
        let mut edge_flags = vec![0; self.faces.len()];
        let mut mark = |half_edge: u32| edge_flags[half_edge as usize / 3] |= 1 << (half_edge % 3);
        let face = |half_edge: u32| self.faces[half_edge as usize / 3];
        // The manifold edges come first, each from its lower half-edge.
        for (half_edge, &twin) in (0..).zip(&surface.twins) {
            if twin == NO_TWIN || twin < half_edge {
                continue;
            }
            let ends = surface.ends(half_edge);
            let other = face(twin).oriented(surface.ends(twin) == ends);
            let crack = surface.crack(half_edge).max(surface.crack(twin));
            if let Some(kind) = self.kind(&[face(half_edge), other], crack) {
                found(ends, kind);
                mark(half_edge);
                mark(twin);
            }
        }
        let mut faces = Vec::new();
        for uses in surface.irregular_edges() {
            let oriented = |edge: &EdgeUse| face(edge.half_edge).oriented(edge.is_forward);
            faces.clear();
            faces.extend(uses.iter().map(oriented));
            let cracks = uses.iter().map(|edge| surface.crack(edge.half_edge));
            let kind = self.kind(&faces, cracks.fold(0.0, f32::max));
            if let Some(kind) = kind {
                found(uses[0].ends, kind);
            }
            for edge in uses.iter().filter(|e| kind.is_some() || e.is_boundary) {
                mark(edge.half_edge);
            }
        }
        edge_flags
    }

    /// Classifies the edge at which `faces` meet. `crack` is the width of the crack that was closed
    /// there, or zero.
    #[inline]
    fn kind(&self, faces: &[Face], crack: f32) -> Option<LineKind> {
        let others = &faces[..faces.len().min(MAX_FACES)];
        // An edge is smooth if each of its faces is continued by some other one.
        let is_smooth = |allowed, rounding| {
            let is_continued = |face: &Face| {
                (others.iter())
                    .any(|other| face.is_aligned(other.oriented(false), allowed, rounding))
            };
            faces.len() > 1 && faces.iter().all(is_continued)
        };
        if !is_smooth(self.crease, self.epsilon) {
            // Faces that all lie on each other, as in a double-sided surface, end at this edge.
            let is_doubled = |&face: &Face| faces[0].is_aligned(face, 0.0, self.epsilon);
            return Some(match faces.iter().all(is_doubled) {
                true => LineKind::Border,
                false => LineKind::Crease,
            });
        }
        // With the half-edges aligned, `facing` tells on which side of the edge a face lies in the
        // picture. A silhouette has faces on one side only.
        let covers = |side| faces.iter().any(|face| face.facing == side);
        if covers(1) != covers(-1) {
            return Some(LineKind::Silhouette);
        }
        // Where the surface bends at a crack, two faces of the design end there, while a crack in a
        // flat face means nothing. Each of the four corners may be off by about the crack's width.
        (crack > 0.0 && !is_smooth(0.0, 4.0 * crack)).then_some(LineKind::Border)
    }
}
