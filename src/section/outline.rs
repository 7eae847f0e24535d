//! The curves in which the planes meet the model.

use std::collections::BTreeMap;

use glam::DVec3;

use super::Region;
use super::cap::Chain;
use super::graph::{self, Edge, Points};
use super::part::Part;
use super::region::Plane;

/// The outline of a section.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The region's planes.
    pub planes: Vec<[f64; 4]>,
    /// The curves, by plane and then by mesh.
    pub contours: Vec<Contour>,
}

/// One curve of an outline. Seen from outside the region, the solid is on its left.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contour {
    /// The index of its plane in [`Outline::planes`].
    pub plane: usize,
    /// The index of the input mesh that its cap goes to.
    pub mesh: usize,
    /// That mesh's name.
    pub name: String,
    /// Whether the last point is joined to the first, which is not repeated.
    pub closed: bool,
    /// World coordinates.
    pub points: Vec<[f64; 3]>,
}

impl Contour {
    /// Its length, all the way round if it is closed.
    pub fn length(&self) -> f64 {
        let again = self.points.first().filter(|_| self.closed);
        length(self.points.iter().chain(again).map(|&point| point.into()))
    }
}

pub(super) fn length(points: impl Iterator<Item = DVec3> + Clone) -> f64 {
    let steps = points.clone().zip(points.skip(1));
    steps.fold(0.0, |sum, (a, b)| sum + a.distance(b))
}

pub(super) fn trace(parts: &[Part], chains: &[Chain], region: &Region) -> Outline {
    let contour = |plane, mesh: usize, closed, points: &mut dyn Iterator<Item = DVec3>| Contour {
        plane,
        mesh,
        name: parts[mesh].vertices.mesh.name.clone(),
        closed,
        points: points.map(Into::into).collect(),
    };
    let mut contours = Vec::new();
    for (mesh, part) in parts.iter().enumerate() {
        let mut points = Points::default();
        let mut by_plane = BTreeMap::<usize, Vec<Edge>>::new();
        for (plane, face) in part.caps() {
            let [a, b, c] = part.corners(face).map(|corner| points.number(corner));
            (by_plane.entry(plane).or_default()).extend([[a, b], [b, c], [c, a]]);
        }
        for (plane, edges) in by_plane {
            for closed in graph::loops(graph::net(edges)) {
                let mut closed = closed.into_iter().map(|p| points.positions[p as usize]);
                contours.push(contour(plane, mesh, true, &mut closed));
            }
        }
    }
    for chain in chains {
        let mut points = chain.points.iter().copied();
        contours.push(contour(chain.plane, chain.part, false, &mut points));
    }
    contours.sort_by_key(|contour| (contour.plane, contour.mesh));
    Outline {
        planes: region.planes().to_vec(),
        contours,
    }
}

/// What the planes that follow its own leave of each chain.
pub(super) fn trim(mut chains: Vec<Chain>, region: &Region) -> Vec<Chain> {
    for (index, &plane) in region.planes().iter().enumerate() {
        let plane = Plane::new(plane);
        for chain in std::mem::take(&mut chains) {
            if chain.plane >= index {
                chains.push(chain);
                continue;
            }
            let runs = runs_inside(&chain.points, &plane).into_iter();
            chains.extend(runs.map(|points| Chain { points, ..chain }));
        }
    }
    chains
}

fn runs_inside(points: &[DVec3], plane: &Plane) -> Vec<Vec<DVec3>> {
    let mut runs: Vec<Vec<DVec3>> = Vec::new();
    for &[a, b] in points.array_windows() {
        let [from, to] = match [a, b].map(|end| plane.height(end)) {
            [from, to] if from >= 0.0 && to >= 0.0 => [a, b],
            [from, _] if from > 0.0 => [a, plane.meet(a, b)],
            [_, to] if to > 0.0 => [plane.meet(a, b), b],
            _ => continue,
        };
        match runs.last_mut() {
            Some(run) if run.last() == Some(&from) => run.push(to),
            _ => runs.push(vec![from, to]),
        }
    }
    runs
}
