//! This file measures each object: its area, its volume, and whether it is watertight.

use std::sync::Arc;

use rayon::prelude::*;

use super::edge_table::EdgeTable;
use super::patches::{Patch, Patches};
use super::surface::Surface;
use super::weld::Welded;
use super::{Body, Mesh, Model, Shape};
use crate::models::QuickMap;
use crate::models::graph::key;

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
    /// The volume that it encloses, if it is watertight and consistently oriented.
    ///
    /// As in a cut, cavities are subtracted, and any other shell (a connected component) is added
    /// whichever way it faces. The volume is negative if all shells are inside out.
    pub volume: Option<f64>,
    /// How many shells face inward and are no cavities, if it has a volume.
    pub inside_out_shells: usize,
    /// The minimum and maximum corner of its bounding box.
    pub bounds: Option<[[f64; 3]; 2]>,
}

impl Measures {
    /// Whether it is watertight: it has triangles, and no open edge.
    #[doc(alias = "watertight")]
    pub fn is_closed(&self) -> bool {
        self.triangles > 0 && self.open_edges == 0
    }

    fn of(meshes: &[&Mesh]) -> Self {
        let bounds = meshes.iter().filter_map(|mesh| mesh.bounds()).flatten();
        let welded = Welded::new(meshes.iter().copied());
        let edge_counts = welded.edge_counts();
        let (positions, triangles) = (welded.positions, welded.triangles);
        let mut measures = Self {
            triangles: triangles.len(),
            open_edges: edge_counts.open_edges,
            area: meshes.iter().fold(0.0, |sum, mesh| sum + mesh.area()),
            bounds: super::model::bounds(bounds),
            ..Self::default()
        };
        if edge_counts.unbalanced_edges == 0 && !triangles.is_empty() {
            let edges = EdgeTable::new(positions.len(), &triangles);
            measures.add_volume(&Surface::new(positions, triangles, &edges));
        }
        measures
    }

    fn add_volume(&mut self, surface: &Surface) {
        let mut patches = Patches::new(surface, |_| 0);
        patches.find_cavities(surface);
        // A double-sided shell is two patches with one bounding box and opposite volumes. Only the
        // one that faces outward counts.
        let signature = |patch: &Patch| (key(patch.bounds.min), key(patch.bounds.max), patch.faces);
        let outward = patches.all.iter().filter(|patch| patch.volume > 0.0);
        let outward: QuickMap<_, _> = outward.map(|p| (signature(p), p.volume)).collect();
        let is_back = |patch: &Patch| {
            // The two sums differ only by their rounding.
            let cancels = |front: &f64| (front + patch.volume).abs() <= 1e-9 * front;
            outward.get(&signature(patch)).is_some_and(cancels)
        };
        let (mut volume, mut solids) = (0.0, 0);
        for patch in patches.all.iter().filter(|patch| !is_back(patch)) {
            volume += patch.volume.abs() * if patch.is_cavity { -1.0 } else { 1.0 };
            if patch.is_solid && !patch.is_cavity {
                solids += 1;
                self.inside_out_shells += usize::from(patch.volume < 0.0);
            }
        }
        let is_inside_out = solids > 0 && self.inside_out_shells == solids;
        self.volume = Some(if is_inside_out { -volume } else { volume });
    }
}

impl Model {
    /// Each of the [`bodies`](Self::bodies) with its measures. A shared shape is analysed only once.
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
        let measure_shape = |shape: &Arc<Shape>| {
            let measures = Measures::of(&Vec::from_iter(shape.meshes()));
            (Arc::as_ptr(shape).addr(), measures)
        };
        let shapes: QuickMap<_, _> = self.shapes().into_par_iter().map(measure_shape).collect();
        let measure = |body: &Body| match body.instance {
            Some(instance) if body.meshes.is_empty() => {
                let local = shapes[&Arc::as_ptr(instance.shape).addr()];
                // A transform keeps the topology, and scales every volume by its determinant.
                let scale = instance.transform.matrix3.determinant().abs();
                Measures {
                    area: instance.area(|| local.area),
                    volume: local.volume.map(|volume| volume * scale),
                    bounds: instance.exact_bounds(),
                    ..local
                }
            }
            instance => {
                let placed: Vec<_> = instance.iter().flat_map(|i| i.meshes()).collect();
                let in_world = body.meshes.iter().map(|&at| &self.meshes[at]);
                Measures::of(&Vec::from_iter(in_world.chain(&placed)))
            }
        };
        let with_measures = |body| {
            let measures = measure(&body);
            (body, measures)
        };
        self.bodies().into_par_iter().map(with_measures).collect()
    }
}
