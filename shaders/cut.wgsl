// Over the queue: finds each piece's corners in floats, and defers those too close to call.

const HAS_TIES = false;

fn side_of(estimate: i32, triangle: Triangle, boundaries: vec3<u32>) -> i32 {
    return estimate;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let piece = thread_number(thread);
    if piece < min(queue.length, params.queue_capacity) {
        let item = queue.items[piece];
        start_ring();
        if trim_by_planes(params.active_planes, triangle_of(piece, item)) {
            record_piece(piece, item, true);
        } else {
            defer(piece);
        }
    }
}
