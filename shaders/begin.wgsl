// Empties the queues before a batch, and the counters before the first.

@group(0) @binding(OPEN_RUNS) var<storage, read_write> open_runs: Queue;
@group(0) @binding(QUEUE) var<storage, read_write> queue: Queue;
@group(0) @binding(HARD_QUEUE) var<storage, read_write> hard_queue: Queue;

@compute @workgroup_size(1)
fn main() {
    open_runs.groups = array(0u, 1u, 1u);
    open_runs.length = 0u;
    queue.groups = array(0u, 1u, 1u);
    queue.length = 0u;
    hard_queue.groups = array(0u, 1u, 1u);
    hard_queue.length = 0u;
    if batch.first == 0u {
        counters.demand = vec2(0u);
        counters.written = vec2(0u);
        counters.accepted = 0u;
        counters.cut = 0u;
        atomicStore(&counters.skipped, 0u);
        counters.queued = 0u;
        counters.exact_pieces = 0u;
        counters.exact_vertices = 0u;
    }
}
