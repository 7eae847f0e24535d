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

    // Three weights and then the coordinates. One call in a loop keeps the shader quick to compile.
    var weights = vec4(0.0);
    var weight_exponents = vec4(0);
    var coordinates = vec4(0.0);
    var coordinate_exponents = vec4(0);
    let is_on_edge = crossing.lines.x < FIRST_PLANE_LINE;
    var left = select(7u, 3u, is_on_edge) | sum_where(vec4(8u, 16u, 32u, 64u), free_coordinates(crossing));
    for (; left != 0u; left &= left - 1u) {
        let i = firstTrailingBit(left);
        let measure = select(FIRST_AXIS_LINE + i - 3u, i, i < 3u);
        let value = exact_determinant(crossing.vertices, vec3(crossing.lines, measure));
        let is_weight = vec4(i) == vec4(0u, 1u, 2u, 7u);
        let is_coordinate = vec4(i) == vec4(3u, 4u, 5u, 6u);
        weights = select(weights, vec4(value.fraction), is_weight);
        weight_exponents = select(weight_exponents, vec4(value.exponent), is_weight);
        coordinates = select(coordinates, vec4(value.fraction), is_coordinate);
        coordinate_exponents = select(coordinate_exponents, vec4(value.exponent), is_coordinate);
    }

    // The weights share a sign, so their sum loses nothing.
    let exponent = max(max(weight_exponents.x, weight_exponents.y), weight_exponents.z);
    let aligned = bitcast<vec4<f32>>(shifted(bitcast<vec4<u32>>(weights), weight_exponents - exponent)).xyz;
    let total = dot(aligned, vec3(1.0));
    let estimate = shifted(bitcast<vec4<u32>>(coordinates / total), coordinate_exponents - exponent);
    new_positions[new_vertex] = settled(estimate, crossing);
    origins[new_vertex].weights = weights_in_source(abs(aligned / total), crossing.order);
}
