// How corners.wgsl reads the full output of one mesh.

@group(0) @binding(2) var<storage, read> origins: array<ClipOrigin>;
@group(0) @binding(4) var<storage, read> sources: array<u32>;
// The counters start with the number of indices to draw.
@group(0) @binding(5) var<storage, read> index_count: u32;
@group(0) @binding(6) var<storage, read> input_indices: array<u32>;

struct Call {
    @builtin(vertex_index) number: u32,
}

// The first primitive of the draw, and the end.
fn primitives_of(call: Call) -> vec2<u32> {
    return vec2(0u, index_count / CORNERS);
}

fn source_at(primitive: u32) -> vec2<u32> {
    return vec2(sources[primitive], 0u);
}

fn input_index(primitive: u32, corner: u32) -> u32 {
    let number = primitive * CORNERS + corner;
    if INDEX_BITS == 0u {
        return number;
    }
    let at = uniforms.first_index + number;
    let is_short = u32(INDEX_BITS == 16u);
    let word = input_indices[at >> is_short];
    return select(word, (word >> ((at & 1u) * 16u)) & HALF_BITS, is_short != 0u);
}

fn corner_of(index: u32, primitive: u32) -> Corner {
    var corner = Corner(index >= uniforms.first_new_vertex, ClipOrigin(vec3(1.0, 0.0, 0.0), 0u), vec3(0u), 0u, index);
    if corner.is_new {
        corner.origin = origins[index - uniforms.first_new_vertex];
    }
    return corner;
}

fn source_vertex(corner: Corner, number: u32) -> u32 {
    if corner.is_new {
        return input_index(clip_source_index(corner.origin.source), number);
    }
    return corner.index;
}

fn first_source_vertex(primitive: u32) -> u32 {
    return input_index(clip_source_index(sources[primitive]), 0u);
}

fn placement_of(instance: u32) -> mat4x4<f32> {
    return mat4x4<f32>();
}
