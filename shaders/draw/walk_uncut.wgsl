// This finds the corners of the uncut fallback's primitives, for vertex.wgsl.
//
// Uses draw/corner.wgsl: ClipCorner, clip_geometry.
// Uses draw/uncut.wgsl: CLIP_NOWHERE, ClipPrimitive, clip_plane_terms, clip_uncut_corner, clip_uncut_primitive.
// Uses the host: CORNERS.

struct Call {
    @builtin(vertex_index) vertex_index: u32,
    @builtin(instance_index) instance: u32,
}

// An end of what is inside of a line, by Liang and Barsky's method. The rasterizer could not clip a wide one that
// crosses w = 0, as its quad is twisted there.
fn trimmed_end(line: ClipPrimitive, end: u32) -> ClipCorner {
    let a = clip_uncut_corner(line, 0u);
    let b = clip_uncut_corner(line, 1u);
    var span = vec2(0.0, 1.0);
    for (var left = clip_geometry.active_planes; left != 0u; left &= left - 1u) {
        let slot = firstTrailingBit(left);
        let distances = vec4(1.0) * mat2x4(clip_plane_terms(slot, a.position, a.known_world), clip_plane_terms(slot, b.position, b.known_world));
        let is_outside = distances < vec2(0.0);
        let crossing = distances.x / select(1.0, distances.x - distances.y, is_outside.x != is_outside.y);
        span = select(span, vec2(max(span.x, crossing), min(span.y, crossing)), is_outside);
        span = select(span, vec2(1.0, 0.0), all(is_outside));
    }
    let t = span[end];
    var result = a;
    result.position = select(CLIP_NOWHERE, mix(a.position, b.position, t), span.x < span.y && !line.is_dropped);
    result.known_world = mix(a.known_world, b.known_world, t);
    result.weights = vec3(1.0 - t, t, 0.0);
    result.vertices.y = b.vertices.x;
    result.is_new = true;
    return result;
}

fn corner_at(call: Call, primitive: u32, corner: u32) -> ClipCorner {
    let found = clip_uncut_primitive(call.instance, primitive);
    if CORNERS == 2u {
        return trimmed_end(found, corner);
    }
    return clip_uncut_corner(found, corner);
}

fn is_dropped(corner: ClipCorner) -> bool {
    return all(corner.position == CLIP_NOWHERE);
}

fn first_source_vertex(call: Call, primitive: u32, corner: ClipCorner) -> u32 {
    return corner.vertices.z;
}

fn hidden_edges(call: Call, primitive: u32) -> vec3<bool> {
    return vec3(false);
}
