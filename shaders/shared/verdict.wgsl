// This records what frustum culling found for a run: it is accepted, rejected, or listed as pending.
//
// Uses shared/cull_box.wgsl: INSIDE, PENDING.
// Uses shared/runs.wgsl: runs.
// Uses shared/types.wgsl: GrowingList, all_of_run, params.
// Uses the host: PENDING_RUNS, TEAM, WORKGROUP.

@group(1) @binding(PENDING_RUNS) var<storage, read_write> pending_runs: GrowingList;

fn record_verdict(run: u32, count: u32, verdict: u32) {
    runs[run].accepted = select(0u, all_of_run(count), verdict == INSIDE);
    runs[run].demand = 0u;
    if verdict == PENDING && count != 0u {
        let at = atomicAdd(&pending_runs.length, 1u);
        pending_runs.items[at] = run;
        // The thread whose run starts a new column of workgroups adds that column to the indirect dispatch.
        if (at & (((WORKGROUP / TEAM) << params.row_shift) - 1u)) == 0u {
            atomicAdd(&pending_runs.groups[0], 1u);
        }
    }
}
