// This finds the corners of a scene's output, by their indices.
//
// Uses draw/corner.wgsl: ClipCorner, clip_geometry, clip_input_corner.
// Uses draw/interpolate.wgsl: ClipOrigin, clip_is_negated.

const CLIP_IS_UNCUT = false;

struct ClipSceneOrigin {
    own: ClipOrigin,
    vertices: vec3<u32>,
    instance: u32,
}

@group(0) @binding(3) var<storage, read> clip_positions: array<vec4<f32>>;
@group(0) @binding(4) var<storage, read> clip_owners: array<vec2<u32>>;
@group(0) @binding(5) var<storage, read> clip_origins: array<ClipSceneOrigin>;

fn clip_new_corner(position: vec4<f32>, index: u32) -> ClipCorner {
    let origin = clip_origins[index - clip_geometry.first_new_vertex];
    let is_negated = clip_is_negated(origin.own.source);
    return ClipCorner(position, origin.own.weights, origin.vertices, origin.instance, true, is_negated, vec4(0.0));
}

fn clip_kept_corner(position: vec4<f32>, index: u32) -> ClipCorner {
    if index >= clip_geometry.first_new_vertex {
        return clip_new_corner(position, index);
    }
    let owner = clip_owners[index];
    return clip_input_corner(position, owner.y, owner.x);
}

fn clip_corner(vertex_index: u32, instance_index: u32) -> ClipCorner {
    return clip_kept_corner(clip_positions[vertex_index], vertex_index);
}

// All that was kept is inside.
fn clip_is_outside(position: vec4<f32>, world: vec4<f32>) -> bool {
    return false;
}
