//! Fills the loops of a rim.
//!
//! An object that is closed by itself gets a cap of its own, so that the parts of an assembly each
//! stay closed. Meshes share one where they only close together, or where their sections overlap.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};

use super::graph::{self, Edge, Sets};
use super::part::{Parent, Part, Piece, place};
use super::region::Plane;
use super::rim::{Rim, RimEdge};
use super::tolerance::Tolerance;
use super::vertices::{Key, Vertex, key};
use super::{Map, mend};
use crate::triangulate::{Triangulation, plane_axes, region_within};

/// A curve of the section that does not close.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    pub plane: usize,
    pub part: usize,
    pub points: Vec<DVec3>,
}

/// The cap of the meshes that share one.
struct Cap {
    rim: Vec<RimEdge>,
    /// The closed part of the rim, reversed, as the cap's own boundary runs.
    boundary: Vec<Edge>,
    chains: Vec<Vec<u32>>,
    filled: Triangulation,
}

/// Caps the rim in one plane.
pub(super) struct Capper<'a> {
    planes: &'a [Plane],
    plane: usize,
    tolerance: &'a Tolerance,
    rim: &'a Rim,
    axes: [usize; 2],
    /// The rim's points, seen from outside.
    flat: Vec<[f64; 2]>,
    /// The largest tolerance on the rim.
    blur: f64,
}

impl<'a> Capper<'a> {
    pub fn new(planes: &'a [Plane], plane: usize, tolerance: &'a Tolerance, rim: &'a Rim) -> Self {
        let axes = plane_axes(-planes[plane].normal);
        let blurs = (rim.points.iter()).map(|&point| tolerance.around(point).max_element());
        Self {
            planes,
            plane,
            tolerance,
            rim,
            axes,
            flat: rim.points.iter().map(|p| axes.map(|a| p[a])).collect(),
            blur: blurs.fold(0.0, f64::max),
        }
    }

    /// Adds the caps to `parts` and the rest of the rim to `chains`. Returns whether the rim touched
    /// or crossed itself.
    pub fn close(&self, parts: &mut [Part], chains: &mut Vec<Chain>) -> bool {
        let caps = self.by_solid().into_iter().map(|rim| self.fill(rim));
        let mut detours = Map::<[Key; 2], Vec<DVec3>>::default();
        for cap in self.merge_overlaps(caps.collect()) {
            let by_part = cap.rim.chunk_by(|a, b| a.part == b.part).rev();
            let Some(own) = by_part.max_by_key(|edges| edges.len()) else {
                continue;
            };
            self.add_faces(&cap, own[0], parts);
            let positions = |path: &[u32]| path.iter().map(|&p| self.position(&cap, p)).collect();
            chains.extend(cap.chains.iter().map(|chain| Chain {
                plane: self.plane,
                part: own[0].part,
                points: positions(chain),
            }));
            for (edge, stops) in &cap.filled.detours {
                let [a, b] = cap.boundary[*edge].map(|end| key(self.position(&cap, end)));
                let stops: Vec<_> = positions(stops);
                detours.insert([b, a], stops.iter().rev().copied().collect());
                detours.insert([a, b], stops);
            }
        }
        if detours.is_empty() {
            return false;
        }
        for part in parts {
            let stops = |a, b| detours.get(&[key(a), key(b)]).map(Vec::as_slice);
            mend::split_edges(part, |piece| piece.place != place::GONE, stops);
        }
        true
    }

    /// The rim's edges, with those of meshes that continue each other put together.
    fn by_solid(&self) -> Vec<Vec<RimEdge>> {
        let by_part: Vec<_> = self.rim.edges.chunk_by(|a, b| a.part == b.part).collect();
        if by_part.len() == 1 {
            return vec![self.rim.edges.clone()];
        }
        let mut solids = Sets::new(by_part.len());
        let mut loose_ends = Map::default();
        for (index, edges) in (0..).zip(&by_part) {
            let edges: Vec<_> = edges.iter().map(|edge| edge.points).collect();
            for end in graph::surplus(&edges).into_keys() {
                solids.join([index, *loose_ends.entry(end).or_insert(index)]);
            }
        }
        let mut rims = BTreeMap::<u32, Vec<RimEdge>>::new();
        for (index, edges) in (0..).zip(by_part) {
            rims.entry(solids.find(index)).or_default().extend(edges);
        }
        rims.into_values().collect()
    }

    fn fill(&self, rim: Vec<RimEdge>) -> Cap {
        let reversed = graph::net(rim.iter().map(|edge| [edge.points[1], edge.points[0]]));
        let (mut boundary, mut chains) = graph::take_chains(reversed, &self.rim.points);
        for chain in chains.extract_if(.., |chain| self.gap_is_cut_off(chain)) {
            boundary.extend(chain.array_windows::<2>());
            boundary.push([chain[chain.len() - 1], chain[0]]);
        }
        Cap {
            filled: region_within(&self.flat, &boundary, self.blur),
            rim,
            boundary,
            chains,
        }
    }

    /// Whether a later plane removes the gap between a chain's ends. Closing it then makes a hole
    /// outside the region harmless, whatever the order of the planes.
    fn gap_is_cut_off(&self, chain: &[u32]) -> bool {
        let ends = [chain[0], chain[chain.len() - 1]].map(|end| self.rim.points[end as usize]);
        self.planes[self.plane + 1..].iter().any(|later| {
            (ends.iter()).all(|&end| later.height(end) < -self.tolerance.height(later, end))
        })
    }

    /// Fills caps together where they overlap: a cavity in a mesh of its own, or shells that cross.
    fn merge_overlaps(&self, caps: Vec<Cap>) -> Vec<Cap> {
        if caps.len() < 2 {
            return caps;
        }
        let mut boxes: Vec<_> = (0..).zip(&caps).map(|(i, c)| (self.bounds(c), i)).collect();
        boxes.sort_by(|a, b| a.0[0].x.total_cmp(&b.0[0].x));
        let mut neighbours = Vec::new();
        for (rank, &([min, max], a)) in boxes.iter().enumerate() {
            let later = boxes[rank + 1..].iter().take_while(|b| b.0[0].x < max.x);
            let level = later.filter(|b| b.0[0].y < max.y && min.y < b.0[1].y);
            neighbours.extend(level.map(|&(_, b)| [a, b]));
        }
        if neighbours.is_empty() || !self.overlap(&caps.iter().collect::<Vec<_>>()) {
            return caps;
        }
        let mut sets = Sets::new(caps.len());
        for pair @ [a, b] in neighbours {
            if sets.find(a) != sets.find(b) && self.overlap(&pair.map(|i| &caps[i as usize])) {
                sets.join(pair);
            }
        }
        let mut groups = BTreeMap::<u32, Vec<Cap>>::new();
        for (index, cap) in (0..).zip(caps) {
            groups.entry(sets.find(index)).or_default().push(cap);
        }
        let merge = |group: Vec<Cap>| match <[Cap; 1]>::try_from(group) {
            Ok([alone]) => alone,
            Err(group) => self.fill(group.into_iter().flat_map(|cap| cap.rim).collect()),
        };
        groups.into_values().map(merge).collect()
    }

    /// Whether caps cover less together than apart, by more than rounding along their borders gives.
    fn overlap(&self, caps: &[&Cap]) -> bool {
        let edges: Vec<_> = caps.iter().flat_map(|cap| &cap.boundary).copied().collect();
        let together = self.area(&region_within(&self.flat, &edges, self.blur));
        let apart: f64 = caps.iter().map(|cap| self.area(&cap.filled)).sum();
        let at = |point: u32| DVec2::from(self.flat[point as usize]);
        let length: f64 = edges.iter().map(|&[a, b]| at(a).distance(at(b))).sum();
        apart - together > length * self.blur + apart * f64::from(f32::EPSILON)
    }

    fn bounds(&self, cap: &Cap) -> [DVec2; 2] {
        let points = (cap.boundary.iter()).map(|edge| DVec2::from(self.flat[edge[0] as usize]));
        let empty = [DVec2::INFINITY, DVec2::NEG_INFINITY];
        points.fold(empty, |[min, max], point| [min.min(point), max.max(point)])
    }

    fn flat_point(&self, filled: &Triangulation, point: u32) -> DVec2 {
        match (point as usize).checked_sub(self.flat.len()) {
            Some(crossing) => filled.crossings[crossing].into(),
            None => self.flat[point as usize].into(),
        }
    }

    /// A triangle's area and its longest side, as projected.
    fn measure(&self, filled: &Triangulation, triangle: &[u32; 3]) -> (f64, f64) {
        let [a, b, c] = triangle.map(|corner| self.flat_point(filled, corner));
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        ((b - a).perp_dot(c - a) / 2.0, longest)
    }

    fn area(&self, filled: &Triangulation) -> f64 {
        let triangles = filled.triangles.iter();
        triangles.map(|t| self.measure(filled, t).0).sum()
    }

    /// Whether all that is covered more than once is as thin as rounding.
    fn overlap_is_noise(&self, filled: &Triangulation) -> bool {
        (filled.triangles.iter().zip(&filled.windings))
            .filter(|(_, winding)| winding.abs() > 1)
            .map(|(triangle, _)| self.measure(filled, triangle))
            .all(|(area, longest)| area <= 4.0 * self.blur * longest)
    }

    fn position(&self, cap: &Cap, point: u32) -> DVec3 {
        if let Some(&position) = self.rim.points.get(point as usize) {
            return position;
        }
        let (plane, [u, v]) = (self.planes[self.plane], self.axes);
        let mut position = DVec3::ZERO;
        [position[u], position[v]] = self.flat_point(&cap.filled, point).to_array();
        position[3 - u - v] = -plane.height(position) / plane.normal[3 - u - v];
        position + 0.0
    }

    /// Adds a cap to the part that the edge `own` is in. It is flat-shaded, has the colours of its
    /// rim, and has one texture coordinate all over, since no part of an image is meant for it.
    fn add_faces(&self, cap: &Cap, own: RimEdge, parts: &mut [Part]) {
        let model = parts[own.part].vertices.get(own.vertices[0]);
        let mut colors = Map::default();
        for edge in &cap.rim {
            let vertices = &parts[edge.part].vertices;
            if !vertices.mesh.colors.is_empty() {
                colors.insert(edge.points[0], vertices.get(edge.vertices[0]).color);
            }
        }
        let outward = -self.planes[self.plane].normal.normalize().as_vec3();
        let real = Parent::Cap(self.plane as u32);
        let is_noise = self.overlap_is_noise(&cap.filled);
        let part = &mut parts[own.part];
        let mut vertices = Map::default();
        for (&[a, b, c], &winding) in cap.filled.triangles.iter().zip(&cap.filled.windings) {
            // A shell that is inside out gets a cap to match, and so stays consistent.
            let corners = if winding > 0 { [a, b, c] } else { [a, c, b] }.map(|point| {
                *vertices.entry((point, winding > 0)).or_insert_with(|| {
                    part.vertices.add(Vertex {
                        position: self.position(cap, point),
                        normal: outward * winding.signum() as f32 + 0.0,
                        uv: model.uv,
                        color: *colors.get(&point).unwrap_or(&model.color),
                    })
                })
            });
            let layers = (0..winding.abs()).map(|layer| Piece {
                corners,
                parent: if layer == 0 || is_noise {
                    real
                } else {
                    Parent::Layer
                },
                place: place::INSIDE,
            });
            part.triangles.pieces.extend(layers);
        }
    }
}
