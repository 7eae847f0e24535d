// Sutherland-Hodgman on names instead of coordinates.
//
// In a triangle's barycentric space a plane is a line: the triple of its distances at the three
// vertices. A corner is the cross product of the two lines that meet in it, so the side of a third
// line that it lies on is the sign of a determinant of the input. The stage supplies `side_of`.

struct GrowingRun {
    accepted: atomic<u32>,
    cut: array<atomic<u32>, 2>,
    demand: atomic<u32>,
    offsets: vec2<u32>,
}

@group(0) @binding(POSITIONS) var<storage, read> positions: array<vec4<u32>>;
@group(0) @binding(RUNS) var<storage, read_write> runs: array<GrowingRun>;
@group(0) @binding(RECORDS) var<storage, read_write> records: array<u32>;

const MAX_CORNERS = SLOTS + 3u;
const UNDECIDED = 2;
const CORNER_FACES = 63u << CORNER_FACES_SHIFT;
// While a corner is in the ring, it also holds the line along which the ring leaves it.
const LEAVING_SHIFT = 16u;

// Each line's three distances, and a bound on their error and on its share of a determinant's.
var<private> rows: array<vec4<f32>, MAX_CORNERS>;
// Two rings, of which each plane reads one and writes the other.
var<private> ring: array<u32, 2u * MAX_CORNERS>;
var<private> ring_start: u32;
var<private> ring_length: u32;

// The sign of the determinant of three rows, or UNDECIDED.
fn float_side(a: vec4<f32>, b: vec4<f32>, c: vec4<f32>) -> i32 {
    let value = dot(cross(a.xyz, b.xyz), c.xyz);
    let error = vec3(a.w, b.w, c.w);
    let size = vec3(largest3(abs(a.xyz)), largest3(abs(b.xyz)), largest3(abs(c.xyz))) + error;
    let bound = 6.0 * dot(error, size.yzx * size.zxy) + UNDERFLOW;
    return select(UNDECIDED, select(-1, 1, value > 0.0), abs(value) > bound);
}

fn row_of(distances: vec3<f32>, error: f32) -> vec4<f32> {
    return vec4(distances, error + 3.0 * ROUNDING * largest3(abs(distances)));
}

fn start_ring() {
    rows[0] = row_of(vec3(1.0, 0.0, 0.0), 0.0);
    rows[1] = row_of(vec3(0.0, 1.0, 0.0), 0.0);
    rows[2] = row_of(vec3(0.0, 0.0, 1.0), 0.0);
    ring[0] = corner_name(1u, 2u) | (2u << LEAVING_SHIFT);
    ring[1] = corner_name(2u, 0u);
    ring[2] = corner_name(0u, 1u) | (1u << LEAVING_SHIFT);
    ring_start = 0u;
    ring_length = params.corners;
}

// Keeps the part of the ring inside a plane. The masks have a bit for each corner.
fn trim_ring(slot: u32, outside: u32, on: u32) {
    let plane_line = FIRST_PLANE_LINE + slot;
    let face = (1u << (CORNER_FACES_SHIFT + slot)) & CORNER_FACES;
    let kept_start = MAX_CORNERS - ring_start;
    var kept_end = kept_start;
    for (var i = 0u; i < ring_length; i++) {
        let j = select(i + 1u, 0u, i + 1u == ring_length);
        let here = ring[ring_start + i];
        let edge = here >> LEAVING_SHIFT;
        let is_outside = ((vec2(outside) >> vec2(i, j)) & vec2(1u)) != vec2(0u);
        let is_on = ((vec2(on) >> vec2(i, j)) & vec2(1u)) != vec2(0u);

        let leaving = select(edge, plane_line, is_on.x && is_outside.y);
        if !is_outside.x {
            ring[kept_end] = (here & 0xffffu) | select(0u, face, is_on.x) | (leaving << LEAVING_SHIFT);
            kept_end++;
        }
        // A line has one edge, not two.
        if is_outside.x != is_outside.y && !any(is_on) && (params.corners == 3u || i == 0u) {
            let lines = select(vec2(edge, plane_line), vec2(plane_line, edge), is_outside.x);
            // Inside an edge, a point is on an earlier face only if both ends are.
            let faces = (here & ring[ring_start + j] & CORNER_FACES) | face;
            ring[kept_end] = corner_name(lines.x, lines.y) | faces | (lines.y << LEAVING_SHIFT);
            kept_end++;
        }
    }
    ring_start = kept_start;
    ring_length = select(kept_end - kept_start, 0u, kept_end - kept_start < params.corners);
}

// Leaves the piece in the ring. Returns false if a side was undecided.
fn find_piece(vertices: array<vec4<u32>, 3>) -> bool {
    start_ring();
    // Scaling a vertex changes no sign, and rules out overflow.
    let p = normalized(vertices[0]);
    let q = normalized(vertices[1]);
    let r = normalized(vertices[2]);
    var is_decided = true;
    for (var left = params.active_planes; left != 0u && ring_length != 0u && is_decided; left &= left - 1u) {
        let slot = firstTrailingBit(left);
        let at = transpose(mat3x2(plane_distance(slot, p), plane_distance(slot, q), plane_distance(slot, r)));
        if all(at[0] > at[1]) {
            continue;
        }
        let row = row_of(at[0], largest3(at[1]));
        rows[FIRST_PLANE_LINE + slot] = row;
        var outside = 0u;
        var on = 0u;
        for (var i = 0u; i < ring_length; i++) {
            let lines = corner_lines(ring[ring_start + i]);
            let estimate = float_side(rows[lines.x], rows[lines.y], row);
            let side = side_of(estimate, vertices, vec3(lines, FIRST_PLANE_LINE + slot));
            is_decided = is_decided && side != UNDECIDED;
            outside |= u32(side < 0) << i;
            on |= u32(side == 0) << i;
        }
        if is_decided && (outside | on) != 0u {
            trim_ring(slot, outside, on);
        }
    }
    return is_decided;
}

// Writes the ring to the item's record, and adds its demand to the run's.
fn record_piece(item: u32, is_negated: bool, repeats_index: bool) {
    let at_infinity = params.planes_at_infinity << CORNER_FACES_SHIFT;
    var new_corners = 0u;
    var is_finite = true;
    for (var i = 0u; i < ring_length; i++) {
        let corner = ring[ring_start + i];
        new_corners |= u32(!is_input_vertex(corner)) << i;
        is_finite = is_finite && (corner & at_infinity) != at_infinity;
    }

    let record = item * params.record_words;
    let primitive = item / params.sheets;
    let run = primitive / RUN;
    let bit = 1u << (primitive % RUN);
    var sizes = 0u;
    if ring_length != 0u && is_finite {
        if new_corners == 0u && !is_negated {
            atomicOr(&runs[run].accepted, bit);
        } else {
            // A repeated index would not say which corner it stands for, so such a piece gets copies.
            let copies = is_negated || repeats_index;
            let new_vertices = select(countOneBits(new_corners), ring_length, copies);
            sizes = ring_length | (new_vertices << 8u) | select(0u, COPIES_INPUT, copies);
            // A fan starts at a new vertex, so that a draw can tell that it was cut, and from what.
            let turn = select(0u, firstTrailingBit(new_corners), params.corners == 3u && new_corners != 0u);
            for (var i = 0u; i < ring_length; i += 2u) {
                let ahead = vec2(i + turn) + vec2(0u, 1u);
                let at = ring_start + select(ahead, ahead - ring_length, ahead >= vec2(ring_length));
                records[record + RECORD_HEADER + i / 2u] = (ring[at.x] & 0xffffu) | (ring[at.y] << 16u);
            }
            let demand = demand_of(sizes);
            atomicOr(&runs[run].cut[u32(is_negated)], bit);
            atomicAdd(&runs[run].demand, demand.x | (demand.y << 16u));
        }
    }
    records[record + RECORD_SIZES] = sizes;
}

// Clips one sheet of one primitive. Returns false, and records nothing, if a side was undecided.
fn cut_item(item: u32) -> bool {
    let is_negated = item % params.sheets == 1u;
    let index = vertices_of(item / params.sheets);
    let flip = vec4(select(0u, SIGN, is_negated));
    let is_decided = find_piece(array(positions[index.x] ^ flip, positions[index.y] ^ flip, positions[index.z] ^ flip));
    if is_decided {
        record_piece(item, is_negated, params.corners == 3u && any(index == index.yzx));
    }
    return is_decided;
}
