// This finds the run that a team takes: one that culling left pending, or without AABBs simply the next.
//
// Uses shared/types.wgsl: List, NONE, Thread, batch, params, thread_index.
// Uses the host: IS_SCENE, PENDING_RUNS, RUN, TEAM.

@group(1) @binding(PENDING_RUNS) var<storage, read> pending_runs: List;

// NONE for a team that has no run.
fn pending_run_of(thread: Thread) -> u32 {
    let team = thread_index(thread) / TEAM;
    let is_culled = IS_SCENE | (params.box_plane_count != 0u);
    let is_live = select(team * RUN < batch.count, team < pending_runs.length, is_culled);
    return select(NONE, select(team, pending_runs.items[team * u32(is_culled & is_live)], is_culled), is_live);
}
