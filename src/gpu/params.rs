//! The uniforms: twins of the structs in `shaders/shared/types.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::Mat4;

use super::capacity::most_corners;
use super::stages::RECORD_HEADER;
use super::{Geometry, Output};
use crate::Volume;
use crate::prepared::Culler;
use crate::volume::{FACES, SLOTS, flush, mask};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Params {
    pub matrix: [f32; 16],
    pub planes: [[f32; 4]; SLOTS + 4],
    pub scaled_planes: [[f32; 4]; SLOTS],
    pub box_planes: [[f32; 4]; SLOTS + 1],
    pub low: [i32; 3],
    pub active_planes: u32,
    pub high: [i32; 3],
    pub frustum_faces: u32,
    pub unit_faces: u32,
    pub simple_planes: u32,
    pub planes_at_infinity: u32,
    pub sheets: u32,
    pub has_matrix: u32,
    pub vertex_count: u32,
    pub stride_words: u32,
    pub coordinates: u32,
    pub index_bits: u32,
    pub corners: u32,
    pub record_words: u32,
    pub primitive_count: u32,
    pub first_new_vertex: u32,
    pub primitive_capacity: u32,
    pub new_vertex_capacity: u32,
    pub box_plane_count: u32,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Batch {
    pub first: u32,
    pub count: u32,
    pub start: u32,
    pub padding: u32,
}

impl Params {
    pub fn new(geometry: &Geometry, volume: &Volume, output: &Output) -> Self {
        let slots = volume.slots();
        let plane = |slot: usize| slots[slot].unwrap_or_default();
        let limits =
            |faces: [usize; 3]| faces.map(|f| volume.frustum_limit(f).unwrap_or(0.0) as i32);
        let box_planes = geometry.prepared.map_or(Vec::new(), |prepared| {
            Culler::new(prepared.extent, geometry.matrix, volume).planes
        });
        Self {
            matrix: geometry.matrix.unwrap_or(Mat4::IDENTITY).to_cols_array(),
            planes: std::array::from_fn(|slot| match slot.checked_sub(SLOTS) {
                Some(axis) => Mat4::IDENTITY.col(axis).into(),
                None => plane(slot),
            }),
            scaled_planes: std::array::from_fn(|slot| scaled(plane(slot))),
            box_planes: std::array::from_fn(|i| box_planes.get(i).copied().unwrap_or_default()),
            low: limits([2, 4, 0]),
            high: limits([3, 5, 1]),
            active_planes: mask(SLOTS, |slot| slots[slot].is_some()),
            frustum_faces: mask(FACES, |face| volume.frustum_limit(face).is_some()),
            unit_faces: volume.unit_faces(),
            simple_planes: mask(SLOTS, |slot| is_simple(plane(slot))),
            planes_at_infinity: volume.slots_at_infinity(),
            sheets: volume.sheets(),
            has_matrix: geometry.matrix.is_some().into(),
            vertex_count: geometry.vertex_count,
            stride_words: (geometry.stride() / 4) as u32,
            coordinates: geometry.coordinates,
            index_bits: (geometry.indices).map_or(0, |indices| 8 * indices.size as u32),
            corners: geometry.topology.corners() as u32,
            record_words: RECORD_HEADER + most_corners(geometry.topology, volume).div_ceil(2),
            primitive_count: geometry.primitive_count(),
            first_new_vertex: output.first_new_vertex(),
            primitive_capacity: output.capacity().primitives,
            new_vertex_capacity: output.capacity().new_vertices,
            box_plane_count: box_planes.len() as u32,
        }
    }
}

/// The same plane with its largest coefficient in 1..2.
fn scaled(plane: [f32; 4]) -> [f32; 4] {
    let largest = plane.iter().fold(f32::MIN_POSITIVE, |a, b| a.max(b.abs()));
    let power_of_two = f32::from_bits(largest.to_bits() & 0x7f80_0000);
    plane.map(|coefficient| flush(coefficient / power_of_two))
}

/// Whether a distance from the plane is a sum of at most two exact products.
fn is_simple(plane: [f32; 4]) -> bool {
    let terms = || plane.into_iter().filter(|&coefficient| coefficient != 0.0);
    terms().count() <= 2 && terms().all(|coefficient| coefficient.to_bits() & 0x7f_ffff == 0)
}
