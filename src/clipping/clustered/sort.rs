//! This puts primitives in the order of a k-d tree over their centres and normals, which is split only between
//! whole clusters.

use glam::{DVec3, Vec3};

use crate::clipping::data::prepared::RUN;

/// Normals that differ by one count as far apart as this many times the radius of a cluster.
const NORMAL_WEIGHT: f64 = 15.0;
/// The most primitives that are looked at to choose an axis.
const SAMPLES: usize = 64;
/// Fewer primitives than this are not worth another thread.
const LEAST_PARALLEL: usize = 4096;

/// What clustering knows of a primitive.
#[derive(Clone, Copy)]
pub struct Item {
    pub centre: Vec3,
    /// Of length one, or zero for a primitive with no area.
    pub normal: Vec3,
    /// Its index in the mesh.
    pub index: u32,
}

/// Halves the items along the axis that they spread most on, and then each half, down to clusters.
pub fn sort(items: &mut [Item]) {
    if items.len() <= RUN {
        return;
    }
    // Splitting at a multiple of 32 makes each leaf one run.
    let middle = items.len().div_ceil(RUN) / 2 * RUN;
    let (centres, normals) = variances(items);
    // On a surface, a cluster's share of the variance is its share of the primitives.
    let cluster_variance = centres.element_sum() * RUN as f64 / items.len() as f64;
    let normals = normals * cluster_variance * (NORMAL_WEIGHT * NORMAL_WEIGHT);
    if normals.max_element() > centres.max_element() {
        let axis = normals.max_position();
        items.select_nth_unstable_by_key(middle, |item| ordered_bits(item.normal.as_ref()[axis]));
    } else {
        let axis = centres.max_position();
        items.select_nth_unstable_by_key(middle, |item| ordered_bits(item.centre.as_ref()[axis]));
    }
    let (low, high) = items.split_at_mut(middle);
    if middle < LEAST_PARALLEL {
        sort(low);
        sort(high);
    } else {
        rayon::join(|| sort(low), || sort(high));
    }
}

/// The variance of the centres and of the normals on each axis, from a sample.
pub fn variances(items: &[Item]) -> (DVec3, DVec3) {
    let sample = items.iter().step_by(items.len().div_ceil(SAMPLES));
    let count = sample.len() as f64;
    let variance = |of: fn(&Item) -> Vec3| {
        let values = sample.clone().map(|item| of(item).as_dvec3());
        let mean = values.clone().sum::<DVec3>() / count;
        let squares = values.map(|value| (value - mean) * (value - mean));
        squares.sum::<DVec3>() / count
    };
    (variance(|item| item.centre), variance(|item| item.normal))
}

/// An integer that sorts as the float does.
fn ordered_bits(value: f32) -> u32 {
    let bits = value.to_bits();
    // A negative float has all its bits flipped, and any other only its sign.
    bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)
}
