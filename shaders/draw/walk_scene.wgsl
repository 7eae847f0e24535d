// This reads an output for a scene, a viewport or drawing, for walk_output.wgsl.
//
// Uses draw/corner.wgsl: ClipCorner, clip_geometry, clip_input_corner.
// Uses draw/kept.wgsl: clip_corner, clip_kept_corner, clip_new_corner, clip_positions.
// Uses draw/vertex.wgsl: clip_position, input_clip_position, shaded.
// Uses the host: CLIP_IS_SCENE, CORNERS, IS_DRAWING, Varyings, varyings_of.

@group(0) @binding(7) var<storage, read> sources: array<vec2<u32>>;

// The material's entry in the counters comes as a vertex buffer, since no storage binding is left.
struct Call {
    @builtin(vertex_index) vertex_index: u32,
    @location(0) index_count: u32,
    @location(1) first_primitive: u32,
}

fn primitives_of(call: Call) -> vec2<u32> {
    return call.first_primitive + vec2(0u, call.index_count / CORNERS);
}

fn source_at(primitive: u32) -> vec2<u32> {
    return sources[primitive];
}

// An output for drawing has no input vertex transformed.
fn drawing_corner(index: u32, instance: u32) -> ClipCorner {
    if index >= clip_geometry.first_new_vertex {
        return clip_new_corner(clip_positions[index - clip_geometry.first_new_vertex], index);
    }
    return clip_input_corner(input_clip_position(index, instance), index, instance);
}

fn corner_of(index: u32, primitive: u32) -> ClipCorner {
    if IS_DRAWING {
        return drawing_corner(index, sources[primitive].y);
    }
    return clip_corner(index, 0u);
}

@vertex
fn indexed(@builtin(vertex_index) index: u32, @location(0) position: vec4<f32>) -> Varyings {
    return varyings_of(shaded(clip_kept_corner(position, index)));
}

// The written part of an output for drawing, by its keys. Those of one mesh are its indices.
@vertex
fn keyed(@builtin(vertex_index) key: u32) -> Varyings {
    let has_instance = CLIP_IS_SCENE & (key < clip_geometry.first_new_vertex);
    let instance = select(0u, key / max(clip_geometry.key_stride, 1u), has_instance);
    return varyings_of(shaded(drawing_corner(key - instance * clip_geometry.key_stride, instance)));
}

// The unclipped ranges of an output for drawing, from the caller's own index buffer.
@vertex
fn unclipped(@location(0) vertex: u32, @location(1) instance: u32) -> Varyings {
    return varyings_of(shaded(clip_input_corner(input_clip_position(vertex, instance), vertex, instance)));
}

// The unclipped ranges, for a style that needs only positions. Vertex fetch reads them and the matrix faster than a
// shader can.
@vertex
fn fetched(
    @location(0) position: vec4<f32>,
    @location(1) x: vec4<f32>,
    @location(2) y: vec4<f32>,
    @location(3) z: vec4<f32>,
    @location(4) w: vec4<f32>,
) -> Varyings {
    return varyings_of(shaded(clip_input_corner(clip_position(mat4x4(x, y, z, w), position), 0u, 0u)));
}
