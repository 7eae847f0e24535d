//! Precomputed AABBs never change a result.

use clipspace::camera::LookAt;
use clipspace::glam::{DVec3, Mat4, Vec3};
use clipspace::gpu::{Capacity, Output, PreparedBuffer};
use clipspace::{Backend, Clipped, Clipper, Error, Input, NegativeW, Prepared, Topology, Volume};

use crate::support::{Buffers, GPU, Gpu, clip, grid, outcomes};
use clipspace::families::{FAMILIES, random_for};

fn assert_unchanged(
    gpu: &Gpu,
    topology: Topology,
    mesh: (&[[f32; 4]], &[u32]),
    views: &[(Mat4, Volume)],
) {
    let input = Input::new(topology, mesh.0).with_indices(mesh.1);
    let prepared = Prepared::new(&input).unwrap();
    let on_gpu = PreparedBuffer::new(&gpu.device, &prepared).unwrap();
    let buffers = Buffers::new(gpu, topology, mesh.0, mesh.1);
    for (matrix, volume) in views {
        let (input, geometry) = (
            input.with_matrix(*matrix),
            buffers.geometry().with_matrix(*matrix),
        );
        let seen = |clipped: Clipped| {
            (
                outcomes(clipped.counts()),
                clipped.primitives(&input).collect::<Vec<_>>(),
            )
        };
        let on_cpu = |input| seen(clip(Backend::Cpu, &input, volume));
        assert!(
            on_cpu(input) == on_cpu(input.with_prepared(&prepared)),
            "{matrix} {volume:?}"
        );
        let [plain, culled] =
            [geometry, geometry.with_prepared(&on_gpu)].map(|of| seen(gpu.clip(&of, volume)));
        assert!(plain == culled, "{matrix} {volume:?}");
    }
}

fn cameras(count: u32) -> Vec<(Mat4, Volume)> {
    let camera = |round| {
        let mut random = random_for(6, round);
        let [eye, target] =
            [(); 2].map(|()| DVec3::from(std::array::from_fn(|_| 2.0 * random.f64() - 1.0)));
        let camera = LookAt::new(eye, target.with_z(0.5), DVec3::Y)
            .with_near_and_far(0.1, 2.0)
            .camera()
            .unwrap();
        let (matrix, volume) = (camera.clip_matrix(), camera.volume());
        match round % 4 {
            0 => (matrix, volume),
            1 => (-matrix, volume.with_negative_w(NegativeW::Keep)),
            2 => (
                matrix,
                volume.with_cuboid([-0.5; 3], [0.5, 0.5, 1.0]).unwrap(),
            ),
            _ => (
                matrix,
                volume
                    .with_frustum(false)
                    .with_planes([[1.0, 0.3, 0.0, 0.1]])
                    .unwrap(),
            ),
        }
    };
    (0..count).map(camera).collect()
}

#[test]
fn a_grid_with_faults_from_many_cameras() {
    let (mut positions, mut indices) = grid(90);
    positions[500][1] = f32::NAN;
    positions[7000][0] = f32::INFINITY;
    indices[30_000] = u32::MAX;
    for topology in [Topology::Triangles, Topology::Lines, Topology::Points] {
        assert_unchanged(&GPU, topology, (&positions, &indices), &cameras(12));
    }
}

#[test]
fn runs_that_end_on_a_plane_or_a_rounding_error_from_it() {
    let (positions, indices) = grid(64);
    let scales = [
        2.0,
        2f32.next_up(),
        2f32.next_down(),
        2.00001,
        1.0,
        3e38,
        1e-38,
    ];
    let stretch = |scale| Mat4::from_scale(Vec3::new(scale, scale, 1.0));
    let matrices = scales
        .map(stretch)
        .into_iter()
        .chain([1e-37, 3e38].map(|scale| Mat4::IDENTITY * scale));
    let views: Vec<_> = matrices.map(|matrix| (matrix, Volume::new())).collect();
    assert_unchanged(&GPU, Topology::Triangles, (&positions, &indices), &views);
}

#[test]
fn every_test_case_with_a_run_for_each_triangle() {
    for family in FAMILIES {
        let case = family.case(6, 1);
        let indices: Vec<u32> = case
            .triangles
            .iter()
            .take(40)
            .flat_map(|row| row.repeat(32))
            .collect();
        let views = [
            (Mat4::IDENTITY, case.volume()),
            (Mat4::from_rotation_x(1.0), Volume::new()),
        ];
        assert_unchanged(
            &GPU,
            Topology::Triangles,
            (&case.positions, &indices),
            &views,
        );
    }
}

#[test]
fn in_many_small_batches() {
    let gpu = Gpu::with_limits(clipspace::wgpu::Limits {
        max_compute_workgroups_per_dimension: 15,
        ..Default::default()
    });
    let (positions, indices) = grid(90);
    assert_unchanged(
        &gpu,
        Topology::Triangles,
        (&positions, &indices),
        &cameras(1),
    );
}

#[test]
fn bounds_of_other_geometry_are_refused() {
    let (positions, indices) = grid(2);
    let prepared = Prepared::new(&Input::triangles(&positions)).unwrap();
    let input = Input::triangles(&positions)
        .with_indices(&indices)
        .with_prepared(&prepared);
    let outcome = Clipper::new(Backend::Cpu)
        .unwrap()
        .clip(&input, &Volume::new());
    assert_eq!(outcome, Err(Error::PreparedMismatch));

    let on_gpu = PreparedBuffer::new(&GPU.device, &prepared).unwrap();
    let buffers = Buffers::new(&GPU, Topology::Triangles, &positions, &indices);
    let geometry = buffers.geometry().with_prepared(&on_gpu);
    let output = Output::new(&GPU.device, Capacity::estimate(&geometry)).unwrap();
    let outcome =
        GPU.submit(|encoder| GPU.pass.record(encoder, &geometry, &Volume::new(), &output));
    assert_eq!(outcome, Err(Error::PreparedMismatch));
}

#[test]
fn bounds_of_another_mesh_of_the_same_size_are_caught() {
    let (positions, indices) = grid(40);
    let moved: Vec<_> = positions
        .iter()
        .map(|&[x, y, z, w]| [x + 5.0, y, z, w])
        .collect();
    let prepared = Prepared::new(&Input::triangles(&moved).with_indices(&indices)).unwrap();
    let input = Input::triangles(&positions).with_indices(&indices);
    let mut clipper = Clipper::new(Backend::Cpu).unwrap();
    let outcome = clipper.clip(&input.with_prepared(&prepared), &Volume::new());
    assert_eq!(outcome, Err(Error::PreparedMismatch));

    let on_gpu = PreparedBuffer::new(&GPU.device, &prepared).unwrap();
    let buffers = Buffers::new(&GPU, Topology::Triangles, &positions, &indices);
    let geometry = buffers.geometry().with_prepared(&on_gpu);
    let output = GPU.run(&geometry, &Volume::new(), Capacity::estimate(&geometry));
    assert_eq!(output.read_counters(), Err(Error::PreparedMismatch));
    // Those bounds would have rejected all.
    assert_eq!(GPU.download(output.counters())[0] as usize, indices.len());
}
