//! Closes the tiles that lie away from a hole in the model.
//!
//! A grid's first plane may pass through a hole, and so have no cap, although most tiles along it
//! are nowhere near the hole. So its open chains are joined by *lids*, and capped tentatively. The
//! tiles that a lid passes through stay open: in the end they lose those caps, and report the chains.

use glam::DVec3;

use super::{Carver, Kind, Piece};
use crate::models::section::QuickMap;
use crate::models::section::graph::{Edge, around, undirected};
use crate::models::section::group::Face;
use crate::models::section::plane::{area_normal, length};
use crate::models::section::profile::{Area, Profile, Segment, SegmentFace, Sketch};
use crate::models::section::tree::Link;

/// Every end is tried with every other. A section with more chains than this is no solid's.
const MOST_CHAINS: usize = 1024;
/// A chain whose ends are this share of its length apart is too straight to enclose anything alone.
const STRAIGHT: f64 = 0.95;
/// Lids are wide if they are this share of the chains' length.
const WIDE: f64 = 0.5;
/// A sheet such as a terrain winds to and fro across its wide lid, so this share of the area is inside out.
const INSIDE_OUT: f64 = 0.1;

/// What is known of a grid's open tiles.
#[derive(Default)]
pub(super) struct Openings {
    /// The tiles that a lid, or a chain without one, passes through.
    tiles: QuickMap<u32, ()>,
    /// The curves that have no cap unless a tentative one stays.
    chains: Vec<(Link, Face, Vec<DVec3>)>,
    /// Whether the surface has turned out to be no solid with holes.
    is_sheet: bool,
}

impl Carver<'_> {
    /// Adds the caps of a grid's plane to `front`. `tentative` holds the edges of such caps in it.
    pub(super) fn cap_tiles(
        &mut self,
        node: Link,
        sketch: &Sketch,
        profile: Profile,
        (points, tentative): (&[u32], &QuickMap<Edge, ()>),
        front: &mut Vec<Piece>,
    ) {
        let is_tentative = |edge: Edge| tentative.contains_key(&undirected(edge));
        let rests_on_lid = |area: &Area| edges(area).any(is_tentative);
        let (unsure, sure): (Vec<_>, Vec<_>) = profile.areas.into_iter().partition(rests_on_lid);
        self.fill(node, sketch, (&sure, false), points, front);
        self.fill(node, sketch, (&unsure, true), points, front);

        let closed = |ring: &Vec<u32>| [&ring[..], &ring[..1]].concat();
        let loops =
            (unsure.iter()).flat_map(|a| a.loops.iter().map(|ring| (a.owner, closed(ring))));
        for (face, curve) in loops.chain(profile.chains.iter().cloned()) {
            for run in curve
                .chunk_by(|&a, &b| !is_tentative([a, b]))
                .filter(|run| run.len() > 1)
            {
                let run = run
                    .iter()
                    .map(|&at| self.store.position(points[at as usize]));
                self.openings.chains.push((node, face, run.collect()));
            }
        }
        if profile.chains.is_empty() {
            return;
        }
        // A cap leaves out a cavity even if its wall is open, and that needs no lid.
        let capped = sure.iter().chain(&unsure).flat_map(edges);
        let capped: QuickMap<_, _> = capped.map(|edge| (undirected(edge), ())).collect();
        let is_capped =
            |(_, chain): &(Face, Vec<u32>)| capped.contains_key(&undirected([chain[0], chain[1]]));
        let (cavities, mut chains): (Vec<_>, Vec<_>) =
            profile.chains.into_iter().partition(is_capped);
        let may_close = self.tree.is_crossed(node) && !self.openings.is_sheet;
        if may_close && chains.len() <= MOST_CHAINS {
            chains = self.close_with_lids(node, sketch, chains, points, front);
        }
        for (_, chain) in chains.iter().chain(&cavities) {
            (chain.array_windows())
                .for_each(|edge| self.open_tiles_along(node, edge.map(|at| points[at as usize])));
        }
    }

    /// Returns the chains that stay open even so.
    fn close_with_lids(
        &mut self,
        node: Link,
        sketch: &Sketch,
        chains: Vec<(Face, Vec<u32>)>,
        points: &[u32],
        front: &mut Vec<Piece>,
    ) -> Vec<(Face, Vec<u32>)> {
        let at = |point: u32| self.store.position(points[point as usize]);
        let lids = lids(&chains, at);
        let steps =
            (chains.iter()).flat_map(|(face, chain)| chain.array_windows().map(|&e| (*face, e)));
        let total = |(_, [a, b]): (Face, Edge)| at(a).distance(at(b));
        let is_wide = lids.iter().copied().map(total).sum::<f64>()
            > WIDE * steps.clone().map(total).sum::<f64>();
        let segment = |(face, ends): (Face, Edge)| Segment {
            ends,
            source: SegmentFace { face, is_cap: true },
            apex: at(ends[0]),
        };
        let segments = steps.chain(lids.iter().copied()).map(segment).collect();
        let profile = sketch.profile(segments, &|_| false);
        for (_, lid) in lids {
            self.open_tiles_along(node, lid.map(|end| points[end as usize]));
        }
        let first = front.len();
        self.fill(node, sketch, (&profile.areas, true), points, front);
        let mut areas = [0.0; 2];
        for piece in &front[first..] {
            let corners = self
                .store
                .ring(piece.corners)
                .iter()
                .map(|&c| self.position(c));
            let is_reversed = matches!(piece.kind, Kind::Cap(wall) if wall.is_reversed);
            areas[usize::from(is_reversed)] += area_normal(corners).length();
        }
        self.openings.is_sheet |= is_wide && areas[1] > INSIDE_OUT * (areas[0] + areas[1]);
        profile.chains
    }

    fn open_tiles_along(&mut self, node: Link, edge: Edge) {
        let line = edge.map(|end| self.store.position(end));
        for link in self.tree.node(node).links {
            let stretches = self.tree.clip(link, line, &self.group.tolerance);
            (self.openings.tiles).extend(stretches.into_iter().map(|(tile, _)| (tile, ())));
        }
    }

    /// Takes back the tentative caps between open tiles, and reports the chains that lie there.
    pub(super) fn settle_openings(&mut self) {
        let Openings {
            tiles,
            chains,
            is_sheet,
        } = std::mem::take(&mut self.openings);
        let is_open = |pair: [u32; 2]| is_sheet || pair.iter().all(|tile| tiles.contains_key(tile));
        self.settled.retain(|&(back, piece)| match piece.kind {
            Kind::Cap(wall) if wall.is_tentative => !is_open([wall.front.unwrap_or(back), back]),
            _ => true,
        });
        for (node, face, points) in chains {
            self.add_chain_where(node, face, &points, is_open);
        }
    }
}

fn edges(area: &Area) -> impl Iterator<Item = Edge> {
    area.loops.iter().flat_map(|ring| around(ring))
}

/// Edges from the ends of open chains to their starts, the shortest first.
fn lids(chains: &[(Face, Vec<u32>)], at: impl Fn(u32) -> DVec3) -> Vec<(Face, Edge)> {
    let open: Vec<_> = chains
        .iter()
        .filter(|(_, c)| c.first() != c.last())
        .collect();
    let lid = |from: usize, to: usize| [open[from].1[open[from].1.len() - 1], open[to].1[0]];
    let mut pairs = Vec::new();
    for (from, (_, chain)) in open.iter().enumerate() {
        let longest = STRAIGHT * length(chain.iter().map(|&point| at(point)));
        for to in 0..open.len() {
            let [a, b] = lid(from, to).map(&at);
            let width = a.distance(b);
            pairs.extend((from != to || width < longest).then_some((width, from, to)));
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut is_taken, mut lids) = (vec![[false; 2]; open.len()], Vec::new());
    for (width, from, to) in pairs {
        if !is_taken[from][1] && !is_taken[to][0] {
            (is_taken[from][1], is_taken[to][0]) = (true, true);
            lids.extend((width > 0.0).then(|| (open[from].0, lid(from, to))));
        }
    }
    lids
}
