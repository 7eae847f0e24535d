// This empties the lists before each batch, and the counters before the first.
//
// Uses shared/counters.wgsl: counters.
// Uses shared/types.wgsl: List, Queue, batch, dispatch_of, divided_up, params.
// Uses the host: EXACT_QUEUE, PENDING_RUNS, QUEUE, RUN.

@group(1) @binding(PENDING_RUNS) var<storage, read_write> pending_runs: List;
@group(1) @binding(QUEUE) var<storage, read_write> queue: Queue;
@group(1) @binding(EXACT_QUEUE) var<storage, read_write> exact_queue: List;

fn reset() {
    pending_runs.groups = dispatch_of(0u);
    pending_runs.length = 0u;
    queue.groups = dispatch_of(0u);
    queue.length = 0u;
    exact_queue.groups = dispatch_of(0u);
    exact_queue.length = 0u;
    if batch.first == 0u {
        counters.demand = vec2(0u);
        atomicStore(&counters.cut, 0u);
        atomicStore(&counters.skipped, 0u);
        counters.queued = 0u;
        counters.exact_pieces = 0u;
        counters.exact_vertices = 0u;
        counters.vertices = params.vertex_count;
        counters.primitives = array(params.corner_count / params.corners, 0u);
        atomicStore(&counters.from_pieces, 0u);
        counters.skipped_instances = 0u;
        counters.runs = 0u;
        counters.uncut_runs = divided_up(params.corner_count / params.corners, RUN);
        counters.has_stale_bounds &= params.checks_bounds;
    }
}
