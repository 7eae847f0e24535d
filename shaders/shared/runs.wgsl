// The runs of a batch, or of a scene.

@group(1) @binding(RUNS) var<storage, read_write> runs: array<Run>;

fn site_of(run: u32) -> Site {
    if IS_SCENE {
        return runs[run].site;
    }
    let first = run * RUN;
    let count = min(batch.count - min(batch.count, first), RUN);
    return Site(0u, 0u, batch.first + first, count, batch.start + first * params.corners, 0u, params.vertex_count, 0u, 0u);
}

// What is added to a mesh's indices in the output.
fn output_base(site: Site) -> u32 {
    return select(site.first_position, site.base_vertex, IS_DRAWING);
}

// Whether a run is drawn from the caller's own buffers, and so is not written.
fn is_named(site: Site, accepted: u32) -> bool {
    return IS_DRAWING & (site.count != 0u) & (accepted == all_of_run(site.count));
}
