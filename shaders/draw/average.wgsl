// Folds one more picture into a mean, whose alpha counts the pictures so far.

@group(0) @binding(0) var mean: texture_2d<f32>;
@group(0) @binding(1) var picture: texture_2d<f32>;

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let pixel = vec2<u32>(position.xy);
    let before = textureLoad(mean, pixel, 0);
    let count = before.a + 1.0;
    return vec4(mix(before.rgb, textureLoad(picture, pixel, 0).rgb, 1.0 / count), count);
}
