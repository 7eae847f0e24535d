// This finds the corners of an output's primitives for vertex.wgsl, whichever layout the output has.
//
// Uses draw/corner.wgsl: ClipCorner, clip_geometry.
// Uses draw/walk_mesh.wgsl or draw/walk_scene.wgsl: Call, corner_of, primitives_of, source_at.
// Uses the host: CORNERS.

@group(0) @binding(6) var<storage, read> indices: array<u32>;

fn corner_at(call: Call, primitive: u32, corner: u32) -> ClipCorner {
    let at = primitives_of(call).x + primitive;
    return corner_of(indices[at * CORNERS + corner], at);
}

fn is_dropped(corner: ClipCorner) -> bool {
    return false;
}

// A primitive that was cut has a new corner, which knows its source. Any other is its source.
fn first_source_vertex(call: Call, primitive: u32, corner: ClipCorner) -> u32 {
    let at = primitives_of(call).x + primitive;
    var index = indices[at * CORNERS];
    for (var i = 1u; i < CORNERS; i++) {
        let other = indices[at * CORNERS + i];
        index = select(index, other, other >= clip_geometry.first_new_vertex);
    }
    return corner_of(index, at).vertices.x;
}

// The triangles of a fan follow each other and share a source. The edge opposite a triangle's third corner borders the
// one before, and that opposite its second the one after.
fn hidden_edges(call: Call, primitive: u32) -> vec3<bool> {
    let drawn = primitives_of(call);
    let at = drawn.x + primitive;
    let source = source_at(at);
    let before = at > 0u && all(source_at(max(at, 1u) - 1u) == source);
    let after = at + 1u < drawn.y && all(source_at(min(at + 1u, drawn.y - 1u)) == source);
    return vec3(false, after, before);
}
