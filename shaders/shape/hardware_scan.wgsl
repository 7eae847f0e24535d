// This is the prefix sum for hardware GPUs: a workgroup adds 256 items in 8 steps (Hillis and Steele, 1986).
//
// Uses cull_instances.wgsl or scan_blocks.wgsl or scan_instances.wgsl or scan_runs.wgsl: combined, item_at,
//     keep_offsets.
// Uses shared/types.wgsl: Thread.
// Uses the host: SCAN_TEAM.

var<workgroup> partial_sums: array<array<vec4<u32>, SCAN_TEAM>, 2>;

// Gives each of `count` items from `first` on the sum of `start` and those before it, and returns the
// sum of all. `most` is no less than `count`, and is the same for the whole workgroup.
fn scan(thread: Thread, first: u32, count: u32, most: u32, start: vec4<u32>) -> vec4<u32> {
    let lane = thread.local;
    var total = start;
    for (var done = 0u; done < most; done += SCAN_TEAM) {
        let is_live = done + lane < count;
        var item = vec4(0u);
        if is_live {
            item = item_at(first + done + lane);
        }
        var sum = item;
        var side = 0u;
        for (var reach = 1u; reach < SCAN_TEAM; reach *= 2u) {
            partial_sums[side][lane] = sum;
            workgroupBarrier();
            sum = combined(sum, select(partial_sums[side][(lane - reach) % SCAN_TEAM], vec4(0u), lane < reach));
            side ^= 1u;
        }
        partial_sums[side][lane] = sum;
        workgroupBarrier();
        let before = select(partial_sums[side][(lane - 1u) % SCAN_TEAM], vec4(0u), lane == 0u);
        if is_live {
            keep_offsets(first + done + lane, combined(total, before), item);
        }
        total = combined(total, partial_sums[side][SCAN_TEAM - 1u]);
        workgroupBarrier();
    }
    return total;
}

var<workgroup> team_sums: array<atomic<u32>, 4>;

// The sum of the team's values. All threads of the workgroup must call it, once.
fn scan_team_sum(thread: Thread, value: vec4<u32>) -> vec4<u32> {
    atomicAdd(&team_sums[0], value.x);
    atomicAdd(&team_sums[1], value.y);
    atomicAdd(&team_sums[2], value.z);
    atomicAdd(&team_sums[3], value.w);
    workgroupBarrier();
    return vec4(atomicLoad(&team_sums[0]), atomicLoad(&team_sums[1]), atomicLoad(&team_sums[2]), atomicLoad(&team_sums[3]));
}
