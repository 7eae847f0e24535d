//! What carving a group gives, sorted by label.

use glam::DVec3;

use super::store::Store;
use super::{Kind, PieceCorner, Triangle};
use crate::models::section::QuickMap;
use crate::models::section::WideGap;
use crate::models::section::graph::Edge;
use crate::models::section::group::{Group, PlacedMesh};
use crate::models::section::outline::Owner;
use crate::models::section::route::{Routed, Streak};
use crate::models::section::tree::{Link, Tree};
use crate::models::section::union::ClosedCurve;

/// A curve of the section that does not close.
#[derive(Clone, Debug)]
pub(in crate::models::section) struct Chain {
    /// An index into [`Tree::planes`].
    pub plane: u32,
    pub body: usize,
    pub mesh: usize,
    pub points: Vec<DVec3>,
}

/// A triangle that the cut made.
#[derive(Clone, Copy, Debug)]
pub(in crate::models::section) struct Shard {
    pub label: u32,
    pub corners: [PieceCorner; 3],
    /// The triangle that it is part of, or for a cap one on its rim.
    pub face: u32,
    pub cap: Option<Cap>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::models::section) struct Cap {
    pub node: Link,
    /// Whether its label is in front of the node's plane.
    pub is_in_front: bool,
    /// Whether it faces into its solid.
    pub is_reversed: bool,
}

impl Cap {
    /// An index into [`Tree::planes`], for a cap of the inside.
    pub fn plane(&self, tree: &Tree) -> u32 {
        tree.node(self.node).numbers[usize::from(!self.is_in_front)]
    }

    /// The way that it faces.
    pub fn normal(&self, tree: &Tree) -> DVec3 {
        let normal = tree.node(self.node).plane.normal.normalize();
        (if self.is_in_front == self.is_reversed {
            normal
        } else {
            -normal
        }) + 0.0
    }
}

#[derive(Debug)]
pub(in crate::models::section) struct CarvedPart<'a> {
    pub part: PlacedMesh<'a>,
    pub whole: Routed,
    /// Within a label, the pieces of the surface and then the caps.
    pub shards: Vec<Shard>,
    /// Copies of the faces that lie in planes, as if they were caps.
    pub marks: Vec<Shard>,
    /// The mesh's own vertices that lie on planes.
    pub on_planes: Vec<u32>,
}

/// Where the points of caps get their colours and properties. It is empty if no mesh has any.
#[derive(Debug, Default)]
pub(in crate::models::section) struct Paint {
    /// For a part and a point of its rim, a face that the point is on, and its shares in that.
    pub rims: QuickMap<(u32, u32), (u32, u8)>,
    /// The edge that a point was cut from. Its ends have lower numbers.
    pub parents: QuickMap<u32, Edge>,
}

#[derive(Debug)]
pub(in crate::models::section) struct Carved<'a> {
    pub parts: Vec<CarvedPart<'a>>,
    pub points: Vec<DVec3>,
    pub paint: Paint,
    pub chains: Vec<Chain>,
    /// The width of each gap that was closed.
    pub gaps: Vec<f64>,
    pub wide_gaps: Vec<WideGap>,
    /// For slabs, the loops round their caps and round the faces in their planes, plane after plane.
    pub loops: Vec<(Owner, ClosedCurve)>,
    /// The largest tolerance at the points.
    pub epsilon: f64,
}

impl<'a> Carved<'a> {
    pub(super) fn new(
        group: Group<'a>,
        routed: Vec<Routed>,
        store: Store,
        triangles: &[Triangle],
    ) -> Self {
        let parts = group.parts.into_iter().zip(routed);
        let parts = parts.map(|(part, whole)| CarvedPart {
            part,
            whole,
            shards: Vec::new(),
            marks: Vec::new(),
            on_planes: Vec::new(),
        });
        let mut parts: Vec<_> = parts.collect();
        if let [alone] = &mut parts[..] {
            alone.shards.reserve(triangles.len() * 5 / 4);
        }
        for triangle in triangles {
            parts[triangle.face.part as usize].add(triangle, &store);
        }
        parts.iter_mut().for_each(CarvedPart::sort);
        Self {
            parts,
            epsilon: group.tolerance.epsilon(&store.points.positions),
            points: store.points.positions,
            paint: Paint::default(),
            loops: Vec::new(),
            chains: Vec::new(),
            gaps: Vec::new(),
            wide_gaps: Vec::new(),
        }
    }
}

impl CarvedPart<'_> {
    fn add(&mut self, triangle: &Triangle, store: &Store) {
        let mut shard = Shard {
            label: triangle.label,
            corners: triangle.corners,
            face: triangle.face.index,
            cap: None,
        };
        let (list, wall) = match triangle.kind {
            Kind::Surface => return self.add_surface(shard, store),
            Kind::Cap(wall) => (&mut self.shards, wall),
            Kind::Mark(wall) => (&mut self.marks, wall),
        };
        for (label, is_in_front) in [(shard.label, false), (wall.front.unwrap_or_default(), true)] {
            shard.label = label;
            shard.cap = Some(Cap {
                node: wall.node,
                is_in_front,
                is_reversed: wall.is_reversed,
            });
            list.push(shard);
            shard.corners.swap(1, 2);
        }
    }

    fn add_surface(&mut self, shard: Shard, store: &Store) {
        let mesh = &*self.part.mesh;
        let mut own_corners = 0;
        for corner in shard.corners {
            let own = corner
                .original()
                .map(|at| mesh.triangles[shard.face as usize][at]);
            let position = store.position(corner.point).to_array();
            let own = own.filter(|&vertex| mesh.positions[vertex as usize] == position);
            own_corners += usize::from(own.is_some());
            (self.on_planes).extend(own.filter(|_| store.is_on_plane[corner.point as usize]));
        }
        match own_corners {
            3 => self
                .whole
                .triangles
                .push(Streak::one(shard.label, shard.face)),
            _ => self.shards.push(shard),
        }
    }

    fn sort(&mut self) {
        let whole = &mut self.whole;
        for streaks in [&mut whole.triangles, &mut whole.lines, &mut whole.points] {
            streaks.sort();
        }
        whole.dashes.sort_by_key(|dash| dash.label);
        self.shards.sort_by_key(|shard| match shard.cap {
            None => (shard.label, false, shard.face),
            Some(cap) => (shard.label, true, cap.node.0),
        });
        self.on_planes.sort_unstable();
        self.on_planes.dedup();
    }

    /// Each label that it has anything in.
    pub fn labels(&self) -> Vec<u32> {
        let whole = &self.whole;
        let streaks = [&whole.triangles, &whole.lines, &whole.points]
            .into_iter()
            .flatten();
        let mut labels: Vec<_> = (streaks.map(|streak| streak.label))
            .chain(whole.dashes.iter().map(|dash| dash.label))
            .chain(self.shards.iter().map(|shard| shard.label))
            .collect();
        labels.dedup();
        labels.sort_unstable();
        labels.dedup();
        labels
    }
}
