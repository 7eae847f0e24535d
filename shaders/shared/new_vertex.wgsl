// A new vertex before and after it gets its position.
//
// Until then, its place in `new_positions` holds the three vertices of its source and its name.

struct Origin {
    weights: vec3<f32>,
    source: u32,
}

// A window on the same buffer as `new_positions`, so it too must be declared writable.
@group(0) @binding(POSITIONS) var<storage, read_write> positions: array<vec4<u32>>;
@group(0) @binding(NEW_POSITIONS) var<storage, read_write> new_positions: array<vec4<u32>>;
@group(0) @binding(ORIGINS) var<storage, read_write> origins: array<Origin>;

// A corner as the meeting of two lines in a triangle.
//
// For a cut on an edge the triangle is made of the edge's ends alone, in an order that their bits
// give. All that follows then depends on nothing else, and neighbours get the same result.
struct Crossing {
    vertices: array<vec4<u32>, 3>,
    lines: vec2<u32>,
    // Which corner of the source each of the vertices is.
    order: vec3<u32>,
    faces: u32,
}

fn precedes(a: vec4<u32>, b: vec4<u32>) -> bool {
    return dot(vec4<i32>(a < b) - vec4<i32>(a > b), vec4(8, 4, 2, 1)) > 0;
}

fn sign_of(new_vertex: u32) -> vec4<u32> {
    return vec4(origins[new_vertex].source & NEGATED);
}

fn crossing_of(pending: vec4<u32>, flip: vec4<u32>) -> Crossing {
    let lines = corner_lines(pending.w);
    let edge = min(lines.x, lines.y);
    let is_on_edge = edge < FIRST_PLANE_LINE;
    let order = select(vec3(0u, 1u, 2u), (edge + vec3(1u, 2u, 0u)) % 3u, is_on_edge);
    let p = flushed(positions[pending[order.x]] ^ flip);
    let q = flushed(positions[pending[order.y]] ^ flip);
    let swaps = is_on_edge && precedes(q, p);
    let first = select(p, q, swaps);
    var third = first;
    if !is_on_edge {
        third = flushed(positions[pending.z] ^ flip);
    }
    return Crossing(
        array(first, select(q, p, swaps), third),
        select(lines, vec2(2u, max(lines.x, lines.y)), is_on_edge),
        select(order, order.yxz, swaps),
        pending.w >> CORNER_FACES_SHIFT,
    );
}

// The coordinates that must be worked out. `settled` takes the others from w.
fn free_coordinates(crossing: Crossing) -> vec4<bool> {
    return vec4((vec3(crossing.faces & params.unit_faces) & (LOW_FACES | HIGH_FACES)) == vec3(0u), true);
}

// Moves an estimate onto the faces that the exact point is on, and inside the rest. Every move is
// toward the exact point, or copies the error of w.
fn settled(estimate: vec4<u32>, crossing: Crossing) -> vec4<u32> {
    let p = ordinals(crossing.vertices[0]);
    let q = ordinals(crossing.vertices[1]);
    let r = ordinals(crossing.vertices[2]);
    let between = clamp(ordinals(estimate), min(min(p, q), r), max(max(p, q), r));
    let w = max(between.w, i32(LEAST_NORMAL));
    let low = params.low * w;
    let high = params.high * w;
    let on = vec3(crossing.faces & params.unit_faces);
    var xyz = between.xyz;
    xyz = select(xyz, clamp(xyz, low, high), (vec3(params.frustum_faces) & LOW_FACES) != vec3(0u));
    xyz = select(xyz, low, (on & LOW_FACES) != vec3(0u));
    xyz = select(xyz, high, (on & HIGH_FACES) != vec3(0u));
    return from_ordinals(vec4(xyz, w));
}

fn weights_in_source(weights: vec3<f32>, order: vec3<u32>) -> vec3<f32> {
    let corner = vec3(0u, 1u, 2u);
    return select(select(weights.zzz, weights.yyy, corner == order.yyy), weights.xxx, corner == order.xxx);
}
