//! This file triangulates a polygon face of a model file, without adding vertices.

use glam::{DVec2, DVec3};

use super::crossings::is_tangled;
use super::{plane_axes, polygon, unit_scale};

/// A face counts as non-planar if a corner is further from its plane than this fraction of its size.
const MAX_WARP: f64 = 1e-3;

/// Splits a polygon into triangles that wind as it does. Their corners are indices into `corners`.
///
/// The polygon may be concave, touch itself, or be not quite planar. One that is convex, crosses
/// itself or has no area becomes a fan.
pub(crate) fn face(corners: &[[f64; 3]]) -> Vec<[u32; 3]> {
    let triangles = along_axis(corners);
    // A simple polygon with n corners has n - 2 triangles, so none was lost.
    if triangles.len() + 2 >= corners.len() {
        return triangles;
    }
    // Seen along an axis, a corner that stands out of the plane can hide behind an edge. So a
    // warped face is tried again along its own normal.
    let offset = |&corner: &[f64; 3]| DVec3::from(corner) - DVec3::from(corners[0]);
    let offsets: Vec<_> = corners.iter().map(offset).collect();
    let area: DVec3 = offsets.array_windows().map(|[a, b]| a.cross(*b)).sum();
    let is_warped = |normal: &DVec3| {
        let height = MAX_WARP * area.length().sqrt();
        offsets
            .iter()
            .any(|offset| offset.dot(*normal).abs() > height)
    };
    let Some(normal) = area.try_normalize().filter(is_warped) else {
        return triangles;
    };
    let (u, v) = normal.any_orthonormal_pair();
    let flat: Vec<_> = offsets.iter().map(|p| [p.dot(u), p.dot(v), 0.0]).collect();
    along_axis(&flat)
}

/// Triangulates the polygon's projection along the dominant axis of its normal.
fn along_axis(corners: &[[f64; 3]]) -> Vec<[u32; 3]> {
    let count = corners.len() as u32;
    let fan = || (2..count).map(|last| [0, last - 1, last]).collect();
    if count <= 3 {
        return fan();
    }
    let flat = flatten(corners);
    let at = |corner: u32| DVec2::from(flat[(corner % count) as usize]);
    let turns_left = |a, b, c| (at(b) - at(a)).perp_dot(at(c) - at(b)) > 0.0;
    if (0..count).all(|corner| turns_left(corner, corner + 1, corner + 2)) || is_tangled(&flat) {
        return fan();
    }
    let filled = polygon(&flat);
    if filled.triangles.is_empty() || !filled.crossings.is_empty() {
        return fan();
    }
    filled.wound_as_boundary()
}

/// Projects the corners to 2D, scaled to about 1, so that their signed area is positive.
fn flatten(corners: &[[f64; 3]]) -> Vec<[f64; 2]> {
    let scale = unit_scale(corners.iter().flatten().copied());
    let scaled = |corner: &[f64; 3]| DVec3::from(*corner) * scale;
    let offset = |corner| scaled(corner) - scaled(&corners[0]);
    let normal = (corners.windows(2))
        .map(|pair| offset(&pair[0]).cross(offset(&pair[1])))
        .sum();
    let axes = plane_axes(normal);
    let flat = |corner: &[f64; 3]| axes.map(|axis| corner[axis] * scale);
    corners.iter().map(flat).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_concave_face_keeps_its_area_and_winding() {
        let outline = [[2, 1], [1, 1], [1, 2], [0, 2], [0, 1], [0, 0], [2, 0]];
        let mut corners = outline.map(|[y, z]| [5.0, f64::from(y), f64::from(z)]);
        for sign in [1.0, -1.0] {
            let areas = face(&corners).into_iter().map(|triangle| {
                let [a, b, c] = triangle.map(|corner| DVec3::from(corners[corner as usize]));
                (b - a).cross(c - a).x * sign / 2.0
            });
            let areas: Vec<_> = areas.collect();
            assert!(areas.len() == 5 && areas.iter().all(|&area| area > 0.0));
            assert_eq!(areas.iter().sum::<f64>(), 3.0);
            corners.reverse();
        }
    }
}
