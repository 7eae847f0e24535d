//! A part holds primitives of one topology as the clipper takes them: meshes in shared buffers, and their
//! instances.

use std::collections::BTreeSet;
use std::sync::Arc;

use clipspace::mesh::{AlphaMode, Texture};
use clipspace::{Clustered, Input, Instance, MeshRange, Prepared, Topology};
use glam::Mat4;
use image::RgbaImage;

use crate::app::builder::WithSome;

/// With more triangles than this in all its instances, a part is worth reordering.
const LARGE: usize = 1 << 19;

/// A decoded texture.
pub struct Image {
    pub source: Texture,
    /// The mipmaps, from the largest down to one texel.
    pub levels: Vec<RgbaImage>,
}

/// What the instances in one draw have in common.
#[derive(Clone, Default)]
pub struct Surface {
    pub image: Option<Arc<Image>>,
    pub alpha_mode: AlphaMode,
}

/// A vertex's normal, texture coordinates and colour.
pub type VertexAttributes = [f32; 9];

/// Where an instance comes from in the model.
#[derive(Clone, Copy, Default)]
pub struct InstanceSource {
    pub object: Option<usize>,
    /// The index of its first primitive in the model's mesh.
    pub first: usize,
}

pub struct Part {
    pub topology: Topology,
    pub positions: Vec<[f32; 4]>,
    pub attributes: Vec<VertexAttributes>,
    pub indices: Vec<u32>,
    pub meshes: Vec<MeshRange>,
    /// An instance's material is an index into this.
    pub surfaces: Vec<Surface>,
    pub instances: Vec<Instance>,
    pub labels: Vec<InstanceSource>,
    pub bounds: Option<Prepared>,
    /// Whether the primitives have been reordered into compact clusters.
    pub is_clustered: bool,
    /// If they have, this is the index that each had before.
    sources: Vec<u32>,
}

impl Part {
    pub fn new(topology: Topology) -> Self {
        Self {
            topology,
            positions: Vec::new(),
            attributes: Vec::new(),
            indices: Vec::new(),
            meshes: Vec::new(),
            surfaces: Vec::new(),
            instances: Vec::new(),
            labels: Vec::new(),
            bounds: None,
            is_clustered: false,
            sources: Vec::new(),
        }
    }

    /// Adds a vertex to the mesh that is being made, and gives its index there.
    pub fn push(
        &mut self,
        position: [f32; 4],
        [x, y, z]: [f32; 3],
        [u, v]: [f32; 2],
        [red, green, blue, alpha]: [f32; 4],
    ) -> u32 {
        self.positions.push(position);
        self.attributes
            .push([x, y, z, u, v, red, green, blue, alpha]);
        // Indices are relative to the mesh's base vertex.
        self.positions.len() as u32 - 1 - self.ends_of_meshes()[1]
    }

    fn ends_of_meshes(&self) -> [u32; 2] {
        let last = self.meshes.last().copied().unwrap_or_default();
        [
            last.first_index + last.index_count,
            last.base_vertex + last.vertex_count,
        ]
    }

    /// Makes a mesh of the indices and vertices since the last one, and gives its number.
    pub fn end_mesh(&mut self) -> u32 {
        let [first_index, base_vertex] = self.ends_of_meshes();
        let (indices, vertices) = (self.indices.len() as u32, self.positions.len() as u32);
        self.meshes
            .push(MeshRange::new(first_index..indices, base_vertex..vertices));
        self.meshes.len() as u32 - 1
    }

    /// The index of a surface in `surfaces`, to which it is added if it is new.
    pub fn material_of(&mut self, surface: &Surface) -> u32 {
        let key = |of: &Surface| (of.image.as_ref().map(Arc::as_ptr), of.alpha_mode);
        let known = self.surfaces.iter().position(|of| key(of) == key(surface));
        known.unwrap_or_else(|| {
            self.surfaces.push(surface.clone());
            self.surfaces.len() - 1
        }) as u32
    }

    pub fn place(&mut self, mesh: u32, material: u32, matrix: Mat4, label: InstanceSource) {
        self.instances
            .push(Instance::new(mesh, matrix).with_material(material));
        self.labels.push(label);
    }

    /// Sorts the instances by material, reorders the meshes if that pays, and precomputes their AABBs.
    pub fn finish(mut self) -> Arc<Self> {
        let mut all: Vec<_> = self.instances.into_iter().zip(self.labels).collect();
        all.sort_by_key(|(instance, _)| instance.material);
        (self.instances, self.labels) = all.into_iter().unzip();
        if self.is_worth_clustering()
            && let Ok(clustered) = Clustered::new(&self.input())
        {
            self.indices.copy_from_slice(clustered.indices());
            self.sources = clustered.sources().to_vec();
            self.is_clustered = true;
        }
        // The AABBs only speed up culling, so a failure to compute them is no error.
        self.bounds = Prepared::new(&self.input()).ok();
        Arc::new(self)
    }

    fn is_worth_clustering(&self) -> bool {
        // The order of triangles shows in blending, and in the export of a projective scene, which is made
        // from the parts.
        let is_blended = |surface: &Surface| surface.alpha_mode == AlphaMode::Blend;
        self.topology == Topology::Triangles
            && self.primitive_count() > LARGE
            && !self.surfaces.iter().any(is_blended)
            && self.positions.iter().all(|&[.., w]| w == 1.0)
    }

    /// The index that a primitive had in its mesh before any reordering.
    pub fn number_as_given(&self, mesh: MeshRange, primitive: usize) -> usize {
        let first = mesh.first_index as usize / self.topology.corners();
        match self.is_clustered {
            true => self.sources[first + primitive] as usize - first,
            false => primitive,
        }
    }

    /// The instances that are not of a `hidden` object, with their labels.
    pub fn without(&self, hidden: &BTreeSet<usize>) -> (Vec<Instance>, Vec<InstanceSource>) {
        let is_shown = |label: &InstanceSource| label.object.is_none_or(|at| !hidden.contains(&at));
        let all = self.instances.iter().zip(self.labels.iter().copied());
        let shown = all.filter(|(_, label)| is_shown(label));
        shown.map(|(&instance, label)| (instance, label)).unzip()
    }

    pub fn input(&self) -> Input<'_> {
        self.input_of(&self.instances)
    }

    pub fn input_of<'a>(&'a self, instances: &'a [Instance]) -> Input<'a> {
        let shared = Input::new(self.topology, &self.positions).with_indices(&self.indices);
        shared
            .with_scene(&self.meshes, instances)
            .with_some(self.bounds.as_ref(), Input::with_prepared)
    }

    /// The primitives of all instances together.
    pub fn primitive_count(&self) -> usize {
        let corners =
            |instance: &Instance| self.meshes[instance.mesh as usize].index_count as usize;
        self.instances.iter().map(corners).sum::<usize>() / self.topology.corners()
    }

    /// The width of points in logical pixels: large for a few markers, and small for a dense cloud.
    pub fn default_point_size(&self) -> f32 {
        (24.0 / (self.primitive_count() as f32).powf(0.25)).clamp(2.0, 9.0)
    }
}
