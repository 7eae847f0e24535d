//! Clusters grow greedily across shared vertices, one primitive at a time.

use std::collections::HashMap;

use foldhash::fast::FixedState;
use glam::{Vec3, Vec3A};

use super::candidates::{Candidates, Shape};
use super::sort::{Item, variances};
use crate::clipping::data::prepared::RUN;

/// Ends a list of corners, and is no cluster's index.
const NONE: u32 = u32::MAX;
/// A vertex's bonus changes too little to score its primitives again until it has this few left.
const FEW_CORNERS: u32 = 2;

#[derive(Clone, Copy)]
struct Vertex {
    /// Where its list starts in `next_corner`.
    first_corner: u32,
    /// How many of its corners are in no cluster yet.
    free_corners: u32,
    /// The last cluster that used it.
    cluster: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Free,
    Candidate { slot: u8 },
    Taken,
}

/// Some neighbouring primitives, with their vertices indexed afresh.
struct Patch<'a> {
    items: &'a [Item],
    corners: Vec<[u32; 3]>,
    /// For each corner, another at the same vertex.
    next_corner: Vec<u32>,
    vertices: Vec<Vertex>,
    status: Vec<Status>,
    candidates: Candidates,
    /// The index of the growing cluster, and the frame in which its radius should be about one.
    cluster: u32,
    origin: Vec3,
    scale: f32,
}

/// Regroups sorted items into clusters. Each starts at the first item that is left, so the clusters
/// follow the order of the sort.
pub fn grow(items: &mut [Item], corners_of: impl Fn(&Item) -> [u32; 3]) {
    let mut patch = Patch::new(items, corners_of);
    let mut grown = Vec::with_capacity(items.len());
    for seed in 0..items.len() {
        if patch.status[seed] == Status::Free {
            patch.grow_cluster(seed, &mut grown);
        }
    }
    items.copy_from_slice(&grown);
}

impl<'a> Patch<'a> {
    fn new(items: &'a [Item], corners_of: impl Fn(&Item) -> [u32; 3]) -> Self {
        let mut remap = HashMap::with_capacity_and_hasher(items.len(), FixedState::default());
        let (mut vertices, mut next_corner) = (Vec::new(), Vec::with_capacity(3 * items.len()));
        let mut link = |index: u32| {
            let local = *remap.entry(index).or_insert_with(|| {
                vertices.push(Vertex {
                    first_corner: NONE,
                    free_corners: 0,
                    cluster: NONE,
                });
                vertices.len() as u32 - 1
            });
            let vertex = &mut vertices[local as usize];
            next_corner.push(vertex.first_corner);
            vertex.first_corner = next_corner.len() as u32 - 1;
            vertex.free_corners += 1;
            local
        };
        let corners = items.iter().map(|item| corners_of(item).map(&mut link));
        Self {
            items,
            corners: corners.collect(),
            next_corner,
            vertices,
            status: vec![Status::Free; items.len()],
            candidates: Candidates::new(),
            cluster: 0,
            origin: Vec3::ZERO,
            scale: 0.0,
        }
    }

    fn grow_cluster(&mut self, seed: usize, grown: &mut Vec<Item>) {
        // The seed's leaf of the k-d tree tells how fine the mesh is here.
        let leaf = &self.items[seed / RUN * RUN..];
        let (variance, _) = variances(&leaf[..leaf.len().min(RUN)]);
        self.scale = (variance.element_sum().sqrt().recip() as f32).min(f32::MAX);
        self.origin = self.items[seed].centre;

        let (mut centres, mut normals, mut spread) = (Vec3A::ZERO, Vec3A::ZERO, 0f32);
        let (mut next, mut in_order) = (seed, seed..self.items.len());
        let size = RUN.min(self.items.len() - grown.len());
        for taken in 1..=size {
            let item = self.items[next];
            self.take(next);
            grown.push(item);
            // The next in the order may join too, so that no cluster stops short at the end of a connected
            // component. In a soup that is all there is.
            if !self.candidates.is_full()
                && let Some(free) = in_order.find(|&at| self.status[at] == Status::Free)
            {
                self.offer(free);
            }
            centres += self.in_frame(item.centre);
            normals += Vec3A::from(item.normal);
            let axis = normals.normalize_or_zero();
            if item.normal != Vec3::ZERO {
                spread = spread.max(axis.distance(item.normal.into()));
            }
            next = self.candidates.best(&Shape {
                centre: centres / taken as f32,
                axis,
                spread,
            });
        }
        for &left in self.candidates.drain() {
            self.status[left] = Status::Free;
        }
        self.cluster += 1;
    }

    fn in_frame(&self, point: Vec3) -> Vec3A {
        Vec3A::from(point - self.origin) * self.scale
    }

    /// Adds a primitive to the cluster, and offers those whose cost that changes.
    fn take(&mut self, primitive: usize) {
        if let Status::Candidate { slot } = self.status[primitive] {
            let moved = self.candidates.swap_remove(slot);
            self.status[moved] = Status::Candidate { slot };
        }
        self.status[primitive] = Status::Taken;
        let lists = self.corners[primitive].map(|vertex| {
            let vertex = &mut self.vertices[vertex as usize];
            let is_new = std::mem::replace(&mut vertex.cluster, self.cluster) != self.cluster;
            vertex.free_corners -= 1;
            match vertex.free_corners {
                0 => NONE,
                left if is_new || left <= FEW_CORNERS => vertex.first_corner,
                _ => NONE,
            }
        });
        for mut corner in lists {
            while corner != NONE {
                self.offer(corner as usize / 3);
                corner = self.next_corner[corner as usize];
            }
        }
    }

    /// Makes a primitive a candidate if there is room, and brings its cost up to date.
    fn offer(&mut self, primitive: usize) {
        let slot = match self.status[primitive] {
            Status::Candidate { slot } => slot,
            Status::Free if !self.candidates.is_full() => {
                let Item { centre, normal, .. } = self.items[primitive];
                (self.candidates).push(primitive, self.in_frame(centre), normal.into())
            }
            _ => return,
        };
        self.status[primitive] = Status::Candidate { slot };
        // The bonus for using a vertex up keeps single primitives from being left behind.
        let cost = |&vertex: &u32| {
            let vertex = self.vertices[vertex as usize];
            f32::from(vertex.cluster != self.cluster) - 1.0 / vertex.free_corners as f32
        };
        let cost = self.corners[primitive].iter().map(cost).sum();
        self.candidates.set_vertex_cost(slot, cost);
    }
}
