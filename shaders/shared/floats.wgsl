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

// The distance of a scaled vertex from a plane, and a bound on its error.
fn plane_distance(slot: u32, vertex: vec4<f32>) -> vec2<f32> {
    let plane = params.scaled_planes[slot];
    let value = dot(plane, vertex);
    let is_simple = ((params.simple_planes >> slot) & 1u) != 0u;
    let size = select(4.0 * dot(abs(plane), abs(vertex)), abs(value), is_simple);
    return vec2(value, ROUNDING * size + UNDERFLOW);
}
