//! Faces and borders that lie in the walls. The exact predicates put them on either side by chance.

use super::Seam;
use crate::models::section::QuickMap;
use crate::models::section::carve::{Carver, Kind, Triangle};
use crate::models::section::graph::{Edge, Sets, around, undirected};
use crate::models::section::plane::area_normal;
use crate::models::section::prism::Walls;
use crate::models::section::tree::{INSIDE, OUTSIDE};

/// A face lies along a wall if the cosine between their normals is above this. Any other that is
/// all within the tolerance of the wall is a sliver across it.
const ALONG: f64 = 0.5;

/// A triangle that lies in a wall.
struct Flat {
    index: usize,
    wall: u32,
    /// Whether its normal points into the prism.
    faces_inside: bool,
}

impl Carver<'_> {
    /// A face in a wall goes to the side whose solid it bounds. A loose sheet counts as inside.
    pub(super) fn sort_wall_flats(
        &mut self,
        walls: &Walls,
        parts: &mut [Triangle],
        seam: &mut Seam,
    ) {
        let flats = (0..parts.len()).filter_map(|index| self.flat(walls, index, &parts[index]));
        let flats: Vec<_> = flats.collect();
        if flats.is_empty() {
            return;
        }
        let is_held = self.held_from_outside(parts, &flats);
        for (flat, is_held) in flats.into_iter().zip(is_held) {
            let part = &mut parts[flat.index];
            let faces_inward = match part.kind {
                Kind::Cap(wall) => Some(wall.is_reversed),
                Kind::Mark(_) => None,
                Kind::Surface => {
                    let mark = Kind::Mark(self.in_wall(flat.wall, flat.faces_inside));
                    self.add_to_wall(part.corners, part.face, mark);
                    (self.group.shells().faces_inward(part.face)).or(is_held.then_some(false))
                }
            };
            let is_outside = faces_inward.is_some_and(|inward| inward != flat.faces_inside);
            let label = if is_outside { OUTSIDE } else { INSIDE };
            if std::mem::replace(&mut part.label, label) != label {
                let [a, b, c] = part.corners.map(|corner| corner.point);
                let ring = if is_outside { [a, b, c] } else { [c, b, a] };
                self.add_to_seam(seam, part, around(&ring).map(|ends| (flat.wall, ends)));
            }
        }
    }

    fn flat(&self, walls: &Walls, index: usize, part: &Triangle) -> Option<Flat> {
        let is_marked = |at: usize| self.store.is_on_plane[part.corners[at].point as usize];
        let corners = (0..3).all(is_marked).then(|| self.positions(part))?;
        let normal = walls.flat(area_normal(corners).try_normalize()?);
        (normal.length() > ALONG).then_some(())?;
        let tolerance = &self.group.tolerance;
        let mut near = walls.near(&corners[..1], tolerance).into_iter();
        near.find_map(|wall| {
            let [from, to] = walls.line(wall);
            let facing = (to - from).perp().normalize().dot(normal);
            let is_on = corners.iter().all(|&at| walls.is_on(wall, at, tolerance));
            (is_on && facing.abs() > ALONG).then_some(Flat {
                index,
                wall,
                faces_inside: facing > 0.0,
            })
        })
    }

    /// For each flat, whether it hangs by other flats on a face that leaves the walls outward.
    fn held_from_outside(&self, parts: &[Triangle], flats: &[Flat]) -> Vec<bool> {
        let outside = self.store.is_on_plane.len() as u32;
        let mut sets = Sets::new(outside as usize + 1);
        let mut flat_indices = flats.iter().map(|flat| flat.index).peekable();
        for (index, part) in parts.iter().enumerate() {
            let anchor = match flat_indices.next_if_eq(&index) {
                Some(_) => part.corners[0].point,
                None if part.label == OUTSIDE => outside,
                None => continue,
            };
            (part.corners.iter()).for_each(|corner| sets.join([corner.point, anchor]));
        }
        let outside = sets.find(outside);
        let is_held = |flat: &Flat| sets.find(parts[flat.index].corners[0].point) == outside;
        flats.iter().map(is_held).collect()
    }
}

impl Seam {
    /// An open border that merely rests on a wall has a face on one side only, and is no cut.
    pub(super) fn drop_free_edges(&mut self, parts: &[Triangle]) {
        let edges = self.edges.iter().map(|edge| (undirected(edge.ends), 0));
        let mut uses: QuickMap<Edge, u32> = edges.collect();
        for part in parts.iter().filter(|p| !matches!(p.kind, Kind::Mark(_))) {
            for edge in around(&part.corners.map(|corner| corner.point)) {
                uses.get_mut(&undirected(edge))
                    .into_iter()
                    .for_each(|count| *count += 1);
            }
        }
        self.edges.retain(|edge| uses[&undirected(edge.ends)] != 1);
    }
}
