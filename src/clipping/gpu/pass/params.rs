//! These are the compute pass's uniforms. They mirror the structs in `shaders/shared/types.wgsl`, which say
//! what each field means, and a test holds the two layouts together.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec4};

use crate::Volume;
use crate::clipping::data::float_bits::{MANTISSA, power_of_two_in};
use crate::clipping::data::prepared::BoxCuller;
use crate::clipping::data::volume::{SLOTS, flush, mask};
use crate::clipping::gpu::constants::record_words;
use crate::clipping::gpu::input::{Geometry, Rasterizer, SampleGrid, eye_of};
use crate::clipping::gpu::output::{Output, OutputKind, most_corners};

/// The slots of the faces that bound x, y and z from below.
const LOW_FACES: [usize; 3] = [2, 4, 0];
/// The slots of the faces that bound x, y and z from above.
const HIGH_FACES: [usize; 3] = [3, 5, 1];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Params {
    pub matrix: Mat4,
    pub planes: [[f32; 4]; SLOTS],
    pub scaled_planes: [[f32; 4]; SLOTS],
    pub box_planes: [[Vec4; 2]; SLOTS + 1],
    pub eye: Vec4,
    pub samples: SampleGrid,
    pub low: [i32; 3],
    pub active_planes: u32,
    pub high: [i32; 3],
    pub world_planes: u32,
    pub unit_faces: u32,
    pub simple_planes: u32,
    pub planes_at_infinity: u32,
    pub sheets: u32,
    pub kept_facing: i32,
    pub box_plane_count: u32,
    pub box_planes_in_clip_space: u32,
    pub guarded_box_planes: u32,
    pub box_headroom: i32,
    pub first_sample: u32,
    pub first_run_box: u32,
    pub checks_bounds: u32,
    pub vertex_count: u32,
    pub stride: u32,
    pub coordinates: u32,
    pub vertex_start: u32,
    pub index_start: u32,
    pub index_bits: u32,
    pub corners: u32,
    pub corner_count: u32,
    pub mesh_count: u32,
    pub instance_count: u32,
    pub given_count_at: u32,
    pub material_count: u32,
    pub first_block_row: u32,
    pub first_instance_row: u32,
    pub first_new_vertex: u32,
    pub vertex_capacity: u32,
    pub primitive_capacity: u32,
    pub new_vertex_capacity: u32,
    pub draw_capacity: u32,
    pub run_capacity: u32,
    pub queue_capacity: u32,
    pub deferred_capacity: u32,
    pub record_words: u32,
    pub kind: u32,
    pub key_stride: u32,
    pub origin_shift: u32,
    pub has_first_instance: u32,
    pub row_shift: u32,
    pub zero: u32,
    pub padding: [u32; 3],
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Batch {
    pub first: u32,
    pub count: u32,
    pub start: u32,
    pub split_index: u32,
    pub split_shift: u32,
    pub planes: u32,
    pub earlier_planes: u32,
    pub padding: u32,
}

impl Params {
    /// Fills in all but what depends on how the work is divided, which the plan adds.
    pub fn new(
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
        rasterizer: Rasterizer,
    ) -> Self {
        let capacity = output.capacity();
        let viewport = match capacity.kind {
            OutputKind::Viewport { .. } => geometry.viewport,
            _ => None,
        };
        // Pieces are cut to the guard band, but boxes are still culled by the frustum.
        let cut_to = match viewport {
            Some(_) => &volume.clone().with_guard_band(),
            None => volume,
        };
        let planes = cut_to.slots().map(Option::unwrap_or_default);
        let limits =
            |faces: [usize; 3]| faces.map(|f| volume.frustum_limit(f).unwrap_or(0.0) as i32);
        let mut params = Self {
            matrix: geometry.matrix.unwrap_or(Mat4::IDENTITY),
            planes,
            scaled_planes: planes.map(scaled_plane),
            low: limits(LOW_FACES),
            high: limits(HIGH_FACES),
            active_planes: cut_to.active_slots(),
            world_planes: volume.world_slots(),
            unit_faces: cut_to.unit_faces(),
            simple_planes: mask(SLOTS, |slot| is_simple(planes[slot])),
            planes_at_infinity: volume.slots_at_infinity(),
            sheets: volume.sheets(),
            kept_facing: volume.kept_facing(geometry.topology),
            vertex_count: geometry.vertex_count,
            stride: geometry.stride() as u32,
            coordinates: geometry.coordinates,
            index_bits: geometry.index_bits(),
            corners: geometry.topology.corners() as u32,
            corner_count: geometry.corner_count(),
            // This is `NONE` in the shaders.
            given_count_at: u32::MAX,
            first_new_vertex: output.first_new_vertex(),
            vertex_capacity: capacity.input_vertices,
            primitive_capacity: capacity.primitives,
            new_vertex_capacity: capacity.new_vertices,
            draw_capacity: capacity.kind.draws(),
            run_capacity: capacity.runs,
            queue_capacity: capacity.pieces,
            deferred_capacity: capacity.deferred.unwrap_or(u32::MAX),
            kind: capacity.kind.shader_code(),
            key_stride: output.key_stride(),
            record_words: record_words(most_corners(geometry.topology, volume)),
            origin_shift: capacity.kind.entry_width().ilog2(),
            has_first_instance: output.has_first_instance().into(),
            ..Self::zeroed()
        };
        if let Some(scene) = geometry.scene {
            params.mesh_count = scene.mesh_count;
            params.instance_count = scene.instance_count;
            params.material_count = scene.materials;
            params.first_block_row = scene.start_rows().first_block;
            params.first_instance_row = scene.start_rows().first_instance;
        }
        if let Some(viewport) = viewport {
            params.samples = SampleGrid::new(viewport, rasterizer);
            // A cluster that faces away where w > 0 faces the eye where w < 0, so cones cull only if that part
            // is discarded.
            if params.sheets == 1 {
                params.eye = eye_of(params.matrix) * params.kept_facing as f32;
            }
        }
        if let Some(prepared) = geometry.prepared {
            let culler = BoxCuller::new(geometry.matrix, volume);
            params.box_planes[..culler.planes.len()].copy_from_slice(&culler.planes);
            params.box_plane_count = culler.planes.len() as u32;
            params.box_planes_in_clip_space = culler.in_clip_space;
            // A cluster that crosses only the sides that the guard band has moved needs no test against them.
            let moved = volume.unit_faces() & !cut_to.unit_faces();
            // The planes for boxes are packed, and so their bits are not those of their slots.
            let active = (0..SLOTS).filter(|&slot| cut_to.active_slots() >> slot & 1 != 0);
            for (index, slot) in active.enumerate() {
                params.guarded_box_planes |= (moved >> slot & 1) << index;
            }
            // Nor does it need `w >= 0`, which is the last plane in clip space.
            params.guarded_box_planes |= 1 << culler.in_clip_space.ilog2();
            params.box_headroom = culler.headroom;
            params.first_sample = prepared.first_sample;
            params.first_run_box = prepared.first_run_box;
        }
        params
    }
}

/// The same plane with its largest coefficient in 1..2, so that no distance overflows. Dividing by a power of
/// two is exact.
pub(crate) fn scaled_plane(plane: [f32; 4]) -> [f32; 4] {
    let largest = plane.iter().fold(f32::MIN_POSITIVE, |a, b| a.max(b.abs()));
    let power_of_two = power_of_two_in(largest);
    plane.map(|coefficient| flush(coefficient / power_of_two))
}

/// Whether a distance from the plane is a sum of at most two exact products.
fn is_simple(plane: [f32; 4]) -> bool {
    let terms = || plane.into_iter().filter(|&coefficient| coefficient != 0.0);
    // A float with no bit in its mantissa is a power of two, and a product with one is exact.
    terms().count() <= 2 && terms().all(|coefficient| coefficient.to_bits() & MANTISSA == 0)
}
