// These functions handle floats by their bits, where no driver can round, flush or reorder them.
//
// Uses shared/types.wgsl: SIGN, params.

// One rounding in either direction, with a margin that covers all terms of second order.
const ROUNDING = 0x1.004p-23f;
// Covers all that underflow can lose once the inputs are scaled to below 2.
const UNDERFLOW = 0x1p-100f;
// The fields of a float, below its sign.
const MANTISSA_BITS = 23u;
const MANTISSA = (1u << MANTISSA_BITS) - 1u;
const EXPONENT = 255u << MANTISSA_BITS;
// The leading one that a normal number does not store.
const HIDDEN_BIT = 1u << MANTISSA_BITS;

// In place of a sign that floats cannot tell.
const UNDECIDED = 2;

const LEAST_NORMAL = 0x00800000u;
const ONE = 0x3f800000u;
const NAN = 0x7fc00000u;

fn largest3(v: vec3<f32>) -> f32 {
    return max(max(v.x, v.y), v.z);
}

fn exponents(bits: vec4<u32>) -> vec4<i32> {
    return vec4<i32>((bits & vec4(EXPONENT)) >> vec4(MANTISSA_BITS));
}

fn largest(v: vec4<i32>) -> i32 {
    return max(max(v.x, v.y), max(v.z, v.w));
}

fn largest_exponent(bits: vec4<u32>) -> i32 {
    return largest(exponents(bits));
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

// Multiplies by 2^shift. What underflows becomes zero, and what overflows the largest float.
fn shifted(bits: vec4<u32>, shift: vec4<i32>) -> vec4<u32> {
    let before = exponents(bits);
    let after = before + shift;
    let moved = (bits & vec4(~EXPONENT)) | (vec4<u32>(clamp(after, vec4(0), vec4(254))) << vec4(MANTISSA_BITS));
    let bounded = select(moved, moved | vec4(MANTISSA), after > vec4(254));
    return select(bounded, vec4(0u), min(before, after) <= vec4(0));
}

// Scales so that a float with this exponent lands in 1..2.
fn scaled(bits: vec4<u32>, exponent: i32) -> vec4<f32> {
    return bitcast<vec4<f32>>(shifted(bits, vec4(127 - exponent)));
}

// Three numbers, and a bound on the error of each.
struct Estimate {
    value: vec3<f32>,
    error: vec3<f32>,
}

// The distances of three scaled vertices from a plane.
fn distances_of(slot: u32, vertices: mat3x4<f32>) -> Estimate {
    let plane = params.scaled_planes[slot];
    // Flushing on the bits fixes these values: a compiler cannot multiply their sums out into what follows.
    let value = bitcast<vec4<f32>>(flushed(bitcast<vec4<u32>>((plane * vertices).xyzz))).xyz;
    let terms = abs(plane) * mat3x4(abs(vertices[0]), abs(vertices[1]), abs(vertices[2]));
    let is_simple = ((params.simple_planes >> slot) & 1u) != 0u;
    return Estimate(value, ROUNDING * select(4.0 * terms, abs(value), is_simple) + UNDERFLOW);
}

fn is_in_world(slot: u32) -> bool {
    return ((params.world_planes >> slot) & 1u) != 0u;
}
