// This finds the output's indices where input vertices keep their order: in a full output, and in one for drawing.
//
// Uses shared/types.wgsl: Site, params.
// Uses the host: IS_DRAWING, IS_SCENE, KEYS.

// For drawing a scene: the indices again, with the instance added in, so that a draw by them shades a vertex once.
@group(1) @binding(KEYS) var<storage, read_write> keys: array<u32>;

fn write_key(at: u32, vertex: u32, instance: u32) {
    if IS_DRAWING && IS_SCENE && params.key_stride != 0u {
        keys[at] = vertex + select(0u, instance * params.key_stride, vertex < params.first_new_vertex);
    }
}

// The indices of the vertices of a queued piece's source.
fn source_indices(item: vec4<u32>, site: Site) -> vec3<u32> {
    return item.xyz;
}
