// This runs over blocks of instances. It skips the bad ones and frustum-culls the others by their meshes' AABBs. A
// prefix sum then gives each survivor its first run and its first vertex within the block.
//
// Uses shape/hardware_scan.wgsl or shape/software_scan.wgsl: scan, scan_team_sum.
// Uses shared/blocks.wgsl: block_of, items_in, leads_scan.
// Uses shared/counters.wgsl: counters.
// Uses shared/cull_box.wgsl: INSIDE, MESH_ROWS, OUTSIDE, box_at, cull_box, has_bounds.
// Uses shared/floats.wgsl: largest.
// Uses shared/instances.wgsl: instances, placement_of.
// Uses shared/meshes.wgsl: meshes, runs_of.
// Uses shared/starts.wgsl: clip_starts, combined_starts.
// Uses shared/types.wgsl: LOW_HALF, NONE, Thread, divided_up, params.
// Uses the host: BLOCK, FULL, GIVEN_COUNT, IS_DRAWING, KIND, RUN, SCAN_WORKGROUP.

@group(1) @binding(GIVEN_COUNT) var<storage, read> given_count: array<u32>;

// What this thread adds to the tally, but with the two halves of each number of primitives summed apart.
var<private> tally: vec4<u32>;

fn item_at(instance: u32) -> vec4<u32> {
    let mesh_index = instances[instance].mesh;
    let mesh = meshes[select(0u, mesh_index, mesh_index < params.mesh_count)];
    let primitives = mesh.index_count / params.corners;
    let limits = vec2(params.corner_count, params.vertex_count);
    let sizes = vec2(mesh.index_count, mesh.vertex_count);
    // The sizes are subtracted from the limits, since their sum with the starts could overflow.
    let is_within = (sizes <= limits) & (vec2(mesh.first_index, mesh.base_vertex) <= limits - sizes);
    let has_mesh = (mesh_index < params.mesh_count) & all(is_within) & (primitives * params.corners == mesh.index_count);
    let usable = select(0u, primitives, has_mesh);

    var placement = placement_of(instance);
    let material = instances[instance].material;
    let is_sorted = (material < params.material_count) & (instances[max(instance, 1u) - 1u].material <= material);
    let is_good = has_mesh & (largest(placement.exponents) != 255) & (is_sorted | (params.material_count == 0u));
    if !is_good {
        placement.columns = mat4x4<f32>();
    }
    tally += vec4(usable & LOW_HALF, usable >> 16u, select(usable, 0u, is_good), u32(!is_good));

    let box = box_at(select(0u, MESH_ROWS * mesh_index, has_mesh & (params.box_plane_count != 0u)));
    let found = cull_box(placement, box, NONE, has_bounds());
    let verdict = found.verdict;
    // What is drawn whole needs one run, however large it is.
    let is_whole = IS_DRAWING & (verdict == INSIDE);
    let demand = vec2(select(runs_of(mesh), 1u, is_whole), select(found.crossed, mesh.vertex_count, KIND == FULL));
    let is_seen = is_good & (verdict != OUTSIDE) & (usable != 0u);
    return select(vec4(0u), vec4(demand, divided_up(usable, RUN), material + 1u), is_seen);
}

fn keep_offsets(instance: u32, offsets: vec4<u32>, item: vec4<u32>) {
    clip_starts.rows[params.first_instance_row + instance] = vec4(offsets.x, select(item.y, offsets.y, KIND == FULL), offsets.zw);
}

fn combined(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return combined_starts(a, b);
}

@compute @workgroup_size(SCAN_WORKGROUP)
fn main(thread: Thread) {
    let is_given = params.given_count_at != NONE;
    let given = given_count[select(0u, params.given_count_at, is_given)];
    let count = min(params.instance_count, select(NONE, given, is_given));
    let block = block_of(thread);
    let total = scan(thread, block * BLOCK, items_in(block, count), BLOCK, vec4(0u));
    if leads_scan(thread) && block == 0u {
        counters.instances = count;
        // A count past the end of the table stands for entries that are not there.
        tally.w += select(0u, given - count, is_given);
    }
    let sums = scan_team_sum(thread, tally);
    if leads_scan(thread) && block * BLOCK < max(count, 1u) {
        clip_starts.rows[params.first_block_row + block] = total;
        // WGSL has no 64-bit atomic, so the carries into the high word are found by hand.
        let low = sums.x + (sums.y << 16u);
        let carries = u32(low < sums.x) + u32(atomicAdd(&clip_starts.tally[0], low) > ~low);
        atomicAdd(&clip_starts.tally[1], (sums.y >> 16u) + carries);
        atomicAdd(&clip_starts.tally[2], sums.z);
        atomicAdd(&clip_starts.tally[3], sums.w);
    }
}
