// One thread: turns each block's totals into its output offsets, and adds the batch to the counters.

@group(0) @binding(BLOCKS) var<storage, read_write> blocks: array<vec4<u32>>;
@group(0) @binding(QUEUE) var<storage, read> queue: Queue;
@group(0) @binding(HARD_QUEUE) var<storage, read> hard_queue: Queue;

@compute @workgroup_size(1)
fn main() {
    var totals = vec4(counters.demand, counters.accepted, counters.cut);
    for (var block = 0u; block * BLOCK * RUN < batch.count; block++) {
        let own = blocks[block];
        blocks[block] = totals;
        totals += own;
    }
    counters.demand = totals.xy;
    counters.accepted = totals.z;
    counters.cut = totals.w;
    counters.queued += queue.length;
    counters.exact_pieces += hard_queue.length;
}
