// This runs over the queue, and finds each piece's corners in floats. Where a sign is too close to call, it defers the
// piece to `cut_exact`.
//
// Uses shared/defer.wgsl: defer.
// Uses shared/facing.wgsl: float_facing, kept_facing.
// Uses shared/floats.wgsl: UNDECIDED.
// Uses shared/piece.wgsl: queue, record_piece, triangle_of.
// Uses shared/polygon.wgsl: polygon_length, start_polygon, trim_by_planes.
// Uses shared/triangle.wgsl: Triangle.
// Uses shared/types.wgsl: Thread, params, thread_index, untagged.
// Uses the host: WORKGROUP.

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
