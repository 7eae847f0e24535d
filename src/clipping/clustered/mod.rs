//! This reorders primitives at load time, so that each run of 32 is a compact cluster: a meshlet.
//!
//! A k-d tree sorts the primitives by position and normal. Clusters then grow greedily across shared
//! vertices, from seeds in that order.
//!
//! meshoptimizer has the same aim, but its bindings need a C++ compiler for wasm. Its Rust ports take
//! only triangles with good indices, do not say where each went, and leave the normals of a soup
//! unsorted.

mod candidates;
mod grow;
mod sort;

use std::ops::Range;

use glam::{DVec3, Vec4};
use rayon::prelude::*;

use self::grow::grow;
use self::sort::{Item, sort};
use crate::clipping::data::error::check_size;
use crate::clipping::data::prepared::RUN;
use crate::{Error, Input, Topology};

/// The primitives that one thread grows clusters in. Their tables fit in its cache.
const PATCH: usize = 256 * RUN;

/// An index list in which each 32 primitives in a row lie close together, face one way and share
/// vertices. [`Prepared`](crate::Prepared) bounds then cull far more than in the order of a file.
///
/// Each mesh is reordered within its own range, and each primitive keeps the order of its corners. So
/// the positions and the table of meshes serve as they are. Primitives with a bad number or index go
/// to the end of their mesh. The result is the same for any number of threads.
///
/// Left as they are: a mesh that a clip would skip, one whose first index is not a multiple of a
/// primitive's corners, and meshes that share some of their indices but not all.
///
/// ```
/// use clipspace::{Clustered, Input, Prepared};
///
/// // Points that lie to the left and to the right by turns.
/// let positions: Vec<_> = (0..64).map(|i| [[-9.0, 9.0][i % 2], i as f32 / 64.0, 0.5]).collect();
/// let clustered = Clustered::new(&Input::points(&positions))?;
/// assert!(clustered.sources()[..32].iter().all(|source| source % 2 == 0));
///
/// let input = Input::points(&positions).with_indices(clustered.indices());
/// let prepared = Prepared::new(&input)?;
/// # Ok::<(), clipspace::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "meshlet")]
pub struct Clustered {
    indices: Vec<u32>,
    sources: Vec<u32>,
}

impl Clustered {
    /// Reorders `input` by its positions as they are before any matrix. Of a scene it takes the
    /// meshes, and so serves any instances of them.
    pub fn new(input: &Input) -> Result<Self, Error> {
        input.validate()?;
        let (corners, corner_count) = (input.topology.corners(), input.shape().corners);
        check_size("indices", corner_count as u64, u32::MAX.into())?;
        let orders: Vec<_> = (movable_meshes(input).into_par_iter())
            .map(|(first, mesh)| (first, cluster_order(&mesh)))
            .collect();

        let mut sources: Vec<u32> = (0..input.primitive_count() as u32).collect();
        for (first, order) in orders {
            for (source, index) in sources[first..].iter_mut().zip(order) {
                *source = first as u32 + index;
            }
        }
        let corners_of = |&source: &u32| source as usize * corners..(source as usize + 1) * corners;
        // The shared indices of a scene may end in part of a primitive.
        let moved =
            (sources.iter().flat_map(corners_of)).chain(sources.len() * corners..corner_count);
        let mut indices = Vec::with_capacity(corner_count);
        indices.extend(moved.map(|corner| input.corner(corner)));
        Ok(Self { indices, sources })
    }

    /// The whole index list, to use in place of the input's. There is one even if the input has none.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// For each primitive of the new list, its index in the old one.
    ///
    /// Both count from the start of the whole list, in a scene too. There a [`Source`](crate::Source)
    /// counts from the start of its mesh: with `first = mesh.first_index / corners`, it was primitive
    /// `sources()[first + source.index()] - first` of that mesh.
    pub fn sources(&self) -> &[u32] {
        &self.sources
    }
}

/// The meshes that can be reordered without changing another, each with its first primitive.
fn movable_meshes<'a>(input: &Input<'a>) -> Vec<(usize, Input<'a>)> {
    let Some(scene) = input.scene else {
        return vec![(0, *input)];
    };
    let mut meshes: Vec<(Range<usize>, Input)> = (scene.meshes.iter())
        .filter(|range| range.index_count > 0)
        .filter_map(|&range| {
            let (mesh, first) = (input.mesh(range)?, range.first_index as usize);
            Some((first..first + range.index_count as usize, mesh))
        })
        .collect();
    meshes.sort_by_key(|(range, _)| (range.start, range.end));
    // Meshes with the very same indices all take the order of the first.
    meshes.dedup_by_key(|(range, _)| range.clone());

    let corners = input.topology.corners();
    let mut reached = 0;
    let mut movable = Vec::new();
    for (i, (range, mesh)) in meshes.iter().enumerate() {
        // Reordering a mesh that overlaps an earlier or a later one would change that one too.
        let ends_in_time = (meshes.get(i + 1)).is_none_or(|(next, _)| range.end <= next.start);
        if reached <= range.start && ends_in_time && range.start.is_multiple_of(corners) {
            movable.push((range.start / corners, *mesh));
        }
        reached = reached.max(range.end);
    }
    movable
}

/// The indices of a mesh's primitives, cluster by cluster.
fn cluster_order(mesh: &Input) -> Vec<u32> {
    let (mut items, mut bad) = (Vec::with_capacity(mesh.primitive_count()), Vec::new());
    for index in 0..mesh.primitive_count() as u32 {
        match measure(mesh, index) {
            Some(item) => items.push(item),
            None => bad.push(index),
        }
    }
    sort(&mut items);
    // Points share no vertices, so the sort is all that they need.
    if mesh.topology != Topology::Points {
        (items.par_chunks_mut(PATCH))
            .for_each(|patch| grow(patch, |item| mesh.primitive(item.index as usize)));
    }
    items.iter().map(|item| item.index).chain(bad).collect()
}

/// The centre and the normal of a primitive, unless it has a bad index or is not finite after the divide.
fn measure(mesh: &Input, index: u32) -> Option<Item> {
    let (mut points, mut facing) = ([DVec3::ZERO; 3], 1.0);
    for (point, vertex) in points.iter_mut().zip(mesh.primitive(index as usize)) {
        let vertex = Some(vertex as usize).filter(|&vertex| vertex < mesh.vertex_count())?;
        let position = Some(Vec4::from(mesh.position(vertex))).filter(|all| all.is_finite())?;
        *point = position.truncate().as_dvec3() / f64::from(position.w);
        // Each corner with w < 0 turns the projected triangle over.
        facing *= position.w.signum();
    }
    let [a, b, c] = points;
    let centre = ((a + b + c) / 3.0).as_vec3();
    centre.is_finite().then(|| Item {
        centre,
        normal: (b - a).cross(c - a).normalize_or_zero().as_vec3() * facing,
        index,
    })
}
