// This is how a new vertex is stored, before and after it gets its position.
//
// Until then, its entry in `new_positions` holds where its source's vertices are, and its corner's id.
//
// Uses shared/types.wgsl: params.
// Uses the host: NEW_POSITIONS, ORIGINS.

@group(1) @binding(NEW_POSITIONS) var<storage, read_write> new_positions: array<vec4<u32>>;
// Its weights and its source. In a scene, its source's vertices and its instance follow.
@group(1) @binding(ORIGINS) var<storage, read_write> origins: array<vec4<u32>>;

fn source_of(new_vertex: u32) -> u32 {
    return origins[new_vertex << params.origin_shift].w;
}

// A vertex is seven values: 0 to 3 are its coordinates, and 4 to 6 its weights.
struct Values {
    position: vec4<u32>,
    weights: vec4<u32>,
}

fn with_value(values: Values, value_index: u32, bits: u32) -> Values {
    let numbers = vec4(0u, 1u, 2u, 3u);
    return Values(
        select(values.position, vec4(bits), vec4(value_index) == numbers),
        select(values.weights, vec4(bits), vec4(value_index) == numbers + 4u),
    );
}

fn write_values(new_vertex: u32, values: Values, source: u32) {
    new_positions[new_vertex] = values.position;
    origins[new_vertex << params.origin_shift] = vec4(values.weights.xyz, source);
}
