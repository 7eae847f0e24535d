//! Sends each primitive of a mesh to its cell.
//!
//! Nearly all lie well within one, in long streaks, and cost nothing more. The few triangles that
//! touch a plane wait there to be carved.

use fearless_simd::Level;
use glam::DVec3;
use rayon::prelude::*;

use super::boxes::Aabb;
use super::plane::CuttingPlane;
use super::tolerance::{Tolerance, side};
use super::tree::{Link, Node, Tree};
use crate::clipping::data::simd::with_simd;
use crate::models::mesh::Mesh;

/// Vertices or primitives that one thread takes at a time.
pub(super) const CHUNK: usize = 1 << 15;
/// Those in a row that are first tried as one.
const ROW: usize = 32;
/// Where a vertex is that is not finite, or not there.
const NOWHERE: Link = Link(u32::MAX);

/// Uncut primitives in a row that have one label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Streak {
    pub label: u32,
    pub start: u32,
    pub end: u32,
}

impl Streak {
    pub fn one(label: u32, index: u32) -> Self {
        Self {
            label,
            start: index,
            end: index + 1,
        }
    }

    pub fn len(&self) -> usize {
        (self.end - self.start) as usize
    }

    pub fn of<'a, T>(&self, all: &'a [T]) -> &'a [T] {
        &all[self.start as usize..self.end as usize]
    }
}

/// Part of a line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dash {
    pub label: u32,
    pub line: u32,
    pub ends: [DVec3; 2],
}

#[derive(Debug, Default)]
pub(super) struct Routed {
    pub triangles: Vec<Streak>,
    pub lines: Vec<Streak>,
    pub points: Vec<Streak>,
    pub dashes: Vec<Dash>,
    pub skipped: usize,
}

/// Also returns each triangle that touches a plane or a wall, with the first that it does.
pub(super) fn route(mesh: &Mesh, tree: &Tree, tolerance: &Tolerance) -> (Routed, Vec<(Link, u32)>) {
    let mut cells = vec![0; mesh.positions.len()];
    let chunks = cells
        .par_chunks_mut(CHUNK)
        .zip(mesh.positions.par_chunks(CHUNK));
    chunks.for_each(|(cells, positions)| find_cells(cells, positions, tree, *tolerance));
    let at = |vertex: u32| DVec3::from(mesh.positions[vertex as usize]);
    let (mut routed, mut waiting) = (Routed::default(), Vec::new());
    let label = |cell: Link, corners: &[u32]| match (tree.walls_in(cell), corners) {
        (None, _) => Some(tree.label(cell)),
        (Some(walls), &[a, b, c]) => walls.label_of_hull([a, b, c].map(at), tolerance),
        (Some(walls), _) => {
            let Aabb { min, max } = Aabb::around(corners.iter().copied().map(at));
            walls.label_of_box([min, max], tolerance)
        }
    };

    let rest;
    (routed.triangles, rest) = settle(&mesh.triangles, &cells, &label, &mut routed.skipped);
    for index in rest {
        let [a, b, c] = mesh.triangles[index as usize].map(at);
        if a != b && b != c && c != a {
            let link = tree.descend(tree.root, &[a, b, c], tolerance);
            // Only walls can keep a triangle that is within one cell from being settled.
            waiting.push((
                if link.is_node() {
                    link
                } else {
                    tree.wall_node(0)
                },
                index,
            ));
            continue;
        }
        // It has no area to cut.
        let [first, rest @ ..] = [a, b, c].map(|point| tree.label_of_point(point, tolerance));
        (routed.triangles).extend((rest == [first; 2]).then(|| Streak::one(first, index)));
    }
    let rest;
    (routed.lines, rest) = settle(&mesh.lines, &cells, &label, &mut routed.skipped);
    for line in rest {
        match tree.clip(tree.root, mesh.lines[line as usize].map(at), tolerance)[..] {
            [(label, _)] => routed.lines.push(Streak::one(label, line)),
            ref dashes => {
                let dash = |&(label, ends)| Dash { label, line, ends };
                let mut dashes: Vec<_> = dashes.iter().map(dash).collect();
                // What the first plane of a region cuts off comes first.
                let cell =
                    |d: &Dash| tree.descend(tree.root, &[d.ends[0].midpoint(d.ends[1])], tolerance);
                dashes.sort_by_key(|dash| std::cmp::Reverse(cell(dash).0));
                routed.dashes.extend(dashes);
            }
        }
    }
    let (points, rest) = (mesh.points.as_chunks::<1>().0, &mut routed.skipped);
    let (streaks, rest) = settle(points, &cells, &label, rest);
    let label = |index: u32| tree.label_of_point(at(mesh.points[index as usize]), tolerance);
    routed.points = streaks;
    (routed.points).extend(
        rest.into_iter()
            .map(|index| Streak::one(label(index), index)),
    );
    (routed, waiting)
}

/// Links each vertex to its cell, or to the first plane that it is on.
fn find_cells(cells: &mut [u32], positions: &[[f64; 3]], tree: &Tree, tolerance: Tolerance) {
    // Often the first plane is the only one, and it takes no branch.
    if let Some(&Node { plane, links, .. }) = tree.nodes.first().filter(|_| tree.root.is_node()) {
        with_simd!(Level::new(), _ => link_by_plane(cells, positions, plane, links, tolerance));
    }
    if !cells
        .iter()
        .fold(false, |any, &cell| any | Link(cell).is_node())
    {
        return;
    }
    let unsettled = cells.iter_mut().zip(positions);
    for (cell, &position) in unsettled.filter(|(cell, _)| Link(**cell).is_node()) {
        let from = if *cell == 0 { tree.root } else { Link(*cell) };
        *cell = match DVec3::from(position) {
            position if position.is_finite() => tree.descend(from, &[position], &tolerance).0,
            _ => NOWHERE.0,
        };
    }
}

/// Gives each vertex the link on its side of a plane, or zero if it is on it.
///
/// All is passed by value and nothing branches, so that the compiler makes vectors of the loop.
#[inline(always)]
fn link_by_plane(
    cells: &mut [u32],
    positions: &[[f64; 3]],
    plane: CuttingPlane,
    links: [Link; 2],
    tolerance: Tolerance,
) {
    for (cell, &position) in cells.iter_mut().zip(positions) {
        let side = tolerance.side(&plane, position.into());
        *cell = (u32::from(side & side::FRONT) * links[0].0)
            | (u32::from(side / side::BACK) * links[1].0);
    }
}

/// The streaks that have one label, and the sound primitives that may not.
///
/// `label` gives that of vertices in one cell, unless a wall comes near them.
fn settle<const N: usize>(
    primitives: &[[u32; N]],
    cells: &[u32],
    label: &(impl Fn(Link, &[u32]) -> Option<u32> + Sync),
    skipped: &mut usize,
) -> (Vec<Streak>, Vec<u32>) {
    let cell_of = |vertex: &u32| Link(*cells.get(*vertex as usize).unwrap_or(&NOWHERE.0));
    let shared_label = |corners: &[u32]| {
        let first = cell_of(&corners[0]);
        (corners.iter().all(|corner| cell_of(corner) == first)
            && !first.is_node()
            && first != NOWHERE)
            .then(|| label(first, corners))?
    };
    let chunk = |(number, primitives): (usize, &[[u32; N]])| {
        let (mut streaks, mut rest) = (Vec::<Streak>::new(), Vec::new());
        let mut add = |label, start: usize, count: usize| {
            let (start, end) = (start as u32, (start + count) as u32);
            match streaks.last_mut() {
                Some(last) if (last.label, last.end) == (label, start) => last.end = end,
                _ => streaks.push(Streak { label, start, end }),
            }
        };
        for (first, row) in (number * CHUNK..).step_by(ROW).zip(primitives.chunks(ROW)) {
            if let Some(label) = shared_label(row.as_flattened()) {
                add(label, first, row.len());
                continue;
            }
            for (index, corners) in (first..).zip(row) {
                match shared_label(corners) {
                    Some(label) => add(label, index, 1),
                    None => rest.push(index as u32),
                }
            }
        }
        (streaks, rest)
    };
    let (streaks, mut rest) = match primitives.len() {
        ..=CHUNK => chunk((0, primitives)),
        _ => {
            let chunks = primitives.par_chunks(CHUNK).enumerate().map(chunk);
            let (streaks, rest): (Vec<_>, Vec<_>) = chunks.unzip();
            (streaks.concat(), rest.concat())
        }
    };
    let count = rest.len();
    rest.retain(|&index| {
        !primitives[index as usize]
            .iter()
            .any(|c| cell_of(c) == NOWHERE)
    });
    *skipped += count - rest.len();
    (streaks, rest)
}
