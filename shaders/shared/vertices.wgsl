// This reads and transforms the caller's vertices.
//
// Uses draw/positions.wgsl: clip_position_bits.
// Uses shared/instances.wgsl: Matrix.
// Uses shared/product.wgsl: Vertex, transformed.
// Uses shared/types.wgsl: params.
// Uses the host: SCALAR, VERTICES.

@group(1) @binding(VERTICES) var<storage, read> clip_vertices: array<u32>;

fn vertex_at(byte: u32, placement: Matrix) -> Vertex {
    return transformed(clip_position_bits(byte, SCALAR, params.coordinates == 4u), placement);
}
