// This is the exact fallback of `cut`. It runs over the deferred pieces, and uses integers wherever floats cannot tell.
//
// With many planes it goes in rounds, and the polygon waits in the piece's record in between.
//
// Uses shared/deferred.wgsl: deferred_count, deferred_index, exact_queue.
// Uses shared/determinant.wgsl: exact_determinant, exact_facing.
// Uses shared/facing.wgsl: kept_facing.
// Uses shared/floats.wgsl: UNDECIDED.
// Uses shared/piece.wgsl: IS_AT_INFINITY, queue, record_piece, records, triangle_of.
// Uses shared/polygon.wgsl: link, polygon_length, polygon_start, start_polygon, trim_by_planes.
// Uses shared/triangle.wgsl: Triangle, boundary_of.
// Uses shared/types.wgsl: BOUNDARY_MASK, BYTE, ID_BITS, ID_MASK, RECORD_SIZES, Thread, batch, params, untagged.
// Uses the host: EXACT_WORKGROUP, RECORD_HEADER.

const HAS_TIES = true;

fn side_of(estimate: i32, triangle: Triangle, boundaries: vec3<u32>) -> i32 {
    if estimate != UNDECIDED {
        return estimate;
    }
    let found = exact_determinant(boundary_of(triangle, boundaries.x), boundary_of(triangle, boundaries.y), boundary_of(triangle, boundaries.z));
    return i32(found.fraction > 0.0) - i32(found.fraction < 0.0);
}

// The first round takes all faces. After it, only being on both sides at once matters of them.
fn resume_polygon(piece: u32) {
    let record = piece * params.record_words;
    polygon_length = records[record + RECORD_SIZES] & BYTE;
    polygon_start = (records[record + RECORD_HEADER] >> ID_BITS) & BOUNDARY_MASK;
    var next = polygon_start;
    for (var left = polygon_length; left != 0u; left--) {
        let corner = records[record + RECORD_HEADER + (left - 1u) / 2u] >> ((left - 1u) % 2u * 16u);
        let boundary = (corner >> ID_BITS) & BOUNDARY_MASK;
        let faces = select(0u, params.planes_at_infinity, (corner & IS_AT_INFINITY) != 0u);
        link(boundary, (corner & ID_MASK) | (faces << ID_BITS), next);
        next = boundary;
    }
}

@compute @workgroup_size(EXACT_WORKGROUP)
fn main(thread: Thread) {
    let in_queue = deferred_index(thread);
    if in_queue < deferred_count() {
        let piece = exact_queue.items[in_queue];
        let item = queue.items[piece];
        let triangle = triangle_of(piece, item);
        start_polygon();
        if batch.earlier_planes != 0u {
            resume_polygon(piece);
        } else {
            let kept = kept_facing(untagged(item.w).w == 1u);
            polygon_length = select(0u, polygon_length, exact_facing(triangle.clip, kept != 0) == kept);
        }
        _ = trim_by_planes(batch.planes, triangle);
        record_piece(piece, item, (batch.planes | batch.earlier_planes) == params.active_planes);
    }
}
