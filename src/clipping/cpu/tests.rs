//! This checks that the result does not depend on the instruction set.

use fearless_simd::Level;

use super::Workspace;
use crate::{Clipped, Input, NegativeW, Prepared, Topology, Volume, check};

/// All other tests run only the best set that the machine has.
#[test]
fn the_baseline_instruction_set_gives_the_same_output() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut coordinate = || match random.bool() {
        true => f32::from(random.i8(-2..=2)),
        false => 4.0 * random.f32() - 2.0,
    };
    let positions: Vec<[f32; 4]> = (0..1800).map(|_| [(); 4].map(|()| coordinate())).collect();
    let volume = Volume::new().with_negative_w(NegativeW::Keep);
    let volume = volume.with_planes([[1.0, 0.5, -0.25, 1.0]]).unwrap();
    for topology in [Topology::Triangles, Topology::Lines, Topology::Points] {
        let input = Input::new(topology, &positions);
        let prepared = Prepared::new(&input).unwrap();
        let input = input.with_prepared(&prepared);
        let [baseline, best] = [Level::baseline(), Level::new()].map(|level| {
            let mut output = Clipped::default();
            (Workspace::new(level).clip(&input, &volume, &mut output)).unwrap();
            output
        });
        assert!(!baseline.new_vertices().is_empty());
        assert!(check(&input, &volume, &baseline).is_empty());
        assert!(baseline == best, "{topology:?} differ");
    }
}
