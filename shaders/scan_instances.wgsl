// This single team is the second level of the prefix sum over instances. It turns the blocks' totals into offsets,
// starts the counters, and sizes the dispatches over runs.
//
// Uses shape/hardware_scan.wgsl or shape/software_scan.wgsl: scan.
// Uses shared/blocks.wgsl: leads_scan.
// Uses shared/counters.wgsl: counters.
// Uses shared/dispatches.wgsl: dispatches.
// Uses shared/reset.wgsl: reset.
// Uses shared/starts.wgsl: START_RUN, START_UNCUT_RUN, START_VERTEX, clip_starts, combined_starts.
// Uses shared/types.wgsl: Thread, dispatch_of, divided_up, params.
// Uses the host: BLOCK, FULL, KIND, SCAN_TEAM, SCAN_WORKGROUP, SPAN, TEAM, WORKGROUP.

fn item_at(row: u32) -> vec4<u32> {
    return clip_starts.rows[row];
}

fn keep_offsets(row: u32, offsets: vec4<u32>, item: vec4<u32>) {
    clip_starts.rows[row] = offsets;
}

fn combined(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return combined_starts(a, b);
}

@compute @workgroup_size(SCAN_TEAM)
fn main(thread: Thread) {
    let most = params.first_instance_row - params.first_block_row;
    let total = scan(thread, params.first_block_row, divided_up(counters.instances, BLOCK), most, vec4(0u));
    if leads_scan(thread) {
        reset();
        counters.primitives[0] = atomicExchange(&clip_starts.tally[0], 0u);
        counters.primitives[1] = atomicExchange(&clip_starts.tally[1], 0u);
        atomicStore(&counters.skipped, atomicExchange(&clip_starts.tally[2], 0u));
        counters.skipped_instances = atomicExchange(&clip_starts.tally[3], 0u);
        counters.runs = total[START_RUN];
        counters.vertices = select(0u, total[START_VERTEX], KIND == FULL);
        counters.uncut_runs = total[START_UNCUT_RUN];
        let runs = min(total[START_RUN], params.run_capacity);
        dispatches[0] = dispatch_of(divided_up(runs, WORKGROUP * SPAN));
        dispatches[1] = dispatch_of(divided_up(runs, WORKGROUP / TEAM));
        dispatches[2] = dispatch_of(divided_up(runs, BLOCK * (SCAN_WORKGROUP / SCAN_TEAM)));
    }
}
