//! A k-d tree over the polygons' edges. It finds those near a shape, and whether a point is inside.

use std::ops::{ControlFlow, Range};

use glam::DVec2;

use super::{Line, crosses, orient};

/// A cell with up to this many edges is not split, and they are tested one by one.
const LEAF: usize = 4;
/// Long edges are in many cells. To bound the memory, each is listed at most this often, on
/// average.
const LISTINGS: f64 = 24.0;
/// Edges that meet in one corner are never separated, so the depth needs a limit.
const DEEPEST: usize = 64;

/// The lowest corner of a rectangle, and the highest.
type Rectangle = [DVec2; 2];

#[derive(Clone, Debug)]
enum Cell {
    /// The low half is the next cell, and `high` is the index of the other.
    Split { axis: usize, at: f64, high: usize },
    /// Where its edges are in [`KdTree::listed`], and whether its lowest corner is inside.
    Leaf(Range<usize>, bool),
}

#[derive(Clone, Debug)]
pub(super) struct KdTree {
    pub edges: Vec<Line>,
    bounds: Rectangle,
    cells: Vec<Cell>,
    listed: Vec<u32>,
}

/// A convex shape with a margin around it, set up for separating-axis tests.
pub(super) struct Probe<'a> {
    points: &'a [DVec2],
    margin: f64,
    bounds: Rectangle,
    /// A direction, and how far the shape reaches along it from its first point, both ways.
    strips: [(DVec2, [f64; 2]); 3],
}

impl KdTree {
    pub fn new(edges: Vec<Line>) -> Self {
        let all = (0..edges.len() as u32).collect();
        let mut index = Self {
            bounds: bounds(edges.iter().flatten().copied()),
            cells: Vec::new(),
            listed: Vec::new(),
            edges,
        };
        // With ties broken as they are, the lowest corner of the bounds is outside.
        index.add(index.bounds, all, false, LISTINGS, 0);
        index
    }

    /// `growth` is by how much the list of the edges may still grow as it is split.
    fn add(
        &mut self,
        cell: Rectangle,
        listed: Vec<u32>,
        is_inside: bool,
        growth: f64,
        depth: usize,
    ) {
        if listed.len() <= LEAF || growth < 1.0 || depth == DEEPEST {
            let edges = self.listed.len()..self.listed.len() + listed.len();
            self.listed.extend(listed);
            return self.cells.push(Cell::Leaf(edges, is_inside));
        }
        let axis = (cell[1] - cell[0]).max_position();
        let at = cell[0][axis].midpoint(cell[1][axis]);
        let [lower, upper] = halves(cell, axis, at);
        let [below, above] = [lower, upper].map(|half| {
            let meets = |edge: &u32| meets(self.edges[*edge as usize], half);
            listed.iter().copied().filter(meets).collect::<Vec<_>>()
        });
        // The path between the two lowest corners stays in this cell, so only its edges can cross
        // it.
        let is_high_inside = is_inside != self.crosses_odd_number([lower[0], upper[0]], &listed);
        // An edge that is listed in both halves uses up some of what the list may grow by.
        let growth = growth * listed.len() as f64 / (below.len() + above.len()) as f64;
        let node = self.cells.len();
        // The index of the high half is filled in once the low half has been added.
        self.cells.push(Cell::Split { axis, at, high: 0 });
        self.add(lower, below, is_inside, growth, depth + 1);
        let high = self.cells.len();
        self.cells[node] = Cell::Split { axis, at, high };
        self.add(upper, above, is_high_inside, growth, depth + 1);
    }

    /// Whether a line crosses an odd number of these edges.
    fn crosses_odd_number(&self, line: Line, edges: &[u32]) -> bool {
        let edges = edges.iter().map(|&edge| self.edges[edge as usize]);
        edges.filter(|&edge| crosses(line, edge)).count() % 2 == 1
    }

    /// Tests whether a point is inside, by the even-odd rule. It is exact, with ties broken as the
    /// predicates break them.
    pub fn contains(&self, point: DVec2) -> bool {
        if !overlap(self.bounds, [point; 2]) {
            return false;
        }
        let (mut node, mut lowest) = (0, self.bounds[0]);
        loop {
            match self.cells[node] {
                Cell::Split { axis, at, .. } if point[axis] < at => node += 1,
                Cell::Split { axis, at, high } => (node, lowest[axis]) = (high, at),
                Cell::Leaf(ref edges, is_inside) => {
                    let edges = &self.listed[edges.clone()];
                    return is_inside != self.crosses_odd_number([lowest, point], edges);
                }
            }
        }
    }

    /// Gives `found` each edge that meets the probe, some of them several times.
    pub fn search(
        &self,
        probe: &Probe,
        found: &mut impl FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match overlap(self.bounds, probe.bounds) {
            true => self.search_from(0, self.bounds, probe, found),
            false => ControlFlow::Continue(()),
        }
    }

    fn search_from(
        &self,
        mut node: usize,
        mut cell: Rectangle,
        probe: &Probe,
        found: &mut impl FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        loop {
            match self.cells[node] {
                Cell::Split { axis, at, .. } if probe.bounds[1][axis] < at => {
                    (node, cell[1][axis]) = (node + 1, at);
                }
                Cell::Split { axis, at, high } if probe.bounds[0][axis] > at => {
                    (node, cell[0][axis]) = (high, at);
                }
                Cell::Split { axis, at, high } => {
                    // The probe's AABB reaches both halves, but a long diagonal shape may still
                    // miss one.
                    let halves = [node + 1, high].into_iter().zip(halves(cell, axis, at));
                    let mut near = halves.filter(|&(_, half)| probe.may_meet_cell(half));
                    return near
                        .try_for_each(|(at, half)| self.search_from(at, half, probe, found));
                }
                Cell::Leaf(ref edges, _) => {
                    let listed = self.listed[edges.clone()].iter().copied();
                    let mut met = listed.filter(|&edge| probe.meets(self.edges[edge as usize]));
                    return met.try_for_each(found);
                }
            }
        }
    }
}

impl<'a> Probe<'a> {
    /// A probe for the convex hull of `points`. It is tightest if they are a triangle.
    pub fn new(points: &'a [DVec2], margin: f64) -> Self {
        let [low, high] = bounds(points.iter().copied());
        let strip = |first: usize| {
            let across = (points[(first + 1) % points.len()] - points[first % points.len()]).perp();
            let reach = span(points.iter().map(|&point| across.dot(point - points[0])));
            let margin = margin * across.abs().element_sum();
            (across, [reach[0] - margin, reach[1] + margin])
        };
        Self {
            points,
            margin,
            bounds: [low - margin, high + margin],
            strips: [0, 1, 2].map(strip),
        }
    }

    fn may_meet_cell(&self, [low, high]: Rectangle) -> bool {
        let [low, high] = [low, high].map(|corner| corner - self.points[0]);
        self.strips.iter().all(|&(across, reach)| {
            let [a, b] = [low * across, high * across];
            !is_apart(reach, [a.min(b), a.max(b)].map(DVec2::element_sum))
        })
    }

    fn meets(&self, edge: Line) -> bool {
        let is_in_strip = |&(across, reach): &(DVec2, [f64; 2])| {
            let ends = edge.iter().map(|&end| across.dot(end - self.points[0]));
            !is_apart(reach, span(ends))
        };
        // The axes to try are `x` and `y`, the normals of the shape's sides, and the edge's normal.
        overlap(self.bounds, bounds(edge)) && self.strips.iter().all(is_in_strip) && {
            let margin = self.margin * (edge[1] - edge[0]).abs().element_sum();
            let heights = self.points.iter().map(|&point| orient(edge, point));
            !is_apart([-margin, margin], span(heights))
        }
    }
}

pub(super) fn bounds(points: impl IntoIterator<Item = DVec2>) -> Rectangle {
    let widen = |[low, high]: Rectangle, point| [low.min(point), high.max(point)];
    (points.into_iter()).fold([DVec2::INFINITY, DVec2::NEG_INFINITY], widen)
}

fn span(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value| [low.min(value), high.max(value)];
    values.fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

fn is_apart(a: [f64; 2], b: [f64; 2]) -> bool {
    a[1] < b[0] || b[1] < a[0]
}

fn overlap(a: Rectangle, b: Rectangle) -> bool {
    (a[0].cmple(b[1]) & b[0].cmple(a[1])).all()
}

fn halves(cell: Rectangle, axis: usize, at: f64) -> [Rectangle; 2] {
    let (mut low, mut high) = (cell, cell);
    (low[1][axis], high[0][axis]) = (at, at);
    [low, high]
}

/// Whether an edge meets or touches a cell, exactly.
fn meets(edge: Line, cell: Rectangle) -> bool {
    overlap(bounds(edge), cell) && {
        // Only the two corners that are furthest to the edge's left and right need a test.
        let is_rising = (edge[1] - edge[0]).perp().cmpgt(DVec2::ZERO);
        let [least, most] =
            [[0, 1], [1, 0]].map(|[a, b]| DVec2::select(is_rising, cell[a], cell[b]));
        orient(edge, least) <= 0.0 && orient(edge, most) >= 0.0
    }
}
