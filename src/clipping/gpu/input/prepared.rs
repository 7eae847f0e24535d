//! This uploads the precomputed AABBs, in the layout that `shaders/shared/cull_box.wgsl` reads.

use bytemuck::cast;
use wgpu::BufferUsages;

use super::clusters::cluster_rows;
use crate::clipping::data::error::check_size;
use crate::clipping::data::prepared::{Dimensions, LANES};
use crate::clipping::gpu::constants::VEC4_BYTES;
use crate::clipping::gpu::device::{binding_limit, upload_storage};
use crate::{Error, Input, Prepared};

/// Rows for each mesh: its centre, its half size, its range, and the row of its first run.
const MESH_ROWS: usize = 4;
/// Rows for each sample: its corner and base vertex, and its least and greatest coordinates.
const SAMPLE_ROWS: usize = 3;

/// The precomputed AABBs of a [`Prepared`], uploaded for
/// [`Geometry::with_prepared`](crate::gpu::Geometry::with_prepared).
#[derive(Clone, Debug)]
#[doc(alias = "AABB")]
pub struct PreparedBuffer {
    pub(crate) shape: Dimensions,
    /// Rows of four words: the meshes, the samples, and a centre and a half size for each run.
    pub(crate) boxes: wgpu::Buffer,
    pub(crate) first_sample: u32,
    pub(crate) first_run_box: u32,
    pub(crate) clusters: Option<wgpu::Buffer>,
    /// Vertices, indices and meshes that were uploaded with it, and cannot be written to. A clip of
    /// those need not check the bounds.
    pub(crate) made_for: Option<[wgpu::Buffer; 3]>,
}

impl PreparedBuffer {
    /// Uploads the bounds.
    pub fn new(device: &wgpu::Device, prepared: &Prepared) -> Result<Self, Error> {
        let first_sample = MESH_ROWS * prepared.meshes.len();
        let first_run_box = first_sample + SAMPLE_ROWS * prepared.samples.len();
        let mut rows: Vec<[u32; 4]> = Vec::new();
        let mut end = first_run_box;
        for mesh in &prepared.meshes {
            rows.extend(mesh.whole.map(cast::<_, [u32; 4]>));
            rows.extend([cast(mesh.range), [end as u32, 0, 0, 0]]);
            // Each run takes two rows, and the runs come in groups of `LANES`.
            end += 2 * LANES * mesh.runs.len();
        }
        let most_runs = binding_limit(&device.limits()) / (2 * VEC4_BYTES);
        check_size("prepared runs", end as u64 / 2, most_runs)?;
        // `check_bounds.wgsl` tests these corners against their AABBs, to notice other geometry.
        for sample in &prepared.samples {
            rows.push([sample.corner as u32, sample.base_vertex, 0, 0]);
            rows.extend([sample.bounds.0, sample.bounds.1].map(cast::<_, [u32; 4]>));
        }
        let boxes = prepared.meshes.iter().flat_map(|mesh| mesh.boxes());
        rows.extend(boxes.flat_map(cast::<_, [[u32; 4]; 2]>));
        Ok(Self {
            shape: prepared.shape,
            boxes: upload_storage(device, "clipspace boxes", &rows, BufferUsages::empty())?,
            first_sample: first_sample as u32,
            first_run_box: first_run_box as u32,
            clusters: None,
            made_for: None,
        })
    }

    /// Prepares the bounds of `input`, and also the clusters that a clip for a
    /// [viewport](crate::gpu::Geometry::with_viewport) culls and reads its positions from.
    ///
    /// It takes triangles with `w = 1`, best in the order of [`Clustered`](crate::Clustered), and about 18
    /// bytes for each, or 53 where no vertex is shared. All must fit in one storage binding.
    #[doc(alias = "meshlets")]
    pub fn with_clusters(device: &wgpu::Device, input: &Input) -> Result<Self, Error> {
        let prepared = Prepared::new(input)?;
        let most_rows = binding_limit(&device.limits()) / VEC4_BYTES;
        let rows = cluster_rows(input, &prepared, most_rows)?;
        let clusters = upload_storage(device, "clipspace clusters", &rows, BufferUsages::empty())?;
        Ok(Self {
            clusters: Some(clusters),
            ..Self::new(device, &prepared)?
        })
    }
}
