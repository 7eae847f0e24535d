// The vertex stage of the draw pass: it pulls the clipper's output, and finds each corner's
// attributes in the caller's buffers.

// The twin of `Uniforms` in src/render/uniforms.rs. Offsets and strides count words.
struct Uniforms {
    observer: mat4x4<f32>,
    light_view: mat4x4<f32>,
    color: vec4<f32>,
    cut_tint: vec4<f32>,
    negated_tint: vec4<f32>,
    wire_color: vec4<f32>,
    depth_range: vec2<f32>,
    // Half the width of a line or a point, after the divide.
    reach: vec2<f32>,
    first_new_vertex: u32,
    first_index: u32,
    position_offset: u32,
    position_stride: u32,
    attribute_stride: u32,
    normal_offset: u32,
    uv_offset: u32,
    color_offset: u32,
    hides_diagonals: u32,
    alpha_cutoff: f32,
    // What brings a wide line or point toward the eye, added to its z.
    lift: f32,
}

// All that decides a branch is settled with the pipeline. Lavapipe would compile the shader again
// at every draw to inline a uniform that did.
override CORNERS: u32 = 3u;
// 0 without indices, else 16 or 32.
override INDEX_BITS: u32 = 0u;
override HAS_W: bool = false;
override HAS_NORMAL: bool = false;
override HAS_UV: bool = false;
override HAS_COLOR: bool = false;
override OBSERVED: bool = false;
override UNBOUNDED: bool = false;
override SCREEN_LINEAR: bool = false;
override FLAT: bool = false;

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
@group(0) @binding(1) var<storage, read> positions: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read> origins: array<ClipOrigin>;
@group(0) @binding(3) var<storage, read> indices: array<u32>;
@group(0) @binding(4) var<storage, read> sources: array<u32>;
// The counters start with the number of indices to draw.
@group(0) @binding(5) var<storage, read> index_count: u32;
@group(0) @binding(6) var<storage, read> input_indices: array<u32>;
@group(0) @binding(7) var<storage, read> input_positions: array<f32>;
@group(0) @binding(8) var<storage, read> attributes: array<f32>;

struct Varyings {
    @builtin(position) position: vec4<f32>,
    @location(0) color: vec4<f32>,
    // Texture coordinates, and then what they and the colour have been multiplied by. Interpolating
    // `value * w` and `w` in perspective and dividing is screen-linear, which GL ES lacks.
    @location(1) uv: vec3<f32>,
    @location(2) in_view: vec4<f32>,
    @location(3) normal: vec3<f32>,
    // Whether the vertex is new, whether it is negated, and z and w where depth has no bounds.
    @location(4) marks: vec4<f32>,
    // Zero on each edge of a triangle that the wireframe shows; the offset within a point.
    @location(5) edges: vec3<f32>,
}

struct Vertex {
    position: vec4<f32>,
    normal: vec4<f32>,
    uv: vec4<f32>,
    color: vec4<f32>,
}

fn input_index(primitive: u32, corner: u32) -> u32 {
    let number = primitive * CORNERS + select(0u, corner, corner < CORNERS);
    if INDEX_BITS == 0u {
        return number;
    }
    let at = uniforms.first_index + number;
    let is_short = u32(INDEX_BITS == 16u);
    let word = input_indices[at >> is_short];
    return select(word, (word >> ((at & 1u) * 16u)) & 0xffffu, is_short != 0u);
}

fn input_color(index: u32) -> vec4<f32> {
    if !HAS_COLOR {
        return vec4(1.0);
    }
    let at = index * uniforms.attribute_stride + uniforms.color_offset;
    return vec4(attributes[at], attributes[at + 1u], attributes[at + 2u], attributes[at + 3u]);
}

fn input_vertex(index: u32) -> Vertex {
    let p = uniforms.position_offset + index * uniforms.position_stride;
    let xyz = vec3(input_positions[p], input_positions[p + 1u], input_positions[p + 2u]);
    var vertex = Vertex(vec4(xyz, 1.0), vec4(0.0), vec4(0.0), input_color(index));
    if HAS_W {
        vertex.position.w = input_positions[p + 3u];
    }
    if HAS_NORMAL {
        let at = index * uniforms.attribute_stride + uniforms.normal_offset;
        vertex.normal = vec4(attributes[at], attributes[at + 1u], attributes[at + 2u], 0.0);
    }
    if HAS_UV {
        let at = index * uniforms.attribute_stride + uniforms.uv_offset;
        vertex.uv = vec4(attributes[at], attributes[at + 1u], 0.0, 0.0);
    }
    return vertex;
}

// An input vertex is a mix of one. A single loop for both kinds keeps the shader quick to compile.
fn mixed_vertex(index: u32, is_new: bool, origin: ClipOrigin) -> Vertex {
    var sum: Vertex;
    var total = 0.0;
    var weights = origin.weights;
    for (var corner = 0u; corner < select(1u, CORNERS, is_new); corner++) {
        var at = index;
        if is_new {
            at = input_index(clip_source_index(origin.source), corner);
        }
        let vertex = input_vertex(at);
        var share = weights.x;
        if SCREEN_LINEAR {
            share *= positions[at].w;
        }
        sum.position += weights.x * vertex.position;
        sum.normal += weights.x * vertex.normal;
        sum.uv += share * vertex.uv;
        sum.color += share * vertex.color;
        total += share;
        weights = weights.yzx;
    }
    if SCREEN_LINEAR {
        sum.uv /= total;
        sum.color /= total;
    }
    return sum;
}

fn output_vertex(index: u32) -> Varyings {
    let is_new = index >= uniforms.first_new_vertex;
    var origin = ClipOrigin(vec3(1.0, 0.0, 0.0), 0u);
    if is_new {
        origin = origins[index - uniforms.first_new_vertex];
    }
    let vertex = mixed_vertex(index, is_new, origin);
    var out: Varyings;
    let clip = positions[index];
    out.marks = vec4(f32(is_new), f32(clip_is_negated(origin.source)), clip.zw);
    if OBSERVED {
        out.position = uniforms.observer * vertex.position;
    } else if UNBOUNDED {
        out.position = vec4(clip.xy, 0.5 * clip.w, clip.w);
    } else {
        out.position = clip_to_wgpu_depth(clip, uniforms.depth_range.x, uniforms.depth_range.y);
    }
    let factor = select(1.0, clip.w, SCREEN_LINEAR);
    out.color = vertex.color * factor;
    out.uv = vec3(vertex.uv.xy, 1.0) * factor;
    out.in_view = uniforms.light_view * vertex.position;
    out.normal = (uniforms.light_view * vertex.normal).xyz;
    return out;
}

// A corner that knows its primitive, which an indexed draw's vertices do not.
fn output_corner(primitive: u32, corner: u32) -> Varyings {
    var out = output_vertex(indices[primitive * CORNERS + corner]);
    if FLAT {
        out.color = input_color(input_index(clip_source_index(sources[primitive]), 0u));
    }
    return out;
}

@vertex
fn indexed(@builtin(vertex_index) index: u32) -> Varyings {
    return output_vertex(index);
}

@vertex
fn pulled(@builtin(vertex_index) number: u32) -> Varyings {
    let primitive = number / CORNERS;
    let corner = number % CORNERS;
    var out = output_corner(primitive, corner);
    // The triangles of a fan follow each other and share a source. The edge opposite a triangle's
    // third corner borders the one before, and that opposite its second the one after.
    let last = index_count / CORNERS - 1u;
    let source = sources[primitive];
    let before = primitive > 0u && sources[max(primitive, 1u) - 1u] == source;
    let after = primitive < last && sources[min(primitive + 1u, last)] == source;
    let hidden = vec3(false, after, before) & vec3(uniforms.hides_diagonals != 0u);
    out.edges = vec3<f32>((vec3(corner) == vec3(0u, 1u, 2u)) | hidden);
    return out;
}

// Two triangles for each line or point.
@vertex
fn widened(@builtin(vertex_index) number: u32) -> Varyings {
    let primitive = number / 6u;
    let bits = (vec2(0x16u, 0x34u) >> vec2(number % 6u)) & vec2(1u);
    var offset = vec2<f32>(bits) * 2.0 - 1.0;
    let end = bits.x * (CORNERS - 1u);
    var out = output_corner(primitive, end);
    if CORNERS == 2u {
        let here = out.position;
        let there = output_vertex(indices[primitive * 2u + 1u - end]).position;
        // The line's direction on the screen, with no division, so that it holds where w < 0.
        let along = (here.xy * there.w - there.xy * here.w) * offset.x / uniforms.reach;
        let scaled = along / max(max(abs(along.x), abs(along.y)), 1e-37);
        offset = vec2(-scaled.y, scaled.x) * offset.y / max(length(scaled), 1.0);
    } else {
        out.edges = vec3(offset, 0.0);
    }
    let w = out.position.w;
    let lifted = out.position.z + uniforms.lift;
    // Lifting must not take it through the near plane.
    let z = clamp(lifted, min(out.position.z, 0.0), max(out.position.z, w));
    out.position = vec4(out.position.xy + offset * uniforms.reach * w, z, w);
    out.marks.z += uniforms.lift;
    return out;
}
