//! Triangulates the polygons and triangle strips that files have.

use glam::DVec3;

/// A list of polygons, with their vertex indices stored one after another.
#[derive(Default)]
pub(crate) struct Faces {
    pub corners: Vec<u32>,
    /// How many corners each has.
    pub sizes: Vec<u32>,
}

impl Faces {
    /// Triangulates the faces in order, and calls `on_triangle` with the face index of each
    /// triangle.
    ///
    /// Every corner must be in range.
    pub fn into_triangles(
        self,
        positions: &[[f64; 3]],
        mut on_triangle: impl FnMut(usize),
    ) -> Vec<[u32; 3]> {
        // A polygon of n corners gives at most n - 2 triangles.
        let capacity = self.corners.len().saturating_sub(2 * self.sizes.len());
        let mut triangles = Vec::with_capacity(capacity);
        let mut rest = &self.corners[..];
        for (index, size) in self.sizes.into_iter().enumerate() {
            let face;
            (face, rest) = rest.split_at(size as usize);
            let before = triangles.len();
            triangulate(positions, face, &mut triangles);
            (before..triangles.len()).for_each(|_| on_triangle(index));
        }
        triangles
    }
}

/// Appends the triangles of a face that may be concave or not flat.
#[inline]
pub(crate) fn triangulate(positions: &[[f64; 3]], face: &[u32], triangles: &mut Vec<[u32; 3]>) {
    let position = |corner: u32| positions[corner as usize];
    // A diagonal from `a` to `c` lies inside a quad if the triangles on both its sides face the
    // same way.
    let splits = |quad: [u32; 4]| {
        let [a, b, c, d] = quad.map(|corner| DVec3::from(position(corner)));
        (b - a).cross(c - a).dot((c - a).cross(d - a)) > 0.0
    };
    // Triangles and quads are nearly all faces, and skip the general triangulator's allocations.
    match *face {
        [a, b, c] => triangles.push([a, b, c]),
        [a, b, c, d] if splits([a, b, c, d]) => triangles.extend([[a, b, c], [a, c, d]]),
        [a, b, c, d] if splits([b, c, d, a]) => triangles.extend([[b, c, d], [b, d, a]]),
        _ => {
            let corners: Vec<_> = face.iter().copied().map(position).collect();
            let local = crate::models::triangulate::face(&corners).into_iter();
            triangles.extend(local.map(|triangle| triangle.map(|at| face[at as usize])));
        }
    }
}

/// The triangles of a strip, all wound like the first.
pub(crate) fn strip_triangles(strip: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    let triangles = strip.array_windows().enumerate();
    // Every second triangle of a strip runs the other way around.
    triangles.map(|(index, &[a, b, c])| if index % 2 == 0 { [a, b, c] } else { [a, c, b] })
}
