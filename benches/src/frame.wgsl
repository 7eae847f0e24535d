// Every frame is shaded by this, so that they differ in nothing but who clips. It follows `render::WGSL`.

// A mesh that is no scene has clip coordinates already.
override IS_SCENE: bool = false;

struct Instance {
    matrix: mat4x4<f32>,
    mesh: u32,
}

@group(0) @binding(0) var<uniform> camera: mat4x4<f32>;
@group(0) @binding(1) var<storage, read> positions: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read> instances: array<Instance>;
@group(0) @binding(3) var<storage, read> indices: array<u32>;
@group(0) @binding(4) var<storage, read> sources: array<vec2<u32>>;
@group(0) @binding(5) var<storage, read> new_positions: array<vec4<f32>>;

struct Placement {
    @location(1) x: vec4<f32>,
    @location(2) y: vec4<f32>,
    @location(3) z: vec4<f32>,
    @location(4) w: vec4<f32>,
}

@vertex
fn given(@location(0) position: vec4<f32>) -> @builtin(position) vec4<f32> {
    return position;
}

@vertex
fn placed(@location(0) position: vec4<f32>, by: Placement) -> @builtin(position) vec4<f32> {
    return camera * (mat4x4(by.x, by.y, by.z, by.w) * position);
}

@vertex
fn whole(@location(0) position: vec4<f32>, by: Placement) -> @builtin(position) vec4<f32> {
    return clip_transform(camera, clip_transform(mat4x4(by.x, by.y, by.z, by.w), position));
}

@vertex
fn written(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    let index = indices[corner];
    if index >= 0x80000000u {
        return new_positions[index - 0x80000000u];
    }
    if IS_SCENE {
        return clip_transform(camera, clip_transform(instances[sources[corner / 3u].y].matrix, positions[index]));
    }
    return positions[index];
}

@fragment
fn fragment(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return pixel.zzzz;
}
