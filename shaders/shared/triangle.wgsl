// This loads a primitive's three vertices in clip space and in world space, and gives the boundaries in its barycentric
// space.
//
// Uses shared/floats.wgsl: ONE, is_in_world.
// Uses shared/types.wgsl: FIRST_PLANE, SIGN, params.
// Uses the host: POSITIONS, WORLDS.

// The first may be a window on the same buffer as `new_positions`, so it too must be writable.
@group(1) @binding(POSITIONS) var<storage, read_write> positions: array<vec4<u32>>;
@group(1) @binding(WORLDS) var<storage, read> worlds: array<vec4<u32>>;

// Four numbers at each vertex.
struct Triple {
    a: vec4<u32>,
    b: vec4<u32>,
    c: vec4<u32>,
}

// The second is all zero unless a plane needs it.
struct Triangle {
    clip: Triple,
    world: Triple,
}

fn triangle_at(at: vec3<u32>, is_negated: bool) -> Triangle {
    let flip = vec4(select(0u, SIGN, is_negated));
    var triangle: Triangle;
    triangle.clip = Triple(positions[at.x] ^ flip, positions[at.y] ^ flip, positions[at.z] ^ flip);
    // A loop, since a software driver runs both sides of an `if`.
    for (var i = select(3u, 0u, params.world_planes != 0u); i < 3u; i++) {
        triangle.world = Triple(triangle.world.b, triangle.world.c, worlds[at[i]]);
    }
    return triangle;
}

fn either(no: Triple, yes: Triple, condition: bool) -> Triple {
    return Triple(select(no.a, yes.a, condition), select(no.b, yes.b, condition), select(no.c, yes.c, condition));
}

fn at_vertex(triple: Triple, vertex: u32) -> vec4<u32> {
    return select(select(triple.a, triple.b, vertex == 1u), triple.c, vertex == 2u);
}

// A boundary's value at a vertex is the sum of its coefficients times that vertex's coordinates.
struct Boundary {
    coefficients: vec4<u32>,
    coordinates: Triple,
    // Boundaries with the same number here have the same coordinates. An edge has its own number.
    space: u32,
}

const CLIP_SPACE = 3u;
const WORLD_SPACE = 4u;
const OTHER_SPACE = 5u;

// An edge's boundary is 1 at the opposite vertex and 0 at the others.
const UNITS = Triple(vec4(ONE, 0u, 0u, 0u), vec4(0u, ONE, 0u, 0u), vec4(0u, 0u, ONE, 0u));

fn only_at(axis: u32, value: u32) -> vec4<u32> {
    return select(vec4(0u), vec4(value), vec4(axis) == vec4(0u, 1u, 2u, 3u));
}

fn boundary_of(triangle: Triangle, index: u32) -> Boundary {
    let is_edge = index < FIRST_PLANE;
    let slot = max(index, FIRST_PLANE) - FIRST_PLANE;
    return Boundary(
        select(params.planes[slot], only_at(index, ONE), is_edge),
        either(either(triangle.clip, triangle.world, is_in_world(slot)), UNITS, is_edge),
        select(CLIP_SPACE + u32(is_in_world(slot)), index, is_edge),
    );
}
