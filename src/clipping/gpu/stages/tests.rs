use std::mem::offset_of;

use super::{ComputeStage, Variant};
use crate::clipping::gpu::counters::{RawCounters, RawMaterial};
use crate::clipping::gpu::params::{Batch, Params};
use crate::clipping::gpu::scratch::{LIST_HEADER_BYTES, RUN_BYTES};
use crate::clipping::gpu::{KernelShape, Scalar};
use crate::clipping::portability::assert_portable;

#[test]
fn every_stage_translates_to_spirv_msl_and_hlsl() {
    let all_on = Variant {
        is_scene: true,
        is_drawing: true,
        scalar: Scalar::F16,
        has_matrix: true,
        has_other_planes: true,
    };
    for stage in ComputeStage::ALL {
        for (shape, variant) in [
            (KernelShape::Software, Variant::default()),
            (KernelShape::Cards, all_on),
        ] {
            assert_portable(stage.label(), &stage.source(shape, variant), &[]);
            assert!(stage.bindings(shape).len() <= 8, "{stage:?} binds too much");
        }
    }
}

/// The members of a WGSL struct with their offsets, and its size.
fn layout(name: &str) -> (Vec<(String, usize)>, usize) {
    let module = naga::front::wgsl::parse_str(
        &ComputeStage::Emit.source(KernelShape::Cards, Variant::default()),
    )
    .unwrap();
    let mut types = module.types.iter().map(|(_, found)| found);
    match &types
        .find(|found| found.name.as_deref() == Some(name))
        .unwrap()
        .inner
    {
        naga::TypeInner::Struct { members, span } => {
            let member = |m: &naga::StructMember| (m.name.clone().unwrap(), m.offset as usize);
            (members.iter().map(member).collect(), *span as usize)
        }
        other => panic!("{name} is {other:?}"),
    }
}

macro_rules! offsets {
    ($twin:ty, $($field:ident)*) => {
        [$((stringify!($field).to_owned(), offset_of!($twin, $field))),*]
    };
}

macro_rules! assert_twins {
    ($name:literal, $twin:ty, $($field:ident)*) => {
        let (members, size) = layout($name);
        assert_eq!(members, offsets!($twin, $($field)*));
        assert_eq!(size.next_multiple_of(16), size_of::<$twin>().next_multiple_of(16));
    };
}

#[test]
fn structs_have_the_same_layout_in_wgsl_and_in_rust() {
    assert_twins!("Params", Params,
        matrix planes scaled_planes box_planes low active_planes high world_planes unit_faces simple_planes
        planes_at_infinity sheets box_plane_count box_planes_in_clip_space box_headroom first_sample
        first_run_box vertex_count stride coordinates vertex_start index_start index_bits corners corner_count
        mesh_count instance_count given_count_at material_count first_new_vertex vertex_capacity
        primitive_capacity new_vertex_capacity draw_capacity run_capacity queue_capacity record_words
        first_run_block origin_shift has_first_instance row_shift
    );
    assert_twins!("Batch", Batch, first count start hand hand_shift planes earlier_planes);
    assert_twins!("Material", RawMaterial,
        draw_indexed draw draw_quads first_primitive first_slot slots first_draw draws
    );
    let (mut counters, _) = layout("Counters");
    assert_eq!(
        counters.pop(),
        Some(("materials".into(), size_of::<RawCounters>()))
    );
    assert_eq!(
        counters,
        offsets!(RawCounters,
            draw_indexed draw draw_quads first_new_vertex demand written accepted rejected cut skipped
            queued exact_pieces exact_vertices vertices primitives draws named overflow from_pieces instances
            skipped_instances runs has_stale_bounds
        )
    );
    assert_eq!(layout("Run").1 as u64, RUN_BYTES);
    for list in ["List", "Queue"] {
        assert_eq!(layout(list).0.last().unwrap().1 as u64, LIST_HEADER_BYTES);
    }
}
