//! An upright prism on any polygons, and the planes that part it into convex cells.

use glam::{DVec2, DVec3};

use super::graph::{Points, around};
use super::plane::CuttingPlane;
use super::tree::{INSIDE, Link, OUTSIDE, Tree};
use super::{SectionError, union};
use crate::models::mesh::Up;

/// More walls than this are first parted along an axis, which keeps the tree shallow.
const FEW_WALLS: usize = 6;
/// Where such a plane goes between two corners: not halfway, where a model often has a face.
const OFF_CENTRE: f64 = 0.463_647;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Prism {
    /// The directions of the polygons' two coordinates.
    axes: [DVec3; 2],
    /// Edges that do not cross, with the inside on their left.
    walls: Vec<[DVec2; 2]>,
}

/// What lies in one cell of the wall with this index in [`Tree::planes`].
#[derive(Clone, Copy)]
struct WallStretch {
    number: u32,
    ends: [DVec3; 2],
}

impl Prism {
    pub fn new(polygons: &[Vec<Vec<[f64; 2]>>], up: Up) -> Result<Self, SectionError> {
        if !(polygons.iter().flatten().flatten().flatten()).all(|value| value.is_finite()) {
            return Err(SectionError::BadPolygon("has a corner that is not finite"));
        }
        let ground = CuttingPlane::new([0.0, 0.0, -1.0, 0.0]);
        let mut all = Vec::new();
        for rings in polygons {
            // Filling each ring alone makes it run counter-clockwise, even one that crosses itself.
            let mut filled = rings.iter().map(|ring| {
                let ring = ring.iter().map(|&[x, y]| DVec3::new(x, y, 0.0)).collect();
                union::merge(&ground, &[ring], 0.0)
            });
            let outer = filled.next().unwrap_or_default();
            let holes: Vec<_> = filled.flatten().collect();
            let mut points = Points::default();
            let rest = union::difference(&ground, &outer, &holes, &mut points);
            all.extend(union::border(&points.positions, &rest));
        }
        let rings = union::merge(&ground, &all, 0.0);
        let edges = rings.iter().flat_map(|ring| around(ring));
        let walls: Vec<_> = edges.map(|ends| ends.map(DVec3::truncate)).collect();
        if walls.is_empty() {
            return Err(SectionError::BadPolygon("encloses no area"));
        }
        let axes = match up {
            Up::X => [DVec3::Y, DVec3::Z],
            Up::Y => [DVec3::X, DVec3::Z],
            Up::Z => [DVec3::X, DVec3::Y],
        };
        Ok(Self { axes, walls })
    }

    pub fn add_to(&self, tree: &mut Tree) -> Link {
        let place = |point: DVec2| self.axes[0] * point.x + self.axes[1] * point.y;
        let stretches = self.walls.iter().map(|&[from, to]| {
            let (normal, ends) = (place((to - from).perp()), [from, to].map(place));
            let normal = normal / normal.abs().max_element() + 0.0;
            tree.planes.push(normal.extend(-normal.dot(ends[0])).into());
            let number = tree.planes.len() as u32 - 1;
            WallStretch { number, ends }
        });
        let stretches: Vec<_> = stretches.collect();
        let corners = self.walls.iter().map(|[from, _]| from.abs().max_element());
        let noise = 16.0 * f64::EPSILON * corners.fold(0.0, f64::max);
        part(tree, &stretches, INSIDE, noise)
    }
}

/// Parts a cell that holds these stretches of walls. With none, all of it has the `label`.
fn part(tree: &mut Tree, stretches: &[WallStretch], label: u32, noise: f64) -> Link {
    let Some(wall) = stretches.get(stretches.len() / 2) else {
        return tree.cell(label);
    };
    let is_balanced = |(_, [front, back, on]): &(CuttingPlane, [Vec<WallStretch>; 3])| {
        on.is_empty() && 5 * front.len().max(back.len()) <= 4 * stretches.len()
    };
    let across = across(stretches).map(|plane| (plane, sort(stretches, &plane, noise, None)));
    let (plane, [front, back, on]) = across.filter(is_balanced).unwrap_or_else(|| {
        let plane = CuttingPlane::new(tree.planes[wall.number as usize]);
        (plane, sort(stretches, &plane, noise, Some(wall.number)))
    });
    let numbers = [1.0, -1.0].map(|sign| {
        let normal = |s: &WallStretch| DVec3::from_slice(&tree.planes[s.number as usize]);
        let facing = on.iter().find(|s| sign * normal(s).dot(plane.normal) > 0.0);
        facing.unwrap_or(wall).number
    });
    let node = tree.open(plane, numbers);
    let links = [(front, INSIDE), (back, OUTSIDE)].map(|(s, label)| part(tree, &s, label, noise));
    tree.close(node, links)
}

/// A plane square to an axis, with about half of the corners on each side.
fn across(stretches: &[WallStretch]) -> Option<CuttingPlane> {
    if stretches.len() <= FEW_WALLS {
        return None;
    }
    let corners = || stretches.iter().flat_map(|stretch| stretch.ends);
    let bounds = super::boxes::AlignedBox::of(corners());
    let axis = (bounds.max - bounds.min).max_position();
    let mut places: Vec<_> = corners().map(|corner| corner[axis]).collect();
    places.sort_unstable_by(f64::total_cmp);
    // The widest gap near the middle leaves the most room on both sides.
    let middle = &places[places.len() * 3 / 8..places.len() * 5 / 8 + 1];
    let width = |[low, high]: &&[f64; 2]| high - low;
    let [low, high] = (middle.array_windows()).max_by(|a, b| width(a).total_cmp(&width(b)))?;
    let at = low + (high - low) * OFF_CENTRE;
    (low < high).then(|| CuttingPlane::new(DVec3::AXES[axis].extend(-at).into()))
}

/// What is in front of a plane, behind it and in it. The wall numbered `own` is surely in it.
fn sort(
    stretches: &[WallStretch],
    plane: &CuttingPlane,
    noise: f64,
    own: Option<u32>,
) -> [Vec<WallStretch>; 3] {
    let [mut front, mut back, mut on] = [const { Vec::new() }; 3];
    for &stretch in stretches {
        let [from, to] = stretch.ends;
        let [first, last] = stretch.ends.map(|end| plane.height(end));
        let (low, high) = (first.min(last), first.max(last));
        if own == Some(stretch.number) || (low >= -noise && high <= noise) {
            on.push(stretch);
        } else if low >= -noise {
            front.push(stretch);
        } else if high <= noise {
            back.push(stretch);
        } else {
            let middle = plane.meet(from, to);
            for (height, ends) in [(first, [from, middle]), (last, [middle, to])] {
                let list = if height > 0.0 { &mut front } else { &mut back };
                list.push(WallStretch { ends, ..stretch });
            }
        }
    }
    [front, back, on]
}
