//! Deals with the faces and borders that lie in the walls. The exact predicates put those on either
//! side by chance.

use super::Seam;
use crate::models::section::QuickMap;
use crate::models::section::classify::{INSIDE, OUTSIDE, Walls};
use crate::models::section::graph::{Edge, UnionFind, around, undirected};
use crate::models::section::plane::area_normal;
use crate::models::section::split::{Kind, Splitter, Triangle};

/// A face lies along a wall if the cosine between their normals is above this. Any other that is
/// all within the tolerance of the wall is a sliver across it.
const ALONG: f64 = 0.5;

/// A triangle that lies in a wall.
struct InWall {
    index: usize,
    wall: u32,
    /// Whether its normal points into the prism.
    faces_inside: bool,
}

impl Splitter<'_> {
    /// Sends each face in a wall to the side whose solid it bounds. A loose open surface counts as
    /// inside.
    pub fn assign_coplanar_in_walls(
        &mut self,
        walls: &Walls,
        parts: &mut [Triangle],
        seam: &mut Seam,
    ) {
        let coplanar =
            (0..parts.len()).filter_map(|index| self.wall_of(walls, index, &parts[index]));
        let coplanar: Vec<_> = coplanar.collect();
        if coplanar.is_empty() {
            return;
        }
        let is_held = self.held_from_outside(parts, &coplanar);
        for (piece, is_held) in coplanar.into_iter().zip(is_held) {
            let part = &mut parts[piece.index];
            let faces_inward = match part.kind {
                Kind::Cap(cap) => Some(cap.is_reversed),
                Kind::Coplanar(_) => None,
                Kind::Surface => {
                    // The face gets no cap, but the outline must still show it.
                    let kind = Kind::Coplanar(self.in_wall(piece.wall, piece.faces_inside));
                    self.add_to_wall(part.corners, part.face, kind);
                    (self.group.shells().faces_inward(part.face)).or(is_held.then_some(false))
                }
            };
            let is_outside = faces_inward.is_some_and(|inward| inward != piece.faces_inside);
            let label = if is_outside { OUTSIDE } else { INSIDE };
            // A triangle that changes sides moves the seam to its other edges. Adding all three
            // does that, since those that were in the seam cancel.
            if std::mem::replace(&mut part.label, label) != label {
                let [a, b, c] = part.corners.map(|corner| corner.point);
                let polygon = if is_outside { [a, b, c] } else { [c, b, a] };
                self.add_to_seam(seam, part, around(&polygon).map(|ends| (piece.wall, ends)));
            }
        }
    }

    fn wall_of(&self, walls: &Walls, index: usize, part: &Triangle) -> Option<InWall> {
        // The flags rule out most triangles before the k-d tree is searched.
        let is_on_plane = |at: usize| self.store.is_on_plane[part.corners[at].point as usize];
        let corners = (0..3).all(is_on_plane).then(|| self.positions(part))?;
        let normal = walls.flat(area_normal(corners).try_normalize()?);
        if normal.length() <= ALONG {
            return None;
        }
        let tolerance = &self.group.tolerance;
        let mut near = walls.near(&corners[..1], tolerance).into_iter();
        near.find_map(|wall| {
            let [from, to] = walls.line(wall);
            let facing = (to - from).perp().normalize().dot(normal);
            let is_on = corners.iter().all(|&at| walls.is_on(wall, at, tolerance));
            (is_on && facing.abs() > ALONG).then_some(InWall {
                index,
                wall,
                faces_inside: facing > 0.0,
            })
        })
    }

    /// For each triangle in a wall, whether such triangles connect it to a face that is outside.
    fn held_from_outside(&self, parts: &[Triangle], coplanar: &[InWall]) -> Vec<bool> {
        // This is union-find over the points, with one extra element that stands for the outside.
        let outside = self.store.is_on_plane.len() as u32;
        let mut sets = UnionFind::new(outside as usize + 1);
        let mut indices = coplanar.iter().map(|piece| piece.index).peekable();
        for (index, part) in parts.iter().enumerate() {
            let anchor = match indices.next_if_eq(&index) {
                Some(_) => part.corners[0].point,
                None if part.label == OUTSIDE => outside,
                None => continue,
            };
            (part.corners.iter()).for_each(|corner| sets.join([corner.point, anchor]));
        }
        let outside = sets.find(outside);
        let is_held = |piece: &InWall| sets.find(parts[piece.index].corners[0].point) == outside;
        coplanar.iter().map(is_held).collect()
    }
}

impl Seam {
    /// Drops the edges that have only one face. They are an open border that merely rests on a
    /// wall, and no cut.
    pub fn drop_free_edges(&mut self, parts: &[Triangle]) {
        let edges = self.edges.iter().map(|edge| (undirected(edge.ends), 0));
        let mut uses: QuickMap<Edge, u32> = edges.collect();
        let is_real = |part: &&Triangle| !matches!(part.kind, Kind::Coplanar(_));
        for part in parts.iter().filter(is_real) {
            for edge in around(&part.corners.map(|corner| corner.point)) {
                if let Some(count) = uses.get_mut(&undirected(edge)) {
                    *count += 1;
                }
            }
        }
        self.edges.retain(|edge| uses[&undirected(edge.ends)] != 1);
    }
}
