//! This checks that `check` notices each kind of wrong result.

use super::*;
use crate::clipping::reference;

/// The faults found once `damage` is done to two triangles whose shared edge is cut. New vertices 0
/// and 3 are that cut.
fn faults_after(damage: impl FnOnce(&mut Clipped)) -> Vec<(usize, Fault)> {
    let positions = [
        [0.1, 0.0, 0.5, 1.0],
        [3.0, 0.3, 0.5, 1.0],
        [0.0, 0.7, 0.5, 1.0],
        [0.0, -0.7, 0.5, 1.0],
    ];
    let input = Input::triangles(&positions).with_indices(&[0, 1, 2, 0, 3, 1]);
    let mut clipped = reference::clip(&input, &Volume::new()).unwrap();
    damage(&mut clipped);
    let mismatches = check(&input, &Volume::new(), &clipped);
    mismatches
        .iter()
        .map(|found| (found.primitive, found.fault))
        .collect()
}

#[test]
fn each_kind_of_damage_is_named() {
    assert_eq!(faults_after(|_| {}), []);
    assert_eq!(
        faults_after(|c| c.indices.swap(7, 8)),
        [(1, Fault::Topology)]
    );
    assert_eq!(
        faults_after(|c| c.sources.truncate(3)),
        [(1, Fault::Topology)]
    );
    assert_eq!(
        faults_after(|c| c.sources.push(Source::new(2, false))),
        [(0, Fault::Topology)]
    );
    assert_eq!(faults_after(|c| c.counts.cut -= 1), [(0, Fault::Counts)]);

    let nudge = |vertex: usize, axis: usize, step: fn(f32) -> f32| {
        faults_after(|c| {
            c.new_vertices[vertex].position[axis] = step(c.new_vertices[vertex].position[axis])
        })
    };
    assert_eq!(nudge(1, 1, |y| y + 1e-5), [(0, Fault::Inaccurate)]);
    assert_eq!(nudge(1, 1, |_| f32::NAN), [(0, Fault::Inaccurate)]);
    assert_eq!(nudge(1, 0, f32::next_up), [(0, Fault::Outside)]);
    assert_eq!(nudge(1, 0, f32::next_down), [(0, Fault::OffPlane)]);
    assert_eq!(nudge(3, 1, f32::next_up), [(1, Fault::Inaccurate)]);
    assert_eq!(
        faults_after(|c| c.new_vertices[2].weights[1] = c.new_vertices[2].weights[1].next_up()),
        [(1, Fault::Inaccurate)]
    );
}
