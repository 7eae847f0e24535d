//! The short way to the outlines in many parallel planes: one pass over the triangles, as in a
//! slicer.
//!
//! Nothing is split or capped. Each triangle gives a segment in each plane that it crosses, and
//! those go straight to `loops`. A solid's section is what it has just above the plane, and its
//! faces in the plane.

use glam::DVec3;
use rayon::prelude::*;

use super::classify::{CHUNK, Stack};
use super::graph::{Buckets, Points};
use super::loops::{Projection, Segment, SegmentFace};
use super::output::{ClosedCurve, Owner, scatter, union};
use super::plane::CuttingPlane;
use super::prepare::{Face, Group, JoinHints, Scene};
use super::{Contour, Outline, SectionError, Trace, WideGap};

/// Where a vertex is among the planes: `2n + 1` on plane `n`, and `2n` between that and the one
/// below.
type Level = u32;
/// The level of a vertex that is not finite, or whose index is out of range.
const NOWHERE: Level = Level::MAX;

/// A face that meets a plane.
#[derive(Clone, Copy, Default)]
struct Crossing {
    face: Face,
    /// A bit for each of its corners that is above the plane, and for each that is on it.
    above: u8,
    on: u8,
}

/// The section of a group in one plane.
struct Slice {
    /// Its triangles are only listed for [`Goal::Traces`].
    trace: Trace,
    gaps: Vec<f64>,
    wide_gaps: Vec<WideGap>,
    epsilon: f64,
    hints: JoinHints,
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Outline,
    Traces,
}

struct Sweep<'a> {
    scene: &'a Scene<'a>,
    group: &'a Group<'a>,
    normal: DVec3,
    at: &'a [f64],
    /// The level of each vertex of each part.
    levels: Vec<Vec<Level>>,
}

fn sweep(scene: &Scene, (normal, at): Stack, goal: Goal) -> Result<Vec<Slice>, SectionError> {
    // An instance whose AABB lies between two planes is never copied to world space.
    let is_touched = |&body: &usize| {
        scene.instance_bounds(body).is_none_or(|bounds| {
            // Along each axis, one end of the AABB is the lower along the normal and one the
            // higher.
            let ends = [bounds.min * normal, bounds.max * normal];
            let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])].map(DVec3::element_sum);
            let epsilon = 2.0 * scene.tolerance.epsilon(&[bounds.min, bounds.max]);
            let next = at.get(at.partition_point(|&at| at < low - epsilon));
            next.is_some_and(|&next| next <= high + epsilon)
        })
    };
    let bodies: Vec<_> = (0..scene.bodies.len()).filter(is_touched).collect();
    scene.check_copies(&bodies)?;
    let groups = scene.for_each_group(&bodies, |group| {
        let mut slices = Sweep::new(scene, &group, (normal, at)).slices(goal);
        let mut hints = JoinHints::default();
        for slice in &mut slices {
            hints.append(&mut slice.hints);
        }
        (slices, hints)
    });
    // A cancelled sweep has skipped planes, so its slices must not be returned.
    scene.settings.cancel.check()?;
    Ok(groups.into_iter().flatten().collect())
}

pub(super) fn traces(scene: &Scene, stack: Stack) -> Result<Vec<Trace>, SectionError> {
    let slices = sweep(scene, stack, Goal::Traces)?;
    let mut traces: Vec<_> = slices.into_iter().map(|slice| slice.trace).collect();
    traces.retain(|trace| !trace.contours.is_empty());
    traces.sort_by_key(|trace| trace.plane);
    Ok(traces)
}

pub(super) fn outline(scene: &Scene, (normal, at): Stack) -> Result<Outline, SectionError> {
    let (mut contours, mut closed_gaps, mut epsilon) = (Vec::new(), Vec::new(), 0.0);
    let mut wide_gaps = Vec::new();
    for slice in sweep(scene, (normal, at), Goal::Outline)? {
        wide_gaps.extend(slice.wide_gaps);
        contours.extend(slice.trace.contours);
        closed_gaps.extend(slice.gaps);
        epsilon = slice.epsilon.max(epsilon);
    }
    wide_gaps.sort_by_key(|gap| gap.plane);
    let planes = at.iter().map(|&at| facing_down(normal, at)).collect();
    Ok(Outline {
        scatters: scatter::near_slices(scene, (normal, at)),
        closed_gaps,
        wide_gaps,
        epsilon,
        is_stack: true,
        ..Outline::new(scene, planes, contours)
    })
}

/// Unites each object's `loops` in one plane into its outline.
pub(super) fn contours(
    scene: &Scene,
    plane: &CuttingPlane,
    mut loops: Vec<(Owner, ClosedCurve)>,
    epsilon: f64,
    gaps: &[f64],
) -> Vec<Contour> {
    loops.sort_by_key(|curve| curve.0);
    let mut contours = Vec::new();
    for same in loops.chunk_by_mut(|a, b| a.0.body == b.0.body) {
        let loops: Vec<_> = same.iter_mut().map(|r| std::mem::take(&mut r.1)).collect();
        let merged = union::outline(plane, &loops, epsilon, gaps);
        contours.extend(merged.iter().map(|r| same[0].0.contour(scene, true, r)));
    }
    contours
}

/// Packs a flag for each corner of a triangle into a mask.
#[inline]
fn bits([a, b, c]: [bool; 3]) -> u8 {
    u8::from(a) | u8::from(b) << 1 | u8::from(c) << 2
}

/// The plane `at` this distance along `normal`, with what is below it in front.
pub(super) fn facing_down(normal: DVec3, at: f64) -> [f64; 4] {
    (0.0 - normal).extend(at).into()
}

impl<'a> Sweep<'a> {
    fn new(scene: &'a Scene<'a>, group: &'a Group<'a>, (normal, at): Stack<'a>) -> Self {
        // Neighbouring vertices are mostly between the same two planes, so the last answer is tried
        // before a binary search.
        let level = |last: &mut usize, &position: &[f64; 3]| {
            let position = DVec3::from(position);
            let height = normal.dot(position);
            let margin = group.tolerance.around(position).dot(normal.abs());
            let is_below = |&at: &f64| at < height - margin;
            if at.get(*last).is_some_and(is_below) || !at[..*last].last().is_none_or(is_below) {
                *last = at.partition_point(is_below);
            }
            let is_on = at.get(*last).is_some_and(|&at| at <= height + margin);
            match height.is_finite() {
                true => 2 * *last as Level + Level::from(is_on),
                false => NOWHERE,
            }
        };
        let levels = group.parts.iter().map(|part| {
            let positions = part.mesh.positions.par_iter().with_min_len(CHUNK);
            positions.map_init(|| 0, level).collect()
        });
        Self {
            scene,
            group,
            normal,
            at,
            levels: levels.collect(),
        }
    }

    fn slices(&self, goal: Goal) -> Vec<Slice> {
        let mut crossings: Vec<Vec<(u32, Crossing)>> = Vec::new();
        for (part, levels) in (0..).zip(&self.levels) {
            let mesh = &self.group.parts[part as usize].mesh;
            let chunks = mesh.triangles.par_chunks(CHUNK);
            crossings.par_extend(chunks.enumerate().map(|(chunk, triangles)| {
                let mut crossings = Vec::with_capacity(triangles.len());
                for (index, corners) in ((chunk * CHUNK) as u32..).zip(triangles) {
                    let [a, b, c] = corners.map(|c| *levels.get(c as usize).unwrap_or(&NOWHERE));
                    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
                    // A triangle counts for the planes that it rises from, but not for one that it
                    // only touches from below. So a vertex on a plane gives each segment once.
                    let end = match high {
                        NOWHERE => 0,
                        // If its level is odd, the triangle lies in that plane.
                        _ if low == high => high.div_ceil(2),
                        _ => high / 2,
                    };
                    for plane in low / 2..end {
                        let face = Face { part, index };
                        let level = 2 * plane + 1;

                        let above = bits([a > level, b > level, c > level]);
                        let on = bits([a == level, b == level, c == level]);
                        crossings.push((plane, Crossing { face, above, on }));
                    }
                }
                crossings
            }));
        }
        // A counting sort by plane. It spans only the planes that this group reaches, since a small
        // object among very many planes should cost little.
        let all = crossings.iter().flatten();
        let span = |[low, end]: [u32; 2], &(plane, _): &(u32, Crossing)| {
            [low.min(plane), end.max(plane + 1)]
        };
        let [first, end] = all.clone().fold([u32::MAX, 0], span);
        let count = end.saturating_sub(first);
        let by_plane = all.map(|&(plane, face)| (plane - first, face));
        let faces = Buckets::new(count as usize, by_plane);
        let is_wanted = |&plane: &u32| !faces.get(plane).is_empty() && !self.group.cancel.is_set();
        let slice = |plane: u32| match goal {
            Goal::Outline => self.slice(first + plane, faces.get(plane)),
            Goal::Traces => self.trace(first + plane, faces.get(plane)),
        };
        let planes = (0..count).into_par_iter();
        planes.filter(is_wanted).map(slice).collect()
    }

    fn trace(&self, index: u32, faces: &[Crossing]) -> Slice {
        let plane = CuttingPlane::new(facing_down(self.normal, self.at[index as usize]));
        let (points, segments, _) = self.segments(index, faces);
        let source = |face: Face| (self.group.part(face).mesh_index, face.index as usize);
        let triangles = segments
            .iter()
            .map(|segment| source(segment.source.face))
            .collect();
        let contour = |(face, is_closed, curve): (Face, bool, Vec<u32>)| {
            let curve: Vec<_> = curve.iter().map(|&point| points[point as usize]).collect();
            (self.group.owner(index, face)).contour(self.scene, is_closed, &curve)
        };
        let curves = Projection::new(self.group, &plane, &points).curves(segments);
        Slice {
            trace: Trace {
                plane: index as usize,
                contours: curves.into_iter().map(contour).collect(),
                triangles,
            },
            gaps: Vec::new(),
            wide_gaps: Vec::new(),
            epsilon: 0.0,
            hints: JoinHints::default(),
        }
    }

    fn slice(&self, index: u32, faces: &[Crossing]) -> Slice {
        let plane = CuttingPlane::new(facing_down(self.normal, self.at[index as usize]));
        let (points, segments, coplanar) = self.segments(index, faces);
        let projection = Projection::new(self.group, &plane, &points);
        // No other plane can remove a gap from a slice.
        let section = projection.cross_section(segments, &|_| false);
        let width = |gap: &[u32; 2]| points[gap[0] as usize].distance(points[gap[1] as usize]);
        let gaps: Vec<_> = section.closed_gaps.iter().map(width).collect();
        let owner = |face: Face| self.group.owner(index, face);
        let curve =
            |curve: &[u32]| -> ClosedCurve { curve.iter().map(|&p| points[p as usize]).collect() };
        let mut loops: Vec<(Owner, ClosedCurve)> = Vec::new();
        for area in &section.areas {
            loops.extend(area.loops.iter().map(|l| (owner(area.owner), curve(l))));
        }
        for face in coplanar {
            let mut corners = self.group.corners(face);
            // A coplanar face adds to the section whichever way it faces.
            if plane.area(corners) < 0.0 {
                corners.reverse();
            }
            loops.push((owner(face), corners.to_vec()));
        }
        let mut contours = contours(self.scene, &plane, loops, projection.epsilon, &gaps);
        for (face, chain) in &section.chains {
            contours.push(owner(*face).contour(self.scene, false, &curve(chain)));
        }
        let wide = |gap: &[u32; 2]| WideGap::new(index as usize, gap.map(|p| points[p as usize]));
        Slice {
            trace: Trace {
                plane: index as usize,
                contours,
                triangles: Vec::new(),
            },
            gaps,
            wide_gaps: section.wide_gaps.iter().map(wide).collect(),
            epsilon: projection.epsilon,
            hints: section.hints,
        }
    }

    /// Fetches the corners of each face. Short loops that only read let their cache misses overlap.
    fn gather(&self, faces: &[Crossing]) -> Vec<[DVec3; 3]> {
        let mut corners = Vec::with_capacity(faces.len());
        for same in faces.chunk_by(|a, b| a.face.part == b.face.part) {
            let mesh = &*self.group.part(same[0].face).mesh;
            let indices = |crossing: &Crossing| mesh.triangles[crossing.face.index as usize];
            let triangles: Vec<_> = same.iter().map(indices).collect();
            let at = |vertex: u32| DVec3::from(mesh.positions[vertex as usize]);
            corners.extend(triangles.iter().map(|&[a, b, c]| [at(a), at(b), at(c)]));
        }
        corners
    }

    /// Returns the points and the segments where the `faces` rise from a plane, and the faces that
    /// lie in it.
    fn segments(&self, index: u32, faces: &[Crossing]) -> (Vec<DVec3>, Vec<Segment>, Vec<Face>) {
        let at = self.at[index as usize];
        let (mut points, mut coplanar) = (Points::default(), Vec::new());
        let mut segments = Vec::with_capacity(faces.len());
        points.reserve(faces.len() + 1);
        for (&Crossing { face, above, on }, corners) in faces.iter().zip(self.gather(faces)) {
            // The row is the mask of the corners above the plane, less one. It has the two edges
            // that cross the plane, each from its lower corner to its upper, in the order of the
            // segment's ends.
            const EDGES: [[[usize; 2]; 2]; 6] = [
                [[1, 0], [2, 0]],
                [[2, 1], [0, 1]],
                [[2, 1], [2, 0]],
                [[0, 2], [1, 2]],
                [[1, 0], [1, 2]],
                [[0, 2], [0, 1]],
            ];
            if above == 0 {
                debug_assert_eq!(on, 0b111, "a face that does not rise is in the plane");
                coplanar.push(face);
                continue;
            }
            let edges = EDGES[usize::from(above) - 1];
            // Both faces on an edge interpolate from its lower end, so they get the same bits.
            let ends = edges.map(|[low, high]| {
                let (from, span) = (corners[low], corners[high] - corners[low]);
                let fraction = (at - self.normal.dot(from)) / self.normal.dot(span);
                let is_on = on >> low & 1 == 1;
                let point = if is_on { from } else { from + span * fraction };
                // An axis-aligned plane gives all its points exactly the same coordinate.
                let is_square = self.normal.abs().cmpeq(DVec3::ONE);
                points.number(DVec3::select(is_square, self.normal * at, point))
            });
            // A triangle that rises from one corner in the plane gives no segment.
            if ends[0] != ends[1] {
                segments.push(Segment {
                    ends,
                    source: SegmentFace {
                        face,
                        is_cap: false,
                    },
                    apex: corners[edges[0][1]],
                });
            }
        }
        (points.positions, segments, coplanar)
    }
}
