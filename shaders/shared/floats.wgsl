// Floats handled on their bits, where no driver can round, flush or reorder them.

// One rounding in either direction, with a margin that covers all terms of second order.
const ROUNDING = 0x1.004p-23f;
// Covers all that underflow can lose once the inputs are scaled to below 2.
const UNDERFLOW = 0x1p-100f;
const LEAST_NORMAL = 0x00800000u;

fn largest3(v: vec3<f32>) -> f32 {
    return max(max(v.x, v.y), v.z);
}

fn largest4(v: vec4<f32>) -> f32 {
    return max(largest3(v.xyz), v.w);
}

fn exponents(bits: vec4<u32>) -> vec4<i32> {
    return vec4<i32>((bits >> vec4(23u)) & vec4(255u));
}

fn largest_exponent(bits: vec4<u32>) -> i32 {
    let e = exponents(bits);
    return max(max(e.x, e.y), max(e.z, e.w));
}

// Subnormals count as zero, and zero has one sign.
fn flushed(bits: vec4<u32>) -> vec4<u32> {
    return select(bits, vec4(0u), exponents(bits) == vec4(0));
}

// Integers that compare and negate as the floats do.
fn ordinals(bits: vec4<u32>) -> vec4<i32> {
    let size = vec4<i32>(flushed(bits) & vec4(~SIGN));
    return select(size, -size, bits >= vec4(SIGN));
}

fn from_ordinals(ordinal: vec4<i32>) -> vec4<u32> {
    return vec4<u32>(abs(ordinal)) | select(vec4(0u), vec4(SIGN), ordinal < vec4(0));
}

// Multiplies by 2^shift. What underflows becomes zero, and what overflows the largest float.
fn shifted(bits: vec4<u32>, shift: vec4<i32>) -> vec4<u32> {
    let before = exponents(bits);
    let after = before + shift;
    let moved = (bits & vec4(0x807fffffu)) | (vec4<u32>(clamp(after, vec4(0), vec4(254))) << vec4(23u));
    let bounded = select(moved, moved | vec4(0x007fffffu), after > vec4(254));
    return select(bounded, vec4(0u), min(before, after) <= vec4(0));
}

// Scales so that a float with this exponent lands in 1..2.
fn scaled(bits: vec4<u32>, exponent: i32) -> vec4<f32> {
    return bitcast<vec4<f32>>(shifted(bits, vec4(127 - exponent)));
}

fn normalized(bits: vec4<u32>) -> vec4<f32> {
    return scaled(bits, largest_exponent(bits));
}

// Three numbers, and a bound on the error of each.
struct Estimate {
    value: vec3<f32>,
    error: vec3<f32>,
}

// The distances of three scaled vertices from a line: a plane, or one of their triangle's edges.
fn distances_of(boundary: u32, vertices: mat3x4<f32>) -> Estimate {
    let slot = max(boundary, FIRST_PLANE_LINE) - FIRST_PLANE_LINE;
    let plane = params.scaled_planes[slot];
    let value = plane * vertices;
    let terms = abs(plane) * mat3x4(abs(vertices[0]), abs(vertices[1]), abs(vertices[2]));
    let is_simple = ((params.simple_planes >> slot) & 1u) != 0u;
    let error = ROUNDING * select(4.0 * terms, abs(value), is_simple) + UNDERFLOW;
    let is_edge = boundary < FIRST_PLANE_LINE;
    let opposite = vec3<f32>(vec3(boundary) == vec3(0u, 1u, 2u));
    return Estimate(select(value, opposite, is_edge), select(error, vec3(0.0), is_edge));
}
