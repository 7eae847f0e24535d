// Over the runs of a scene: finds whose each is, and then does as `cull` does.

@group(1) @binding(STARTS) var<storage, read> starts: array<vec2<u32>>;

// The last instance that starts no later than the run. Those that have no runs are passed over.
fn instance_of(run: u32) -> u32 {
    let count = counters.instances;
    let block_count = divided_up(count, BLOCK);
    var block = 0u;
    for (var step = (1u << firstLeadingBit(2u * block_count - 1u)) / 2u; step != 0u; step /= 2u) {
        let next = min(block + step, block_count - 1u);
        block = select(block, next, blocks[next].x <= run);
    }
    let within = run - blocks[block].x;
    let last = block * BLOCK + items_in(block, count) - 1u;
    var instance = block * BLOCK;
    for (var step = BLOCK / 2u; step != 0u; step /= 2u) {
        let next = min(instance + step, last);
        instance = select(instance, next, starts[next].x <= within);
    }
    return instance;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let run = thread_number(thread);
    if run >= run_count() {
        return;
    }
    let instance = instance_of(run);
    let own = starts[instance];
    let start = saturated_sum(blocks[instance / BLOCK], vec4(own, 0u, 0u));
    let number = instances[instance].mesh;
    let mesh = meshes[number];
    let is_whole = IS_DRAWING & (own.y != 0u);
    let sizes = vec4(select(runs_of(mesh), 1u, is_whole), mesh.vertex_count, 0u, 0u);
    let end = saturated_sum(start, sizes);
    // An instance is taken whole or not at all. The counters ask for more room.
    let has_room = (end.x <= params.run_capacity) & (IS_DRAWING | (end.y <= params.vertex_capacity));

    let primitives = select(0u, mesh.index_count / params.corners, has_room);
    let first = (run - start.x) * RUN;
    let count = select(min(primitives - min(primitives, first), RUN), primitives, is_whole);
    let first_index = params.index_start + mesh.first_index + first * params.corners;
    let vertices_per_run = select(0u, divided_up(mesh.vertex_count, sizes.x), has_room);
    runs[run].site = Site(
        instance, instances[instance].material, first, count, first_index,
        mesh.base_vertex, mesh.vertex_count, start.y, vertices_per_run,
    );

    let has_boxes = (params.box_plane_count != 0u) & (count != 0u);
    let first_box = boxes[select(0u, MESH_ROWS * number + 3u, has_boxes)].x;
    let verdict = verdict_of(placement_of(instance), select(0u, first_box + 2u * (first / RUN), has_boxes));
    settle(run, count, select(verdict, INSIDE, is_whole));
}
