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

mod cap;
mod diagonals;
mod heal;
mod lids;
mod pinch;
mod result;
mod rim;
mod split;
mod store;
mod walls;

use glam::DVec3;

pub(super) use result::{Carved, CarvedPart, Chain, Paint, Shard};
pub(super) use store::PieceCorner;
use store::Store;

use super::QuickMap;
use super::group::{Face, Group};
use super::outline::Owner;
use super::route::route;
use super::ties::Ties;
use super::tree::{INSIDE, Link, OUTSIDE, Tree};
use super::union::ClosedCurve;
use crate::models::mesh::Mesh;

/// A convex polygon, counter-clockwise seen from outside its cell.
#[derive(Clone, Copy, Debug)]
struct Piece {
    /// Where its corners are in the [`Store`].
    corners: [usize; 2],
    /// The face that it is part of, or for a cap one on its rim.
    face: Face,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Surface,
    Cap(Wall),
    /// A copy of a face that lies in a plane. It bounds nothing, and is only drawn.
    Mark(Wall),
}

/// What is known of a piece in a node's plane. It passes through all that is in front of the
/// plane, and is then turned over to pass through all that is behind.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Wall {
    node: Link,
    /// Whether it faces into its cell, as the cap of a shell that is inside out does.
    is_reversed: bool,
    /// The label in front of it, once it has been turned over.
    front: Option<u32>,
    /// Whether it is a cap that only stays if it closes a tile.
    is_tentative: bool,
}

impl Wall {
    fn new(node: Link, is_reversed: bool) -> Self {
        Self {
            node,
            is_reversed,
            front: None,
            is_tentative: false,
        }
    }
}

impl Kind {
    fn wall(&mut self) -> Option<&mut Wall> {
        match self {
            Self::Surface => None,
            Self::Cap(wall) | Self::Mark(wall) => Some(wall),
        }
    }
}

struct Carver<'a> {
    group: &'a Group<'a>,
    tree: &'a Tree,
    store: Store,
    /// The side of the current plane that each point of the current pieces is on.
    sides: Vec<u8>,
    /// Each piece that has reached its cell, with that cell's label.
    settled: Vec<(u32, Piece)>,
    chains: Vec<Chain>,
    gaps: Vec<f64>,
    wide_gaps: Vec<super::WideGap>,
    ties: Ties,
    loops: Vec<(Owner, ClosedCurve)>,
    openings: lids::Openings,
    /// Whether points have fallen together or lain on a plane.
    may_pinch: bool,
}

/// Without `caps`, the sections are not looked at.
pub(super) fn carve<'a>(group: Group<'a>, tree: &Tree, caps: bool) -> (Carved<'a>, Ties) {
    let (mut routed, mut waiting) = (Vec::new(), Vec::new());
    for (part, mesh) in (0..).zip(group.parts.iter().map(|part| &part.mesh)) {
        let (streaks, rest) = route(mesh, tree, &group.tolerance);
        routed.push(streaks);
        waiting.extend(
            rest.into_iter()
                .map(|(node, index)| (node, Face { part, index })),
        );
    }
    waiting.sort_by_key(|(node, _)| node.0);
    let mut carver = Carver {
        group: &group,
        tree,
        store: Store::with_room(waiting.len()),
        sides: Vec::new(),
        settled: Vec::with_capacity(3 * waiting.len()),
        chains: Vec::new(),
        gaps: Vec::new(),
        wide_gaps: Vec::new(),
        ties: Ties::default(),
        loops: Vec::new(),
        openings: Default::default(),
        may_pinch: false,
    };
    let is_painted = |mesh: &Mesh| !mesh.colors.is_empty() || !mesh.vertex_properties.is_empty();
    if caps && group.parts.iter().any(|part| is_painted(&part.mesh)) {
        carver.store.parents = Some(QuickMap::default());
    }
    carver.descend(&waiting, caps);
    if group.cancel.is_set() {
        let nothing = Carved::new(group, routed, Store::with_room(0), &[]);
        return (nothing, Ties::default());
    }
    carver.settle_openings();
    let paint = carver.paint();
    let triangles = carver.triangles(caps);
    let Carver {
        store,
        chains,
        gaps,
        wide_gaps,
        ties,
        loops,
        ..
    } = carver;
    let mut carved = Carved::new(group, routed, store, &triangles);
    (carved.chains, carved.gaps, carved.paint) = (chains, gaps, paint);
    carved.wide_gaps = wide_gaps;
    carved.loops = if caps { loops } else { Vec::new() };
    (carved, ties)
}

impl Carver<'_> {
    /// Takes the nodes in their order, which is that of the triangles that are `waiting` at them.
    fn descend(&mut self, mut waiting: &[(Link, Face)], caps: bool) {
        let mut turned_over = QuickMap::<u32, Vec<Piece>>::default();
        let mut pending = vec![(self.tree.root, Vec::new(), None)];
        while let Some((link, mut pieces, behind)) = pending.pop()
            && !self.group.cancel.is_set()
        {
            pieces.extend(
                behind
                    .and_then(|node| turned_over.remove(&node))
                    .unwrap_or_default(),
            );
            if !link.is_node() {
                let Some(walls) = self.tree.walls_in(link) else {
                    self.settle(self.tree.label(link), pieces, &mut turned_over);
                    continue;
                };
                self.add_whole(std::mem::take(&mut waiting), &mut pieces);
                let sides = self.part_by_walls(walls, pieces, caps);
                for (label, pieces) in [INSIDE, OUTSIDE].into_iter().zip(sides) {
                    self.settle(label, pieces, &mut turned_over);
                }
                continue;
            }
            let node = self.tree.node(link);
            if pieces.is_empty() && waiting.first().is_none_or(|next| next.0.0 >= node.end) {
                continue;
            }
            let own;
            (own, waiting) = waiting.split_at(waiting.partition_point(|next| next.0 == link));
            self.add_whole(own, &mut pieces);

            let is_touched = self.split(&node.plane, &mut pieces);
            let (mut sides, rim) = self.sort(link, pieces, is_touched);
            if caps && !rim.segments.is_empty() {
                self.cap(link, rim, &mut sides[0]);
            }
            let [front, back] = sides;
            pending.extend([
                (node.links[1], back, Some(link.0)),
                (node.links[0], front, None),
            ]);
        }
    }

    fn add_whole(&mut self, faces: &[(Link, Face)], pieces: &mut Vec<Piece>) {
        let whole = |&(_, face): &(Link, Face)| self.store.whole(face, self.group.corners(face));
        pieces.extend(faces.iter().map(whole));
    }

    fn settle(
        &mut self,
        label: u32,
        pieces: Vec<Piece>,
        turned_over: &mut QuickMap<u32, Vec<Piece>>,
    ) {
        for mut piece in pieces {
            match piece.kind.wall() {
                Some(wall @ Wall { front: None, .. }) => {
                    wall.front = Some(label);
                    let node = wall.node.0;
                    self.store.turn_over(&piece);
                    turned_over.entry(node).or_default().push(piece);
                }
                Some(wall) if wall.front == Some(label) => {}
                _ => self.settled.push((label, piece)),
            }
        }
    }

    fn paint(&mut self) -> Paint {
        let Some(parents) = self.store.parents.take() else {
            return Paint::default();
        };
        let mut rims = QuickMap::default();
        for (_, piece) in self.settled.iter().filter(|s| s.1.kind == Kind::Surface) {
            let corners = self.store.ring(piece.corners).iter();
            for corner in corners.filter(|c| self.store.is_on_plane[c.point as usize]) {
                let place = (piece.face.index, corner.shares);
                rims.entry((piece.face.part, corner.point)).or_insert(place);
            }
        }
        Paint { rims, parents }
    }

    /// The settled pieces as triangles that meet edge to edge.
    fn triangles(&mut self, caps: bool) -> Vec<Triangle> {
        let mut settled = std::mem::take(&mut self.settled);
        settled.retain_mut(|(_, piece)| self.store.mend(piece));
        if self.tree.shares_labels {
            heal::heal(&mut self.store, self.group, &mut settled);
        }
        let mut triangles = Vec::with_capacity(2 * settled.len());
        for (
            label,
            Piece {
                corners,
                face,
                kind,
            },
        ) in settled
        {
            self.store.triangulate(self.store.ring(corners), |corners| {
                triangles.push(Triangle {
                    corners,
                    face,
                    kind,
                    label,
                });
            });
        }
        if self.may_pinch {
            let leaks = pinch::part_pinched_edges(&mut self.store, self.group, &mut triangles);
            if caps && self.chains.is_empty() && self.gaps.is_empty() {
                self.report_leaks(&leaks);
            }
        }
        triangles
    }

    fn position(&self, corner: PieceCorner) -> DVec3 {
        self.store.position(corner.point)
    }

    fn side(&self, corner: PieceCorner) -> u8 {
        self.sides[corner.point as usize]
    }

    /// The union of its corners' sides.
    fn side_of(&self, piece: &Piece) -> u8 {
        let corners = self.store.ring(piece.corners).iter();
        corners.fold(0, |all, &corner| all | self.side(corner))
    }
}

/// Part of a settled piece.
#[derive(Clone, Copy, Debug)]
struct Triangle {
    corners: [PieceCorner; 3],
    face: Face,
    kind: Kind,
    label: u32,
}
