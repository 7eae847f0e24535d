//! Splits a polygon face along its own outline.

use glam::{DVec2, DVec3};

use super::crossings::is_tangled;
use super::{plane_axes, region, unit_scale};

/// Splits a polygon into triangles of its own corners, numbered from zero, that wind as it does.
///
/// It may be concave, touch itself, or be not quite flat. One that is convex, crosses itself or has
/// no area becomes a fan.
pub(crate) fn face(corners: &[[f64; 3]]) -> Vec<[u32; 3]> {
    let triangles = along_axis(corners);
    if triangles.len() + 2 >= corners.len() {
        return triangles;
    }
    // Seen along an axis, a corner that stands out of the plane can hide behind an edge.
    let spoke = |&corner: &[f64; 3]| DVec3::from(corner) - DVec3::from(corners[0]);
    let spokes: Vec<_> = corners.iter().map(spoke).collect();
    let area: DVec3 = spokes.array_windows().map(|[a, b]| a.cross(*b)).sum();
    let is_bent = |normal: &DVec3| {
        let height = 1e-3 * area.length().sqrt();
        spokes.iter().any(|spoke| spoke.dot(*normal).abs() > height)
    };
    let Some(normal) = area.try_normalize().filter(is_bent) else {
        return triangles;
    };
    let (u, v) = normal.any_orthonormal_pair();
    let flat: Vec<_> = spokes.iter().map(|p| [p.dot(u), p.dot(v), 0.0]).collect();
    along_axis(&flat)
}

/// Splits the polygon as it is seen along the axis nearest to its normal.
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
    let edges: Vec<_> = (0..count).map(|from| [from, (from + 1) % count]).collect();
    let filled = region(&flat, &edges);
    if filled.triangles.is_empty() || !filled.crossings.is_empty() {
        return fan();
    }
    let wind =
        |([a, b, c], winding): ([u32; 3], i32)| if winding > 0 { [a, b, c] } else { [a, c, b] };
    (filled.triangles.into_iter().zip(filled.windings).map(wind)).collect()
}

/// The corners in two dimensions, counter-clockwise on the whole.
fn flatten(corners: &[[f64; 3]]) -> Vec<[f64; 2]> {
    let scale = unit_scale(corners.iter().flatten().copied());
    let scaled = |corner: &[f64; 3]| DVec3::from(*corner) * scale;
    let spoke = |corner| scaled(corner) - scaled(&corners[0]);
    let normal = (corners.windows(2))
        .map(|pair| spoke(&pair[0]).cross(spoke(&pair[1])))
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
