//! Carves the triangles that touch planes into convex pieces, each within one cell, and caps them.
//!
//! Each plane parts the pieces of one cell, and is capped before the planes below it are taken. A
//! cap is shared by the cells on its two sides, so they meet bit for bit.
//!
//! | Stage | Does |
//! | --- | --- |
//! | `split` | joins the points on a plane that count as one, and cuts the pieces that cross it |
//! | `diagonals` | cuts the triangles of an earlier cap together, so that they leave no needless points |
//! | `rim` | sorts out the faces in the plane, and collects the edges that the cut leaves open |
//! | `cap` | fills the areas within those edges |
//! | `lids` | caps the tiles of a grid that lie away from the model's holes |
//! | `walls` | cuts and caps along the walls of a prism, which are no whole planes |
//! | `heal` | takes back the cuts that part nothing |
//! | `pinch` | splits faces so that no edge has four, and reports any that has one |

mod boundary;
mod by_plane;
mod diagonals;
mod merge;
mod non_manifold;
mod result;
mod store;
mod walls;

use glam::DVec3;

use super::QuickMap;
use super::cap::OpenTiles;
use super::classify::{BspTree, INSIDE, Link, OUTSIDE, classify};
use super::loops::SegmentFace;
use super::plane::area_normal;
use super::prepare::{Face, Group, JoinHints};
use super::tolerance::side;
use crate::models::mesh::Mesh;
pub(super) use boundary::Boundary;
use result::AttributeSources;
pub(super) use result::{Chain, Fragment, Report, SplitGroup, SplitPart};
pub(super) use store::PieceCorner;
use store::PolygonStore;
pub(super) use walls::{FEW, Seam, SeamEdge};

/// A convex polygon, counter-clockwise seen from outside its cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    /// Where its corners are in the [`PolygonStore`].
    pub corners: [usize; 2],
    /// The face that it is part of, or for a cap one on its rim.
    pub face: Face,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Surface,
    Cap(InPlane),
    /// A copy of a face that lies in a plane. It bounds nothing, and is only drawn.
    Coplanar(InPlane),
}

/// What is known of a piece in a node's plane. It passes through all that is in front of the
/// plane, and is then turned over to pass through all that is behind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct InPlane {
    pub node: Link,
    /// Whether it faces into its cell, as the cap of a shell that is inside out does.
    pub is_reversed: bool,
    /// The label in front of it, once it has been turned over.
    pub front: Option<u32>,
    /// Whether it is a cap that only stays if it closes a tile.
    pub is_tentative: bool,
}

impl InPlane {
    pub fn new(node: Link, is_reversed: bool) -> Self {
        Self {
            node,
            is_reversed,
            front: None,
            is_tentative: false,
        }
    }
}

impl Piece {
    fn triangle(self, corners: [PieceCorner; 3], label: u32) -> Triangle {
        Triangle {
            corners,
            face: self.face,
            kind: self.kind,
            label,
        }
    }
}

impl Kind {
    /// What a segment in a piece of this kind knows of its `face`.
    pub fn source(self, face: Face) -> SegmentFace {
        let is_cap = self != Self::Surface;
        SegmentFace { face, is_cap }
    }

    fn in_plane(&mut self) -> Option<&mut InPlane> {
        match self {
            Self::Surface => None,
            Self::Cap(in_plane) | Self::Coplanar(in_plane) => Some(in_plane),
        }
    }
}

pub(crate) struct Splitter<'a> {
    pub group: &'a Group<'a>,
    pub tree: &'a BspTree,
    pub store: PolygonStore,
    /// The side of the current plane that each point of the current pieces is on.
    sides: Vec<u8>,
    /// Each piece that has reached its cell, with that cell's label.
    pub finished: Vec<(u32, Piece)>,
    pub report: Report,
    pub hints: JoinHints,
    pub open_tiles: OpenTiles,
    /// Whether points have fallen together or lain on a plane.
    pub may_be_non_manifold: bool,
}

/// Without `caps`, the sections are not looked at.
pub(crate) fn split_group<'a>(
    group: Group<'a>,
    tree: &BspTree,
    caps: bool,
) -> (SplitGroup<'a>, JoinHints) {
    let (mut classified, mut waiting) = (Vec::new(), Vec::new());
    for (part, mesh) in (0..).zip(group.parts.iter().map(|part| &part.mesh)) {
        let (labeled, rest) = classify(mesh, tree, &group.tolerance);
        classified.push(labeled);
        for (node, index) in rest {
            waiting.push((node, Face { part, index }));
        }
    }
    waiting.sort_by_key(|(node, _)| node.0);
    let mut splitter = Splitter {
        group: &group,
        tree,
        store: PolygonStore::with_room(waiting.len()),
        sides: Vec::new(),
        finished: Vec::with_capacity(3 * waiting.len()),
        report: Report::default(),
        hints: JoinHints::default(),
        open_tiles: Default::default(),
        may_be_non_manifold: false,
    };
    let has_attributes =
        |mesh: &Mesh| !mesh.colors.is_empty() || !mesh.vertex_properties.is_empty();
    if caps && group.parts.iter().any(|part| has_attributes(&part.mesh)) {
        splitter.store.parents = Some(QuickMap::default());
    }
    splitter.descend(&waiting, caps);
    if group.cancel.is_set() {
        let nothing = SplitGroup::new(group, classified, PolygonStore::with_room(0), &[]);
        return (nothing, JoinHints::default());
    }
    splitter.drop_caps_of_open_tiles();
    let sources = splitter.attribute_sources();
    let triangles = splitter.triangles(caps);
    let (store, mut report, hints) = (splitter.store, splitter.report, splitter.hints);
    if !caps {
        report.loops = Vec::new();
    }
    let mut split = SplitGroup::new(group, classified, store, &triangles);
    split.report = report;
    split.sources = sources;
    (split, hints)
}

impl Splitter<'_> {
    /// Takes the nodes in their order, which is that of the triangles that are `waiting` at them.
    fn descend(&mut self, mut waiting: &[(Link, Face)], caps: bool) {
        let mut flipped = QuickMap::<u32, Vec<Piece>>::default();
        let mut pending = vec![(self.tree.root, Vec::new(), None)];
        while let Some((link, mut pieces, behind)) = pending.pop() {
            if self.group.cancel.is_set() {
                return;
            }
            if let Some(node) = behind {
                pieces.extend(flipped.remove(&node).unwrap_or_default());
            }
            if !link.is_node() {
                let Some(walls) = self.tree.walls_in(link) else {
                    self.finish(self.tree.label(link), pieces, &mut flipped);
                    continue;
                };
                self.add_whole(std::mem::take(&mut waiting), &mut pieces);
                let sides = self.split_by_walls(walls, pieces, caps);
                for (label, pieces) in [INSIDE, OUTSIDE].into_iter().zip(sides) {
                    self.finish(label, pieces, &mut flipped);
                }
                continue;
            }
            let node = self.tree.node(link);
            if pieces.is_empty() && waiting.first().is_none_or(|next| next.0.0 >= node.end) {
                continue;
            }
            let at_node;
            (at_node, waiting) = waiting.split_at(waiting.partition_point(|next| next.0 == link));
            self.add_whole(at_node, &mut pieces);

            let is_touched = self.split(&node.plane, &mut pieces);
            debug_assert!(
                pieces.iter().all(|piece| self.side_of(piece) != side::BOTH),
                "no piece straddles the plane that has split it"
            );
            let (mut sides, boundary) = self.partition(link, pieces, is_touched);
            if caps && !boundary.segments.is_empty() {
                self.cap(link, boundary, &mut sides[0]);
            }
            let [front, back] = sides;
            pending.push((node.links[1], back, Some(link.0)));
            pending.push((node.links[0], front, None));
        }
        debug_assert!(waiting.is_empty(), "every waiting triangle has been split");
        debug_assert!(flipped.is_empty(), "every cap has passed both sides");
    }

    fn add_whole(&mut self, faces: &[(Link, Face)], pieces: &mut Vec<Piece>) {
        let whole = |&(_, face): &(Link, Face)| self.store.whole(face, self.group.corners(face));
        pieces.extend(faces.iter().map(whole));
    }

    fn finish(&mut self, label: u32, pieces: Vec<Piece>, flipped: &mut QuickMap<u32, Vec<Piece>>) {
        for mut piece in pieces {
            match piece.kind.in_plane() {
                Some(in_plane @ InPlane { front: None, .. }) => {
                    in_plane.front = Some(label);
                    let node = in_plane.node.0;
                    self.store.flip(&piece);
                    flipped.entry(node).or_default().push(piece);
                }
                Some(in_plane) if in_plane.front == Some(label) => {}
                _ => self.finished.push((label, piece)),
            }
        }
    }

    fn attribute_sources(&mut self) -> AttributeSources {
        let Some(parents) = self.store.parents.take() else {
            return AttributeSources::default();
        };
        let mut in_faces = QuickMap::default();
        for (_, piece) in self.finished.iter().filter(|s| s.1.kind == Kind::Surface) {
            let corners = self.store.polygon(piece).iter();
            for corner in corners.filter(|c| self.store.is_on_plane[c.point as usize]) {
                let place = (piece.face.index, corner.mask);
                let key = (piece.face.part, corner.point);
                in_faces.entry(key).or_insert(place);
            }
        }
        AttributeSources { in_faces, parents }
    }

    /// The settled pieces as triangles that meet edge to edge.
    fn triangles(&mut self, caps: bool) -> Vec<Triangle> {
        let mut finished = std::mem::take(&mut self.finished);
        finished.retain_mut(|(_, piece)| self.store.update(piece));
        if self.tree.shares_labels {
            merge::merge_pieces(&mut self.store, self.group, &mut finished);
        }
        let mut triangles = Vec::with_capacity(2 * finished.len());
        for (label, piece) in finished {
            let add = |corners| triangles.push(piece.triangle(corners, label));
            self.store.triangulate(self.store.polygon(&piece), add);
        }
        if self.may_be_non_manifold {
            let leaks = non_manifold::repair(&mut self.store, self.group, &mut triangles);
            if caps && self.report.chains.is_empty() && self.report.gaps.is_empty() {
                self.report_leaks(&leaks);
            }
        }
        triangles
    }

    fn position(&self, corner: PieceCorner) -> DVec3 {
        self.store.position(corner.point)
    }

    /// The normal of a polygon, twice as long as its area.
    pub fn normal(&self, polygon: &[PieceCorner]) -> DVec3 {
        area_normal(polygon.iter().map(|&corner| self.position(corner)))
    }

    fn side(&self, corner: PieceCorner) -> u8 {
        self.sides[corner.point as usize]
    }

    /// The union of its corners' sides.
    fn side_of(&self, piece: &Piece) -> u8 {
        let corners = self.store.polygon(piece).iter();
        corners.fold(0, |all, &corner| all | self.side(corner))
    }
}

/// Part of a settled piece.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle {
    pub corners: [PieceCorner; 3],
    pub face: Face,
    pub kind: Kind,
    pub label: u32,
}
