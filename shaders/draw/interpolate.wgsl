// These functions interpolate attributes for clipped geometry. They bind nothing: put them in front of any shader.
//
// A corner of an output primitive has `weights` in the corners of its source, and `a`, `b` and `c`
// are an attribute's values at those corners. A line has no third weight, and a point no second.

// What the clipper records of each new vertex.
struct ClipOrigin {
    weights: vec3<f32>,
    source: u32,
}

// The position of the source primitive in the input.
fn clip_source_index(source: u32) -> u32 {
    const all_but_the_top_bit = 0x7fffffffu;
    return source & all_but_the_top_bit;
}

// Whether the piece is from the part with w < 0, and so was negated.
fn clip_is_negated(source: u32) -> bool {
    return (source >> 31u) != 0u;
}

// The corner's value for a varying that is `@interpolate(perspective)`, the default.
fn clip_perspective(weights: vec3<f32>, a: vec4<f32>, b: vec4<f32>, c: vec4<f32>) -> vec4<f32> {
    return weights.x * a + weights.y * b + weights.z * c;
}

// The corner's value for a varying that is `@interpolate(linear)`. `w` holds the clip-space w of
// the source's corners.
fn clip_linear(
    weights: vec3<f32>,
    w: vec3<f32>,
    a: vec4<f32>,
    b: vec4<f32>,
    c: vec4<f32>,
) -> vec4<f32> {
    // The divisor is the corner's own w, up to its sign, and no output has w = 0.
    return clip_perspective(weights * w / dot(weights, w), a, b, c);
}

// The corner's value for a varying that is `@interpolate(flat)`: that of the source's first corner.
// Give it to every corner of the piece, since drivers differ in which one they take.
fn clip_flat(a: vec4<f32>, b: vec4<f32>, c: vec4<f32>) -> vec4<f32> {
    return a;
}

// A position whose depth range starts at `low` and ends at `high`, in the range that wgpu's
// rasterizer wants. The order of depths stays as it is.
fn clip_to_wgpu_depth(position: vec4<f32>, low: f32, high: f32) -> vec4<f32> {
    let z = (position.z - low * position.w) / (high - low);
    return vec4(position.xy, z, position.w);
}
