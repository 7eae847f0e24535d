//! The outlines in many parallel planes, in one pass over the triangles.
//!
//! No piece is made. A solid's section is what it has just above the plane, and its faces in it.

use glam::DVec3;
use rayon::prelude::*;

use super::graph::{Buckets, Points};
use super::group::{Face, Group, Workpiece};
use super::outline::{Owner, WideGap};
use super::plane::CuttingPlane;
use super::profile::{Segment, SegmentFace, Sketch};
use super::route::CHUNK;
use super::ties::Ties;
use super::tree::Stack;
use super::union::{self, ClosedCurve};
use super::{Contour, Outline, SectionError, Trace, scatter};

/// Where a vertex is: `2n + 1` on plane `n`, and `2n` below it and above the one before.
type Level = u32;
const NOWHERE: Level = Level::MAX;

/// A face that meets a plane.
#[derive(Clone, Copy, Default)]
struct Meeting {
    face: Face,
    /// A bit for each of its corners that is above the plane, and for each that is on it.
    above: u8,
    on: u8,
}

/// The section of a group in one plane.
#[derive(Default)]
struct Slice {
    plane: usize,
    contours: Vec<Contour>,
    /// For a trace, the triangles that rise from the plane.
    triangles: Vec<(usize, usize)>,
    gaps: Vec<f64>,
    wide_gaps: Vec<WideGap>,
    epsilon: f64,
    ties: Ties,
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Outline,
    Traces,
}

struct Sweep<'a> {
    scene: &'a Workpiece<'a>,
    group: &'a Group<'a>,
    normal: DVec3,
    at: &'a [f64],
    /// Those of each part's vertices.
    levels: Vec<Vec<Level>>,
}

fn sweep(scene: &Workpiece, (normal, at): Stack, goal: Goal) -> Result<Vec<Slice>, SectionError> {
    let is_touched = |&body: &usize| {
        scene.instance_bounds(body).is_none_or(|bounds| {
            let ends = [bounds.min * normal, bounds.max * normal];
            let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])].map(DVec3::element_sum);
            let epsilon = 2.0 * scene.tolerance.epsilon(&[bounds.min, bounds.max]);
            let next = at.get(at.partition_point(|&at| at < low - epsilon));
            next.is_some_and(|&next| next <= high + epsilon)
        })
    };
    let bodies: Vec<_> = (0..scene.bodies.len()).filter(is_touched).collect();
    scene.check_copies(&bodies)?;
    let groups = scene.solve(&bodies, |group| {
        let mut slices = Sweep::new(scene, &group, (normal, at)).slices(goal);
        let mut ties = Ties::default();
        slices
            .iter_mut()
            .for_each(|slice| ties.append(&mut slice.ties));
        (slices, ties)
    });
    scene.settings.cancel.check()?;
    Ok(groups.into_iter().flatten().collect())
}

pub(super) fn traces(scene: &Workpiece, stack: Stack) -> Result<Vec<Trace>, SectionError> {
    let mut slices = sweep(scene, stack, Goal::Traces)?;
    slices.retain(|slice| !slice.contours.is_empty());
    slices.sort_by_key(|slice| slice.plane);
    let trace = |slice: Slice| Trace {
        plane: slice.plane,
        contours: slice.contours,
        triangles: slice.triangles,
    };
    Ok(slices.into_iter().map(trace).collect())
}

pub(super) fn outline(scene: &Workpiece, (normal, at): Stack) -> Result<Outline, SectionError> {
    let (mut contours, mut closed_gaps, mut epsilon) = (Vec::new(), Vec::new(), 0.0);
    let mut wide_gaps = Vec::new();
    for slice in sweep(scene, (normal, at), Goal::Outline)? {
        wide_gaps.extend(slice.wide_gaps);
        contours.extend(slice.contours);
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

/// One outline for each object, round all its `rings` in a plane.
pub(super) fn contours(
    scene: &Workpiece,
    plane: &CuttingPlane,
    mut rings: Vec<(Owner, ClosedCurve)>,
    epsilon: f64,
    gaps: &[f64],
) -> Vec<Contour> {
    rings.sort_by_key(|ring| ring.0);
    let mut contours = Vec::new();
    for own in rings.chunk_by_mut(|a, b| a.0.body == b.0.body) {
        let rings: Vec<_> = own.iter_mut().map(|r| std::mem::take(&mut r.1)).collect();
        let merged = union::outline(plane, &rings, epsilon, gaps);
        contours.extend(merged.iter().map(|r| own[0].0.contour(scene, true, r)));
    }
    contours
}

pub(super) fn facing_down(normal: DVec3, at: f64) -> [f64; 4] {
    (0.0 - normal).extend(at).into()
}

impl<'a> Sweep<'a> {
    fn new(scene: &'a Workpiece<'a>, group: &'a Group<'a>, (normal, at): Stack<'a>) -> Self {
        // Neighbouring vertices are mostly between the same two planes.
        let level = |last: &mut usize, &position: &[f64; 3]| {
            let position = DVec3::from(position);
            let (height, margin) = (normal.dot(position), group.tolerance.around(position));
            let margin = margin.dot(normal.abs());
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
        let mut met: Vec<Vec<(u32, Meeting)>> = Vec::new();
        for (part, levels) in (0..).zip(&self.levels) {
            let chunks = self.group.parts[part as usize]
                .mesh
                .triangles
                .par_chunks(CHUNK);
            met.par_extend(chunks.enumerate().map(|(chunk, triangles)| {
                let mut met = Vec::with_capacity(triangles.len());
                for (index, corners) in ((chunk * CHUNK) as u32..).zip(triangles) {
                    let [a, b, c] = corners.map(|c| *levels.get(c as usize).unwrap_or(&NOWHERE));
                    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
                    let end = (high + Level::from(low == high && high != NOWHERE)) / 2;
                    let planes = low / 2..if high == NOWHERE { 0 } else { end };
                    for plane in planes {
                        let (face, level) = (Face { part, index }, 2 * plane + 1);
                        let bits = |[a, b, c]: [bool; 3]| {
                            u8::from(a) | u8::from(b) << 1 | u8::from(c) << 2
                        };
                        let above = bits([a > level, b > level, c > level]);
                        let on = bits([a == level, b == level, c == level]);
                        met.push((plane, Meeting { face, above, on }));
                    }
                }
                met
            }));
        }
        let all = met.iter().flatten();
        let span = |[low, end]: [u32; 2], &(plane, _): &(u32, Meeting)| {
            [low.min(plane), end.max(plane + 1)]
        };
        let [first, end] = all.clone().fold([u32::MAX, 0], span);
        let count = end.saturating_sub(first);
        let faces = Buckets::new(
            count as usize,
            all.map(|&(plane, face)| (plane - first, face)),
        );
        let planes = (0..count)
            .into_par_iter()
            .filter(|&p| !faces.get(p).is_empty() && !self.group.cancel.is_set());
        planes
            .map(|p| self.slice(first + p, faces.get(p), goal))
            .collect()
    }

    fn slice(&self, number: u32, faces: &[Meeting], goal: Goal) -> Slice {
        let plane = CuttingPlane::new(facing_down(self.normal, self.at[number as usize]));
        let (points, segments, flats) = self.segments(number, faces);
        let rising = segments.iter().map(|segment| segment.source.face);
        let triangles = match goal {
            Goal::Outline => Vec::new(),
            Goal::Traces => rising
                .map(|face| (self.group.part(face).number, face.index as usize))
                .collect(),
        };
        let sketch = Sketch::new(self.group, &plane, &points);
        let profile = sketch.profile(segments, &|_| false);
        let width = |gap: &[u32; 2]| points[gap[0] as usize].distance(points[gap[1] as usize]);
        let gaps: Vec<_> = profile.closed_gaps.iter().map(width).collect();
        let owner = |face: Face| Owner {
            plane: number as usize,
            body: self.group.part(face).body,
            mesh: self.group.part(face).number,
        };
        let ring =
            |ring: &[u32]| -> ClosedCurve { ring.iter().map(|&p| points[p as usize]).collect() };
        let mut rings: Vec<(Owner, ClosedCurve)> = Vec::new();
        for area in &profile.areas {
            rings.extend(area.loops.iter().map(|own| (owner(area.owner), ring(own))));
        }
        for face in flats.into_iter().filter(|_| goal == Goal::Outline) {
            let mut corners = self.group.corners(face);
            if plane.area(corners) < 0.0 {
                corners.reverse();
            }
            rings.push((owner(face), corners.to_vec()));
        }
        let mut contours = match goal {
            Goal::Outline => contours(self.scene, &plane, rings, sketch.epsilon, &gaps),
            Goal::Traces => (rings.iter())
                .map(|(owner, ring)| owner.contour(self.scene, true, ring))
                .collect(),
        };
        let chains = profile.chains.iter();
        contours
            .extend(chains.map(|(f, chain)| owner(*f).contour(self.scene, false, &ring(chain))));
        let wide = |gap: &[u32; 2]| WideGap::new(number as usize, gap.map(|p| points[p as usize]));
        Slice {
            plane: number as usize,
            contours,
            triangles,
            gaps,
            wide_gaps: profile.wide_gaps.iter().map(wide).collect(),
            epsilon: sketch.epsilon,
            ties: profile.ties,
        }
    }

    /// The corners of each face. Short loops that only read let many reads from memory overlap.
    fn gather(&self, faces: &[Meeting]) -> Vec<[DVec3; 3]> {
        let mut corners = Vec::with_capacity(faces.len());
        for own in faces.chunk_by(|a, b| a.face.part == b.face.part) {
            let mesh = &*self.group.part(own[0].face).mesh;
            let triangles = own
                .iter()
                .map(|met| mesh.triangles[met.face.index as usize]);
            let at = |vertex: u32| DVec3::from(mesh.positions[vertex as usize]);
            let triangles: Vec<_> = triangles.collect();
            corners.extend(triangles.iter().map(|&[a, b, c]| [at(a), at(b), at(c)]));
        }
        corners
    }

    /// Where the faces rise from a plane, and those that lie in it.
    fn segments(&self, number: u32, faces: &[Meeting]) -> (Vec<DVec3>, Vec<Segment>, Vec<Face>) {
        let at = self.at[number as usize];
        let (mut points, mut flats) = (Points::default(), Vec::new());
        let mut segments = Vec::with_capacity(faces.len());
        points.reserve(faces.len() + 1);
        for (&Meeting { face, above, on }, corners) in faces.iter().zip(self.gather(faces)) {
            // For each set of corners above the plane, the edges that go down and up through it.
            const EDGES: [[[usize; 2]; 2]; 6] = [
                [[1, 0], [2, 0]],
                [[2, 1], [0, 1]],
                [[2, 1], [2, 0]],
                [[0, 2], [1, 2]],
                [[1, 0], [1, 2]],
                [[0, 2], [0, 1]],
            ];
            let Some(edges) = usize::from(above).checked_sub(1).map(|row| EDGES[row]) else {
                flats.push(face);
                continue;
            };
            let ends = edges.map(|[low, high]| {
                let (from, span) = (corners[low], corners[high] - corners[low]);
                let share = (at - self.normal.dot(from)) / self.normal.dot(span);
                let point = if on >> low & 1 == 1 {
                    from
                } else {
                    from + span * share
                };
                // A plane square to an axis gives its points that very coordinate.
                let is_square = self.normal.abs().cmpeq(DVec3::ONE);
                points.number(DVec3::select(is_square, self.normal * at, point))
            });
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
        (points.positions, segments, flats)
    }
}
