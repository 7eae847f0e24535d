// This reads the caller's table of instances.
//
// Uses draw/own.wgsl or the host: CLIP_IS_SCENE.
// Uses draw/transform.wgsl: clip_transform.

struct ClipInstance {
    matrix: mat4x4<f32>,
    mesh: u32,
}

@group(0) @binding(2) var<storage, read> clip_instances: array<ClipInstance>;

// From an instance's mesh to the world.
fn clip_placement(instance: u32) -> mat4x4<f32> {
    if CLIP_IS_SCENE {
        return clip_instances[instance].matrix;
    }
    return mat4x4(vec4(1.0, 0.0, 0.0, 0.0), vec4(0.0, 1.0, 0.0, 0.0), vec4(0.0, 0.0, 1.0, 0.0), vec4(0.0, 0.0, 0.0, 1.0));
}

fn clip_placed(placement: mat4x4<f32>, position: vec4<f32>) -> vec4<f32> {
    if CLIP_IS_SCENE {
        return clip_transform(placement, position);
    }
    return position;
}
