// Over the queue: finds each piece's corners in floats, and defers those too close to call.

const HAS_TIES = false;

fn side_of(estimate: i32, triangle: Triangle, boundaries: vec3<u32>) -> i32 {
    return estimate;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let piece = thread_index(thread);
    if piece < min(queue.length, params.queue_capacity) {
        let item = queue.items[piece];
        let triangle = triangle_of(piece, item);
        let kept = kept_facing(untagged(item.w).w == 1u);
        let facing = select(float_facing(triangle.clip.a, triangle.clip.b, triangle.clip.c), 0, kept == 0);
        start_polygon();
        polygon_length = select(0u, polygon_length, facing == kept);
        let is_decided = trim_by_planes(params.active_planes, triangle) & (facing != UNDECIDED);
        if is_decided || !defer(piece) {
            // What the exact stage has no time for is left out, and the output is then incomplete.
            polygon_length = select(0u, polygon_length, is_decided);
            record_piece(piece, item, true);
        }
    }
}
