// This runs over the new vertices, and computes each coordinate and weight, rounded to nearest with ties to even.
//
// A value is a ratio N / T. Floats guess it, and integers then show that N / T lies between the
// midpoints on the two sides of the guess. What 70 bits cannot show is deferred. docs/exactness.md
// adds up the errors.
//
// Uses shared/counters.wgsl: counters.
// Uses shared/defer.wgsl: defer.
// Uses shared/fixed.wgsl: Columns, FIXED_BITS, Fixed, carried, columns_of, digits_needed, either_fixed, fixed_of,
//     fixed_of_float, guess_of, negated, plus_product, steps_of.
// Uses shared/floats.wgsl: HIDDEN_BIT, MANTISSA, MANTISSA_BITS, ONE, exponents, is_in_world, largest, largest_exponent.
// Uses shared/new_vertex.wgsl: Values, new_positions, source_of, with_value, write_values.
// Uses shared/triangle.wgsl: Boundary, Triangle, Triple, UNITS, at_vertex, boundary_of, either, only_at, triangle_at.
// Uses shared/types.wgsl: FIRST_PLANE, HIGH_FACES, LOW_FACES, NEGATED, NONE, SIGN, Thread, corner_boundaries,
//     input_vertex_of, is_input_vertex, params, thread_index.
// Uses the host: WORKGROUP.

// Sets of a vertex's seven values, a bit each: x, y, z, w, and then the three weights.
const XYZ = 7u;
const FIRST_WEIGHT = 1u << 4u;
const ALL_VALUES = 0x7fu;
// The bits of the least and the greatest guess.
const TWO_TO_MINUS_63 = 0x20000000u;
const BELOW_A_HALF = 0x3effffffu;

// More steps than `N - midpoint * T` can be off by.
const SLACK = 256;
const DIGITS = 5;

// A number for each vertex, and how many digits they would need to be exact.
struct Row {
    a: Fixed,
    b: Fixed,
    c: Fixed,
    digits: i32,
}

// A plane's distances, up to a factor. Each coordinate has a scale of its own, which its coefficient makes up for.
fn row_of(boundary: Boundary) -> Row {
    var coordinates = boundary.coordinates;
    let tops = max(max(exponents(coordinates.a), exponents(coordinates.b)), exponents(coordinates.c));
    let plane = select(boundary.coefficients, vec4(0u), tops == vec4(0));
    let is_used = exponents(plane) != vec4(0);
    let plane_tops = largest(select(vec4(0), exponents(plane) + tops, is_used)) - tops;
    let x = fixed_of_float(plane.x, plane_tops.x);
    let y = fixed_of_float(plane.y, plane_tops.y);
    let z = fixed_of_float(plane.z, plane_tops.z);
    let w = fixed_of_float(plane.w, plane_tops.w);

    var row: Row;
    var needed = vec4(0);
    for (var vertex = 0u; vertex < 3u; vertex++) {
        let given = coordinates.a;
        var sum = plus_product(Columns(), x, fixed_of_float(given.x, tops.x));
        sum = plus_product(sum, y, fixed_of_float(given.y, tops.y));
        sum = plus_product(sum, z, fixed_of_float(given.z, tops.z));
        sum = plus_product(sum, w, fixed_of_float(given.w, tops.w));
        row = Row(row.b, row.c, carried(sum), 0);
        needed = max(needed, digits_needed(given, tops));
        coordinates = Triple(coordinates.b, coordinates.c, given);
    }
    row.digits = largest(select(vec4(0), needed + digits_needed(plane, plane_tops), is_used));
    return row;
}

fn minor(a: Fixed, b: Fixed, c: Fixed, d: Fixed) -> Fixed {
    return carried(plus_product(plus_product(Columns(), a, b), negated(c), d));
}

// The weights of the corner where two boundaries meet, up to a factor. The second boundary is a plane.
fn weights_of(triangle: Triangle, boundaries: vec2<u32>) -> Row {
    let is_opposite = boundaries.xxx == vec3(0u, 1u, 2u);
    let edge = select(vec3(0), vec3(1 << FIXED_BITS), is_opposite);
    var q = Row(Fixed(edge.x, vec4(0)), Fixed(edge.y, vec4(0)), Fixed(edge.z, vec4(0)), 0);
    var p = q;
    // The opposite vertex has no part in a cut on an edge, and must not set the scales.
    var near = triangle;
    near.clip = without(triangle.clip, is_opposite);
    near.world = without(triangle.world, is_opposite);
    for (var i = u32(any(is_opposite)); i < 2u; i++) {
        p = q;
        q = row_of(boundary_of(near, boundaries[i]));
    }
    return Row(minor(p.b, q.c, p.c, q.b), minor(p.c, q.a, p.a, q.c), minor(p.a, q.b, p.b, q.a), p.digits + q.digits);
}

fn without(triple: Triple, is_gone: vec3<bool>) -> Triple {
    let none = vec4(0u);
    return Triple(select(triple.a, none, is_gone.x), select(triple.b, none, is_gone.y), select(triple.c, none, is_gone.z));
}

// The blend of three floats by the weights, rounded, or NONE if that is left undecided.
fn nearest(given: vec4<u32>, weights: Row, total: Fixed) -> u32 {
    let top = largest_exponent(given);
    var sum = plus_product(Columns(), weights.a, fixed_of_float(given.x, top));
    sum = plus_product(sum, weights.b, fixed_of_float(given.y, top));
    sum = plus_product(sum, weights.c, fixed_of_float(given.z, top));
    let signed = carried(sum);
    let digits = weights.digits + largest(digits_needed(given, vec4(top)));
    let is_zero = (top == 0) | ((digits <= DIGITS) & (steps_of(signed) == 0));
    let is_negative = steps_of(signed) < 0;
    let blend = either_fixed(signed, negated(signed), is_negative);

    // The first turn betters the guess. The others try the midpoints below and above it.
    let scale = 1.0 / max(guess_of(total), 0x1p-60f);
    var bits = bitcast<u32>(guess_of(blend) * scale);
    var sides = vec2(0);
    var is_exact = digits <= DIGITS;
    for (var turn = 0u; turn < 3u; turn++) {
        bits = clamp(bits, TWO_TO_MINUS_63, BELOW_A_HALF);
        let below = bits - u32(turn == 1u);
        let mantissa = i32(((below & MANTISSA) | HIDDEN_BIT) * 2u + u32(turn != 0u));
        let places = 151 - i32(below >> MANTISSA_BITS);
        let left = carried(plus_product(columns_of(blend), total, fixed_of(-mantissa, places)));
        bits = select(bits, bitcast<u32>(bitcast<f32>(bits) + guess_of(left) * scale), turn == 0u);
        sides = vec2(sides.y, steps_of(left));
        is_exact = is_exact && weights.digits * 14 + places <= DIGITS * 14;
    }

    let slack = select(SLACK, 0, is_exact);
    // On a midpoint exactly, the even one of its two neighbours is taken.
    let is_tie = vec2(is_exact) & (sides == vec2(0));
    let is_odd = (bits & 1u) != 0u;
    let rounded = bits + u32(is_odd & is_tie.y) - u32(is_odd & is_tie.x);
    let exponent = i32(rounded >> MANTISSA_BITS) + top - 125;
    let is_decided = ((sides.x > slack) | is_tie.x) & ((sides.y < -slack) | is_tie.y) & (exponent > 1);
    let result = (rounded & MANTISSA) | (u32(exponent) << MANTISSA_BITS) | select(0u, SIGN, is_negative);
    return select(select(NONE, result, is_decided), 0u, is_zero);
}

// The coordinates that a boundary leaves free, a bit each. The others are zero on it, or as large as w.
fn free_axes(boundary: u32) -> u32 {
    let slot = max(boundary, FIRST_PLANE) - FIRST_PLANE;
    let bits = select(vec4(0u), vec4(1u, 2u, 4u, 8u), params.planes[slot] != vec4(0u));
    let terms = bits.x | bits.y | bits.z | bits.w;
    let is_bound = ((terms & (terms - 1u)) == 0u) | (((params.unit_faces >> slot) & 1u) != 0u);
    return ~select(0u, terms & XYZ, is_bound & (boundary >= FIRST_PLANE) & !is_in_world(slot));
}

// Copies w into the coordinates that the faces in `faces` hold at w or at -w.
fn on_faces(position: vec4<u32>, faces: u32) -> vec4<u32> {
    let on = vec3(faces & params.unit_faces);
    let is_low = (on & LOW_FACES) != vec3(0u);
    let factors = select(params.high, params.low, is_low);
    let is_copy = (is_low | ((on & HIGH_FACES) != vec3(0u))) & (factors != vec3(0));
    return vec4(select(position.xyz, position.www | (bitcast<vec3<u32>>(factors) & vec3(SIGN)), is_copy), position.w);
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let new_vertex = thread_index(thread);
    if new_vertex >= counters.written.y {
        return;
    }
    let pending = new_positions[new_vertex];
    let source = source_of(new_vertex);
    let triangle = triangle_at(pending.xyz, source >= NEGATED);
    let corner_pair = corner_boundaries(pending.w);
    let boundaries = vec2(min(corner_pair.x, corner_pair.y), max(corner_pair.x, corner_pair.y));

    var weights = weights_of(triangle, boundaries);
    var total = carried(columns_of(Fixed(
        weights.a.first + weights.b.first + weights.c.first,
        weights.a.rest + weights.b.rest + weights.c.rest,
    )));
    if steps_of(total) < 0 {
        weights = Row(negated(weights.a), negated(weights.b), negated(weights.c), weights.digits);
        total = negated(total);
    }

    var values = Values();
    var is_undecided = false;
    let is_used = boundaries.xxx != vec3(0u, 1u, 2u);
    let all_free = free_axes(boundaries.x) & free_axes(boundaries.y) & ALL_VALUES & ~select(0u, FIRST_WEIGHT << (boundaries.x % 4u), !all(is_used));
    for (var left = select(all_free, 0u, is_input_vertex(pending.w)); left != 0u; left &= left - 1u) {
        let value_index = firstTrailingBit(left);
        let columns = either(triangle.clip, UNITS, value_index >= 4u);
        let given = vec3(columns.a[value_index % 4u], columns.b[value_index % 4u], columns.c[value_index % 4u]);
        let value = nearest(vec4(select(vec3(0u), given, is_used), 0u), weights, total);
        is_undecided = is_undecided || value == NONE;
        values = with_value(values, value_index, value);
    }
    values.position = on_faces(values.position, ((1u << boundaries.x) | (1u << boundaries.y)) >> FIRST_PLANE);

    if is_input_vertex(pending.w) {
        let corner = input_vertex_of(pending.w);
        values = Values(at_vertex(triangle.clip, corner), only_at(corner, ONE));
    }
    if is_undecided {
        _ = defer(new_vertex);
    } else {
        write_values(new_vertex, values, source);
    }
}
