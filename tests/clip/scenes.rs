//! These tests clip many meshes and instances in one call.

mod drawing;
mod tables;

use clipspace::camera::LookAt;
use clipspace::glam::{DVec3, Mat4, Quat, Vec3};
use clipspace::gpu::{Capacity, Geometry, PreparedBuffer, SceneTables};
use clipspace::{
    Backend, Clipper, Input, Instance, MeshRange, NegativeW, Prepared, Topology, Volume, wgpu,
};

use crate::support::{
    Buffers, GPU, Gpu, OTHER_SHAPE, SMALL_BINDINGS, assert_exact, assert_same, clip,
    clipper_with_bindings_of, grid, outcomes,
};
use clipspace::families::random_for;

const MATERIALS: u32 = 4;

/// Meshes of many sizes, good and bad, and instances of them strewn about a camera.
struct Scene {
    topology: Topology,
    positions: Vec<[f32; 4]>,
    indices: Vec<u32>,
    meshes: Vec<MeshRange>,
    instances: Vec<Instance>,
    matrix: Mat4,
    volume: Volume,
}

struct OnDevice {
    buffers: Buffers,
    tables: SceneTables,
    bounds: PreparedBuffer,
}

impl Scene {
    fn new(topology: Topology, count: u32, round: u32) -> Self {
        let mut random = random_for(12, round);
        // An index leads, so that no mesh starts at a whole primitive.
        let (mut positions, mut indices, mut meshes) = (Vec::new(), vec![0], Vec::new());
        for cells in [1, 4, 9, 3, 12] {
            let (own_positions, own_indices) = grid(cells);
            let (first, base) = (indices.len() as u32, positions.len() as u32);
            positions.extend(own_positions);
            indices.extend(own_indices);
            meshes.push(MeshRange::new(
                first..indices.len() as u32,
                base..positions.len() as u32,
            ));
        }
        // One has a bad number, and an index that is good only in the shared buffer.
        positions[meshes[3].base_vertex as usize + 5][1] = f32::NAN;
        indices[meshes[3].first_index as usize + 40] = 16;
        let (end, last) = (indices.len() as u32, positions.len() as u32);
        meshes.extend([
            MeshRange::new(7..13, 0..last),
            MeshRange::new(1..1, 0..4),
            MeshRange::new(1..6, 0..4),
            MeshRange::new(end - 3..end + 3, 0..4),
            MeshRange::new(1..7, u32::MAX - 2..u32::MAX),
        ]);

        let instance = |number: u32| {
            let mut vector = || Vec3::from(std::array::from_fn(|_| 2.0 * random.f32() - 1.0));
            let (turn, place) = (Quat::from_scaled_axis(3.0 * vector()), 3.5 * vector());
            let matrix = Mat4::from_scale_rotation_translation(1.5 * vector(), turn, place);
            let matrix = if number % 29 == 7 { Mat4::NAN } else { matrix };
            // Material 1 has no instance.
            let material = [0, 2, 3][(3 * number / count) as usize];
            Instance::new(number % 11, matrix).with_material(material)
        };
        let look = LookAt::new(DVec3::new(0.5, 0.0, 5.0), DVec3::ZERO, DVec3::Y);
        let camera = look.with_near_and_far(0.5, 9.0).camera().unwrap();
        let volume = camera
            .volume()
            .with_negative_w(NegativeW::ALL[round as usize % 2]);
        Self {
            topology,
            positions,
            indices,
            meshes,
            instances: (0..count).map(instance).collect(),
            matrix: camera.clip_matrix() * [1.0, -1.0][round as usize % 2],
            volume: volume.with_world_planes([[0.2, 1.0, 0.1, 1.5]]).unwrap(),
        }
    }

    fn input(&self) -> Input<'_> {
        (Input::new(self.topology, &self.positions).with_indices(&self.indices))
            .with_scene(&self.meshes, &self.instances)
            .with_matrix(self.matrix)
    }

    fn upload(&self, gpu: &Gpu) -> OnDevice {
        OnDevice {
            buffers: Buffers::new(gpu, self.topology, &self.positions, &self.indices),
            tables: SceneTables::new(&gpu.device, &self.meshes, &self.instances).unwrap(),
            bounds: PreparedBuffer::new(&gpu.device, &Prepared::new(&self.input()).unwrap())
                .unwrap(),
        }
    }
}

impl OnDevice {
    fn geometry(&self, scene: &Scene) -> Geometry<'_> {
        (self.buffers.geometry().with_scene(&self.tables)).with_matrix(scene.matrix)
    }

    fn prepared(&self, scene: &Scene) -> Geometry<'_> {
        self.geometry(scene).with_prepared(&self.bounds)
    }
}

#[test]
fn every_back_end_and_shape_gives_the_bytes_of_the_reference() {
    for (topology, round) in [Topology::Triangles, Topology::Lines, Topology::Points]
        .into_iter()
        .zip(0..)
    {
        let scene = Scene::new(topology, 90, round);
        let (input, volume, uploaded) = (scene.input(), &scene.volume, scene.upload(&GPU));
        let expected = clip(Backend::Reference, &input, volume);
        let counts = expected.counts();
        assert!(
            counts.accepted + counts.cut > 200 && counts.skipped > 50,
            "{counts:?}"
        );
        assert!(
            counts.skipped_instances > 20 && expected.instances().len() > 5,
            "{counts:?}"
        );
        assert_exact(&input, volume, &expected, "the reference");

        let bounds = Prepared::new(&input).unwrap();
        for backend in [Backend::Cpu, Backend::Gpu] {
            for input in [input, input.with_prepared(&bounds)] {
                assert_same(
                    &input,
                    &clip(backend, &input, volume),
                    &expected,
                    backend.name(),
                );
            }
        }
        for geometry in [uploaded.geometry(&scene), uploaded.prepared(&scene)] {
            assert_same(
                &input,
                &OTHER_SHAPE.clip(&geometry, volume),
                &expected,
                "the other shape",
            );
        }
    }
}

#[test]
fn an_instance_gives_what_its_mesh_gives_alone() {
    let scene = Scene::new(Topology::Triangles, 60, 0);
    let (input, volume) = (scene.input(), Volume::new());
    let whole = clip(Backend::Cpu, &input, &volume);
    let (all, positions) = (
        whole.primitives(&input).collect::<Vec<_>>(),
        whole.positions(&input),
    );
    for part in whole.instances() {
        let instance = scene.instances[part.instance];
        let mesh = scene.meshes[instance.mesh as usize];
        let own = &scene.positions[mesh.base_vertex as usize..][..mesh.vertex_count as usize];
        let placed = Input::points(own).with_matrix(instance.matrix);
        let in_world = clip(Backend::Cpu, &placed, &volume).positions(&placed);
        let indices = &scene.indices[mesh.first_index as usize..][..mesh.index_count as usize];
        let alone = Input::triangles(&in_world)
            .with_indices(indices)
            .with_matrix(scene.matrix);
        let expected = clip(Backend::Cpu, &alone, &volume);
        assert_eq!(part.primitives.len(), expected.sources().len());
        for (got, want) in all[part.primitives.clone()]
            .iter()
            .zip(expected.primitives(&alone))
        {
            assert_eq!((got.instance, got.source), (part.instance, want.source));
            assert_eq!((got.positions, got.weights), (want.positions, want.weights));
            assert_eq!(
                got.vertices.map(|index| positions[index as usize]),
                got.positions
            );
        }
    }
    assert!(
        whole.instances().is_sorted_by_key(|part| part.instance) && whole.instances().len() > 5
    );
}

#[test]
fn thousands_of_instances_take_several_blocks_and_rows() {
    let scene = Scene::new(Topology::Triangles, 3000, 2);
    let expected = clip(Backend::Cpu, &scene.input(), &scene.volume);
    let narrow = Gpu::with_limits(wgpu::Limits {
        max_compute_workgroups_per_dimension: 400,
        ..Default::default()
    });
    for gpu in [&narrow, &*OTHER_SHAPE] {
        let uploaded = scene.upload(gpu);
        let got = gpu.clip(&uploaded.prepared(&scene), &scene.volume);
        assert_same(&scene.input(), &got, &expected, "3,000 instances");
    }
}

#[test]
fn the_helper_splits_a_scene_whose_result_fits_no_binding() {
    let scene = Scene::new(Topology::Triangles, 120, 0);
    let expected = clip(Backend::Cpu, &scene.input(), &scene.volume);
    let assert_splits = |clipper: &mut Clipper, what| {
        let got = clipper.clip(&scene.input(), &scene.volume).unwrap();
        assert_same(&scene.input(), &got, &expected, what);
    };
    assert_splits(&mut SMALL_BINDINGS.lock().unwrap(), "small bindings");
    assert_splits(
        &mut clipper_with_bindings_of(5 << 10),
        "bindings too small for the shared indices",
    );
}

#[test]
fn a_short_output_holds_a_start_and_gives_the_true_demand() {
    let scene = Scene::new(Topology::Triangles, 60, 0);
    let uploaded = scene.upload(&GPU);
    let geometry = uploaded.prepared(&scene);
    let roomy = Capacity::worst_case(&geometry, &scene.volume);
    let whole = GPU.run(&geometry, &scene.volume, roomy);
    let (demand, sources) = (
        whole.read_counters().unwrap(),
        GPU.download(whole.sources()),
    );
    assert!(demand.is_complete() && demand.new_vertices > 40);
    for (primitives, new_vertices) in [
        (0, 0),
        (50, 9999),
        (9999, 20),
        (demand.primitives - 1, 9999),
    ] {
        let room = roomy
            .with_primitives(primitives)
            .with_new_vertices(new_vertices);
        let output = GPU.run(&geometry, &scene.volume, room);
        let counters = output.read_counters().unwrap();
        assert!(counters.has_true_demand() && !counters.is_complete());
        assert_eq!(
            (counters.primitives, counters.new_vertices),
            (demand.primitives, demand.new_vertices)
        );
        assert_eq!(outcomes(counters.counts), outcomes(demand.counts));
        let (written, got) = (
            2 * counters.written_primitives as usize,
            GPU.download(output.sources()),
        );
        assert_eq!(got[..written], sources[..written]);
        assert!(got[written..].iter().all(|&word| word == 0));
    }
}

#[test]
fn an_output_made_for_a_small_scene_grows_to_a_large_one_in_three_steps() {
    let (small, large) = (
        Scene::new(Topology::Triangles, 3, 0),
        Scene::new(Topology::Triangles, 900, 0),
    );
    let [few, many] = [&small, &large].map(|scene| scene.upload(&GPU));
    let (room, geometry) = (
        Capacity::estimate(&few.geometry(&small)),
        many.prepared(&large),
    );
    let short = GPU.run(&geometry, &large.volume, room);
    assert!(!short.read_counters().unwrap().has_true_demand());
    assert!(matches!(
        short.read(0),
        Err(clipspace::Error::OutputTooSmall { .. })
    ));

    let (output, growths) = GPU.fill(&geometry, &large.volume, room);
    assert!((2..=3).contains(&growths), "{growths}");
    let expected = clip(Backend::Cpu, &large.input(), &large.volume);
    assert_same(&large.input(), &output.read(0).unwrap(), &expected, "grown");
}

#[test]
fn more_primitives_than_32_bits_count_are_counted() {
    let (positions, indices) = grid(200);
    let meshes = [MeshRange::new(
        0..indices.len() as u32,
        0..positions.len() as u32,
    )];
    let instances = vec![Instance::new(0, Mat4::from_translation(9.0 * Vec3::X)); 60_000];
    let input = Input::triangles(&positions)
        .with_indices(&indices)
        .with_scene(&meshes, &instances);
    for backend in [Backend::Cpu, Backend::Gpu] {
        assert_eq!(
            outcomes(clip(backend, &input, &Volume::new()).counts()),
            [0, 4_800_000_000, 0, 0]
        );
    }
}
