// This multiplies a matrix and a position, with the same bits in every shader.
//
// Each step is flushed on its bits, so that no compiler can fuse or reorder the steps.

struct ClipProduct {
    position: vec4<f32>,
    // The largest size of any term or sum on the way.
    peak: vec4<f32>,
}

fn clip_flushed(value: vec4<f32>) -> vec4<f32> {
    const exponent = 0x7f800000u;
    let bits = bitcast<vec4<u32>>(value);
    return bitcast<vec4<f32>>(select(bits, vec4(0u), (bits & vec4(exponent)) == vec4(0u)));
}

fn clip_product(matrix: mat4x4<f32>, position: vec4<f32>) -> ClipProduct {
    let p = clip_flushed(position);
    let x = clip_flushed(clip_flushed(matrix[0]) * p.x);
    let y = clip_flushed(clip_flushed(matrix[1]) * p.y);
    let z = clip_flushed(clip_flushed(matrix[2]) * p.z);
    let w = clip_flushed(clip_flushed(matrix[3]) * p.w);
    let left = clip_flushed(x + y);
    let right = clip_flushed(z + w);
    let sum = clip_flushed(left + right);
    let terms = max(max(abs(x), abs(y)), max(abs(z), abs(w)));
    return ClipProduct(sum, max(max(terms, abs(sum)), max(abs(left), abs(right))));
}

// `matrix * position`, as the clipper works it out.
fn clip_transform(matrix: mat4x4<f32>, position: vec4<f32>) -> vec4<f32> {
    return clip_product(matrix, position).position;
}
