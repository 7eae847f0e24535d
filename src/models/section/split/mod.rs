//! Splits the triangles that touch planes into convex pieces, each within one cell of the BSP tree.
//!
//! The tree is walked depth first. Each plane splits the pieces of one cell, and is capped at once,
//! so that the planes below it see a watertight solid again. A cap is shared by the cells on its
//! two sides, so they meet bit for bit.
//!
//! | File | Does |
//! | --- | --- |
//! | `store` | holds the corners of all pieces, and keeps shared edges free of T-junctions |
//! | `by_plane` | welds the points on a plane, and splits the pieces that cross it |
//! | `diagonals` | splits the triangles of an earlier cap together, so that they leave no needless points |
//! | `boundary` | sends each piece to its side, and collects the boundary edges for `cap` |
//! | `walls` | splits along the walls of a prism, which are not whole planes |
//! | `merge` | undoes the splits that have the same label on both sides |
//! | `non_manifold` | splits faces so that no edge has four, and finds any edge that has one |
//! | `result` | sorts the triangles by mesh and label |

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
    /// The face that it is part of. For a cap, it is a face along the cap's boundary.
    pub face: Face,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// Part of one of the model's triangles.
    Surface,
    Cap(InPlane),
    /// A copy of a face that lies in a plane. It bounds nothing, and is only drawn.
    Coplanar(InPlane),
}

/// The state of a piece that lies in a node's plane.
///
/// It has to be split by the planes on both sides. So it first goes down the front subtree, and is
/// then flipped to go down the back one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct InPlane {
    pub node: Link,
    /// Whether it faces into its cell, as the cap of a shell that is inside out does.
    pub is_reversed: bool,
    /// The label in front of it, which is known once it has been flipped.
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

/// The state of the walk down the tree for one group. Its methods are spread over `split` and
/// `cap`.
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
    /// Whether points were welded or lay on a plane. If not, the search for non-manifold edges is
    /// skipped.
    pub may_be_non_manifold: bool,
}

/// Classifies, splits and caps one group. Without `caps`, no loops are looked for.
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
    // Nodes are visited in the order of their indices, so each takes its triangles from the front.
    waiting.sort_by_key(|(node, _)| node.0);
    let mut splitter = Splitter {
        group: &group,
        tree,
        store: PolygonStore::with_room(waiting.len()),
        sides: Vec::new(),
        // Room for the two halves of each triangle, and for about one triangle of a cap.
        finished: Vec::with_capacity(3 * waiting.len()),
        report: Report::default(),
        hints: JoinHints::default(),
        open_tiles: Default::default(),
        may_be_non_manifold: false,
    };
    // Caps interpolate colours and properties from the surface. That takes bookkeeping, which other
    // meshes are spared.
    let has_attributes =
        |mesh: &Mesh| !mesh.colors.is_empty() || !mesh.vertex_properties.is_empty();
    if caps && group.parts.iter().any(|part| has_attributes(&part.mesh)) {
        splitter.store.parents = Some(QuickMap::default());
    }
    splitter.descend(&waiting, caps);
    // The pieces are incomplete, and the caller is about to discard the result.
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
    /// Walks the tree in pre-order. Each of the `waiting` triangles joins in at its node.
    fn descend(&mut self, mut waiting: &[(Link, Face)], caps: bool) {
        // By node, the pieces in its plane that have been down its front subtree.
        let mut flipped = QuickMap::<u32, Vec<Piece>>::default();
        // A region may have very many planes, so this is a loop with a stack and not a recursion.
        // The third field is the node that a subtree is behind.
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
                // The walls come after all planes, so whatever still waits is waiting for them.
                self.add_whole(std::mem::take(&mut waiting), &mut pieces);
                let sides = self.split_by_walls(walls, pieces, caps);
                for (label, pieces) in [INSIDE, OUTSIDE].into_iter().zip(sides) {
                    self.finish(label, pieces, &mut flipped);
                }
                continue;
            }
            let node = self.tree.node(link);
            // Nothing reaches this subtree. In a fine grid, that holds for most of them.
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
            // The front is taken first, since the back needs the caps that have passed through it.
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

    /// Takes the pieces that have reached a cell with this `label`.
    fn finish(&mut self, label: u32, pieces: Vec<Piece>, flipped: &mut QuickMap<u32, Vec<Piece>>) {
        for mut piece in pieces {
            match piece.kind.in_plane() {
                // It has come down the front of its plane, and must now go down the back.
                Some(in_plane @ InPlane { front: None, .. }) => {
                    in_plane.front = Some(label);
                    let node = in_plane.node.0;
                    self.store.flip(&piece);
                    flipped.entry(node).or_default().push(piece);
                }
                // With one label on both sides it separates nothing, and is dropped.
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

    /// Turns the finished pieces into triangles that meet edge to edge.
    fn triangles(&mut self, caps: bool) -> Vec<Triangle> {
        let mut finished = std::mem::take(&mut self.finished);
        // Later planes may have put points on the edges of pieces that were finished early.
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
            // If the section has chains or gaps, the open edges are explained and have been
            // reported.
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

    /// The bitwise OR of the sides of a piece's corners.
    fn side_of(&self, piece: &Piece) -> u8 {
        let corners = self.store.polygon(piece).iter();
        corners.fold(0, |all, &corner| all | self.side(corner))
    }
}

/// A triangle of a piece, with the label of its cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle {
    pub corners: [PieceCorner; 3],
    pub face: Face,
    pub kind: Kind,
    pub label: u32,
}
