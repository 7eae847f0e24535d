//! An output that is too small is never overrun, and reports the true demand.

use clipspace::gpu::{Capacity, Geometry, Output};
use clipspace::{Error, NegativeW, Topology, Volume, wgpu};

use crate::support::{Buffers, GPU, case, outcomes};
use clipspace::families::FAMILIES;

#[test]
fn every_capacity_from_zero_up_gives_a_valid_start_and_the_true_demand() {
    let mut case = case("soup", 2, 0);
    case.triangles.truncate(9);
    // Accepted primitives among the cut ones.
    case.positions[..3].copy_from_slice(&[
        [0.0, 0.0, 0.5, 1.0],
        [0.5, 0.0, 0.5, 1.0],
        [0.0, 0.5, 0.5, 1.0],
    ]);
    case.triangles.splice(4..4, [[0, 1, 2]; 2]);
    case.triangles.push([2, 1, 0]);
    let volume = Volume::new().with_negative_w(NegativeW::Keep);

    for (topology, indices) in case.lists() {
        let buffers = Buffers::new(&GPU, topology, &case.positions, &indices);
        let geometry = buffers.geometry();
        let roomy = Capacity::worst_case(&geometry, &volume);
        let whole = Contents::of(&GPU.run(&geometry, &volume, roomy));
        let demand = whole.counters;
        assert!(demand.is_complete() && demand.counts.accepted >= 4);
        assert!(demand.new_vertices > 0 || topology == Topology::Points);

        let rooms = (0..=demand.primitives + 1).flat_map(|primitives| {
            (0..=demand.new_vertices + 1).map(move |vertices| (primitives, vertices))
        });
        for (primitives, vertices) in rooms {
            let capacity = roomy
                .with_primitives(primitives)
                .with_new_vertices(vertices);
            let output = GPU.run(&geometry, &volume, capacity);
            Contents::of(&output).assert_is_start_of(&whole, capacity);
        }
    }
}

struct Contents {
    counters: clipspace::gpu::Counters,
    draws: Vec<u32>,
    indices: Vec<u32>,
    sources: Vec<u32>,
    positions: Vec<u32>,
    first_new_vertex: u32,
}

impl Contents {
    fn of(output: &Output) -> Self {
        Self {
            counters: output.read_counters().unwrap(),
            draws: GPU.download(output.counters()),
            indices: GPU.download(output.indices()),
            sources: GPU.download(output.sources()),
            positions: GPU.download(output.positions()),
            first_new_vertex: output.first_new_vertex(),
        }
    }

    fn assert_is_start_of(&self, whole: &Self, room: Capacity) {
        let (got, all) = (self.counters, whole.counters);
        assert_eq!(outcomes(got.counts), outcomes(all.counts));
        assert_eq!(
            (got.primitives, got.new_vertices),
            (all.primitives, all.new_vertices)
        );

        // The longest run of whole pieces that fits.
        let corners = room.topology.corners();
        let vertices_up_to = |end: usize| {
            let last = whole.indices[..end * corners].iter().max();
            last.map_or(0, |last| (last + 1).saturating_sub(whole.first_new_vertex))
        };
        let total = all.primitives as usize;
        let ends_piece =
            |end: usize| end == 0 || end == total || whole.sources[end - 1] != whole.sources[end];
        let fits =
            |end: usize| end as u32 <= room.primitives && vertices_up_to(end) <= room.new_vertices;
        let end = (0..=total)
            .rfind(|&end| ends_piece(end) && fits(end))
            .unwrap();
        let written = (got.written_primitives as usize, got.written_new_vertices);
        assert_eq!(written, (end, vertices_up_to(end)), "{room:?}");
        assert_eq!(got.is_complete(), end == total);

        let count = (end * corners) as u32;
        assert_eq!(
            self.draws[..13],
            [count, 1, 0, 0, 0, count, 1, 0, 0, 6 * end as u32, 1, 0, 0]
        );
        let position_words = 4 * (self.first_new_vertex + written.1) as usize;
        for (got, all, length) in [
            (&self.indices, &whole.indices, end * corners),
            (&self.sources, &whole.sources, end),
            (&self.positions, &whole.positions, position_words),
        ] {
            assert_eq!(got[..length], all[..length], "{room:?}");
            assert!(got[length..].iter().all(|&word| word == 0), "{room:?}");
        }
    }
}

#[test]
fn the_estimate_stays_within_default_limits() {
    let buffer = GPU.upload(&[0u32; 4]);
    let geometry = Geometry::new(Topology::Triangles, &buffer, 1);
    let geometry = geometry.with_indices(&buffer, wgpu::IndexFormat::Uint32, 60_000_000);
    assert_eq!(Capacity::estimate(&geometry).primitives, 11_184_810);
}

#[test]
fn the_worst_case_holds_every_test_case() {
    for family in FAMILIES {
        let case = family.case(3, 1);
        for (topology, indices) in case.lists() {
            let buffers = Buffers::new(&GPU, topology, &case.positions, &indices);
            let capacity = Capacity::worst_case(&buffers.geometry(), &case.volume());
            let output = GPU.run(&buffers.geometry(), &case.volume(), capacity);
            assert!(
                output.read_counters().unwrap().is_complete(),
                "{}",
                family.name
            );
        }
    }
}

#[test]
fn a_short_output_refuses_to_be_read_and_grows_without_waiting() {
    let case = case("soup", 2, 0);
    let buffers = Buffers::new(
        &GPU,
        Topology::Triangles,
        &case.positions,
        &case.triangles.concat(),
    );
    let (geometry, vertices) = (buffers.geometry(), case.positions.len() as u32);
    let mut output = GPU.run(
        &geometry,
        &Volume::new(),
        Capacity::new(Topology::Triangles, vertices),
    );
    assert!(matches!(
        output.read(vertices),
        Err(Error::OutputTooSmall { .. })
    ));

    let pending = GPU.submit(|encoder| output.request_counters(encoder));
    let counters = loop {
        GPU.device.poll(wgpu::PollType::Poll).unwrap();
        if let Some(counters) = pending.try_read().unwrap() {
            break counters;
        }
    };
    assert!(output.grow(&counters).unwrap() && !output.grow(&counters).unwrap());
    GPU.submit(|encoder| GPU.pass.record(encoder, &geometry, &Volume::new(), &output))
        .unwrap();
    assert_eq!(
        output.read(vertices).unwrap(),
        GPU.clip(&geometry, &Volume::new())
    );
}
