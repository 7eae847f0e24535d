// This single workgroup checks that the precomputed AABBs belong to this geometry, by the table of meshes and a few
// corners. If they do not, no stage uses them, and the counters say so.
//
// Uses draw/positions.wgsl: clip_position_bits.
// Uses shared/counters.wgsl: counters.
// Uses shared/floats.wgsl: ordinals.
// Uses shared/indices.wgsl: index_at.
// Uses shared/meshes.wgsl: meshes.
// Uses shared/types.wgsl: Thread, params.
// Uses the host: BLOCK, BOXES, SCALAR, VERTICES.

@group(1) @binding(VERTICES) var<storage, read> clip_vertices: array<u32>;
@group(1) @binding(BOXES) var<storage, read> boxes: array<vec4<u32>>;

var<workgroup> any_is_stale: atomic<u32>;

@compute @workgroup_size(BLOCK)
fn main(thread: Thread) {
    var is_stale = false;
    for (var mesh_index = thread.local; mesh_index < params.mesh_count; mesh_index += BLOCK) {
        let mesh = meshes[mesh_index];
        let range = vec4(mesh.first_index, mesh.index_count, mesh.base_vertex, mesh.vertex_count);
        is_stale = is_stale || any(boxes[4u * mesh_index + 2u] != range);
    }
    // A sample is a corner with its base vertex, and the least and the greatest of each coordinate.
    let at = params.first_sample + 3u * thread.local;
    if at < params.first_run_box {
        let index = index_at(params.index_start + boxes[at].x);
        let vertex = boxes[at].y + min(index, params.vertex_count);
        let byte = params.vertex_start + min(vertex, params.vertex_count - 1u) * params.stride;
        let bits = clip_position_bits(byte, SCALAR, params.coordinates == 4u);
        let is_outside = (ordinals(bits) < ordinals(boxes[at + 1u])) | (ordinals(bits) > ordinals(boxes[at + 2u]));
        is_stale = is_stale || vertex >= params.vertex_count || any(is_outside);
    }
    if is_stale {
        atomicStore(&any_is_stale, 1u);
    }
    workgroupBarrier();
    if thread.local == 0u {
        counters.has_stale_bounds = atomicLoad(&any_is_stale);
    }
}
