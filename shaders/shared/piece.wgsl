// This writes a clipped polygon to its piece's record, and adds what it needs to its run's demand.
//
// Uses shared/polygon.wgsl: links, next_of, polygon_length, polygon_start.
// Uses shared/triangle.wgsl: Triangle, triangle_at.
// Uses shared/types.wgsl: COPIES_INPUT, DEMAND_BITS, ID_BITS, ID_MASK, IN_RUN_SHIFT, NEW_VERTICES_SHIFT, Queue,
//     RECORD_SIZES, Site, demand_of, is_input_vertex, params, positions_of, untagged.
// Uses the host: QUEUE, RECORDS, RECORD_HEADER, RUNS.

// A `Run` as the pieces add to it.
struct GrowingRun {
    accepted: atomic<u32>,
    demand: atomic<u32>,
    cut: atomic<u32>,
    first_piece: u32,
    offsets: vec4<u32>,
    site: Site,
    kept_vertices: vec3<u32>,
    vertex_share: u32,
}

@group(1) @binding(QUEUE) var<storage, read> queue: Queue;
@group(1) @binding(RUNS) var<storage, read_write> runs: array<GrowingRun>;
@group(1) @binding(RECORDS) var<storage, read_write> records: array<u32>;

// A recorded corner is its id, the boundary of the polygon that ends in it, and this flag.
const IS_AT_INFINITY = 0x8000u;

fn recorded(boundary: u32) -> u32 {
    let at_infinity = params.planes_at_infinity << ID_BITS;
    let flag = select(0u, IS_AT_INFINITY, (links[boundary] & at_infinity) == at_infinity);
    return (links[boundary] & ID_MASK) | (boundary << ID_BITS) | flag;
}

// Writes the polygon to the piece's record. After the last plane, adds its demand to the run's.
fn record_piece(piece: u32, item: vec4<u32>, is_last: bool) {
    let record = piece * params.record_words;
    var new_corners = 0u;
    var flags = 0u;
    var boundary = polygon_start;
    for (var i = 0u; i < polygon_length; i += 2u) {
        let next = next_of(links[boundary]);
        let pair = vec2(recorded(boundary), select(0u, recorded(next), i + 1u < polygon_length));
        records[record + RECORD_HEADER + i / 2u] = pair.x | (pair.y << 16u);
        new_corners += u32(!is_input_vertex(pair.x)) + u32(!is_input_vertex(pair.y));
        flags |= pair.x | pair.y;
        boundary = next_of(links[next]);
    }

    let tag = untagged(item.w);
    let is_negated = tag.z == 1u;
    var sizes = select(polygon_length, 0u, is_last);
    if is_last && polygon_length != 0u && (flags & IS_AT_INFINITY) == 0u {
        if new_corners == 0u && !is_negated {
            atomicOr(&runs[tag.x].accepted, 1u << tag.y);
        } else {
            // A repeated index would not say which corner it stands for, so such a piece gets copies.
            let copies = is_negated || (params.corners == 3u && any(item.xyz == item.yzx));
            let new_vertices = select(new_corners, polygon_length, copies);
            sizes = polygon_length | (new_vertices << NEW_VERTICES_SHIFT) | select(0u, COPIES_INPUT, copies);
            let demand = demand_of(sizes);
            atomicOr(&runs[tag.x].cut, 1u << tag.y);
            atomicAdd(&runs[tag.x].demand, demand.x | (demand.y << DEMAND_BITS));
        }
    }
    records[record + RECORD_SIZES] = sizes | (tag.y << IN_RUN_SHIFT);
}

fn triangle_of(piece: u32, item: vec4<u32>) -> Triangle {
    return triangle_at(positions_of(piece, item), untagged(item.w).z == 1u);
}
