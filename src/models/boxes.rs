//! Boxes, and finding those that overlap without trying every pair.

use glam::DVec3;

/// Boxes in a row that are tried one by one.
const LEAF: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AlignedBox {
    pub min: DVec3,
    pub max: DVec3,
}

impl Default for AlignedBox {
    /// It overlaps nothing.
    fn default() -> Self {
        Self {
            min: DVec3::INFINITY,
            max: DVec3::NEG_INFINITY,
        }
    }
}

impl AlignedBox {
    pub fn of(points: impl IntoIterator<Item = impl Into<DVec3>>) -> Self {
        let points = points.into_iter().map(Into::into);
        points.fold(Self::default(), |all, min| all.with(Self { min, max: min }))
    }

    pub fn with(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    /// Its longest side.
    pub fn size(&self) -> f64 {
        (self.max - self.min).max_element().max(0.0)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    pub fn contains(&self, other: &Self) -> bool {
        (self.min.cmple(other.min) & other.max.cmple(self.max)).all()
    }
}

/// Boxes sorted into halves, and halves of those.
pub(crate) struct BoxTree {
    boxes: Vec<(AlignedBox, u32)>,
    /// The box around each half. The halves of number `n` are `2n` and `2n + 1`.
    halves: Vec<AlignedBox>,
}

impl BoxTree {
    pub fn new(boxes: impl IntoIterator<Item = AlignedBox>) -> Self {
        let mut boxes: Vec<_> = boxes.into_iter().zip(0..).collect();
        let mut halves = vec![AlignedBox::default(); 4 * (boxes.len() / LEAF + 1)];
        halve(&mut boxes, 1, &mut halves);
        Self { boxes, halves }
    }

    /// The numbers of the boxes that overlap or touch `wanted`.
    pub fn near(&self, wanted: AlignedBox) -> Vec<u32> {
        let mut found = Vec::new();
        self.search(&self.boxes, 1, &wanted, &mut found);
        found
    }

    fn search(
        &self,
        boxes: &[(AlignedBox, u32)],
        half: usize,
        wanted: &AlignedBox,
        found: &mut Vec<u32>,
    ) {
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

fn halve(boxes: &mut [(AlignedBox, u32)], half: usize, halves: &mut [AlignedBox]) {
    if boxes.len() <= LEAF {
        return;
    }
    halves[half] = (boxes.iter()).fold(AlignedBox::default(), |all, (one, _)| all.with(*one));
    let middle = |bounds: &AlignedBox| bounds.min + bounds.max;
    let spread = AlignedBox::of(boxes.iter().map(|(bounds, _)| middle(bounds)));
    let axis = (spread.max - spread.min).max_position();
    let count = boxes.len() / 2;
    boxes.select_nth_unstable_by(count, |a, b| {
        middle(&a.0)[axis].total_cmp(&middle(&b.0)[axis])
    });
    let (low, high) = boxes.split_at_mut(count);
    halve(low, 2 * half, halves);
    halve(high, 2 * half + 1, halves);
}
