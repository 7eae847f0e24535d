// Over the deferred new vertices: each weight and coordinate as a ratio of exact determinants.

@group(0) @binding(HARD_QUEUE) var<storage, read> hard_queue: Queue;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= hard_queue.length {
        return;
    }
    if id.x == 0u {
        counters.exact_vertices = hard_queue.length;
    }
    let new_vertex = hard_queue.items[id.x];
    let crossing = crossing_of(new_positions[new_vertex], sign_of(new_vertex));

    // Three weights and then four coordinates. One call in a loop keeps the shader quick to compile.
    var weights = vec4(0.0);
    var weight_exponents = vec4(0);
    var coordinates = vec4(0.0);
    var coordinate_exponents = vec4(0);
    for (var i = 0u; i < 7u; i++) {
        weights = select(weights, coordinates, i == 4u);
        weight_exponents = select(weight_exponents, coordinate_exponents, i == 4u);
        let measure = select(FIRST_AXIS_LINE + i - 3u, i, i < 3u);
        let value = exact_determinant(crossing.vertices, vec3(crossing.lines, measure));
        coordinates = vec4(coordinates.yzw, value.fraction);
        coordinate_exponents = vec4(coordinate_exponents.yzw, value.exponent);
    }

    // The weights share a sign, so their sum loses nothing.
    let exponent = max(max(weight_exponents.x, weight_exponents.y), weight_exponents.z);
    let aligned = bitcast<vec4<f32>>(shifted(bitcast<vec4<u32>>(weights), weight_exponents - exponent)).xyz;
    let total = dot(aligned, vec3(1.0));
    let estimate = shifted(bitcast<vec4<u32>>(coordinates / total), coordinate_exponents - exponent);
    new_positions[new_vertex] = settled(estimate, crossing);
    origins[new_vertex].weights = weights_in_source(abs(aligned / total), crossing.order);
}
