// This tells whether an instance is mirrored. Its CPU counterpart is `is_mirrored` in src/clipping/data/product.rs.
//
// Uses draw/transform.wgsl: clip_flushed.

// Scaling by a power of two changes no sign. It is done on the bits, since a division may be inexact.
fn clip_scaled_axis(column: vec4<f32>) -> vec4<f32> {
    let bits = vec4(bitcast<vec3<u32>>(column.xyz), 0u);
    let exponents = vec4<i32>((bits >> vec4(23u)) & vec4(255u));
    let moved = exponents + 127 - max(max(exponents.x, exponents.y), exponents.z);
    let scaled = (bits & vec4(0x807fffffu)) | (vec4<u32>(max(moved, vec4(0))) << vec4(23u));
    return bitcast<vec4<f32>>(select(scaled, vec4(0u), min(exponents, moved) <= vec4(0)));
}

fn clip_is_mirrored(placement: mat4x4<f32>) -> bool {
    let a = clip_scaled_axis(placement[0]);
    let b = clip_scaled_axis(placement[1]);
    let c = clip_scaled_axis(placement[2]);
    let across = clip_flushed(clip_flushed(b.yzxw * c.zxyw) - clip_flushed(b.zxyw * c.yzxw));
    let terms = clip_flushed(a * across);
    return clip_flushed(terms + terms.y).x < -terms.z;
}
