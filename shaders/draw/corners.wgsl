// The vertex stage of the draw pass: it pulls the clipper's output, and finds each corner's
// attributes in the caller's buffers. mesh.wgsl or scene.wgsl says how the output is laid out.

// The twin of `Uniforms` in src/render/uniforms.rs. Offsets and strides count words, but those of
// positions count bytes.
struct Uniforms {
    matrix: mat4x4<f32>,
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
override SCALAR: u32 = 0u;
override HAS_W: bool = false;
override HAS_MATRIX: bool = false;
override IS_SCENE: bool = false;
override IS_DRAWING: bool = false;
override HAS_NORMAL: bool = false;
override HAS_UV: bool = false;
override HAS_COLOR: bool = false;
override OBSERVED: bool = false;
override UNBOUNDED: bool = false;
override SCREEN_LINEAR: bool = false;
override FLAT: bool = false;

@group(0) @binding(0) var<uniform> uniforms: Uniforms;
@group(0) @binding(1) var<storage, read> positions: array<vec4<f32>>;
@group(0) @binding(3) var<storage, read> indices: array<u32>;
@group(0) @binding(7) var<storage, read> vertices: array<u32>;
@group(0) @binding(8) var<storage, read> attributes: array<f32>;

struct Varyings {
    @builtin(position) position: vec4<f32>,
    @location(0) color: vec4<f32>,
    // Texture coordinates, and then what they and the colour have been multiplied by. Interpolating
    // `value * w` and `w` in perspective and dividing is screen-linear, which GL ES lacks.
    @location(1) uv: vec3<f32>,
    @location(2) in_view: vec4<f32>,
    // The normal, and 1 if the instance is mirrored.
    @location(3) normal: vec4<f32>,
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

// A corner of the output. An input vertex is a mix of one.
struct Corner {
    is_new: bool,
    origin: ClipOrigin,
    // The input vertices that it is a mix of, as far as the layout has them at hand.
    vertices: vec3<u32>,
    instance: u32,
    // Where it is in `positions`.
    index: u32,
}

fn input_color(index: u32) -> vec4<f32> {
    if !HAS_COLOR {
        return vec4(1.0);
    }
    let at = index * uniforms.attribute_stride + uniforms.color_offset;
    return vec4(attributes[at], attributes[at + 1u], attributes[at + 2u], attributes[at + 3u]);
}

fn input_vertex(index: u32) -> Vertex {
    let position = position_at(uniforms.position_offset + index * uniforms.position_stride, HAS_W);
    var vertex = Vertex(bitcast<vec4<f32>>(position), vec4(0.0), vec4(0.0), input_color(index));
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

fn clip_position(placement: mat4x4<f32>, position: vec4<f32>) -> vec4<f32> {
    var result = position;
    if IS_SCENE {
        result = clip_transform(placement, result);
    }
    if HAS_MATRIX {
        result = clip_transform(uniforms.matrix, result);
    }
    return result;
}

// A single loop for both kinds of corner keeps the shader quick to compile.
fn mixed_vertex(corner: Corner, placement: mat4x4<f32>) -> Vertex {
    var sum: Vertex;
    var total = 0.0;
    var weights = corner.origin.weights;
    for (var i = 0u; i < select(1u, CORNERS, corner.is_new); i++) {
        let at = source_vertex(corner, i);
        let vertex = input_vertex(at);
        var share = weights.x;
        if SCREEN_LINEAR {
            // Only one mesh's full output has the source's corners transformed under their own indices.
            share *= select(positions[at].w, clip_position(placement, vertex.position).w, IS_SCENE | IS_DRAWING);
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

fn shaded(corner: Corner) -> Varyings {
    let placement = placement_of(corner.instance);
    var vertex = mixed_vertex(corner, placement);
    // An output for drawing has no input vertex transformed, so that all are by this one line.
    var clip = positions[select(corner.index, 0u, IS_DRAWING & !corner.is_new)];
    if IS_DRAWING {
        clip = select(clip_position(placement, vertex.position), clip, corner.is_new);
    }
    var out: Varyings;
    if IS_SCENE {
        let axes = mat3x3(placement[0].xyz, placement[1].xyz, placement[2].xyz);
        let cofactors = mat3x3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
        vertex.position = placement * vertex.position;
        vertex.normal = vec4(cofactors * vertex.normal.xyz, 0.0);
        out.normal.w = f32(dot(axes[0], cofactors[0]) < 0.0);
    }
    out.marks = vec4(f32(corner.is_new), f32(clip_is_negated(corner.origin.source)), clip.zw);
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
    out.normal = vec4((uniforms.light_view * vertex.normal).xyz, out.normal.w);
    return out;
}

// A corner that knows its primitive, which an indexed draw's vertices do not.
fn output_corner(primitive: u32, corner: u32) -> Varyings {
    var out = shaded(corner_of(indices[primitive * CORNERS + corner], primitive));
    if FLAT {
        out.color = input_color(first_source_vertex(primitive));
    }
    return out;
}

@vertex
fn indexed(@builtin(vertex_index) index: u32) -> Varyings {
    return shaded(corner_of(index, 0u));
}

@vertex
fn pulled(call: Call) -> Varyings {
    let drawn = primitives_of(call);
    let primitive = drawn.x + call.number / CORNERS;
    let corner = call.number % CORNERS;
    var out = output_corner(primitive, corner);
    // The triangles of a fan follow each other and share a source. The edge opposite a triangle's
    // third corner borders the one before, and that opposite its second the one after.
    let source = source_at(primitive);
    let before = primitive > 0u && all(source_at(max(primitive, 1u) - 1u) == source);
    let after = primitive + 1u < drawn.y && all(source_at(min(primitive + 1u, drawn.y - 1u)) == source);
    let hidden = vec3(false, after, before) & vec3(uniforms.hides_diagonals != 0u);
    out.edges = vec3<f32>((vec3(corner) == vec3(0u, 1u, 2u)) | hidden);
    return out;
}

// Two triangles for each line or point.
@vertex
fn widened(call: Call) -> Varyings {
    let primitive = primitives_of(call).x + call.number / 6u;
    let bits = (vec2(0x16u, 0x34u) >> vec2(call.number % 6u)) & vec2(1u);
    var offset = vec2<f32>(bits) * 2.0 - 1.0;
    let end = bits.x * (CORNERS - 1u);
    var out = output_corner(primitive, end);
    if CORNERS == 2u {
        let here = out.position;
        let there = shaded(corner_of(indices[primitive * 2u + 1u - end], primitive)).position;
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
