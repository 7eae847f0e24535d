// This describes a corner of what is drawn, and the geometry that it comes from. The draw pass and the caller's own
// shaders share it, so every name starts with `clip`.
//
// Uses draw/instances.wgsl or draw/walk_mesh.wgsl: clip_placed, clip_placement.
// Uses draw/kept.wgsl or draw/uncut.wgsl or draw/walk_mesh.wgsl: CLIP_IS_UNCUT.
// Uses draw/own.wgsl or draw/vertex.wgsl: clip_format.
// Uses draw/positions.wgsl: clip_position_bits.
// Uses draw/transform.wgsl: clip_flushed.

struct ClipFormat {
    corners: u32,
    // 0 without indices, else 16 or 32.
    index_bits: u32,
    scalar: u32,
    coordinates: u32,
}

// This mirrors `GeometryUniforms` in src/render/uniforms.rs.
struct ClipGeometry {
    matrix: mat4x4<f32>,
    // The plane table, each scaled so that no distance overflows.
    planes: array<vec4<f32>, 22>,
    format: ClipFormat,
    // The sets of planes have a bit for each slot.
    active_planes: u32,
    world_planes: u32,
    sheets: u32,
    kept_facing: f32,
    // Where the blocks and the instances start in `clip_starts`, and the material's row there.
    first_rows: vec2<u32>,
    material_row: u32,
    first_new_vertex: u32,
    first_index: u32,
    corner_count: u32,
    vertex_count: u32,
    key_stride: u32,
    // In bytes.
    position_offset: u32,
    position_stride: u32,
}

@group(0) @binding(0) var<uniform> clip_geometry: ClipGeometry;
@group(0) @binding(1) var<storage, read> clip_vertices: array<u32>;

struct ClipCorner {
    // In clip space.
    position: vec4<f32>,
    // It is a mix of these vertices of the caller's buffer, by these weights. An input vertex is a mix of one.
    weights: vec3<f32>,
    vertices: vec3<u32>,
    instance: u32,
    // Whether clipping made it, and whether its piece is from the part with w < 0.
    is_new: bool,
    is_negated: bool,
    // For `clip_world`, where it is known already.
    known_world: vec4<f32>,
}

fn clip_input_corner(position: vec4<f32>, vertex: u32, instance: u32) -> ClipCorner {
    return ClipCorner(position, vec3(1.0, 0.0, 0.0), vec3(vertex), instance, false, false, vec4(0.0));
}

fn clip_input_bits(vertex: u32) -> vec4<u32> {
    let byte = clip_geometry.position_offset + vertex * clip_geometry.position_stride;
    return clip_position_bits(byte, clip_format().scalar, clip_format().coordinates == 4u);
}

// The corner in world space. Neighbours get the same bits for a cut on their edge, since each step is fixed and the sum
// of two terms does not depend on their order.
fn clip_world(corner: ClipCorner) -> vec4<f32> {
    if CLIP_IS_UNCUT {
        return corner.known_world;
    }
    var sum = vec4(0.0);
    for (var i = 0u; i < select(1u, 3u, corner.is_new); i++) {
        let term = corner.weights[i] * bitcast<vec4<f32>>(clip_input_bits(corner.vertices[i]));
        sum = clip_flushed(sum + clip_flushed(term));
    }
    return clip_placed(clip_placement(corner.instance), sum);
}
