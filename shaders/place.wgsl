// Over new vertices: positions and weights in floats, deferring those whose error may be too large.

@group(0) @binding(QUEUE) var<storage, read> queue: Queue;

// The promise is 32 roundings. Adding the weights takes 2 of them, and dividing up to 3.5.
const BUDGET = 26.0 * 0x1p-23f;

// The cross product with all of its terms added.
fn cross_size(a: vec3<f32>, b: vec3<f32>) -> vec3<f32> {
    return a.yzx * b.zxy + a.zxy * b.yzx;
}

// Weights up to a common factor.
fn weights_of(crossing: Crossing, vertices: mat3x4<f32>) -> Estimate {
    let a = distances_of(crossing.lines.x, vertices);
    let b = distances_of(crossing.lines.y, vertices);
    // Multiplying by an edge's zeros and one rounds nothing.
    let roundings = select(2.0 * ROUNDING, 0.0, crossing.lines.x < FIRST_PLANE_LINE);
    let error = cross_size(abs(a.value), b.error)
        + cross_size(a.error + roundings * abs(a.value), abs(b.value) + b.error);
    return Estimate(abs(cross(a.value, b.value)), error + UNDERFLOW);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= queue.length {
        return;
    }
    let pending = new_positions[id.x];
    let flip = sign_of(id.x);
    if is_input_vertex(pending.w) {
        let corner = input_vertex_of(pending.w);
        new_positions[id.x] = positions[pending[corner]] ^ flip;
        origins[id.x].weights = vec3<f32>(vec3(corner) == vec3(0u, 1u, 2u));
        return;
    }

    let crossing = crossing_of(pending, flip);
    let bits = crossing.vertices;
    let exponent = max(max(largest_exponent(bits[0]), largest_exponent(bits[1])), largest_exponent(bits[2]));
    let vertices = mat3x4(scaled(bits[0], exponent), scaled(bits[1], exponent), scaled(bits[2], exponent));
    let weights = weights_of(crossing, vertices);

    let total = max(dot(weights.value, vec3(1.0)), UNDERFLOW);
    let total_error = min(dot(weights.error, vec3(1.0)), total) / total;
    let point = (vertices * weights.value) / total;
    // An error in a weight moves the point toward that vertex, or away from it.
    let spokes = mat3x4(abs(vertices[0] - point), abs(vertices[1] - point), abs(vertices[2] - point));
    let sizes = mat3x4(abs(vertices[0]), abs(vertices[1]), abs(vertices[2]));
    let errors = spokes * weights.error + sizes * (3.0 * ROUNDING * weights.value) + UNDERFLOW;
    let is_free = free_coordinates(crossing);
    let size = total * largest4(select(vec4(0.0), abs(point), is_free));
    if total_error > BUDGET || largest4(select(vec4(0.0), errors, is_free)) > BUDGET * size {
        defer(id.x);
        return;
    }
    let estimate = shifted(bitcast<vec4<u32>>(point), vec4(exponent - 127));
    new_positions[id.x] = settled(estimate, crossing);
    origins[id.x].weights = weights_in_source(weights.value / total, crossing.order);
}
