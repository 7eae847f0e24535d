//! The measures of each object: whether it is closed, its area and its volume.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::{Body, Mesh, Model};

use crate::models::QuickMap;

/// The measures of one object, from [`Model::measure`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// How many triangles it has.
    pub triangles: usize,
    /// How many edges have an odd number of triangles. Vertices at one position, to a billionth of
    /// the object's size, count as one.
    pub open_edges: usize,
    /// The area of its triangles.
    pub area: f64,
    /// What it encloses, if it is closed and its triangles agree on which side is out.
    ///
    /// It is negative for an object that is inside out.
    pub volume: Option<f64>,
    /// The lowest and highest corner of the box around it.
    pub bounds: Option<[[f64; 3]; 2]>,
}

impl Measures {
    /// Whether it has triangles, and no open edge.
    pub fn is_closed(&self) -> bool {
        self.triangles > 0 && self.open_edges == 0
    }

    fn of(meshes: &[&Mesh]) -> Self {
        let bounds = super::model::bounds(meshes.iter().filter_map(|mesh| mesh.bounds()).flatten());
        // Measured from a corner, a far-away object keeps its digits.
        let [origin, high] = bounds.unwrap_or_default().map(DVec3::from);
        // Programs leave noise such as 1e-17 where they mean zero.
        let step = ((high - origin).max_element().log2().floor() - 30.0)
            .exp2()
            .max(f64::MIN_POSITIVE);
        let (mut numbers, mut edges, mut volume) = (QuickMap::default(), Vec::new(), 0.0);
        for mesh in meshes {
            let number = |position: &[f64; 3]| {
                let next = numbers.len() as u32;
                let bits: (u64, u64, u64) = position
                    .map(|value| ((value / step).round() + 0.0).to_bits())
                    .into();
                *numbers.entry(bits).or_insert(next)
            };
            let numbers: Vec<_> = mesh.positions.iter().map(number).collect();
            for &corners in &mesh.triangles {
                let Some(normal) = mesh.area_normal(corners) else {
                    continue;
                };
                volume +=
                    normal.dot(DVec3::from(mesh.positions[corners[0] as usize]) - origin) / 6.0;
                let [a, b, c] = corners.map(|corner| numbers[corner as usize]);
                let sides = [[a, b], [b, c], [c, a]].into_iter().filter(|[a, b]| a != b);
                edges.extend(sides.map(|[a, b]| (a.min(b), a.max(b), a < b)));
            }
        }
        edges.par_sort_unstable();
        let (mut open_edges, mut is_balanced) = (0, true);
        for sides in edges.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            open_edges += sides.len() % 2;
            is_balanced &= 2 * sides.iter().filter(|side| side.2).count() == sides.len();
        }
        let triangles = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
        Self {
            triangles,
            open_edges,
            area: meshes.iter().fold(0.0, |sum, mesh| sum + mesh.area()),
            volume: (is_balanced && triangles > 0).then_some(volume),
            bounds,
        }
    }
}

impl Model {
    /// Each of the [`bodies`](Self::bodies) with its measures. A shape is looked over once.
    ///
    /// ```
    /// use clipspace::mesh::{Mesh, Model};
    ///
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
    /// let faces = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
    /// let (_, measures) = Model::from(Mesh::new(corners, faces)).measure()[0];
    /// assert_eq!((measures.is_closed(), measures.volume), (true, Some(1.0)));
    /// ```
    pub fn measure(&self) -> Vec<(Body<'_>, Measures)> {
        let shapes = self.shapes().into_par_iter();
        let shapes: QuickMap<_, _> = shapes
            .map(|shape| {
                (
                    Arc::as_ptr(shape).addr(),
                    Measures::of(&Vec::from_iter(shape.meshes())),
                )
            })
            .collect();
        let measure = |body: &Body| match body.instance {
            Some(instance) if body.meshes.is_empty() => {
                let own = shapes[&Arc::as_ptr(instance.shape).addr()];
                let stretch = instance.transform.matrix3.determinant().abs();
                Measures {
                    area: instance.area(|| own.area),
                    volume: own.volume.map(|volume| volume * stretch),
                    bounds: instance.exact_bounds(),
                    ..own
                }
            }
            instance => {
                let placed: Vec<_> = instance.iter().flat_map(|i| i.meshes()).collect();
                let own = body.meshes.iter().map(|&at| &self.meshes[at]);
                Measures::of(&Vec::from_iter(own.chain(&placed)))
            }
        };
        let with_measures = |body| {
            let measures = measure(&body);
            (body, measures)
        };
        self.bodies().into_par_iter().map(with_measures).collect()
    }
}
