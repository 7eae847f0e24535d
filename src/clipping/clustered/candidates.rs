//! These are the primitives that may join a growing cluster, and the score that picks the best of them.

use glam::{Vec3A, Vec4};

/// The most candidates that are scored at each step, which bounds the work around a vertex of high valence.
const CAPACITY: usize = 64;

// The weights of a score, in new vertices. They were tuned on scans and CAD parts.

/// The cost of lying one cluster radius from the centre.
const DISTANCE_WEIGHT: f32 = 1.0;
/// The cost of a normal at a distance of one from the cone's axis.
const TURN_WEIGHT: f32 = 3.0;
/// The cost of widening the normal cone by one.
const WIDENING_WEIGHT: f32 = 16.0;

/// The first row of each thing that is known of a candidate.
const CENTRE: usize = 0;
const NORMAL: usize = 3;
const VERTEX_COST: usize = 6;

/// A cluster so far.
pub struct Shape {
    pub centre: Vec3A,
    pub axis: Vec3A,
    /// About how far from the axis its normals reach.
    pub spread: f32,
}

/// A column for each candidate, so that four are scored at once.
pub struct Candidates {
    count: usize,
    primitives: [usize; CAPACITY],
    rows: [[f32; CAPACITY]; VERTEX_COST + 1],
}

impl Candidates {
    pub fn new() -> Self {
        Self {
            count: 0,
            primitives: [0; _],
            rows: [[0.0; _]; _],
        }
    }

    pub fn is_full(&self) -> bool {
        self.count == CAPACITY
    }

    /// Gives the slot that it gets.
    pub fn push(&mut self, primitive: usize, centre: Vec3A, normal: Vec3A) -> u8 {
        let slot = self.count;
        for axis in 0..3 {
            self.rows[CENTRE + axis][slot] = centre[axis];
            self.rows[NORMAL + axis][slot] = normal[axis];
        }
        self.primitives[slot] = primitive;
        self.count += 1;
        slot as u8
    }

    pub fn set_vertex_cost(&mut self, slot: u8, cost: f32) {
        self.rows[VERTEX_COST][usize::from(slot)] = cost;
    }

    /// Moves the last candidate into a slot, and gives its primitive.
    pub fn swap_remove(&mut self, slot: u8) -> usize {
        let slot = usize::from(slot);
        self.count -= 1;
        for row in &mut self.rows {
            row[slot] = row[self.count];
        }
        self.primitives[slot] = self.primitives[self.count];
        self.primitives[slot]
    }

    pub fn drain(&mut self) -> &[usize] {
        &self.primitives[..std::mem::take(&mut self.count)]
    }

    /// The primitive with the lowest score, or the first if no score is finite.
    pub fn best(&self, shape: &Shape) -> usize {
        let (mut least, mut best_slots) = (Vec4::INFINITY, Vec4::ZERO);
        for first in (0..self.count).step_by(4) {
            let row = |row: usize| Vec4::from_slice(&self.rows[row][first..]);
            let distance = |rows: usize, from: Vec3A| {
                let x = row(rows) - from.x;
                let y = row(rows + 1) - from.y;
                let z = row(rows + 2) - from.z;
                (x * x + y * y + z * z).sqrt()
            };
            let turn = distance(NORMAL, shape.axis);
            let scores = row(VERTEX_COST)
                + DISTANCE_WEIGHT * distance(CENTRE, shape.centre)
                + TURN_WEIGHT * turn
                + WIDENING_WEIGHT * (turn - shape.spread).max(Vec4::ZERO);
            let slots = Vec4::new(0.0, 1.0, 2.0, 3.0) + first as f32;
            // The last group of four may reach past the candidates, into stale columns.
            let is_better = scores.cmplt(least) & slots.cmplt(Vec4::splat(self.count as f32));
            least = Vec4::select(is_better, scores, least);
            best_slots = Vec4::select(is_better, slots, best_slots);
        }
        self.primitives[best_slots[least.min_position()] as usize]
    }
}
