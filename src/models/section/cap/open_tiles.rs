//! Caps the tiles that lie away from a hole in the model.
//!
//! A grid's first plane may pass through a hole, and so have no cap, although most tiles along it
//! are nowhere near the hole. So its open chains are closed by straight *chords*, and capped
//! tentatively. The tiles that a chord passes through stay open: in the end they lose those caps,
//! and report the chains.

use glam::DVec3;

use crate::models::section::QuickSet;
use crate::models::section::classify::Link;
use crate::models::section::graph::{Edge, undirected};
use crate::models::section::loops::{Area, CrossSection, Projection, Segment, SegmentFace};
use crate::models::section::plane::length;
use crate::models::section::prepare::Face;
use crate::models::section::split::{Kind, Piece, Splitter};

/// Pairing the ends takes quadratic time, so a section with more chains than this is left open.
const MOST_CHAINS: usize = 1024;
/// A chain whose ends are this fraction of its length apart is too straight to enclose anything
/// alone.
const STRAIGHT: f64 = 0.95;
/// Chords count as wide if together they are this fraction of the chains' length.
const WIDE: f64 = 0.5;
/// An open surface such as a terrain winds to and fro across its wide chord. It is known by this
/// fraction of the cap being inside out.
const INSIDE_OUT: f64 = 0.1;

/// What is known of a grid's open tiles.
#[derive(Default)]
pub(crate) struct OpenTiles {
    /// The tiles that a chord, or a chain without one, passes through.
    tiles: QuickSet<u32>,
    /// The curves that have no cap unless a tentative one stays.
    chains: Vec<(Link, Face, Vec<DVec3>)>,
    /// Whether the model has turned out to be an open surface, rather than a solid with holes.
    is_open_surface: bool,
}

impl Splitter<'_> {
    /// Adds the caps of a grid's plane to `front`. `tentative` holds the edges of such caps in it.
    pub fn cap_tiles(
        &mut self,
        node: Link,
        projection: &Projection,
        section: CrossSection,
        points: &[u32],
        tentative: &QuickSet<Edge>,
        front: &mut Vec<Piece>,
    ) {
        let is_tentative = |edge: Edge| tentative.contains(&undirected(edge));
        // An area that borders a tentative cap is only closed if that cap stays, so it is tentative
        // too.
        let rests_on_chord = |area: &Area| area.edges().any(is_tentative);
        let (unsure, sure): (Vec<_>, Vec<_>) = section.areas.into_iter().partition(rests_on_chord);
        self.fill(node, projection, &sure, false, points, front);
        self.fill(node, projection, &unsure, true, points, front);

        // Remember the curves that the real surface leaves, to report if the caps are dropped.
        let closed = |polygon: &Vec<u32>| [&polygon[..], &polygon[..1]].concat();
        let loops =
            (unsure.iter()).flat_map(|a| a.loops.iter().map(|polygon| (a.owner, closed(polygon))));
        for (face, curve) in loops.chain(section.chains.iter().cloned()) {
            let position = |&at: &u32| self.store.position(points[at as usize]);
            let runs = curve.chunk_by(|&a, &b| !is_tentative([a, b]));
            for run in runs.filter(|run| run.len() > 1) {
                let run = run.iter().map(position).collect();
                self.open_tiles.chains.push((node, face, run));
            }
        }
        if section.chains.is_empty() {
            return;
        }
        // A cap leaves out a cavity even if its wall is open, and that needs no chord.
        let capped = sure.iter().chain(&unsure).flat_map(Area::edges);
        let capped: QuickSet<_> = capped.map(undirected).collect();
        let is_capped =
            |(_, chain): &(Face, Vec<u32>)| capped.contains(&undirected([chain[0], chain[1]]));
        let (cavities, mut chains): (Vec<_>, Vec<_>) =
            section.chains.into_iter().partition(is_capped);
        // Chords only help if later planes can separate the hole from other tiles.
        let may_close = self.tree.is_crossed(node) && !self.open_tiles.is_open_surface;
        if may_close && chains.len() <= MOST_CHAINS {
            chains = self.close_with_chords(node, projection, chains, points, front);
        }
        for (_, chain) in chains.iter().chain(&cavities) {
            for edge in chain.array_windows() {
                self.open_tiles_along(node, edge.map(|at| points[at as usize]));
            }
        }
    }

    /// Adds tentative caps for the `chains`, and returns those that stay open even so.
    fn close_with_chords(
        &mut self,
        node: Link,
        projection: &Projection,
        chains: Vec<(Face, Vec<u32>)>,
        points: &[u32],
        front: &mut Vec<Piece>,
    ) -> Vec<(Face, Vec<u32>)> {
        let at = |point: u32| self.store.position(points[point as usize]);
        let chords = chords(&chains, at);
        let steps =
            (chains.iter()).flat_map(|(face, chain)| chain.array_windows().map(|&e| (*face, e)));
        let length = |(_, [a, b]): (Face, Edge)| at(a).distance(at(b));
        let chord_length: f64 = chords.iter().copied().map(length).sum();
        let is_wide = chord_length > WIDE * steps.clone().map(length).sum::<f64>();
        let segment = |(face, ends): (Face, Edge)| Segment {
            ends,
            source: SegmentFace { face, is_cap: true },
            apex: at(ends[0]),
        };
        let segments = steps.chain(chords.iter().copied()).map(segment).collect();
        let section = projection.cross_section(segments, &|_| false);
        for (_, chord) in chords {
            self.open_tiles_along(node, chord.map(|end| points[end as usize]));
        }
        let first = front.len();
        self.fill(node, projection, &section.areas, true, points, front);
        // These are the areas of the new caps that face outward, and inward.
        let mut areas = [0.0; 2];
        for piece in &front[first..] {
            let normal = self.normal(self.store.polygon(piece));
            let is_reversed = matches!(piece.kind, Kind::Cap(cap) if cap.is_reversed);
            areas[usize::from(is_reversed)] += normal.length();
        }
        self.open_tiles.is_open_surface |= is_wide && areas[1] > INSIDE_OUT * (areas[0] + areas[1]);
        section.chains
    }

    fn open_tiles_along(&mut self, node: Link, edge: Edge) {
        let line = edge.map(|end| self.store.position(end));
        for link in self.tree.node(node).links {
            let intervals = self.tree.clip(link, line, &self.group.tolerance);
            (self.open_tiles.tiles).extend(intervals.into_iter().map(|(tile, _)| tile));
        }
    }

    /// Takes back the tentative caps between open tiles, and reports the chains that lie there.
    pub fn drop_caps_of_open_tiles(&mut self) {
        let open = std::mem::take(&mut self.open_tiles);
        let is_open = |pair: [u32; 2]| {
            open.is_open_surface || pair.iter().all(|tile| open.tiles.contains(tile))
        };
        self.finished.retain(|&(back, piece)| match piece.kind {
            Kind::Cap(cap) if cap.is_tentative => !is_open([cap.front.unwrap_or(back), back]),
            _ => true,
        });
        for (node, face, points) in open.chains {
            self.add_chain_where(node, face, &points, is_open);
        }
    }
}

/// Joins the ends of open chains to their starts, greedily, with the shortest chords first.
fn chords(chains: &[(Face, Vec<u32>)], at: impl Fn(u32) -> DVec3) -> Vec<(Face, Edge)> {
    let open = chains.iter().filter(|(_, c)| c.first() != c.last());
    let open: Vec<_> = open.collect();
    let chord = |from: usize, to: usize| [open[from].1[open[from].1.len() - 1], open[to].1[0]];
    let mut pairs = Vec::new();
    for (from, (_, chain)) in open.iter().enumerate() {
        let longest = STRAIGHT * length(chain.iter().map(|&point| at(point)));
        for to in 0..open.len() {
            let [a, b] = chord(from, to).map(&at);
            let width = a.distance(b);
            pairs.extend((from != to || width < longest).then_some((width, from, to)));
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Each chain has a flag for its start and one for its end.
    let (mut is_taken, mut chords) = (vec![[false; 2]; open.len()], Vec::new());
    for (width, from, to) in pairs {
        if !is_taken[from][1] && !is_taken[to][0] {
            is_taken[from][1] = true;
            is_taken[to][0] = true;
            chords.extend((width > 0.0).then(|| (open[from].0, chord(from, to))));
        }
    }
    chords
}
