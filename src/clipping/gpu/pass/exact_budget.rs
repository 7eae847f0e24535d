//! This bounds the work of the exact fallback, and splits it across dispatches.
//!
//! Two limits call for them. Mesa's software drivers end a shader's loops after 65,535 iterations in
//! all, and Windows resets a GPU whose dispatch takes two seconds. `docs/exactness.md` has the sums.

use crate::clipping::data::volume::FACES;
use crate::{Topology, Volume};

/// The most loop iterations that one thread of `cut_exact` may take.
const ROUND_ITERATIONS: u32 = 30_000;
/// The most products of six floats that one dispatch may have to add up.
const DISPATCH_PRODUCTS: u64 = 300_000_000;
/// A 3 by 3 determinant has a term for each permutation of its columns.
const PERMUTATIONS: u32 = 6;
/// The digits of the long integer, each an iteration when it is read.
const DIGITS: u32 = 71;
/// Reading all digits of the long integer takes about as long as this many products.
const READING: u32 = 8;
/// The determinants for a new vertex. Each of its seven values takes one for a guess, and four to correct that.
const PLACE_DETERMINANTS: u32 = 35;

/// A round is the planes that one thread of `cut_exact` has time for, with their cost for one piece at worst.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Round {
    pub planes: u32,
    iterations: u32,
    products: u32,
}

pub(super) struct ExactWork {
    pub rounds: Vec<Round>,
    /// The most products for one new vertex.
    place_products: u32,
}

impl ExactWork {
    pub fn new(topology: Topology, volume: &Volume) -> Self {
        // The first round also takes the facing, which is one determinant of six products.
        let mut round = Round::default();
        if volume.kept_facing(topology) != 0 {
            round.iterations = PERMUTATIONS + DIGITS + 2;
            round.products = PERMUTATIONS + READING;
        }
        let mut rounds = Vec::new();
        let mut corners = topology.corners() as u32;
        // A determinant has a row for this plane and for two earlier boundaries, and its products multiply with
        // the nonzero coefficients of each. These are the two largest counts so far. An edge has one.
        let mut widest = [1, 1];
        for (slot, plane) in volume.slots().into_iter().enumerate() {
            let Some(plane) = plane else { continue };
            let width = plane.iter().filter(|&&term| term != 0.0).count() as u32;
            // Terms cancel where two planes of one space take the same coordinate.
            let most_choices = if slot < FACES {
                4
            } else if volume.world_slots() >> slot & 1 == 0 {
                4 * 3 * 2
            } else {
                4 * 4 * 3
            };
            let products = PERMUTATIONS * (width * widest[0] * widest[1]).min(most_choices);
            // Each of the three loops may take one turn to find that it is over.
            let iterations = corners * (products + DIGITS + 3) + 2;
            // The polygon waits in the piece's record for the next round.
            if round.iterations + iterations > ROUND_ITERATIONS {
                rounds.push(std::mem::take(&mut round));
            }
            round.planes |= 1 << slot;
            round.iterations += iterations;
            round.products += corners * (products + READING);
            // Each plane may add a corner, which the next plane must test.
            if topology == Topology::Triangles {
                corners += 1;
            }
            widest = [width.max(widest[0]), width.clamp(widest[1], widest[0])];
        }
        rounds.push(round);
        // The third row, which compares a value with a midpoint, has three coefficients.
        let products = PERMUTATIONS * widest[0] * widest[1] * 3;
        Self {
            rounds,
            place_products: PLACE_DETERMINANTS * (products + READING),
        }
    }

    /// The log2 of the dispatches that each round needs, should all of `pieces` take the exact fallback.
    pub fn cut_split_shift(&self, pieces: u32) -> u32 {
        let products = self.rounds.iter().map(|round| round.products).max();
        split_shift(pieces, products.unwrap_or_default())
    }

    /// The log2 of the dispatches that `place_exact` needs, should all of `new_vertices` take it.
    pub fn place_split_shift(&self, new_vertices: u32) -> u32 {
        split_shift(new_vertices, self.place_products)
    }
}

fn split_shift(items: u32, products: u32) -> u32 {
    let dispatches = (u64::from(items) * u64::from(products)).div_ceil(DISPATCH_PRODUCTS);
    // With a power of two, a shader finds its share of the queue by shifting.
    dispatches.next_power_of_two().ilog2()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn work(in_clip_space: usize, in_world: usize) -> ExactWork {
        let volume = Volume::new()
            .with_planes(vec![[1.0; 4]; in_clip_space])
            .unwrap();
        let volume = volume.with_world_planes(vec![[1.0; 4]; in_world]).unwrap();
        ExactWork::new(Topology::Triangles, &volume)
    }

    #[test]
    fn every_plane_is_in_one_round_and_the_faces_are_in_the_first() {
        for (in_clip_space, in_world, count) in
            [(0, 0, 1), (6, 0, 1), (16, 0, 3), (0, 16, 4), (8, 8, 4)]
        {
            let rounds = work(in_clip_space, in_world).rounds;
            assert_eq!(rounds.len(), count, "{rounds:?}");
            assert_eq!(rounds[0].planes & 63, 63);
            let all: u32 = rounds.iter().map(|round| round.planes).sum();
            assert_eq!(all, (1 << (6 + in_clip_space + in_world)) - 1);
            for round in rounds {
                assert!(round.iterations <= ROUND_ITERATIONS);
            }
        }
    }

    #[test]
    fn no_dispatch_has_more_than_its_share_of_products() {
        assert_eq!(work(0, 0).cut_split_shift(1 << 20), 2);
        assert_eq!(work(0, 0).cut_split_shift(1 << 16), 0);
        let worst = work(8, 8);
        for round in &worst.rounds {
            let pieces = (1u64 << 20) >> worst.cut_split_shift(1 << 20);
            assert!(pieces * u64::from(round.products) <= DISPATCH_PRODUCTS);
        }
    }
}
