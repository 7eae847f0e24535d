// Over meshes, and a few corners: whether the prepared bounds belong to this geometry. If they do not,
// no stage uses them, and the counters say so.

@group(1) @binding(VERTICES) var<storage, read> vertices: array<u32>;
@group(1) @binding(BOXES) var<storage, read> boxes: array<vec4<u32>>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let number = thread_number(thread);
    var is_stale = false;
    if number < params.mesh_count {
        let mesh = meshes[number];
        is_stale = any(boxes[4u * number + 2u] != vec4(mesh.first_index, mesh.index_count, mesh.base_vertex, mesh.vertex_count));
    }
    // A sample is a corner with its base vertex, and the least and the greatest of each coordinate.
    let at = params.first_sample + 3u * number;
    if at < params.first_run_box {
        let index = index_at(params.index_start + boxes[at].x);
        let vertex = boxes[at].y + min(index, params.vertex_count);
        let bits = position_at(params.vertex_start + min(vertex, params.vertex_count - 1u) * params.stride, params.coordinates == 4u);
        let is_outside = (ordinals(bits) < ordinals(boxes[at + 1u])) | (ordinals(bits) > ordinals(boxes[at + 2u]));
        is_stale = is_stale || vertex >= params.vertex_count || any(is_outside);
    }
    if is_stale {
        atomicStore(&counters.has_stale_bounds, 1u);
    }
}
