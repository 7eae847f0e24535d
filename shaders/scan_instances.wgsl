// One team: turns the totals of the blocks of instances into offsets, and sizes the dispatches over runs.

// For a thread, a team and a scan's team to each run or block of runs.
@group(1) @binding(DISPATCHES) var<storage, read_write> dispatches: array<vec3<u32>, 3>;

fn item_at(block: u32) -> vec4<u32> {
    return blocks[block];
}

fn keep_offsets(block: u32, offsets: vec4<u32>, item: vec4<u32>) {
    blocks[block] = offsets;
}

fn combined(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return saturated_sum(a, b);
}

@compute @workgroup_size(SCAN_TEAM)
fn main(thread: Thread) {
    let total = scan(thread, 0u, divided_up(counters.instances, BLOCK), params.first_run_block, vec4(0u));
    if leads_scan(thread) {
        counters.runs = total.x;
        counters.vertices = select(total.y, 0u, IS_DRAWING);
        let runs = min(total.x, params.run_capacity);
        dispatches[0] = dispatch_of(divided_up(runs, WORKGROUP));
        dispatches[1] = dispatch_of(divided_up(runs, WORKGROUP / TEAM));
        dispatches[2] = dispatch_of(divided_up(runs, BLOCK * (SCAN_WORKGROUP / SCAN_TEAM)));
    }
}
