//! This lists the dispatches of one clip. `add_batch` and `add_placing` show the whole way of a primitive.
//!
//! One mesh into a full output goes in batches that stay within the device's limits. Anything else is
//! one batch, in the working memory that the output's capacity sets.

use super::exact_budget::ExactWork;
use super::params::{Batch, Params};
use super::shape::KernelShape;
use super::stages::{Binding, ComputeStage, Variant};
use crate::clipping::data::error::check_size;
use crate::clipping::gpu::constants::{
    BLOCK, EXACT_WORKGROUP, QUEUE_ITEM_BYTES, RUN, VEC4_BYTES, WORKGROUP,
};
use crate::clipping::gpu::device::BufferWindow;
use crate::clipping::gpu::input::{Geometry, TableWindows};
use crate::clipping::gpu::output::OutputKind;
use crate::{Error, Volume};

/// The most pieces that a batch can queue. It bounds the working memory, whatever the input's size.
const BATCH_ITEMS: u64 = 1 << 20;

/// A batch with the parts of the caller's buffers that it reads, and the stages that run over it.
#[derive(Default)]
pub(super) struct PlannedBatch<'a> {
    pub batch: Batch,
    pub vertices: BufferWindow<'a>,
    pub indices: BufferWindow<'a>,
    pub dispatches: Vec<(ComputeStage, Groups)>,
}

/// How many workgroups a dispatch has.
#[derive(Clone, Copy)]
pub(super) enum Groups {
    One,
    Count(u32),
    /// It is an indirect dispatch, whose arguments are at this byte of a buffer.
    Of(Binding, u64),
}

/// A list begins with the arguments of the dispatch that runs over it, which its producer keeps up to date.
const QUEUE: Groups = Groups::Of(Binding::Queue, 0);
const EXACT_QUEUE: Groups = Groups::Of(Binding::ExactQueue, 0);
const NEW_VERTICES: Groups = sized_by_gpu(3);
const PENDING_RUNS: Groups = Groups::Of(Binding::PendingRuns, 0);

/// The dispatch whose arguments are in this entry of `shaders/shared/dispatches.wgsl`.
const fn sized_by_gpu(entry: u64) -> Groups {
    Groups::Of(Binding::Dispatches, entry * VEC4_BYTES)
}

/// The three sizes of a dispatch over all runs: a thread for each run, a team of threads for each run, and a
/// team for each block of the prefix sum.
struct OverRuns {
    threads: Groups,
    teams: Groups,
    blocks: Groups,
}

pub(super) struct DispatchPlan<'a> {
    pub params: Params,
    pub variant: Variant,
    pub batches: Vec<PlannedBatch<'a>>,
    pub tables: TableWindows<'a>,
    shape: KernelShape,
    exact: ExactWork,
}

impl<'a> DispatchPlan<'a> {
    pub fn new(
        geometry: &Geometry<'a>,
        volume: &Volume,
        params: Params,
        kind: OutputKind,
        shape: KernelShape,
        limits: &wgpu::Limits,
    ) -> Result<Self, Error> {
        let mut plan = Self {
            variant: Variant {
                kind: kind.without_counts(),
                scalar: geometry.scalar,
                has_matrix: geometry.matrix.is_some(),
                has_other_planes: params.active_planes != params.unit_faces,
                has_world_planes: params.world_planes != 0,
                culls: params.kept_facing != 0,
            },
            params,
            batches: Vec::new(),
            tables: geometry.table_windows(limits)?,
            shape,
            exact: ExactWork::new(geometry.topology, volume),
        };
        if plan.tables.given_count.binding.is_some() {
            // The shader indexes that binding by words.
            plan.params.given_count_at = plan.tables.given_count.lead / 4;
        }
        // It is no error yet if the buffers are too large for one binding, since batches bind only a part of
        // them.
        let whole = geometry.whole_windows(limits);
        if let Ok([vertices, indices]) = &whole {
            plan.params.vertex_start = vertices.lead;
            plan.params.index_start = indices.lead;
            // Buffers that are too large for one binding go unchecked.
            if geometry.may_have_stale_bounds() {
                plan.params.checks_bounds = 1;
                plan.batches.push(PlannedBatch {
                    vertices: vertices.clone(),
                    indices: indices.clone(),
                    dispatches: vec![(ComputeStage::CheckBounds, Groups::One)],
                    batch: Batch::default(),
                });
            }
        }
        if kind == OutputKind::Mesh {
            plan.add_batches(geometry, limits)?;
        } else {
            // The runs of one mesh are known here, so they need not be guessed.
            if geometry.scene.is_none() {
                plan.params.run_capacity = geometry.primitive_count().div_ceil(RUN);
            }
            plan.add_batch(0, geometry.primitive_count(), whole?);
        }
        plan.add_placing();
        plan.spread_over_rows(limits)?;
        Ok(plan)
    }

    /// Plans one mesh's full output, in batches that each fit in one dispatch and one binding.
    fn add_batches(&mut self, geometry: &Geometry<'a>, limits: &wgpu::Limits) -> Result<(), Error> {
        let threads = u64::from(limits.max_compute_workgroups_per_dimension) * WORKGROUP as u64;
        // Any primitive may use any vertex, so all vertices are transformed before the first is classified.
        let vertices = threads.min(BufferWindow::limit(limits) / geometry.stride());
        for (first, count) in batches(geometry.vertex_count, vertices as u32) {
            let vertices = geometry.vertex_window(limits, first..first + count)?;
            self.batches.push(PlannedBatch {
                batch: Batch {
                    first,
                    count,
                    start: vertices.lead,
                    ..Batch::default()
                },
                vertices,
                indices: BufferWindow::default(),
                dispatches: vec![(ComputeStage::Transform, groups(count, WORKGROUP))],
            });
        }

        let total = geometry.primitive_count();
        let params = &mut self.params;
        // The queue and the records must each fit in a binding, even if every primitive is cut.
        let item_bytes = QUEUE_ITEM_BYTES.max(4 * u64::from(params.record_words));
        let items = (BATCH_ITEMS.min(threads)).min(BufferWindow::limit(limits) / item_bytes);
        // A batch is made of whole runs, so that they line up with their precomputed AABBs.
        let size = (items as u32 / params.sheets / RUN).max(1) * RUN;
        params.run_capacity = size.min(total).div_ceil(RUN);
        params.queue_capacity = size.min(total) * params.sheets;
        let corners = params.corners;
        // The first batch also clears the counters, so there is one even without primitives.
        for (first, count) in batches(total, size).chain((total == 0).then_some((0, 0))) {
            let indices =
                geometry.index_window(limits, first * corners..(first + count) * corners)?;
            self.add_batch(first, count, [BufferWindow::default(), indices]);
        }
        Ok(())
    }

    /// Plans the stages that take `count` primitives from `first` on as far as their output indices.
    fn add_batch(&mut self, first: u32, count: u32, [vertices, indices]: [BufferWindow<'a>; 2]) {
        use ComputeStage::*;

        let (params, kind) = (self.params, self.variant.kind);
        let most_deferred = params.queue_capacity.min(params.deferred_capacity);
        let batch = Batch {
            first,
            count,
            start: indices.lead,
            split_shift: self.exact.cut_split_shift(most_deferred),
            ..Batch::default()
        };
        let planned = |dispatches| PlannedBatch {
            batch,
            vertices: vertices.clone(),
            indices: indices.clone(),
            dispatches,
        };
        let over = self.over_runs(count);

        // 1. Cull instances and runs by their AABBs. `pending` then covers the runs that are still undecided.
        let mut front = Vec::new();
        let mut pending = PENDING_RUNS;
        if kind.scene_materials().is_some() {
            // One workgroup runs even for no instances, since it also writes their count.
            let instances = groups(params.instance_count.max(1), self.scan_items_in_group());
            front.push((CullInstances, instances));
            front.push((ScanInstances, Groups::One));
            front.push((CullScene, over.threads));
        } else if params.box_plane_count != 0 {
            front.extend([(Begin, Groups::One), (Cull, over.threads)]);
        } else {
            front.push((Begin, Groups::One));
            pending = over.teams;
        }

        // 2. Accept or reject each primitive of those runs by its outcodes, and queue the others.
        match kind {
            // `add_batches` has transformed its vertices already.
            OutputKind::Mesh => front.push((Classify, pending)),
            OutputKind::Scene { .. } => {
                front.extend([(TransformScene, over.teams), (Classify, pending)])
            }
            OutputKind::Drawing { .. } => {
                front.extend([(ClassifyToDraw, pending), (Gather, QUEUE)])
            }
            OutputKind::Viewport { .. } => front.push((CullTriangles, pending)),
        }

        // 3. Cut the queued primitives in floats, and then in integers those that floats could not decide.
        front.push((Cut, QUEUE));
        self.batches.push(planned(front));
        let mut earlier_planes = 0;
        for planes in self.exact.rounds.iter().map(|round| round.planes) {
            let round = Batch {
                planes,
                earlier_planes,
                ..batch
            };
            add_split(&mut self.batches, CutExact, round);
            earlier_planes |= planes;
        }

        // 4. A prefix sum gives each run its offset in the output, and then the indices are written there.
        let mut back = vec![(ScanRuns, over.blocks), (ScanBlocks, Groups::One)];
        back.extend(match kind {
            // A full output also copies the runs that their AABBs accepted, so it visits them all.
            OutputKind::Mesh | OutputKind::Scene { .. } => {
                [(Emit, over.teams), (EmitPieces, QUEUE)]
            }
            OutputKind::Drawing { .. } => [(Emit, pending), (EmitPieces, QUEUE)],
            OutputKind::Viewport { .. } => [(EmitClusters, pending), (EmitClusterPieces, QUEUE)],
        });
        self.batches.push(planned(back));
    }

    /// Plans the stages that follow the last batch.
    fn add_placing(&mut self) {
        let params = &self.params;
        // 5. Compute the new vertices, in fixed point and then exactly for those whose rounding that left
        // undecided.
        let deferred = params.new_vertex_capacity.min(params.deferred_capacity);
        let batch = Batch {
            split_shift: self.exact.place_split_shift(deferred),
            ..(self.batches.last()).map_or_else(Batch::default, |last| last.batch)
        };
        let batches = &mut self.batches;
        batches.push(lone_dispatch(ComputeStage::Place, NEW_VERTICES, batch));
        add_split(batches, ComputeStage::PlaceExact, batch);
        // 6. Write the draws of the unclipped ranges. Only now is it known whether the output is complete.
        if let OutputKind::Drawing { .. } = self.variant.kind {
            let slots = groups(params.draw_capacity, WORKGROUP);
            batches.push(lone_dispatch(ComputeStage::EmitDraws, slots, batch));
        }
    }

    fn over_runs(&self, primitives: u32) -> OverRuns {
        // Only the GPU knows how many runs the surviving instances of a scene have.
        let is_scene = self.variant.kind.scene_materials().is_some();
        let size = |entry, runs_in_group| match is_scene {
            true => sized_by_gpu(entry),
            false => groups(primitives.div_ceil(RUN), runs_in_group),
        };
        OverRuns {
            threads: size(0, WORKGROUP),
            teams: size(1, WORKGROUP / self.shape.team()),
            blocks: size(2, self.scan_items_in_group()),
        }
    }

    /// The instances or runs that one workgroup of a prefix sum takes.
    fn scan_items_in_group(&self) -> u32 {
        BLOCK * self.shape.blocks_in_group()
    }

    /// The most workgroups that a dispatch can have. For an indirect one, that follows from the capacities.
    fn most_groups(&self, stage: ComputeStage, groups: Groups, batch: &Batch) -> u32 {
        let params = &self.params;
        let exact_threads = EXACT_WORKGROUP << batch.split_shift;
        match (stage, groups) {
            (_, Groups::One) => 1,
            (_, Groups::Count(count)) => count,
            (ComputeStage::CutExact, _) => params.queue_capacity.div_ceil(exact_threads),
            (ComputeStage::PlaceExact, _) => params.new_vertex_capacity.div_ceil(exact_threads),
            (ComputeStage::Place, _) => params.new_vertex_capacity.div_ceil(WORKGROUP),
            (_, Groups::Of(Binding::Queue, _)) => params.queue_capacity.div_ceil(WORKGROUP),
            _ => params.run_capacity.div_ceil(WORKGROUP / self.shape.team()),
        }
    }

    /// A dispatch may need more workgroups than the device allows in one dimension. This gives every dispatch
    /// as many rows as the largest can need, so that the shaders have one way to find their index.
    fn spread_over_rows(&mut self, limits: &wgpu::Limits) -> Result<(), Error> {
        let mut largest = 1;
        for planned in &self.batches {
            for &(stage, groups) in &planned.dispatches {
                largest = largest.max(self.most_groups(stage, groups, &planned.batch));
            }
        }
        let limit = limits.max_compute_workgroups_per_dimension.max(1);
        let rows = largest.div_ceil(limit).next_power_of_two();
        self.params.row_shift = rows.ilog2();
        check_size("rows of workgroups", rows.into(), limit.into())
    }
}

/// Divides `total` items into batches of `size`, and gives the first item and the count of each.
fn batches(total: u32, size: u32) -> impl Iterator<Item = (u32, u32)> {
    let size = size.max(1);
    (0..total)
        .step_by(size as usize)
        .map(move |first| (first, size.min(total - first)))
}

/// Adds the dispatches across which the exact fallback's queue is split, so that none runs into the driver's
/// watchdog.
fn add_split(batches: &mut Vec<PlannedBatch>, stage: ComputeStage, mut batch: Batch) {
    for index in 0..1 << batch.split_shift {
        batch.split_index = index;
        batches.push(lone_dispatch(stage, EXACT_QUEUE, batch));
    }
}

/// One dispatch that reads none of the caller's geometry.
fn lone_dispatch<'a>(stage: ComputeStage, groups: Groups, batch: Batch) -> PlannedBatch<'a> {
    PlannedBatch {
        batch,
        dispatches: vec![(stage, groups)],
        ..PlannedBatch::default()
    }
}

fn groups(threads: u32, workgroup: u32) -> Groups {
    Groups::Count(threads.div_ceil(workgroup))
}
