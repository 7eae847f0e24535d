// This is a quicker form of product.wgsl for a cluster's vertices, which are known to be finite and not to overflow.
//
// Uses shared/instances.wgsl: matrix_of.
// Uses shared/types.wgsl: params.

// What takes a cluster's vertices to clip space. A software driver reads uniforms slowly within a loop, so they are
// copied here before it.
struct QuickTransform {
    placement: mat4x4<f32>,
    matrix: mat4x4<f32>,
    zero: u32,
}

fn quick_transform() -> QuickTransform {
    return QuickTransform(mat4x4<f32>(), matrix_of(params.matrix).columns, params.zero);
}

// Each step's bits pass through an integer, so that no compiler can fuse or reorder the steps.
fn fixed_step(value: vec4<f32>, zero: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(bitcast<vec4<u32>>(value) | vec4(zero));
}

fn quick_product(matrix: mat4x4<f32>, p: vec4<f32>, zero: u32) -> vec4<f32> {
    let left = fixed_step(matrix[0] * p.x, zero) + fixed_step(matrix[1] * p.y, zero);
    let right = fixed_step(matrix[2] * p.z, zero) + fixed_step(matrix[3] * p.w, zero);
    return fixed_step(fixed_step(left, zero) + fixed_step(right, zero), zero);
}

// A vertex in world space and in clip space, where nothing overflows. But for subnormals, which no picture shows, these
// are the bits of `transformed`, for a fifth of the work.
fn quickly_transformed(position: vec3<u32>, by: QuickTransform) -> mat2x4<f32> {
    let world = quick_product(by.placement, vec4(bitcast<vec3<f32>>(position), 1.0), by.zero);
    return mat2x4(world, quick_product(by.matrix, world, by.zero));
}
