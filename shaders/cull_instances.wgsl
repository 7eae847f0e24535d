// Over blocks of instances: skips the bad ones, settles those whose bounds are clear of every plane,
// and gives each of the others its runs and its vertices within the block.

@group(1) @binding(GIVEN_COUNT) var<storage, read> given_count: array<u32>;
// The second number is the first vertex. In an output for drawing it says whether all is inside.
@group(1) @binding(STARTS) var<storage, read_write> starts: array<vec2<u32>>;

// Runs, vertices, and the two halves of the number of primitives.
fn item_at(instance: u32) -> vec4<u32> {
    let number = instances[instance].mesh;
    let mesh = meshes[select(0u, number, number < params.mesh_count)];
    let primitives = mesh.index_count / params.corners;
    let limits = vec2(params.corner_count, params.vertex_count);
    let sizes = vec2(mesh.index_count, mesh.vertex_count);
    let is_within = (sizes <= limits) & (vec2(mesh.first_index, mesh.base_vertex) <= limits - sizes);
    let has_mesh = (number < params.mesh_count) & all(is_within) & (primitives * params.corners == mesh.index_count);
    let own = select(0u, primitives, has_mesh);

    var placement = placement_of(instance);
    let material = instances[instance].material;
    let is_sorted = (material < params.material_count) & (instances[max(instance, 1u) - 1u].material <= material);
    let is_good = has_mesh & (largest(placement.exponents) != 255) & (is_sorted | (params.material_count == 0u));
    if !is_good {
        placement.columns = mat4x4<f32>();
        atomicAdd(&counters.skipped_instances, 1u);
        atomicAdd(&counters.skipped, own);
    }

    let verdict = verdict_of(placement, select(0u, MESH_ROWS * number, has_mesh & (params.box_plane_count != 0u)));
    // What is drawn whole needs one run, however large it is.
    let is_whole = IS_DRAWING & (verdict == INSIDE);
    let demand = vec2(select(runs_of(mesh), 1u, is_whole), select(mesh.vertex_count, u32(is_whole), IS_DRAWING));
    return vec4(select(vec2(0u), demand, is_good & (verdict != OUTSIDE) & (own != 0u)), own & LOW_HALF, own >> 16u);
}

fn keep_offsets(instance: u32, offsets: vec4<u32>, item: vec4<u32>) {
    starts[instance] = vec2(offsets.x, select(offsets.y, item.y, IS_DRAWING));
}

fn combined(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return saturated_sum(a, b);
}

@compute @workgroup_size(SCAN_WORKGROUP)
fn main(thread: Thread) {
    let is_given = params.given_count_at != NONE;
    let given = given_count[select(0u, params.given_count_at, is_given)];
    let count = min(params.instance_count, select(NONE, given, is_given));
    let block = block_of(thread);
    let total = scan(thread, block * BLOCK, items_in(block, count), BLOCK, vec4(0u));
    if leads_scan(thread) && block * BLOCK < count {
        blocks[block] = vec4(total.xy, 0u, 0u);
        let low = total.z + (total.w << 16u);
        let carries = u32(low < total.z) + u32(atomicAdd(&counters.primitives[0], low) > ~low);
        atomicAdd(&counters.primitives[1], (total.w >> 16u) + carries);
    }
    if leads_scan(thread) && block == 0u {
        counters.instances = count;
        // A count past the end of the table stands for entries that are not there.
        atomicAdd(&counters.skipped_instances, select(0u, given - count, is_given));
    }
}
