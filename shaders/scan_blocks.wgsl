// One team: turns each block's totals into its output offsets, and adds the batch to the counters.

@group(1) @binding(QUEUE) var<storage, read> queue: Queue;
@group(1) @binding(HARD_QUEUE) var<storage, read> hard_queue: List;

fn item_at(block: u32) -> vec4<u32> {
    return blocks[block];
}

fn keep_offsets(block: u32, offsets: vec4<u32>, item: vec4<u32>) {
    blocks[block] = offsets;
}

fn combined(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return a + b;
}

@compute @workgroup_size(SCAN_TEAM)
fn main(thread: Thread) {
    let earlier = vec4(counters.demand, 0u, 0u);
    let most = divided_up(params.run_capacity, BLOCK);
    let total = scan(thread, params.first_run_block, divided_up(run_count(), BLOCK), most, earlier);
    if leads_scan(thread) {
        counters.demand = total.xy;
        counters.draws = total.z;
        counters.named = total.w;
        counters.queued += queue.length;
        counters.exact_pieces += hard_queue.length;
    }
}
