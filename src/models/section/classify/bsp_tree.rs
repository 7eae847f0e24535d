//! Space, parted by planes into convex cells that each have a label.
//!
//! A region's cells are labelled inside or outside, and the walls of its prism part the innermost
//! further. Each slab or tile has a label of its own.

use glam::DVec3;

use super::Walls;
use crate::models::section::Region;
use crate::models::section::boxes::Aabb;
use crate::models::section::plane::CuttingPlane;
use crate::models::section::tolerance::{Tolerance, side};

pub(crate) const INSIDE: u32 = 0;
pub(crate) const OUTSIDE: u32 = 1;
/// Stands for the label of the cell that a prism's walls part.
pub(crate) const WALLED: u32 = u32::MAX;

/// A node, or with the top bit a cell.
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
    /// What is in front, and what is behind.
    pub links: [Link; 2],
    /// The nodes below it are those that follow it, up to this one.
    pub end: u32,
}

/// What the planes part.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Layout {
    #[default]
    Region,
    /// A node's number is that of its plane in the one stack.
    Slabs,
    /// The planes of the stack with this normal come last.
    Tiles { last: DVec3 },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BspTree {
    pub layout: Layout,
    /// Each comes before those in front of it, and those before the ones behind it.
    pub nodes: Vec<Node>,
    pub root: Link,
    /// The planes of a region's boundary, facing inside.
    pub planes: Vec<[f64; 4]>,
    /// The first nodes, behind each of which all is outside.
    pub convex: usize,
    /// Each has a node, which follows the convex ones. No link leads to those.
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
        for node in (0..tree.convex as u32).rev() {
            let outside = tree.cell(OUTSIDE);
            tree.root = tree.close(Link(node), [tree.root, outside]);
        }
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

    /// Whether planes that are not parallel to a node's follow it in a grid.
    pub fn is_crossed(&self, node: Link) -> bool {
        matches!(self.layout, Layout::Tiles { last } if last != self.node(node).plane.normal)
    }

    pub fn wall_node(&self, wall: u32) -> Link {
        Link(self.convex as u32 + wall)
    }

    /// The walls that part a cell, if any do.
    #[inline]
    pub fn walls_in(&self, cell: Link) -> Option<&Walls> {
        self.walls.as_ref().filter(|_| self.label(cell) == WALLED)
    }

    /// Cells numbered with the last stack changing fastest.
    pub fn of_grid(stacks: &[Stack]) -> Self {
        let mut tree = Self {
            layout: Layout::Slabs,
            ..Self::default()
        };
        let normals = stacks.iter().filter(|s| !s.1.is_empty()).map(|s| s.0);
        if let Some(last) = normals.skip(1).last() {
            tree.layout = Layout::Tiles { last };
        }
        tree.root = tree.add_grid(stacks, 0);
        tree
    }

    /// Halving means that a triangle meets few planes besides those that cut it.
    fn add_grid(&mut self, stacks: &[Stack], first: usize) -> Link {
        let Some(axis) = stacks.iter().position(|(_, at)| !at.is_empty()) else {
            return self.cell(first as u32);
        };
        let (normal, at) = stacks[axis];
        let stride: usize = stacks[axis + 1..].iter().map(|s| s.1.len() + 1).product();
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

    /// On a plane is in front of it.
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

    /// The stretches of a line below `link`, in order, each with another label than the last.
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
                    pending.push((toward(last), [middle, to]));
                    pending.push((toward(first), [from, middle]));
                }
                [first, last] => pending.push((toward(first | last), [from, to])),
            }
        }
        intervals
    }

    /// The stretches of a line in a node's plane that have different labels in front and behind.
    /// Each has its index in [`planes`](Self::planes).
    pub fn border(&self, node: Link, line: [DVec3; 2], tolerance: &Tolerance) -> Vec<Interval> {
        self.border_where(node, line, tolerance, |[front, back]| front != back)
    }

    /// The same for the stretches whose labels in front and behind are wanted.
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

/// Part of a line, and what is known of it.
pub(crate) type Interval = (u32, [DVec3; 2]);
