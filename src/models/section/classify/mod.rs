//! Classifies each primitive of a mesh against the BSP tree.
//!
//! Nearly all lie well within one cell, in long ranges of indices, and cost nothing more. Lines are
//! clipped here. The few triangles that touch a plane are handed on to `split`.

mod bsp_tree;
mod walls;

use fearless_simd::Level;
use glam::DVec3;
use rayon::prelude::*;

use super::boxes::Aabb;
use super::plane::CuttingPlane;
use super::tolerance::{Tolerance, side};
use crate::clipping::data::simd::with_simd;
use crate::models::mesh::Mesh;
pub(super) use bsp_tree::{BspTree, INSIDE, Interval, Layout, Link, Node, OUTSIDE, Stack};
pub(super) use walls::{
    Line, Walls, crosses, is_left_of_edge, is_left_of_wall, order_from, orient,
};

/// The vertices or primitives that one thread takes at a time. Fewer would not repay handing them
/// over.
pub(crate) const CHUNK: usize = 1 << 15;
/// Consecutive primitives are mostly close together, so a run of this many is first tested as one.
const RUN: usize = 32;
/// The cell of a vertex that is not finite, or whose index is out of range.
const NOWHERE: Link = Link(u32::MAX);

/// A range of uncut primitives that have one label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LabeledRange {
    pub label: u32,
    pub start: u32,
    pub end: u32,
}

impl LabeledRange {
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

/// The part of a line that has one label.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinePiece {
    pub label: u32,
    pub line: u32,
    pub ends: [DVec3; 2],
}

/// The labels of all that needs no splitting in one mesh.
#[derive(Debug, Default)]
pub(crate) struct Classified {
    pub triangles: Vec<LabeledRange>,
    pub lines: Vec<LabeledRange>,
    pub points: Vec<LabeledRange>,
    pub line_pieces: Vec<LinePiece>,
    /// The number of primitives with a vertex that is not finite, or with an index out of range.
    pub skipped: usize,
}

/// Labels a mesh's primitives. It also returns the index of each triangle that touches a plane or a
/// wall, with the first node that it touches.
pub(crate) fn classify(
    mesh: &Mesh,
    tree: &BspTree,
    tolerance: &Tolerance,
) -> (Classified, Vec<(Link, u32)>) {
    // Each vertex goes down the tree once, however many primitives share it.
    let mut cells = vec![0; mesh.positions.len()];
    let positions = mesh.positions.par_chunks(CHUNK);
    let chunks = cells.par_chunks_mut(CHUNK).zip(positions);
    chunks.for_each(|(cells, positions)| find_cells(cells, positions, tree, *tolerance));
    let at = |vertex: u32| DVec3::from(mesh.positions[vertex as usize]);
    let (mut classified, mut waiting) = (Classified::default(), Vec::new());
    // Within a prism's cell, corners on one side are not enough, since the polygons may be concave.
    let label = |cell: Link, corners: &[u32]| match (tree.walls_in(cell), corners) {
        (None, _) => Some(tree.label(cell)),
        (Some(walls), &[a, b, c]) => walls.label_of_hull([a, b, c].map(at), tolerance),
        (Some(walls), _) => {
            let Aabb { min, max } = Aabb::around(corners.iter().copied().map(at));
            walls.label_of_box([min, max], tolerance)
        }
    };

    let rest;
    (classified.triangles, rest) =
        label_list(&mesh.triangles, &cells, &label, &mut classified.skipped);
    for index in rest {
        let [a, b, c] = mesh.triangles[index as usize].map(at);
        if a != b && b != c && c != a {
            let link = tree.descend(tree.root, &[a, b, c], tolerance);
            // Only the walls of a prism can keep a triangle within one cell from having a label.
            match link.is_node() {
                true => waiting.push((link, index)),
                false => waiting.push((tree.wall_node(0), index)),
            }
            continue;
        }
        // A degenerate triangle has no area to split. It is kept only if its corners agree.
        let [first, rest @ ..] = [a, b, c].map(|point| tree.label_of_point(point, tolerance));
        if rest == [first; 2] {
            classified.triangles.push(LabeledRange::one(first, index));
        }
    }
    let rest;
    (classified.lines, rest) = label_list(&mesh.lines, &cells, &label, &mut classified.skipped);
    for line in rest {
        match tree.clip(tree.root, mesh.lines[line as usize].map(at), tolerance)[..] {
            [(label, _)] => classified.lines.push(LabeledRange::one(label, line)),
            ref line_pieces => {
                let piece = |&(label, ends)| LinePiece { label, line, ends };
                let mut line_pieces: Vec<_> = line_pieces.iter().map(piece).collect();
                // What the first plane of a region cuts off comes first.
                let cell = |d: &LinePiece| {
                    tree.descend(tree.root, &[d.ends[0].midpoint(d.ends[1])], tolerance)
                };
                line_pieces.sort_by_key(|piece| std::cmp::Reverse(cell(piece).0));
                classified.line_pieces.extend(line_pieces);
            }
        }
    }
    let points = mesh.points.as_chunks::<1>().0;
    let rest;
    (classified.points, rest) = label_list(points, &cells, &label, &mut classified.skipped);
    for index in rest {
        let label = tree.label_of_point(at(mesh.points[index as usize]), tolerance);
        classified.points.push(LabeledRange::one(label, index));
    }
    (classified, waiting)
}

/// Links each vertex to its cell, or to the first plane that it is on.
fn find_cells(cells: &mut [u32], positions: &[[f64; 3]], tree: &BspTree, tolerance: Tolerance) {
    // The first plane is often the only one, and a pass for it alone needs no branch.
    if let Some(&Node { plane, links, .. }) = tree.nodes.first().filter(|_| tree.root.is_node()) {
        with_simd!(Level::new(), _ => link_by_plane(cells, positions, plane, links, tolerance));
    }
    // A fold has no early exit, so unlike `any` it can be vectorised.
    let any_node = |any: bool, &cell: &u32| any | Link(cell).is_node();
    if !cells.iter().fold(false, any_node) {
        return;
    }
    let undecided = cells.iter_mut().zip(positions);
    for (cell, &position) in undecided.filter(|(cell, _)| Link(**cell).is_node()) {
        // Zero stands for a vertex that the first pass left undecided, or did not see.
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
        // Each factor is 1 on its side of the plane, and otherwise 0.
        *cell = (u32::from(side & side::FRONT) * links[0].0)
            | (u32::from(side / side::BACK) * links[1].0);
    }
}

/// Returns the ranges of primitives that have one label, and the indices of the valid primitives
/// that are left over.
///
/// `label` gives the label of vertices that are all in one cell, unless a wall comes near them.
fn label_list<const N: usize>(
    primitives: &[[u32; N]],
    cells: &[u32],
    label: &(impl Fn(Link, &[u32]) -> Option<u32> + Sync),
    skipped: &mut usize,
) -> (Vec<LabeledRange>, Vec<u32>) {
    // The lookup doubles as the check that an index is in range.
    let cell_of = |vertex: &u32| Link(*cells.get(*vertex as usize).unwrap_or(&NOWHERE.0));
    let shared_label = |corners: &[u32]| {
        let first = cell_of(&corners[0]);
        let is_shared = corners.iter().all(|corner| cell_of(corner) == first);
        (is_shared && !first.is_node() && first != NOWHERE).then(|| label(first, corners))?
    };
    let chunk = |(chunk_index, primitives): (usize, &[[u32; N]])| {
        let (mut ranges, mut rest) = (Vec::<LabeledRange>::new(), Vec::new());
        let mut add = |label, start: usize, count: usize| {
            let (start, end) = (start as u32, (start + count) as u32);
            match ranges.last_mut() {
                Some(last) if (last.label, last.end) == (label, start) => last.end = end,
                _ => ranges.push(LabeledRange { label, start, end }),
            }
        };
        for (first, run) in (chunk_index * CHUNK..)
            .step_by(RUN)
            .zip(primitives.chunks(RUN))
        {
            if let Some(label) = shared_label(run.as_flattened()) {
                add(label, first, run.len());
                continue;
            }
            for (index, corners) in (first..).zip(run) {
                match shared_label(corners) {
                    Some(label) => add(label, index, 1),
                    None => rest.push(index as u32),
                }
            }
        }
        (ranges, rest)
    };
    // A model may have very many small meshes, and those should not pay for the thread pool.
    let (ranges, mut rest) = match primitives.len() {
        ..=CHUNK => chunk((0, primitives)),
        _ => {
            let chunks = primitives.par_chunks(CHUNK).enumerate().map(chunk);
            let (ranges, rest): (Vec<_>, Vec<_>) = chunks.unzip();
            (ranges.concat(), rest.concat())
        }
    };
    // An invalid vertex is in no cell, so all the primitives that use one are among the leftovers.
    let count = rest.len();
    debug_assert_eq!(
        ranges.iter().map(LabeledRange::len).sum::<usize>() + count,
        primitives.len(),
        "each primitive is either labelled or left over"
    );
    let is_valid = |corner: &u32| cell_of(corner) != NOWHERE;
    rest.retain(|&index| primitives[index as usize].iter().all(is_valid));
    *skipped += count - rest.len();
    (ranges, rest)
}
