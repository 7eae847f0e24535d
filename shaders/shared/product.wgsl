// This takes a vertex from its mesh to clip space. Its CPU counterpart is src/clipping/data/product.rs.
//
// Uses draw/transform.wgsl: clip_product.
// Uses shared/floats.wgsl: NAN, exponents, largest, largest_exponent, shifted.
// Uses shared/instances.wgsl: Matrix, matrix_of.
// Uses shared/types.wgsl: params.
// Uses the host: HAS_MATRIX, IS_SCENE.

// NaN where the position is not finite, or a step would overflow.
//
// WGSL leaves both indeterminate, so neither reaches a float operation: the exponents tell the size of
// the largest term, and a product that comes near the limit is worked out at a sixteenth of its size.
fn product(matrix: Matrix, position: vec4<u32>) -> vec4<u32> {
    let top = largest(exponents(position) + matrix.exponents) - 254;
    let is_bad = (largest_exponent(position) == 255) | (top >= 128);
    let shift = select(0, 4, top >= 124);
    let safe = select(shifted(position, vec4(-shift)), vec4(0u), is_bad);
    let found = clip_product(matrix.columns, bitcast<vec4<f32>>(safe));
    let overflows = largest_exponent(bitcast<vec4<u32>>(found.peak)) + shift >= 255;
    return select(shifted(bitcast<vec4<u32>>(found.position), vec4(shift)), vec4(NAN), is_bad | overflows);
}

struct Vertex {
    world: vec4<u32>,
    clip: vec4<u32>,
}

fn transformed(position: vec4<u32>, placement: Matrix) -> Vertex {
    var world = position;
    if IS_SCENE {
        world = product(placement, world);
    }
    if HAS_MATRIX {
        return Vertex(world, product(matrix_of(params.matrix), world));
    }
    return Vertex(world, world);
}
