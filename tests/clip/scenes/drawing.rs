//! The unclipped ranges and the written part of an output for drawing together hold just what the full output
//! has.

use clipspace::glam::Mat4;
use clipspace::gpu::{Capacity, Output, PreparedBuffer};
use clipspace::{Backend, Error, Input, Prepared, Topology, Volume};

use super::{MATERIALS, Scene};
use crate::support::{Buffers, GPU, OTHER_SHAPE, clip, grid, outcomes};

/// A primitive's instance and source, and for each corner its input vertex or the bits of its position.
type Row = (u32, u32, Vec<[u32; 4]>);

/// `mesh_of` gives an instance's first index and base vertex.
fn rows_of(output: &Output, indices: &[u32], mesh_of: impl Fn(u32) -> [u32; 2]) -> Vec<Row> {
    let (counters, corners) = (
        output.read_counters().unwrap(),
        output.capacity().topology.corners(),
    );
    let [written, sources, positions, draws] = [
        output.indices(),
        output.sources(),
        output.positions(),
        output.draws().unwrap(),
    ]
    .map(|one| GPU.download(one));
    let corner = |&index: &u32| match index.checked_sub(output.first_new_vertex()) {
        Some(new) => positions.as_chunks().0[new as usize],
        None => [index; 4],
    };
    let all = written
        .chunks(corners)
        .zip(sources.chunks(2))
        .take(counters.primitives as usize);
    let mut rows: Vec<Row> = all
        .map(|(own, of)| (of[1], of[0], own.iter().map(corner).collect()))
        .collect();

    let (arguments, instances) = draws.split_at(draws.len() / 6 * 5);
    let used: Vec<_> = arguments
        .chunks(5)
        .zip(instances)
        .filter(|(draw, _)| draw[0] != 0)
        .collect();
    assert_eq!(used.len(), counters.draws as usize);
    for (draw, &instance) in used {
        let [first_index, base_vertex] = mesh_of(instance);
        assert_eq!([draw[1], draw[3]], [1, base_vertex]);
        for at in (draw[2]..draw[2] + draw[0]).step_by(corners) {
            let own = indices[at as usize..][..corners]
                .iter()
                .map(|index| [index + base_vertex; 4]);
            rows.push((instance, (at - first_index) / corners as u32, own.collect()));
        }
    }
    assert_eq!(
        rows.len() as u32,
        counters.primitives + counters.named_primitives
    );
    rows.sort();
    rows
}

fn expected_rows(input: &Input, volume: &Volume, mesh_of: impl Fn(u32) -> [u32; 2]) -> Vec<Row> {
    let clipped = clip(Backend::Cpu, input, volume);
    let first_new = clipped.positions(input).len() - clipped.new_vertices().len();
    let row = |primitive: clipspace::Primitive| {
        let part = clipped
            .instances()
            .iter()
            .find(|part| part.instance == primitive.instance);
        let (instance, first) = (
            primitive.instance as u32,
            part.map_or(0, |part| part.vertices.start),
        );
        let corner = |corner: usize| match primitive.vertices[corner] as usize {
            index if index >= first_new => primitive.positions[corner].map(f32::to_bits),
            index => [(index - first) as u32 + mesh_of(instance)[1]; 4],
        };
        (
            instance,
            bytemuck::cast(primitive.source),
            (0..input.topology().corners()).map(corner).collect(),
        )
    };
    let mut rows: Vec<Row> = clipped.primitives(input).map(row).collect();
    rows.sort();
    rows
}

#[test]
fn of_a_scene() {
    for (topology, round) in [
        (Topology::Triangles, 0),
        (Topology::Triangles, 1),
        (Topology::Lines, 2),
    ] {
        let scene = Scene::new(topology, 700, round);
        let uploaded = scene.upload(&GPU);
        let mesh_of = |instance: u32| {
            let mesh = scene.meshes[scene.instances[instance as usize].mesh as usize];
            [mesh.first_index, mesh.base_vertex]
        };
        let expected = expected_rows(&scene.input(), &scene.volume, mesh_of);
        let counts = clip(Backend::Cpu, &scene.input(), &scene.volume).counts();
        for (gpu, geometry) in [
            (&*GPU, uploaded.prepared(&scene)),
            (&*GPU, uploaded.geometry(&scene)),
            (&*OTHER_SHAPE, uploaded.prepared(&scene)),
        ] {
            let (output, _) = gpu.fill(&geometry, &scene.volume, Capacity::for_drawing(&geometry));
            assert!(
                rows_of(&output, &scene.indices, mesh_of) == expected,
                "{topology:?} {round}"
            );
            let counters = output.read_counters().unwrap();
            assert_eq!(outcomes(counters.counts), outcomes(counts));
            assert!(
                counters.named_primitives > 1000 || round == 1,
                "{counters:?}"
            );
            assert!(output.material_offset(Some(MATERIALS - 1)).is_ok());
        }
    }
}

#[test]
fn of_one_mesh_in_a_few_long_draws() {
    let (positions, indices) = grid(160);
    let matrix = Mat4::from_translation([0.0, 0.503, 0.0].into());
    let input = Input::triangles(&positions)
        .with_indices(&indices)
        .with_matrix(matrix);
    let bounds = PreparedBuffer::new(&GPU.device, &Prepared::new(&input).unwrap()).unwrap();
    let buffers = Buffers::new(&GPU, Topology::Triangles, &positions, &indices);
    let plain = buffers.geometry().with_matrix(matrix);
    for (gpu, geometry) in [
        (&*GPU, plain),
        (&*OTHER_SHAPE, plain.with_prepared(&bounds)),
    ] {
        let (output, _) = gpu.fill(&geometry, &Volume::new(), Capacity::for_drawing(&geometry));
        assert!(
            rows_of(&output, &indices, |_| [0, 0])
                == expected_rows(&input, &Volume::new(), |_| [0, 0])
        );
        let counters = output.read_counters().unwrap();
        assert_eq!(
            (
                counters.draws,
                counters.named_primitives,
                counters.primitives
            ),
            (1, 119 * 320, 480)
        );
        assert!(matches!(output.read(0), Err(Error::NotSupported(_))));
    }
}
