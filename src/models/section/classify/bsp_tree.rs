//! The BSP tree, whose planes partition space into convex cells that each have a label.
//!
//! A region's tree is a chain of its planes. Its cells are labelled inside or outside, and the
//! walls of a prism divide the innermost cell further. Slabs and tiles have a balanced tree, with a
//! label for each cell.

use glam::DVec3;

use super::Walls;
use crate::models::section::Region;
use crate::models::section::boxes::Aabb;
use crate::models::section::plane::CuttingPlane;
use crate::models::section::tolerance::{Tolerance, side};

pub(crate) const INSIDE: u32 = 0;
pub(crate) const OUTSIDE: u32 = 1;
/// Stands for the label of the cell that a prism's walls divide.
pub(crate) const WALLED: u32 = u32::MAX;

/// The index of a node or, if the top bit is set, of a leaf cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Link(pub u32);

impl Link {
    const CELL: u32 = 1 << 31;

    #[inline(always)]
    pub fn is_node(self) -> bool {
        self.0 < Self::CELL
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub plane: CuttingPlane,
    /// Its index in [`BspTree::planes`], or among the planes of slabs.
    pub plane_index: u32,
    /// The children in front of the plane and behind it.
    pub links: [Link; 2],
    /// The index just past the last node of its subtree.
    pub end: u32,
}

/// What the tree was built for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Layout {
    #[default]
    Region,
    /// Parallel planes. A node's `plane_index` is its place among them.
    Slabs,
    /// A grid. The planes with the normal `last` are the deepest in the tree.
    Tiles { last: DVec3 },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BspTree {
    pub layout: Layout,
    /// The nodes in pre-order, with the front subtree before the back one.
    pub nodes: Vec<Node>,
    pub root: Link,
    /// The planes of a region's boundary, facing inside.
    pub planes: Vec<[f64; 4]>,
    /// The number of a region's own planes. They are the first nodes, and all behind each is
    /// outside.
    pub convex: usize,
    /// Each wall has a node for its plane, after the convex ones. No link leads to those nodes.
    pub walls: Option<Walls>,
    /// Whether several cells have one label.
    pub shares_labels: bool,
    labels: Vec<u32>,
}

/// Parallel planes: a unit normal, and their distances along it in rising order.
pub(crate) type Stack<'a> = (DVec3, &'a [f64]);

impl BspTree {
    pub fn of_region(region: &Region) -> Self {
        let mut tree = Self {
            planes: region.planes().to_vec(),
            convex: region.planes().len(),
            ..Self::default()
        };
        for (index, &plane) in (0..).zip(region.planes()) {
            tree.open(CuttingPlane::new(plane), index);
        }
        tree.root = match &region.prism {
            Some(prism) => tree.add_walls(Walls::new(prism)),
            None => tree.cell(INSIDE),
        };
        // The chain is linked from its inner end, since a node is closed after its children.
        for node in (0..tree.convex as u32).rev() {
            let outside = tree.cell(OUTSIDE);
            tree.root = tree.close(Link(node), [tree.root, outside]);
        }
        // With several planes, the outside is made of several cells, whose pieces are merged later.
        tree.shares_labels = tree.nodes.len() > 1;
        tree
    }

    fn add_walls(&mut self, walls: Walls) -> Link {
        let links = [INSIDE, OUTSIDE].map(|label| self.cell(label));
        for plane in walls.planes() {
            let node = self.open(CuttingPlane::new(plane), self.planes.len() as u32);
            self.close(node, links);
            self.planes.push(plane);
        }
        self.walls = Some(walls);
        self.cell(WALLED)
    }

    /// Whether a grid has planes below this node that are not parallel to it.
    pub fn is_crossed(&self, node: Link) -> bool {
        matches!(self.layout, Layout::Tiles { last } if last != self.node(node).plane.normal)
    }

    pub fn wall_node(&self, wall: u32) -> Link {
        Link(self.convex as u32 + wall)
    }

    /// The walls that divide a cell, if any do.
    #[inline]
    pub fn walls_in(&self, cell: Link) -> Option<&Walls> {
        self.walls.as_ref().filter(|_| self.label(cell) == WALLED)
    }

    /// The tree of slabs or tiles. Their labels count up with the last stack changing fastest.
    pub fn of_grid(stacks: &[Stack]) -> Self {
        let mut tree = Self {
            layout: Layout::Slabs,
            ..Self::default()
        };
        let normals = stacks.iter().filter(|s| !s.1.is_empty()).map(|s| s.0);
        // With planes in only one direction, the cells are slabs.
        if let Some(last) = normals.skip(1).last() {
            tree.layout = Layout::Tiles { last };
        }
        tree.root = tree.add_grid(stacks, 0);
        tree
    }

    /// Adds the subtree for some `stacks`, whose lowest label is `first`.
    fn add_grid(&mut self, stacks: &[Stack], first: usize) -> Link {
        let Some(axis) = stacks.iter().position(|(_, at)| !at.is_empty()) else {
            return self.cell(first as u32);
        };
        let (normal, at) = stacks[axis];
        let stride: usize = stacks[axis + 1..].iter().map(|s| s.1.len() + 1).product();
        // Splitting at the median means that a triangle meets few planes besides those that cut it.
        let middle = at.len() / 2;
        let plane = CuttingPlane::new(normal.extend(-at[middle]).into());
        let node = self.open(plane, (first + middle) as u32);
        let halves = [(&at[middle + 1..], middle + 1), (&at[..middle], 0)];
        let links = halves.map(|(half, skipped)| {
            let mut stacks = stacks.to_vec();
            stacks[axis].1 = half;
            self.add_grid(&stacks, first + skipped * stride)
        });
        self.close(node, links)
    }

    fn cell(&mut self, label: u32) -> Link {
        self.labels.push(label);
        Link(Link::CELL + self.labels.len() as u32 - 1)
    }

    /// Adds a node. Its front is to be added next, then its back, and then it is closed.
    fn open(&mut self, plane: CuttingPlane, plane_index: u32) -> Link {
        self.nodes.push(Node {
            plane,
            plane_index,
            links: Default::default(),
            end: 0,
        });
        Link(self.nodes.len() as u32 - 1)
    }

    fn close(&mut self, link: Link, links: [Link; 2]) -> Link {
        let end = self.nodes.len() as u32;
        let follows = |child: &Link| !child.is_node() || (link.0 + 1..end).contains(&child.0);
        debug_assert!(links.iter().all(follows), "nodes are in pre-order");
        let node = &mut self.nodes[link.0 as usize];
        node.links = links;
        node.end = end;
        link
    }

    #[inline(always)]
    pub fn node(&self, link: Link) -> &Node {
        &self.nodes[link.0 as usize]
    }

    pub fn label(&self, cell: Link) -> u32 {
        self.labels[(cell.0 - Link::CELL) as usize]
    }

    /// Follows `points` down from `link`, to their cell or to the first plane that they touch.
    #[inline]
    pub fn descend(&self, mut link: Link, points: &[DVec3], tolerance: &Tolerance) -> Link {
        while link.is_node() {
            let node = self.node(link);
            let side = tolerance.side(&node.plane, points[0]);
            let mut others = points[1..].iter();
            if side == side::ON || others.any(|&p| tolerance.side(&node.plane, p) != side) {
                break;
            }
            link = node.links[usize::from(side == side::BACK)];
        }
        link
    }

    /// The label of a box that no plane or wall touches.
    pub fn label_of_box(&self, Aabb { min, max }: Aabb, tolerance: &Tolerance) -> Option<u32> {
        let corner = |bits: usize| DVec3::from([0, 1, 2].map(|i| [min, max][bits >> i & 1][i]));
        let corners: [DVec3; 8] = std::array::from_fn(corner);
        let link = self.descend(self.root, &corners, tolerance);
        let cell = Some(link).filter(|link| !link.is_node())?;
        match self.walls_in(cell) {
            Some(walls) => walls.label_of_box([min, max], tolerance),
            None => Some(self.label(cell)),
        }
    }

    /// The label of a point. One that is on a plane counts as in front of it.
    pub fn label_of_point(&self, point: DVec3, tolerance: &Tolerance) -> u32 {
        let mut link = self.descend(self.root, &[point], tolerance);
        while link.is_node() {
            link = self.descend(self.node(link).links[0], &[point], tolerance);
        }
        match self.walls_in(link) {
            Some(walls) => walls.label_of_point(point, tolerance),
            None => self.label(link),
        }
    }

    /// Clips a line to the cells below `link`. The intervals are in order, and neighbours have
    /// different labels.
    pub fn clip(&self, link: Link, line: [DVec3; 2], tolerance: &Tolerance) -> Vec<Interval> {
        let mut intervals = Vec::<Interval>::new();
        let mut pending = vec![(link, line)];
        while let Some((link, [from, to])) = pending.pop() {
            if !link.is_node() {
                let mut add = |(label, ends): Interval| match intervals.last_mut() {
                    Some(last) if last.0 == label => last.1[1] = ends[1],
                    _ => intervals.push((label, ends)),
                };
                match self.walls_in(link) {
                    Some(walls) => walls.clip([from, to], tolerance).into_iter().for_each(add),
                    None => add((self.label(link), [from, to])),
                }
                continue;
            }
            let Node { plane, links, .. } = self.node(link);
            let toward = |side| links[usize::from(side == side::BACK)];
            match [from, to].map(|end| tolerance.side(plane, end)) {
                [first, last] if first | last == side::BOTH => {
                    let middle = plane.intersect(from, to);
                    // The first half is pushed last, so that the intervals come out in order.
                    pending.push((toward(last), [middle, to]));
                    pending.push((toward(first), [from, middle]));
                }
                [first, last] => pending.push((toward(first | last), [from, to])),
            }
        }
        intervals
    }

    /// The intervals of a line in a node's plane that have different labels in front and behind.
    /// Each comes with the node's `plane_index`.
    pub fn border(&self, node: Link, line: [DVec3; 2], tolerance: &Tolerance) -> Vec<Interval> {
        self.border_where(node, line, tolerance, |[front, back]| front != back)
    }

    /// As [`border`](Self::border), for the intervals whose labels in front and behind pass
    /// `is_wanted`.
    pub fn border_where(
        &self,
        node: Link,
        line: [DVec3; 2],
        tolerance: &Tolerance,
        is_wanted: impl Fn([u32; 2]) -> bool,
    ) -> Vec<Interval> {
        let node = self.node(node);
        let mut border = Vec::new();
        for (front, line) in self.clip(node.links[0], line, tolerance) {
            for (back, ends) in self.clip(node.links[1], line, tolerance) {
                if is_wanted([front, back]) {
                    border.push((node.plane_index, ends));
                }
            }
        }
        border
    }

    /// Whether a later plane of a convex region removes both `ends` of a line in a node's plane.
    pub fn cuts_off(&self, node: Link, ends: [DVec3; 2], tolerance: &Tolerance) -> bool {
        let mut later = self.nodes[..self.convex].iter().skip(node.0 as usize + 1);
        later.any(|n| ends.map(|end| tolerance.side(&n.plane, end)) == [side::BACK; 2])
    }
}

/// Part of a line, with a label or the index of a plane.
pub(crate) type Interval = (u32, [DVec3; 2]);
