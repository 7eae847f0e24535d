// This reads one mesh's full output, for walk_output.wgsl.
//
// Uses draw/corner.wgsl: ClipCorner, clip_geometry, clip_input_corner.
// Uses draw/indices.wgsl: clip_index_at.
// Uses draw/interpolate.wgsl: ClipOrigin, clip_is_negated, clip_source_index.
// Uses draw/vertex.wgsl: shaded.
// Uses the host: CORNERS, Varyings, varyings_of.

const CLIP_IS_UNCUT = false;

// The counters start with the number of indices to draw: `Output::DRAW_INDEXED_OFFSET` is 0.
@group(0) @binding(2) var<storage, read> index_count: u32;
@group(0) @binding(3) var<storage, read> positions: array<vec4<f32>>;
@group(0) @binding(4) var<storage, read> clip_indices: array<u32>;
@group(0) @binding(5) var<storage, read> origins: array<ClipOrigin>;
@group(0) @binding(7) var<storage, read> sources: array<u32>;

struct Call {
    @builtin(vertex_index) vertex_index: u32,
}

// The first primitive of the draw, and the end.
fn primitives_of(call: Call) -> vec2<u32> {
    return vec2(0u, index_count / CORNERS);
}

fn source_at(primitive: u32) -> vec2<u32> {
    return vec2(sources[primitive], 0u);
}

fn corner_of(index: u32, primitive: u32) -> ClipCorner {
    let position = positions[index];
    if index < clip_geometry.first_new_vertex {
        return clip_input_corner(position, index, 0u);
    }
    let origin = origins[index - clip_geometry.first_new_vertex];
    let at = clip_source_index(origin.source) * CORNERS + min(vec3(0u, 1u, 2u), vec3(CORNERS - 1u));
    let vertices = vec3(clip_index_at(at.x), clip_index_at(at.y), clip_index_at(at.z));
    return ClipCorner(position, origin.weights, vertices, 0u, true, clip_is_negated(origin.source), vec4(0.0));
}

// One mesh is where it is. These stand in for instances.wgsl, for which no binding is left.
fn clip_placement(instance: u32) -> mat4x4<f32> {
    return mat4x4<f32>();
}

fn clip_placed(placement: mat4x4<f32>, position: vec4<f32>) -> vec4<f32> {
    return position;
}

fn clip_is_outside(position: vec4<f32>, world: vec4<f32>) -> bool {
    return false;
}

@vertex
fn indexed(@builtin(vertex_index) index: u32) -> Varyings {
    return varyings_of(shaded(corner_of(index, 0u)));
}
