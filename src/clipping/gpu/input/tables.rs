//! These are a scene's tables of meshes and instances on the device.

use wgpu::BufferUsages;

use super::checks::{check_alignment, check_buffer};
use crate::clipping::data::error::check_size;
use crate::clipping::gpu::constants::BLOCK;
use crate::clipping::gpu::device::{binding_limit, upload_storage};
use crate::{Error, Instance, MeshRange};

/// The meshes and instances of a scene, for [`Geometry::with_scene`](crate::gpu::Geometry::with_scene).
///
/// They come from slices, or from buffers of your own that a compute pass of yours may fill.
#[derive(Clone, Debug)]
pub struct SceneTables {
    pub(crate) meshes: wgpu::Buffer,
    pub(crate) mesh_count: u32,
    pub(crate) instances: wgpu::Buffer,
    pub(crate) instance_count: u32,
    /// The buffer and the offset of a `u32` that lowers `instance_count` when the clip runs.
    pub(crate) given_count: Option<(wgpu::Buffer, u64)>,
    /// The number of materials, or 0 where the instances' materials are ignored.
    pub(crate) materials: u32,
    /// The host knows these only for tables that it uploaded itself.
    pub(crate) totals: Option<SceneTotals>,
    /// Whether any instance may be mirrored. The draw pass cannot then leave face culling to the rasterizer.
    pub(crate) may_mirror: bool,
}

/// The indices and the vertices of all instances together.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SceneTotals {
    pub corners: u64,
    pub vertices: u64,
}

/// The rows of `Starts` in `shaders/shared/starts.wgsl` are those of the materials, then those of the blocks of
/// instances, and then those of the instances.
#[derive(Clone, Copy, Default)]
pub(crate) struct StartRows {
    pub first_block: u32,
    pub first_instance: u32,
    pub end: u32,
}

/// Each material's draw arguments are read back with the counters, and this limit keeps that copy small.
const MAX_MATERIALS: u64 = 1 << 16;

impl SceneTables {
    /// Uploads the tables. The instances must be sorted by material.
    pub fn new(
        device: &wgpu::Device,
        meshes: &[MeshRange],
        instances: &[Instance],
    ) -> Result<Self, Error> {
        let limit = binding_limit(&device.limits());
        let most_meshes = limit / size_of::<MeshRange>() as u64;
        let most_instances = limit / size_of::<Instance>() as u64;
        check_size("meshes", meshes.len() as u64, most_meshes)?;
        check_size("instances", instances.len() as u64, most_instances)?;
        let materials = check_materials(instances)?;
        let mut totals = SceneTotals::default();
        for instance in instances {
            // An instance without a mesh is skipped by the clip, and needs no room.
            if let Some(mesh) = meshes.get(instance.mesh as usize) {
                totals.corners += u64::from(mesh.index_count);
                totals.vertices += u64::from(mesh.vertex_count);
            }
        }
        // The draw pass may fetch the instances' matrices as a vertex buffer.
        let usage = BufferUsages::COPY_DST | BufferUsages::VERTEX;
        Ok(Self {
            meshes: upload_storage(device, "clipspace meshes", meshes, usage)?,
            mesh_count: meshes.len() as u32,
            instances: upload_storage(device, "clipspace instances", instances, usage)?,
            instance_count: instances.len() as u32,
            given_count: None,
            materials,
            totals: Some(totals),
            may_mirror: instances.iter().any(Instance::is_mirrored),
        })
    }

    /// Takes the tables from the starts of your own buffers, which need [`BufferUsages::STORAGE`] and
    /// hold [`MeshRange`] and [`Instance`] entries. Bad entries are skipped and counted.
    pub fn from_buffers(
        meshes: &wgpu::Buffer,
        mesh_count: u32,
        instances: &wgpu::Buffer,
        instance_count: u32,
    ) -> Self {
        Self {
            meshes: meshes.clone(),
            mesh_count,
            instances: instances.clone(),
            instance_count,
            given_count: None,
            materials: 0,
            totals: None,
            may_mirror: true,
        }
    }

    /// Clips only as many instances as the `u32` at this byte of a storage buffer says, when the clip
    /// runs. Any that it counts past the end of the table are counted as skipped.
    #[must_use]
    pub fn with_count(mut self, buffer: &wgpu::Buffer, offset: u64) -> Self {
        self.given_count = Some((buffer.clone(), offset));
        self
    }

    /// Says that your own instances are sorted by material, and that there are this many materials. An
    /// instance is then skipped if its material is out of range, or less than that of the one before.
    #[must_use]
    pub fn with_materials(mut self, materials: u32) -> Self {
        self.materials = materials;
        self
    }

    /// Replaces the instances from `first` on, for all that is submitted from now on. They must stay
    /// sorted by material.
    pub fn write(
        &mut self,
        queue: &wgpu::Queue,
        first: u32,
        instances: &[Instance],
    ) -> Result<(), Error> {
        let end = u64::from(first) + instances.len() as u64;
        check_size("instances", end, self.instance_count.into())?;
        if self.materials != 0 {
            let materials = check_materials(instances)?;
            check_size("materials", materials.into(), self.materials.into())?;
        }
        if !self.instances.usage().contains(BufferUsages::COPY_DST) {
            return Err(Error::NotSupported(
                "to be written, instances need BufferUsages::COPY_DST",
            ));
        }
        self.validate()?;
        // The instances that are replaced are not known here, so the flag is never cleared.
        self.may_mirror |= instances.iter().any(Instance::is_mirrored);
        let offset = u64::from(first) * size_of::<Instance>() as u64;
        queue.write_buffer(&self.instances, offset, bytemuck::cast_slice(instances));
        Ok(())
    }

    /// The table of instances, for your own shaders to read.
    pub fn instances(&self) -> &wgpu::Buffer {
        &self.instances
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        check_size("materials", self.materials.into(), MAX_MATERIALS)?;
        check_buffer("mesh", &self.meshes, 0, self.mesh_bytes())?;
        check_buffer("instance", &self.instances, 0, self.instance_bytes())?;
        if let Some((buffer, offset)) = &self.given_count {
            check_alignment("offset of the count", *offset, 4)?;
            check_buffer("count", buffer, *offset, 4)?;
        }
        Ok(())
    }

    /// Where the blocks and the instances start in `Starts` of `shaders/shared/starts.wgsl`, and its end.
    pub(crate) fn start_rows(&self) -> StartRows {
        // The first row is for all materials together.
        let first_block = self.materials.max(1) + 1;
        let first_instance = first_block + self.instance_count.div_ceil(BLOCK).max(1);
        StartRows {
            first_block,
            first_instance,
            end: first_instance.saturating_add(self.instance_count),
        }
    }

    pub(crate) fn mesh_bytes(&self) -> u64 {
        u64::from(self.mesh_count) * size_of::<MeshRange>() as u64
    }

    pub(crate) fn instance_bytes(&self) -> u64 {
        u64::from(self.instance_count) * size_of::<Instance>() as u64
    }
}

/// Refuses instances that are not sorted by material, and gives the number of materials.
fn check_materials(instances: &[Instance]) -> Result<u32, Error> {
    let is_descending = |pair: &[Instance]| pair[0].material > pair[1].material;
    if let Some(before) = instances.windows(2).position(is_descending) {
        return Err(Error::MaterialsNotSorted(before + 1));
    }
    let count = instances.last().map_or(0, |last| u64::from(last.material)) + 1;
    check_size("materials", count, MAX_MATERIALS)?;
    Ok(count as u32)
}
