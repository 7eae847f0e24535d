use std::mem::offset_of;

use super::Stage;
use crate::gpu::counters::RawCounters;
use crate::gpu::params::{Batch, Params};
use crate::gpu::scratch::{QUEUE_HEADER_BYTES, RUN_BYTES};
use crate::portability::assert_portable;

#[test]
fn every_stage_translates_to_spirv_msl_and_hlsl() {
    for stage in Stage::ALL {
        assert_portable(stage.label(), &stage.source(), &[]);
    }
}

/// The members of a WGSL struct with their offsets, and its size.
fn layout(name: &str) -> (Vec<(String, usize)>, usize) {
    let module = naga::front::wgsl::parse_str(&Stage::Emit.source()).unwrap();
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

macro_rules! assert_twins {
    ($name:literal, $twin:ty, $($field:ident)*) => {
        let (members, size) = layout($name);
        assert_eq!(members, [$((stringify!($field).to_owned(), offset_of!($twin, $field))),*]);
        assert_eq!(size.next_multiple_of(16), size_of::<$twin>().next_multiple_of(16));
    };
}

#[test]
fn structs_have_the_same_layout_in_wgsl_and_in_rust() {
    assert_twins!("Params", Params,
        matrix planes scaled_planes box_planes low active_planes high frustum_faces unit_faces simple_planes
        planes_at_infinity sheets has_matrix vertex_count stride_words coordinates index_bits corners
        record_words primitive_count first_new_vertex primitive_capacity new_vertex_capacity
        box_plane_count
    );
    assert_twins!("Batch", Batch, first count start);
    assert_twins!("Counters", RawCounters,
        draw_indexed draw draw_quads first_new_vertex demand written accepted rejected cut skipped
        queued exact_pieces exact_vertices
    );
    assert_eq!(layout("Run").1 as u64, RUN_BYTES);
    assert_eq!(
        layout("Queue").0.last().unwrap().1 as u64,
        QUEUE_HEADER_BYTES
    );
}
