//! The dispatches of one clip, in batches that stay within the device's limits.

use super::Geometry;
use super::device::binding_limit;
use super::params::{Batch, Params};
use super::stages::{BLOCK, Binding, RUN, SCAN_WORKGROUP, Stage, WORKGROUP};

/// Sheets of primitives in a batch. It bounds the working memory, whatever the input's size.
const BATCH_ITEMS: u64 = 1 << 20;

/// A batch with the part of the caller's buffer that it reads, and the stages that run over it.
pub(super) struct Step<'a> {
    pub batch: Batch,
    pub window: Option<wgpu::BufferBinding<'a>>,
    pub dispatches: Vec<(Stage, Groups)>,
}

#[derive(Clone, Copy)]
pub(super) enum Groups {
    Count(u32),
    /// As many as this queue asks for.
    Of(Binding),
}

pub(super) struct Plan<'a> {
    pub steps: Vec<Step<'a>>,
    /// The most primitives in any batch.
    pub largest_batch: u32,
}

impl<'a> Plan<'a> {
    pub fn new(geometry: &Geometry<'a>, params: &Params, limits: &wgpu::Limits) -> Self {
        let alignment = u64::from(limits.min_storage_buffer_offset_alignment);
        // A window starts at the alignment before its data, and ends on a word.
        let window_bytes = binding_limit(limits).saturating_sub(alignment + 4);
        let threads = u64::from(limits.max_compute_workgroups_per_dimension) * WORKGROUP as u64;
        let vertices = threads.min(window_bytes / geometry.stride());
        let items = (BATCH_ITEMS.min(threads)).min(window_bytes / 4 / params.record_words as u64);
        let primitives = (items as u32 / params.sheets / RUN).max(1) * RUN;

        let mut steps: Vec<_> = batches(geometry.vertex_count, vertices as u32)
            .map(|batch| vertex_step(geometry, batch, alignment))
            .collect();
        // The first batch also clears the counters, so there is one even without primitives.
        let empty = (params.primitive_count == 0).then(Batch::default);
        let all = batches(params.primitive_count, primitives).chain(empty);
        steps.extend(all.map(|batch| primitive_step(geometry, batch, alignment)));
        steps.push(Step {
            batch: Batch::default(),
            window: None,
            dispatches: vec![
                (Stage::Finish, Groups::Count(1)),
                (Stage::Place, Groups::Of(Binding::Queue)),
                (Stage::PlaceExact, Groups::Of(Binding::HardQueue)),
            ],
        });
        Self {
            steps,
            largest_batch: primitives.min(params.primitive_count),
        }
    }
}

fn batches(total: u32, size: u32) -> impl Iterator<Item = Batch> {
    let size = size.max(1);
    (0..total).step_by(size as usize).map(move |first| Batch {
        first,
        count: size.min(total - first),
        ..Batch::default()
    })
}

fn vertex_step<'a>(geometry: &Geometry<'a>, mut batch: Batch, alignment: u64) -> Step<'a> {
    let start = geometry.vertex_offset + u64::from(batch.first) * geometry.stride();
    let span = u64::from(batch.count - 1) * geometry.stride() + geometry.position_size();
    batch.start = (start % alignment / 4) as u32;
    Step {
        batch,
        window: Some(window(geometry.vertices, start, span, alignment)),
        dispatches: vec![(Stage::Transform, groups(batch.count, WORKGROUP))],
    }
}

fn primitive_step<'a>(geometry: &Geometry<'a>, mut batch: Batch, alignment: u64) -> Step<'a> {
    let corners = geometry.topology.corners() as u32;
    batch.start = batch.first * corners;
    let window = (geometry.indices.filter(|_| batch.count > 0)).map(|indices| {
        let start = geometry.index_offset + u64::from(batch.start) * indices.size;
        let span = u64::from(batch.count * corners) * indices.size;
        batch.start = (start % alignment / indices.size) as u32;
        window(indices.buffer, start, span, alignment)
    });
    let runs = batch.count.div_ceil(RUN);
    let mut dispatches = vec![(Stage::Begin, Groups::Count(1))];
    match geometry.prepared {
        Some(_) => dispatches.extend([
            (Stage::Cull, groups(runs, WORKGROUP)),
            (Stage::Classify, Groups::Of(Binding::OpenRuns)),
        ]),
        None => dispatches.push((Stage::Classify, groups(runs, WORKGROUP))),
    }
    dispatches.extend([
        (Stage::Cut, Groups::Of(Binding::Queue)),
        (Stage::CutExact, Groups::Of(Binding::HardQueue)),
        (
            Stage::ScanRuns,
            groups(runs.div_ceil(BLOCK), SCAN_WORKGROUP),
        ),
        (Stage::ScanBlocks, Groups::Count(1)),
        (Stage::Emit, groups(runs, WORKGROUP)),
        (Stage::EmitPieces, Groups::Of(Binding::Queue)),
    ]);
    Step {
        batch,
        window,
        dispatches,
    }
}

fn groups(threads: u32, workgroup: u32) -> Groups {
    Groups::Count(threads.div_ceil(workgroup))
}

fn window(buffer: &wgpu::Buffer, start: u64, span: u64, alignment: u64) -> wgpu::BufferBinding<'_> {
    let lead = start % alignment;
    wgpu::BufferBinding {
        buffer,
        offset: start - lead,
        size: wgpu::BufferSize::new((lead + span).next_multiple_of(4)),
    }
}
