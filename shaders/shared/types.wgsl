// These are the types that the stages hand to each other. Every stage starts with the constants that
// src/clipping/gpu/pass/stages.rs writes, and then this file.
//
// Uses the host: FULL, RUN, SLOTS, WORKGROUP.

// The viewport's samples, which lie on whole coordinates. src/clipping/gpu/input/viewport.rs has the reasons.
struct SampleGrid {
    // From x and y after the divide.
    scale: vec2<f32>,
    offset: vec2<f32>,
    // The greatest column and row.
    last: vec2<f32>,
    // Two bits for each of four rows, and for each of four columns: where its first sample is.
    phases: vec2<u32>,
    // The distance between the samples of a row or a column.
    period: f32,
    // How far from its place a corner may be here, and how far in the rasterizer.
    error: f32,
    margin: f32,
}

struct Params {
    // From world space to clip space.
    matrix: array<vec4<u32>, 4>,
    // The plane table, bit for bit.
    planes: array<vec4<u32>, SLOTS>,
    // The planes again, scaled by a power of two so that the largest coefficient is in 1..2.
    scaled_planes: array<vec4<f32>, SLOTS>,
    // What AABBs are culled by: planes in world space, each followed by the sizes of its terms.
    box_planes: array<vec4<f32>, 2 * (SLOTS + 1)>,
    // The eye in world space, as a homogeneous point, negated where front faces are culled. Zero culls no cluster.
    eye: vec4<f32>,
    samples: SampleGrid,
    // The frustum is `low * w <= xyz <= high * w`, with -1, 0 or 1 for each factor.
    low: vec3<i32>,
    // The sets of planes have a bit for each slot.
    active_planes: u32,
    high: vec3<i32>,
    world_planes: u32,
    // Faces of the frustum that neither the cuboid nor a guard band has moved.
    unit_faces: u32,
    // Planes whose distances take one rounding at most.
    simple_planes: u32,
    planes_at_infinity: u32,
    // 1 where only the part with w > 0 is kept, and 2 where that with w < 0 is too.
    sheets: u32,
    // The sign that a triangle's determinant needs, or 0 to cull none.
    kept_facing: i32,
    // 0 without prepared boxes.
    box_plane_count: u32,
    box_planes_in_clip_space: u32,
    // Those that nothing within the guard band needs to be cut by.
    guarded_box_planes: u32,
    box_headroom: i32,
    // Where the samples and the runs' boxes start in `boxes`.
    first_sample: u32,
    first_run_box: u32,
    // Whether `check_bounds` has run.
    checks_bounds: u32,

    vertex_count: u32,
    // In bytes, like `vertex_start`.
    stride: u32,
    coordinates: u32,
    // Where the first position and the first index are in their bindings, if one binding has all.
    vertex_start: u32,
    index_start: u32,
    // 0 without indices, else 16 or 32.
    index_bits: u32,
    corners: u32,
    corner_count: u32,

    mesh_count: u32,
    instance_count: u32,
    // The word of `given_count` that lowers `instance_count`, or NONE.
    given_count_at: u32,
    material_count: u32,
    // Where the blocks and the instances start in `starts`.
    first_block_row: u32,
    first_instance_row: u32,

    first_new_vertex: u32,
    vertex_capacity: u32,
    primitive_capacity: u32,
    new_vertex_capacity: u32,
    draw_capacity: u32,
    run_capacity: u32,
    queue_capacity: u32,
    // The most items that each exact stage takes.
    deferred_capacity: u32,
    record_words: u32,
    // KIND, for the stages that are compiled once for all kinds of output.
    kind: u32,
    // What an instance's index is multiplied by in `keys`, or 0 if there are none.
    key_stride: u32,
    // 1 if `origins` has eight words a vertex, and 0 if it has four.
    origin_shift: u32,
    has_first_instance: u32,
    // Every dispatch has 2^row_shift rows of workgroups, so that no row is over the device's limit.
    row_shift: u32,
    // A zero that no compiler knows of.
    zero: u32,
}

// The work that one dispatch covers.
struct Batch {
    // Vertices or primitives.
    first: u32,
    count: u32,
    // Where their data starts in the binding, in bytes for vertices and in indices for indices.
    start: u32,
    // The exact fallback's queue is split across 2^split_shift dispatches, and this is the index of this one.
    split_index: u32,
    split_shift: u32,
    // The planes that this round of the cut takes, and those of the rounds before.
    planes: u32,
    earlier_planes: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<uniform> batch: Batch;

// Where a run's primitives are, and whose.
struct Site {
    instance: u32,
    material: u32,
    // The first one's index in its mesh, and how many there are.
    first: u32,
    count: u32,
    // For a viewport these four are instead the row of the cluster's data, zero, the number of its own vertices, and
    // the box planes that cross it.
    first_index: u32,
    // The mesh's vertices: where they are in the input, and where they go in `positions`.
    base_vertex: u32,
    vertex_count: u32,
    first_position: u32,
}

// A run is up to 32 primitives in a row. The masks have a bit for each.
struct Run {
    accepted: u32,
    // Of the cut alone: output primitives, then new vertices, in 11 bits each; then queued pieces.
    demand: u32,
    // These two are set only where there are queued pieces. Those follow each other in the queue.
    cut: u32,
    first_piece: u32,
    // Within the run's block: output primitives, new vertices, and then either draws and unclipped primitives or, for a
    // viewport, input vertices.
    offsets: vec4<u32>,
    // Set only in a scene.
    site: Site,
    // For a viewport, a bit for each vertex of the cluster that is kept.
    kept_vertices: vec3<u32>,
    // For a viewport, how many those are. In a scene's full output, how many vertices each run transforms.
    vertex_share: u32,
}

const DEMAND_BITS = 11u;
const DEMAND_MASK = (1u << DEMAND_BITS) - 1u;
const PIECES_SHIFT = 2u * DEMAND_BITS;

const NONE = 0xffffffffu;
const SIGN = 0x80000000u;
const NEGATED = 0x80000000u;

// The bits of the faces that bound x, y and z from below. The next bit up is the opposite face.
const LOW_FACES = vec3(4u, 16u, 1u);
const HIGH_FACES = vec3(8u, 32u, 2u);

// A piece's record: these three words, and then its corners, two to a word.
const RECORD_SIZES = 0u;
const RECORD_FIRST_PRIMITIVE = 1u;
const RECORD_FIRST_VERTEX = 2u;
// RECORD_SIZES has a byte each for the corners, the new vertices and the index in the run.
const NEW_VERTICES_SHIFT = 8u;
const IN_RUN_SHIFT = 16u;
const COPIES_INPUT = 1u << 24u;
const BYTE = 0xffu;
// The lower of two 16-bit numbers in a word.
const LOW_HALF = 0xffffu;

// A corner is identified by the two boundaries that meet in it. Boundaries 0 to 2 are the triangle's edges, each
// opposite the vertex of that index; the planes follow.
const FIRST_PLANE = 3u;
const BOUNDARY_BITS = 5u;
const BOUNDARY_MASK = (1u << BOUNDARY_BITS) - 1u;
const ID_BITS = 2u * BOUNDARY_BITS;
const ID_MASK = (1u << ID_BITS) - 1u;

fn corner_id(incoming: u32, outgoing: u32) -> u32 {
    return incoming | (outgoing << BOUNDARY_BITS);
}

fn corner_boundaries(corner: u32) -> vec2<u32> {
    return vec2(corner, corner >> BOUNDARY_BITS) & vec2(BOUNDARY_MASK);
}

fn is_input_vertex(corner: u32) -> bool {
    return all(corner_boundaries(corner) < vec2(FIRST_PLANE));
}

fn input_vertex_of(corner: u32) -> u32 {
    let boundaries = corner_boundaries(corner);
    return 3u - boundaries.x - boundaries.y;
}

// Whether the output has room up to these offsets of primitives and new vertices.
fn fits(end: vec2<u32>) -> bool {
    return all(end <= vec2(params.primitive_capacity, params.new_vertex_capacity));
}

// The output primitives and new vertices of a piece.
fn demand_of(sizes: u32) -> vec2<u32> {
    let corners = sizes & BYTE;
    return vec2(select(corners + 1u - params.corners, 0u, corners == 0u), (sizes >> NEW_VERTICES_SHIFT) & BYTE);
}

// A bit for each primitive of a run that has `count`.
fn all_of_run(count: u32) -> u32 {
    return select((1u << (count % RUN)) - 1u, NONE, count >= RUN);
}

fn divided_up(count: u32, size: u32) -> u32 {
    return count / size + u32(count % size != 0u);
}

struct Thread {
    @builtin(workgroup_id) group: vec3<u32>,
    @builtin(local_invocation_index) local: u32,
}

fn group_index(thread: Thread) -> u32 {
    return (thread.group.x << params.row_shift) + thread.group.y;
}

fn thread_index(thread: Thread) -> u32 {
    return group_index(thread) * WORKGROUP + thread.local;
}

// The arguments of an indirect dispatch of at least this many workgroups.
fn dispatch_of(groups: u32) -> vec3<u32> {
    let rows = 1u << params.row_shift;
    return vec3((groups + rows - 1u) >> params.row_shift, rows, 1u);
}

// A list that a later stage runs over, led by its own dispatch arguments.
struct List {
    groups: vec3<u32>,
    length: u32,
    items: array<u32>,
}

struct GrowingList {
    groups: array<atomic<u32>, 3>,
    length: atomic<u32>,
    items: array<u32>,
}

// The pieces to cut. An item is three vertices, and then a tag: the run, the index in it, whether this is the part with
// w < 0, and whether the instance is mirrored.
struct Queue {
    groups: vec3<u32>,
    length: u32,
    items: array<vec4<u32>>,
}

fn queue_tag(run: u32, in_run: u32, sheet: u32, is_mirrored: bool) -> u32 {
    return ((run * RUN + in_run) * 2u + sheet) * 2u + u32(is_mirrored);
}

fn untagged(tag: u32) -> vec4<u32> {
    return vec4(tag / 4u / RUN, tag / 4u % RUN, tag / 2u % 2u, tag % 2u);
}

// Where a queued piece's vertices are in `positions`. Only a full output has them all transformed. For the others,
// three are gathered for each piece.
fn positions_of(piece: u32, item: vec4<u32>) -> vec3<u32> {
    return select(item.xyz, 3u * piece + vec3(0u, 1u, 2u), params.kind != FULL);
}
