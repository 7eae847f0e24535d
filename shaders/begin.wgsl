// One thread: empties the lists before a batch, and the counters before the first.

@group(1) @binding(OPEN_RUNS) var<storage, read_write> open_runs: List;
@group(1) @binding(QUEUE) var<storage, read_write> queue: Queue;
@group(1) @binding(HARD_QUEUE) var<storage, read_write> hard_queue: List;

@compute @workgroup_size(1)
fn main() {
    open_runs.groups = dispatch_of(0u);
    open_runs.length = 0u;
    queue.groups = dispatch_of(0u);
    queue.length = 0u;
    hard_queue.groups = dispatch_of(0u);
    hard_queue.length = 0u;
    if batch.first == 0u {
        counters.demand = vec2(0u);
        atomicStore(&counters.cut, 0u);
        atomicStore(&counters.skipped, 0u);
        counters.queued = 0u;
        counters.exact_pieces = 0u;
        counters.exact_vertices = 0u;
        counters.vertices = params.vertex_count;
        atomicStore(&counters.primitives[0], select(params.corner_count / params.corners, 0u, IS_SCENE));
        atomicStore(&counters.primitives[1], 0u);
        counters.draws = 0u;
        counters.named = 0u;
        counters.overflow = vec2(0u);
        atomicStore(&counters.from_pieces, 0u);
        counters.instances = 0u;
        atomicStore(&counters.skipped_instances, 0u);
        counters.runs = 0u;
        atomicStore(&counters.has_stale_bounds, 0u);
    }
}
