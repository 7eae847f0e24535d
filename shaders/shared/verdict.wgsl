// What `cull` and `cull_scene` do with a run once its box is judged.

@group(1) @binding(PENDING_RUNS) var<storage, read_write> pending_runs: GrowingList;

fn record_verdict(run: u32, count: u32, verdict: u32) {
    runs[run].accepted = select(0u, all_of_run(count), verdict == INSIDE);
    runs[run].demand = 0u;
    if verdict == PENDING && count != 0u {
        let at = atomicAdd(&pending_runs.length, 1u);
        pending_runs.items[at] = run;
        if (at & (((WORKGROUP / TEAM) << params.row_shift) - 1u)) == 0u {
            atomicAdd(&pending_runs.groups[0], 1u);
        }
    }
}
