// This runs over the queue of an output for drawing, and transforms only the vertices of the queued pieces.
//
// Uses shared/instances.wgsl: placement_of.
// Uses shared/runs.wgsl: site_of.
// Uses shared/transformed.wgsl: write_vertex.
// Uses shared/types.wgsl: Queue, Thread, params, thread_index, untagged.
// Uses shared/vertices.wgsl: vertex_at.
// Uses the host: QUEUE, WORKGROUP.

@group(1) @binding(QUEUE) var<storage, read> queue: Queue;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let piece = thread_index(thread);
    if piece >= min(queue.length, params.queue_capacity) {
        return;
    }
    let item = queue.items[piece];
    let placement = placement_of(site_of(untagged(item.w).x).instance);
    for (var corner = 0u; corner < 3u; corner++) {
        write_vertex(3u * piece + corner, vertex_at(params.vertex_start + item[corner] * params.stride, placement));
    }
}
