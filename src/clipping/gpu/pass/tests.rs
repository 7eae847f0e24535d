//! These tests count what a frame makes and dispatches, and check the shaders against the host's structs.

use glam::{Mat4, Vec3};

use super::params::{Batch, Params};
use super::stages::{ComputeStage, Variant};
use crate::clipping::gpu::constants::{LIST_HEADER_BYTES, RUN_BYTES};
use crate::clipping::gpu::device::upload;
use crate::clipping::gpu::input::SampleGrid;
use crate::clipping::gpu::output::{RawCounters, SceneRoom};
use crate::clipping::gpu::*;
use crate::clipping::portability::{assert_portable, assert_same_layout, offsets, struct_layout};
use crate::{Cull, Input, Instance, MeshRange, Topology, Volume};

/// The WGSL of every stage in both shapes.
pub fn every_compute_shader() -> Vec<String> {
    let in_shape = |&shape| {
        ComputeStage::ALL
            .iter()
            .map(move |stage| stage.source(shape, Variant::default()))
    };
    KernelShape::ALL.iter().flat_map(in_shape).collect()
}

#[test]
fn a_steady_frame_makes_nothing_and_its_dispatches_do_not_follow_the_instances() {
    let (device, queue) = open_device().unwrap();
    let pass = ClipPass::new(&device).unwrap();
    let storage = |bytes| upload(&device, "test", bytes, wgpu::BufferUsages::STORAGE).unwrap();
    let vertices = storage(bytemuck::cast_slice(&[
        [0.0f32, 0.0, 0.5, 1.0],
        [2.0, 0.0, 0.5, 1.0],
    ]));
    let indices = storage(bytemuck::cast_slice(&[0u32, 1]));
    let mesh = Geometry::new(Topology::Lines, &vertices, 2).with_indices(
        &indices,
        wgpu::IndexFormat::Uint32,
        2,
    );

    let dispatches = [3, 3000].map(|count| {
        let instances = vec![Instance::new(0, Mat4::IDENTITY); count];
        let tables = SceneTables::new(&device, &[MeshRange::new(0..2, 0..2)], &instances).unwrap();
        let scene = mesh.with_scene(&tables);
        let output = Output::new(&device, Capacity::for_drawing(&scene)).unwrap();
        let frame = |number: usize| {
            let moved = scene.with_matrix(Mat4::from_translation(Vec3::Y * 1e-3 * number as f32));
            let commands = pass.commands(&moved, &Volume::new(), &output).unwrap();
            let groups = commands.dispatches.iter().map(|one| one.storage.clone());
            let groups: Vec<_> = groups.collect();
            let ring = commands.lease.buffer.clone();
            let used = (ring, commands.uniforms.clone(), groups);
            let mut encoder = device.create_command_encoder(&Default::default());
            commands.record(&mut encoder.begin_compute_pass(&Default::default()));
            queue.submit([encoder.finish()]);
            device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            used
        };
        // So many frames wrap around the ring buffer of uniforms.
        let first = frame(0);
        assert!((1..60).all(|number| frame(number) == first));
        assert_eq!(output.read_counters().unwrap().counts.cut, count as u64);
        first.2.len()
    });
    assert_eq!(dispatches[0], dispatches[1]);
}

#[test]
fn a_frame_with_six_planes_takes_twelve_dispatches_however_much_room_it_has() {
    let (device, _queue) = open_device().unwrap();
    let pass = ClipPass::new(&device).unwrap();
    let corners = [[0.0, 0.0, 0.5], [2.0, 0.0, 0.5], [0.0, 2.0, 0.5]].repeat(100);
    let meshes = [MeshRange::new(0..300, 0..300)];
    let instances = vec![Instance::new(0, Mat4::IDENTITY); 10_000];
    let input = Input::triangles(&corners).with_scene(&meshes, &instances);
    let scene = SceneBuffers::new(&device, &input).unwrap();
    let volume = (Volume::new().with_cull(Cull::Back))
        .with_world_planes([[0.3, 0.4, 0.5, 0.6]; 6])
        .unwrap();
    let dispatches = |geometry: Geometry| {
        let room = Capacity::for_view(&geometry, &volume).to_be_grown(&device.limits());
        let output = Output::new(&device, room).unwrap();
        let commands = pass.commands(&geometry, &volume, &output).unwrap();
        commands.dispatches.len()
    };
    let for_viewport = scene.geometry().with_viewport([1920, 1080], 4);
    assert_eq!(dispatches(for_viewport), 12);
    // A full output also transforms every vertex.
    assert_eq!(dispatches(scene.geometry()), 13);
}
#[test]
fn every_stage_translates_to_spirv_msl_and_hlsl() {
    let all_on = Variant {
        kind: OutputKind::Drawing {
            scene: Some(SceneRoom::default()),
            draws: 0,
        },
        scalar: Scalar::F16,
        has_matrix: true,
        has_other_planes: true,
        has_world_planes: true,
        culls: true,
    };
    let for_viewport = Variant {
        kind: OutputKind::Viewport { materials: 0 },
        ..all_on
    };
    for stage in ComputeStage::ALL {
        let mut variants = vec![
            (KernelShape::Software, Variant::default()),
            (KernelShape::Cards, stage.specialized(all_on)),
            (KernelShape::Cards, stage.specialized(for_viewport)),
        ];
        variants.dedup();
        for (shape, variant) in variants {
            assert_portable(stage.label(), &stage.source(shape, variant), &[]);
            assert!(stage.bindings(shape).len() <= 8, "{stage:?} binds too much");
        }
    }
}

#[test]
fn structs_have_the_same_layout_in_wgsl_and_in_rust() {
    let source = ComputeStage::Emit.source(KernelShape::Cards, Variant::default());
    assert_same_layout!(&source, "Params", Params,
        matrix planes scaled_planes box_planes eye samples low active_planes high world_planes
        unit_faces simple_planes planes_at_infinity sheets kept_facing box_plane_count box_planes_in_clip_space
        guarded_box_planes box_headroom first_sample first_run_box checks_bounds vertex_count stride coordinates vertex_start
        index_start index_bits corners corner_count mesh_count instance_count given_count_at material_count
        first_block_row first_instance_row first_new_vertex vertex_capacity primitive_capacity
        new_vertex_capacity draw_capacity run_capacity queue_capacity deferred_capacity record_words kind
        key_stride origin_shift has_first_instance row_shift zero
    );
    assert_same_layout!(&source, "SampleGrid", SampleGrid, scale offset last phases period error margin);
    assert_same_layout!(&source, "Batch", Batch, first count start split_index split_shift planes earlier_planes);
    assert_same_layout!(&source, "Material", RawMaterial,
        draw_indexed draw draw_quads first_primitive first_slot slots first_draw draws complete_indexed complete
        complete_quads uncut uncut_quads uncut_instances
    );
    let (mut counters, _) = struct_layout(&source, "Counters");
    assert_eq!(
        counters.pop(),
        Some(("materials".into(), size_of::<RawCounters>()))
    );
    assert_eq!(
        counters,
        offsets!(RawCounters,
            draw_indexed draw draw_quads first_new_vertex demand written accepted rejected cut skipped
            queued exact_pieces exact_vertices vertices primitives draws unclipped uncut_runs is_incomplete from_pieces instances
            skipped_instances runs has_stale_bounds
        )
    );
    assert_eq!(struct_layout(&source, "Run").1 as u64, RUN_BYTES);
    for list in ["List", "Queue"] {
        let (members, _) = struct_layout(&source, list);
        assert_eq!(members.last().unwrap().1 as u64, LIST_HEADER_BYTES);
    }
}
