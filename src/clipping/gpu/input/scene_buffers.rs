//! This uploads a scene from slices, in the form that is quickest to draw.

use glam::Mat4;
use wgpu::BufferUsages;

use super::geometry::Geometry;
use super::prepared::PreparedBuffer;
use super::tables::SceneTables;
use crate::clipping::gpu::device::upload_storage;
use crate::{Clustered, Error, Input, Instance, Prepared, Topology};

/// Static meshes and their instances on the device, ready for a
/// [`ClippedView`](crate::render::ClippedView).
///
/// It puts each mesh's primitives in the order of [`Clustered`], and prepares bounds and clusters. The vertices
/// keep their indices, so your own buffers of attributes serve as they are. To keep the order too, or to share
/// your buffers, make a [`Geometry`] yourself.
#[derive(Clone, Debug)]
pub struct SceneBuffers {
    topology: Topology,
    coordinates: u32,
    vertices: wgpu::Buffer,
    vertex_count: u32,
    indices: wgpu::Buffer,
    index_count: u32,
    matrix: Option<Mat4>,
    tables: SceneTables,
    prepared: PreparedBuffer,
    sources: Vec<u32>,
}

impl SceneBuffers {
    /// Reorders and uploads `input`. One that is not a scene becomes one mesh with one instance.
    ///
    /// What cannot have [clusters](PreparedBuffer::with_clusters) gets bounds alone, and is then drawn
    /// without the savings of a viewport.
    pub fn new(device: &wgpu::Device, input: &Input) -> Result<Self, Error> {
        let clustered = Clustered::new(input)?;
        let whole_mesh = [input.shape().whole_mesh()];
        let one_instance = [Instance::new(0, Mat4::IDENTITY)];
        let (meshes, instances) = match input.scene {
            Some(scene) => (scene.meshes, scene.instances),
            None => (&whole_mesh[..], &one_instance[..]),
        };
        let mut scene = (input.with_indices(clustered.indices())).with_scene(meshes, instances);
        // Any AABBs that the input had were for the old order of its primitives.
        scene.prepared = None;

        let label = "clipspace vertices";
        let vertices = upload_storage(device, label, input.floats, BufferUsages::VERTEX)?;
        let label = "clipspace input indices";
        let indices = upload_storage(device, label, clustered.indices(), BufferUsages::INDEX)?;
        let tables = SceneTables::new(device, meshes, instances)?;
        let mut prepared = match PreparedBuffer::with_clusters(device, &scene) {
            Err(reason @ (Error::NotSupported(_) | Error::TooLarge { .. })) => {
                log::info!("the scene is drawn without clusters: {reason}");
                PreparedBuffer::new(device, &Prepared::new(&scene)?)?
            }
            outcome => outcome?,
        };
        // The caller cannot write to these buffers, so no clip has to check the AABBs against them.
        prepared.made_for = Some([&vertices, &indices, &tables.meshes].map(Clone::clone));
        Ok(Self {
            topology: input.topology,
            coordinates: input.coordinates as u32,
            vertices,
            vertex_count: input.vertex_count() as u32,
            indices,
            index_count: clustered.indices().len() as u32,
            matrix: input.matrix,
            tables,
            prepared,
            sources: clustered.sources().to_vec(),
        })
    }

    /// The scene, to be given a matrix and a viewport.
    pub fn geometry(&self) -> Geometry<'_> {
        let geometry = Geometry::new(self.topology, &self.vertices, self.vertex_count)
            .with_coordinates(self.coordinates)
            .with_indices(&self.indices, wgpu::IndexFormat::Uint32, self.index_count)
            .with_scene(&self.tables)
            .with_prepared(&self.prepared);
        Geometry {
            matrix: self.matrix,
            ..geometry
        }
    }

    /// The tables, whose [`write`](SceneTables::write) moves instances.
    pub fn tables_mut(&mut self) -> &mut SceneTables {
        &mut self.tables
    }

    /// Where each primitive was in the input, as in [`Clustered::sources`].
    pub fn sources(&self) -> &[u32] {
        &self.sources
    }
}
