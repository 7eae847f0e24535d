// This is the prefix sum for software drivers: one thread in a plain loop. hardware_scan.wgsl says what each function
// does.
//
// Uses cull_instances.wgsl or scan_blocks.wgsl or scan_instances.wgsl or scan_runs.wgsl: combined, item_at,
//     keep_offsets.
// Uses shared/types.wgsl: Thread.

fn scan(thread: Thread, first: u32, count: u32, most: u32, start: vec4<u32>) -> vec4<u32> {
    var total = start;
    for (var at = first; at < first + count; at++) {
        let item = item_at(at);
        keep_offsets(at, total, item);
        total = combined(total, item);
    }
    return total;
}

fn scan_team_sum(thread: Thread, value: vec4<u32>) -> vec4<u32> {
    return value;
}
