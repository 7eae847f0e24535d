// This finds the instance of each run of a scene, and frustum-culls it by its AABB. For a viewport a
// run is a meshlet, which its normal cone may cull too. A thread takes SPAN runs in a row, and looks each instance
// among them up once.
//
// Uses draw/starts.wgsl: clip_instance_of.
// Uses shared/clusters.wgsl: cluster_row.
// Uses shared/cone.wgsl: eye_in_mesh, is_cone_culled.
// Uses shared/counters.wgsl: counters, run_count.
// Uses shared/cull_box.wgsl: INSIDE, MESH_ROWS, OUTSIDE, box_at, boxes, cull_box, has_bounds.
// Uses shared/instances.wgsl: instances, placement_of.
// Uses shared/meshes.wgsl: meshes, runs_of.
// Uses shared/runs.wgsl: runs.
// Uses shared/starts.wgsl: START_RUN, START_VERTEX, clip_starts, combined_starts, start_of.
// Uses shared/types.wgsl: NONE, Site, Thread, divided_up, params, thread_index.
// Uses shared/verdict.wgsl: record_verdict.
// Uses the host: FULL, IS_DRAWING, IS_VIEWPORT, KIND, RUN, SPAN, WORKGROUP.

// Culls the runs of one instance from `first` on, up to `end` at most, and gives the next.
fn cull_runs(first: u32, end: u32) -> u32 {
    let found = clip_instance_of(first, START_RUN, counters.instances, vec2(params.first_block_row, params.first_instance_row));
    let instance = found.x;
    let material = instances[instance].material;
    let mesh_index = instances[instance].mesh;
    let mesh = meshes[mesh_index];
    let crossed = select(clip_starts.rows[params.first_instance_row + instance][START_VERTEX], NONE, KIND == FULL);
    let is_whole = IS_DRAWING & (crossed == 0u) & (params.kept_facing == 0);
    let start = vec4(first - found.y, select(0u, start_of(instance)[START_VERTEX], KIND == FULL), 0u, 0u);
    let sizes = vec4(select(runs_of(mesh), 1u, is_whole), mesh.vertex_count, 0u, 0u);
    let instance_end = combined_starts(start, sizes);
    // An instance is taken whole or not at all. The counters ask for more room.
    let has_room = (instance_end.x <= params.run_capacity) & ((KIND != FULL) | (instance_end.y <= params.vertex_capacity));

    // Stale AABBs can be ignored, but stale clusters hold the wrong positions, so nothing of those is kept.
    let has_boxes = has_bounds();
    let primitives = select(0u, mesh.index_count / params.corners, has_room & (!IS_VIEWPORT | has_boxes));
    let vertex_share = select(0u, divided_up(mesh.vertex_count, sizes.x), has_room & (KIND == FULL));
    let first_box = boxes[select(0u, MESH_ROWS * mesh_index + 3u, has_boxes)].x;
    let placement = placement_of(instance);
    let eye = eye_in_mesh(placement);

    let stop = clamp(instance_end.x, first + 1u, end);
    for (var run = first; run < stop; run++) {
        let first_primitive = (run - start.x) * RUN;
        let count = select(min(primitives - min(primitives, first_primitive), RUN), primitives, is_whole);
        let row = select(0u, first_box + 2u * (run - start.x), has_boxes & (count != 0u));
        let box = box_at(row);
        let culled = cull_box(placement, box, crossed, has_boxes);
        var verdict = select(culled.verdict, INSIDE, is_whole);
        let first_index = params.index_start + mesh.first_index + first_primitive * params.corners;
        var site = Site(instance, material, first_primitive, count, first_index, mesh.base_vertex, mesh.vertex_count, start.y);
        if IS_VIEWPORT {
            let cluster = cluster_row((max(row, params.first_run_box) - params.first_run_box) / 2u);
            verdict = select(verdict, OUTSIDE, is_cone_culled(eye, cluster.xy, box));
            site = Site(instance, material, first_primitive, count, cluster.z, 0u, cluster.w, culled.crossed);
        }
        runs[run].site = site;
        if !IS_DRAWING {
            runs[run].vertex_share = vertex_share;
        }
        record_verdict(run, count, verdict);
    }
    return stop;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    var run = thread_index(thread) * SPAN;
    let end = min(run + SPAN, run_count());
    while run < end {
        run = cull_runs(run, end);
    }
}
