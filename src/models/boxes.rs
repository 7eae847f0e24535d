//! Axis-aligned bounding boxes (AABBs), and a BVH that finds those which overlap a given one.

use glam::DVec3;

/// Boxes in a row that are tried one by one.
const LEAF: usize = 8;

/// An axis-aligned bounding box. The default is empty, and overlaps nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aabb {
    /// The least coordinate on each axis.
    pub min: DVec3,
    /// The greatest coordinate on each axis.
    pub max: DVec3,
}

impl Default for Aabb {
    fn default() -> Self {
        Self::new(DVec3::INFINITY, DVec3::NEG_INFINITY)
    }
}

impl Aabb {
    /// The box between these two corners.
    pub fn new(min: DVec3, max: DVec3) -> Self {
        Self { min, max }
    }

    /// The smallest box that holds all of `points`.
    pub fn around(points: impl IntoIterator<Item = impl Into<DVec3>>) -> Self {
        let points = points.into_iter().map(Into::into);
        points.fold(Self::default(), |all, point| {
            all.with(Self::new(point, point))
        })
    }

    /// The least and the greatest corner.
    pub fn corners(self) -> [DVec3; 2] {
        [self.min, self.max]
    }

    /// The point halfway between the corners.
    pub fn center(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    /// Half of the diagonal, which is the radius of the bounding sphere.
    pub fn radius(self) -> f64 {
        self.min.distance(self.max) / 2.0
    }

    pub(crate) fn with(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }

    pub(crate) fn grown(self, margin: f64) -> Self {
        Self::new(self.min - margin, self.max + margin)
    }

    /// The length of the longest side.
    pub(crate) fn size(&self) -> f64 {
        (self.max - self.min).max_element().max(0.0)
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    pub(crate) fn contains(&self, other: &Self) -> bool {
        (self.min.cmple(other.min) & other.max.cmple(self.max)).all()
    }
}

/// Boxes sorted into halves, and halves of those.
pub(crate) struct BoxTree {
    boxes: Vec<(Aabb, u32)>,
    /// The box around each half. The halves of number `n` are `2n` and `2n + 1`.
    halves: Vec<Aabb>,
}

impl BoxTree {
    pub fn new(boxes: impl IntoIterator<Item = Aabb>) -> Self {
        let mut boxes: Vec<_> = boxes.into_iter().zip(0..).collect();
        let mut halves = vec![Aabb::default(); 4 * (boxes.len() / LEAF + 1)];
        halve(&mut boxes, 1, &mut halves);
        Self { boxes, halves }
    }

    /// The numbers of the boxes that overlap or touch `wanted`.
    pub fn near(&self, wanted: Aabb) -> Vec<u32> {
        let mut found = Vec::new();
        self.search(&self.boxes, 1, &wanted, &mut found);
        found
    }

    fn search(&self, boxes: &[(Aabb, u32)], half: usize, wanted: &Aabb, found: &mut Vec<u32>) {
        if boxes.len() <= LEAF {
            let hits = boxes.iter().filter(|(bounds, _)| bounds.overlaps(wanted));
            found.extend(hits.map(|&(_, number)| number));
        } else if self.halves[half].overlaps(wanted) {
            let (low, high) = boxes.split_at(boxes.len() / 2);
            self.search(low, 2 * half, wanted, found);
            self.search(high, 2 * half + 1, wanted, found);
        }
    }
}

fn halve(boxes: &mut [(Aabb, u32)], half: usize, halves: &mut [Aabb]) {
    if boxes.len() <= LEAF {
        return;
    }
    halves[half] = (boxes.iter()).fold(Aabb::default(), |all, (one, _)| all.with(*one));
    let middle = |bounds: &Aabb| bounds.min + bounds.max;
    let spread = Aabb::around(boxes.iter().map(|(bounds, _)| middle(bounds)));
    let axis = (spread.max - spread.min).max_position();
    let count = boxes.len() / 2;
    boxes.select_nth_unstable_by(count, |a, b| {
        middle(&a.0)[axis].total_cmp(&middle(&b.0)[axis])
    });
    let (low, high) = boxes.split_at_mut(count);
    halve(low, 2 * half, halves);
    halve(high, 2 * half + 1, halves);
}
