// Over the queue of an output for drawing: transforms the vertices of the pieces alone.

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
