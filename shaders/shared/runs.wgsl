// This holds the runs of a batch, or of a scene. After the last that there is room for comes one for each block of
// them, of which only `offsets` is used. That spares the stages a binding.
//
// Uses shared/types.wgsl: IN_RUN_SHIFT, NONE, Run, Site, all_of_run, batch, params.
// Uses the host: BLOCK, FULL, IS_DRAWING, IS_SCENE, KIND, RUN, RUNS.

@group(1) @binding(RUNS) var<storage, read_write> runs: array<Run>;

fn site_of(run: u32) -> Site {
    if IS_SCENE {
        return runs[run].site;
    }
    let first = run * RUN;
    let count = min(batch.count - min(batch.count, first), RUN);
    return Site(0u, 0u, batch.first + first, count, batch.start + first * params.corners, 0u, params.vertex_count, 0u);
}

// What the scan gives a run: the sums of all before it.
fn offsets_of(run: u32) -> vec4<u32> {
    return runs[params.run_capacity + run / BLOCK].offsets + runs[run].offsets;
}

// What is added to a mesh's indices in the queue and in the output.
fn output_base(site: Site) -> u32 {
    return select(site.base_vertex, site.first_position, KIND == FULL);
}

// Whether a run is drawn from the caller's own buffers, and so is not written.
fn is_unclipped(site: Site, accepted: u32) -> bool {
    return IS_DRAWING & (site.count != 0u) & (accepted == all_of_run(site.count));
}

// Those of `accepted` that come before the piece with these sizes in the output, or all if there is no piece.
fn ahead_of_piece(accepted: u32, sizes: u32, has_piece: bool) -> u32 {
    return accepted & select(NONE, (1u << ((sizes >> IN_RUN_SHIFT) % RUN)) - 1u, has_piece);
}
