// What `cull` and `cull_scene` do with a run once its box is judged.

@group(1) @binding(OPEN_RUNS) var<storage, read_write> open_runs: GrowingList;

fn settle(run: u32, count: u32, verdict: u32) {
    runs[run].accepted = select(0u, all_of_run(count), verdict == INSIDE);
    runs[run].demand = 0u;
    if verdict == OPEN && count != 0u {
        let at = atomicAdd(&open_runs.length, 1u);
        open_runs.items[at] = run;
        if (at & (((WORKGROUP / TEAM) << params.row_shift) - 1u)) == 0u {
            atomicAdd(&open_runs.groups[0], 1u);
        }
    }
}
