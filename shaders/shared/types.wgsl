// What the stages hand to each other. Every stage starts with the constants that
// src/gpu/stages.rs writes, and then this file.

struct Params {
    matrix: mat4x4<f32>,
    // The plane table, bit for bit; the four coordinate axes follow it.
    planes: array<vec4<u32>, SLOTS + 4>,
    // The planes again, scaled by a power of two so that the largest coefficient is in 1..2.
    scaled_planes: array<vec4<f32>, SLOTS>,
    // The planes in the space of prepared boxes.
    box_planes: array<vec4<f32>, SLOTS + 1>,
    // The frustum is `low * w <= xyz <= high * w`, with -1, 0 or 1 for each factor.
    low: vec3<i32>,
    // The sets of planes have a bit for each slot.
    active_planes: u32,
    high: vec3<i32>,
    frustum_faces: u32,
    // Faces that the cuboid has not moved.
    unit_faces: u32,
    // Planes whose distances take one rounding at most.
    simple_planes: u32,
    planes_at_infinity: u32,
    sheets: u32,
    has_matrix: u32,
    vertex_count: u32,
    stride_words: u32,
    coordinates: u32,
    // 0 without indices, else 16 or 32.
    index_bits: u32,
    corners: u32,
    record_words: u32,
    primitive_count: u32,
    first_new_vertex: u32,
    primitive_capacity: u32,
    new_vertex_capacity: u32,
    // 0 without prepared boxes.
    box_plane_count: u32,
}

// The share of the input that one dispatch covers.
struct Batch {
    first: u32,
    count: u32,
    // Where its data starts in the binding, in words for vertices and in indices for indices.
    start: u32,
}

@group(0) @binding(PARAMS) var<uniform> params: Params;
@group(0) @binding(BATCH) var<uniform> batch: Batch;

// A run is 32 primitives in a row. The masks have a bit for each.
struct Run {
    accepted: u32,
    cut: array<u32, 2>,
    // Output primitives in the low half and new vertices in the high half, of the cut alone.
    demand: u32,
    // Offsets of primitives and new vertices in the run's block.
    offsets: vec2<u32>,
}

// A list that a later stage runs over, led by its own dispatch arguments.
struct Queue {
    groups: array<u32, 3>,
    length: u32,
    items: array<u32>,
}

struct GrowingQueue {
    groups: array<atomic<u32>, 3>,
    length: atomic<u32>,
    items: array<u32>,
}

const SIGN = 0x80000000u;
const NEGATED = 0x80000000u;

// An outcode has a bit for each slot that the vertex is surely outside of, and these.
const NOT_POSITIVE_W = 1u << SLOTS;
const OUTSIDE_A = (NOT_POSITIVE_W << 1u) - 1u;
const UNSURE = 1u << 23u;
const SHEET_B_SHIFT = 24u;
const NOT_NEGATIVE_W = 1u << 30u;
const OUTSIDE_B = 0x7f000000u;
const BAD = 1u << 31u;

// The bits of the faces that bound x, y and z from below. The next bit up is the opposite face.
const LOW_FACES = vec3(4u, 16u, 1u);
const HIGH_FACES = vec3(8u, 32u, 2u);

// A piece's record: these three words, and then its corners, two to a word.
const RECORD_SIZES = 0u;
const RECORD_FIRST_PRIMITIVE = 1u;
const RECORD_FIRST_VERTEX = 2u;
// RECORD_SIZES has the corners in its first byte, the new vertices in its second, and this flag.
const COPIES_INPUT = 1u << 16u;

// A corner is named by the two lines that meet in it, and lists the faces that it lies on. Lines 0
// to 2 are the triangle's edges, each opposite the vertex of that number; the planes follow.
const FIRST_PLANE_LINE = 3u;
const CORNER_FACES_SHIFT = 10u;

fn corner_name(incoming: u32, outgoing: u32) -> u32 {
    return incoming | (outgoing << 5u);
}

fn corner_lines(corner: u32) -> vec2<u32> {
    return vec2(corner, corner >> 5u) & vec2(31u);
}

fn is_input_vertex(corner: u32) -> bool {
    return all(corner_lines(corner) < vec2(FIRST_PLANE_LINE));
}

fn input_vertex_of(corner: u32) -> u32 {
    let lines = corner_lines(corner);
    return 3u - lines.x - lines.y;
}

fn groups_for(items: u32) -> u32 {
    return (items + WORKGROUP - 1u) / WORKGROUP;
}

// Whether the output has room up to these offsets of primitives and new vertices.
fn fits(end: vec2<u32>) -> bool {
    return all(end <= vec2(params.primitive_capacity, params.new_vertex_capacity));
}

// The output primitives and new vertices of a piece.
fn demand_of(sizes: u32) -> vec2<u32> {
    return vec2((sizes & 255u) + 1u - params.corners, (sizes >> 8u) & 255u);
}
