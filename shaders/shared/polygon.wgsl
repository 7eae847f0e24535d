// This is Sutherland-Hodgman clipping with a plane-based vertex representation. Its CPU counterparts are
// src/clipping/cpu/polygon.rs and cut.rs.
//
// A point of a triangle is three weights, one for each vertex. In that space:
//
//   boundary   a triple whose dot product with a point is zero on it, and positive inside. Boundaries
//              0 to 2 are the edges, (1, 0, 0) and so on. Each plane is the triple of its distances at
//              the three vertices.
//   corner     where two boundaries meet. Its id is their two indices, and its weights are their cross product.
//   polygon    the boundaries around what is left of the triangle, each linked to the next.
//
// So a corner's side of a third boundary is the sign of a determinant of the input, and no rounded
// point ever enters a decision. Here plane 3 has the distances (1, -1, 1), and cuts off vertex 1:
//
//       v2                          v2
//       | \                         | \
//     1 |   \ 0                   1 |   \ 0        corners  (1,2) (2,0) (0,1)
//       |     \                     |    | 3       become   (1,2) (2,3) (3,0) (0,1)
//       v0-----v1                   v0---+
//          2                          2
//
// Corner (2,3) is (0, 0, 1) x (1, -1, 1) = (1, 1, 0): halfway from v0 to v1.
//
// The walk is that of Sutherland and Hodgman, "Reentrant Polygon Clipping" (1974). Representing corners by their planes
// is as in Bernstein and Fussell, "Fast, Exact, Linear Booleans" (2009).
//
// `HAS_TIES` says whether the stage's `side_of` can be zero.
//
// Uses cut.wgsl or cut_exact.wgsl: HAS_TIES, side_of.
// Uses shared/floats.wgsl: ROUNDING, UNDECIDED, UNDERFLOW, distances_of, is_in_world, largest3, largest_exponent,
//     scaled.
// Uses shared/triangle.wgsl: Triangle.
// Uses shared/types.wgsl: BOUNDARY_MASK, FIRST_PLANE, ID_BITS, corner_boundaries, corner_id, params.
// Uses the host: SLOTS.

// A corner is its id, and then a bit for each face that it lies on.
const CORNER = 0xffffu;
const CORNER_FACES = 63u << ID_BITS;
// The edge that a line primitive runs along.
const SEGMENT = 2u;

// The piece as a circular linked list, so that a plane changes two links however large the polygon is. Each boundary
// that bounds it has a link: the corner at which that boundary ends, and the boundary that follows.
var<private> links: array<u32, FIRST_PLANE + SLOTS>;
var<private> polygon_start: u32;
var<private> polygon_length: u32;

// During a walk, a link also carries its own boundary and its corner's side.
const NEXT_SHIFT = 16u;
const BOUNDARY_SHIFT = 21u;
const IS_OUTSIDE = 1u << 26u;
const IS_ON = 1u << 27u;

fn link(boundary: u32, corner: u32, next: u32) {
    links[boundary] = (corner & CORNER) | (next << NEXT_SHIFT);
}

fn next_of(stop: u32) -> u32 {
    return (stop >> NEXT_SHIFT) & BOUNDARY_MASK;
}

fn boundary_in(stop: u32) -> u32 {
    return (stop >> BOUNDARY_SHIFT) & BOUNDARY_MASK;
}

// The sign of the determinant of three rows, or UNDECIDED.
fn float_side(a: vec4<f32>, b: vec4<f32>, c: vec4<f32>) -> i32 {
    let value = dot(cross(a.xyz, b.xyz), c.xyz);
    let error = vec3(a.w, b.w, c.w);
    let size = vec3(largest3(abs(a.xyz)), largest3(abs(b.xyz)), largest3(abs(c.xyz))) + error;
    let bound = 6.0 * dot(error, size.yzx * size.zxy) + UNDERFLOW;
    return select(UNDECIDED, select(-1, 1, value > 0.0), abs(value) > bound);
}

// The vertices in both spaces, each scaled by a power of two. That changes no sign, and rules out overflow.
struct Scaled {
    clip: mat3x4<f32>,
    world: mat3x4<f32>,
}

fn scaled_triangle(t: Triangle) -> Scaled {
    let a = max(largest_exponent(t.clip.a), largest_exponent(t.world.a));
    let b = max(largest_exponent(t.clip.b), largest_exponent(t.world.b));
    let c = max(largest_exponent(t.clip.c), largest_exponent(t.world.c));
    return Scaled(
        mat3x4(scaled(t.clip.a, a), scaled(t.clip.b, b), scaled(t.clip.c, c)),
        mat3x4(scaled(t.world.a, a), scaled(t.world.b, b), scaled(t.world.c, c)),
    );
}

// A boundary's three distances, and a bound on their error and on what it adds to a determinant's.
fn row_of(boundary: u32, vertices: Scaled) -> vec4<f32> {
    let slot = max(boundary, FIRST_PLANE) - FIRST_PLANE;
    let in_world = is_in_world(slot);
    let distances = distances_of(slot, mat3x4(
        select(vertices.clip[0], vertices.world[0], in_world),
        select(vertices.clip[1], vertices.world[1], in_world),
        select(vertices.clip[2], vertices.world[2], in_world),
    ));
    let error = largest3(distances.error) + 3.0 * ROUNDING * largest3(abs(distances.value));
    let edge = vec4(vec3<f32>(vec3(boundary) == vec3(0u, 1u, 2u)), 3.0 * ROUNDING);
    return select(vec4(distances.value, error), edge, boundary < FIRST_PLANE);
}

fn start_polygon() {
    link(1u, corner_id(1u, 2u), select(2u, 1u, params.corners == 1u));
    link(2u, corner_id(2u, 0u), select(0u, 1u, params.corners == 2u));
    link(0u, corner_id(0u, 1u), 1u);
    polygon_start = 1u;
    polygon_length = params.corners;
}

// The polygon is convex, so it leaves a plane's inside once and comes back once. This keeps the ends of
// those two edges, given each edge in turn.
fn note_edge(edges: vec4<u32>, start: u32, end: u32) -> vec4<u32> {
    let changes = vec2(end & ~start, start & ~end) & vec2(IS_OUTSIDE);
    return select(edges, vec4(start, end, start, end), changes.xxyy != vec4(0u));
}

// Joins the two edges along the plane, in place of the corners outside it.
fn splice(plane: u32, face: u32, edges: vec4<u32>, first: u32, outside: u32) {
    let boundaries = vec2(boundary_in(edges.y), boundary_in(edges.w));
    // An edge with an end on the plane gets no new corner. A line has one edge, not two.
    let is_crossed = ((edges.xw & vec2(IS_ON)) == vec2(0u)) & (vec2(params.corners == 3u) | (boundaries == vec2(SEGMENT)));
    // Inside an edge, a point is on an earlier face only if both ends are.
    let faces = (edges.xz & edges.yw & vec2(CORNER_FACES)) | vec2(face);
    let exit = select(edges.x, corner_id(boundaries.x, plane) | faces.x, is_crossed.x);
    let entry = select(edges.w, corner_id(plane, boundaries.y) | faces.y, is_crossed.y);
    link(select(boundary_in(edges.x), boundaries.x, is_crossed.x), exit, plane);
    link(plane, entry, select(next_of(edges.w), boundaries.y, is_crossed.y));

    let has_moved = ((first & IS_OUTSIDE) != 0u) | ((first == edges.w) & !is_crossed.y);
    polygon_start = select(polygon_start, plane, has_moved);
    let length = polygon_length - outside + u32(is_crossed.x) + u32(is_crossed.y);
    polygon_length = select(length, 0u, (length < params.corners) | (outside == polygon_length));
}

// Keeps the part of the polygon inside a plane. Returns false if a side was undecided.
fn trim_polygon(slot: u32, row: vec4<f32>, scaled_vertices: Scaled, triangle: Triangle) -> bool {
    let plane = FIRST_PLANE + slot;
    let face = (1u << (ID_BITS + slot)) & CORNER_FACES;
    var is_decided = true;
    var outside = 0u;
    var edges = vec4(0u);
    var first = 0u;
    var last = polygon_start << NEXT_SHIFT;
    // With no ties, each corner's id starts with the boundary that the last one's ends with.
    var incoming = row_of(corner_boundaries(links[polygon_start]).x, scaled_vertices);
    for (var i = 0u; i < polygon_length; i++) {
        let current = next_of(last);
        var here = links[current];
        let boundaries = corner_boundaries(here);
        if HAS_TIES {
            incoming = row_of(boundaries.x, scaled_vertices);
        }
        let outgoing = row_of(boundaries.y, scaled_vertices);
        let side = side_of(float_side(incoming, outgoing, row), triangle, vec3(boundaries, plane));
        incoming = outgoing;
        if HAS_TIES && side == 0 {
            links[current] = here | face;
            here |= face | IS_ON;
        }
        here |= (current << BOUNDARY_SHIFT) | select(0u, IS_OUTSIDE, side < 0);
        is_decided = is_decided && side != UNDECIDED;
        outside += u32(side < 0);
        first = select(first, here, i == 0u);
        edges = note_edge(edges, select(last, here, i == 0u), here);
        last = here;
    }
    if outside != 0u {
        splice(plane, face, note_edge(edges, last, first), first, outside);
    }
    return is_decided;
}

// Trims the polygon by these planes. Returns false if a side was undecided.
fn trim_by_planes(planes: u32, triangle: Triangle) -> bool {
    let scaled_vertices = scaled_triangle(triangle);
    var is_decided = true;
    for (var left = planes; left != 0u && polygon_length != 0u && is_decided; left &= left - 1u) {
        let slot = firstTrailingBit(left);
        let row = row_of(FIRST_PLANE + slot, scaled_vertices);
        if !all(row.xyz > row.www) {
            is_decided = trim_polygon(slot, row, scaled_vertices, triangle);
        }
    }
    return is_decided;
}
