// This adds one more picture to a sum, whose alpha counts the pictures so far, and gives their mean.
// The sum is floats stored as their bits.

@group(0) @binding(0) var sum: texture_2d<u32>;
@group(0) @binding(1) var picture: texture_2d<f32>;

struct Exposed {
    @location(0) sum: vec4<u32>,
    @location(1) mean: vec4<f32>,
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment(@builtin(position) position: vec4<f32>) -> Exposed {
    let pixel = vec2<u32>(position.xy);
    let total = bitcast<vec4<f32>>(textureLoad(sum, pixel, 0)) + vec4(textureLoad(picture, pixel, 0).rgb, 1.0);
    return Exposed(bitcast<vec4<u32>>(total), total / total.a);
}
