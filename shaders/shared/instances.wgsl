// This reads the caller's table of instances.
//
// Uses shared/floats.wgsl: largest_exponent.
// Uses the host: INSTANCES, IS_SCENE.

// The matrix is kept as bits, since it may not be finite.
struct Instance {
    matrix: array<vec4<u32>, 4>,
    mesh: u32,
    material: u32,
}

@group(1) @binding(INSTANCES) var<storage, read> instances: array<Instance>;

struct Matrix {
    columns: mat4x4<f32>,
    // The largest biased exponent in each column.
    exponents: vec4<i32>,
}

fn matrix_of(bits: array<vec4<u32>, 4>) -> Matrix {
    let columns = mat4x4(
        bitcast<vec4<f32>>(bits[0]),
        bitcast<vec4<f32>>(bits[1]),
        bitcast<vec4<f32>>(bits[2]),
        bitcast<vec4<f32>>(bits[3]),
    );
    return Matrix(columns, vec4(
        largest_exponent(bits[0]),
        largest_exponent(bits[1]),
        largest_exponent(bits[2]),
        largest_exponent(bits[3]),
    ));
}

// From an instance's positions to the world.
fn placement_of(instance: u32) -> Matrix {
    if IS_SCENE {
        return matrix_of(instances[instance].matrix);
    }
    let identity = mat4x4(vec4(1.0, 0.0, 0.0, 0.0), vec4(0.0, 1.0, 0.0, 0.0), vec4(0.0, 0.0, 1.0, 0.0), vec4(0.0, 0.0, 0.0, 1.0));
    return Matrix(identity, vec4(127));
}
