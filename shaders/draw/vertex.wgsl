// This is the vertex stage of the draw pass. It finds each corner's attributes in the caller's buffers.
//
// src/render/source.rs writes the constants in capitals, and `Varyings`: those members of `Shading` that the style
// uses. All that decides a branch is such a constant, since lavapipe would compile the shader again at every draw to
// inline a uniform that did.
//
// Uses draw/corner.wgsl: ClipCorner, ClipFormat, clip_geometry, clip_input_bits, clip_world.
// Uses draw/instances.wgsl or draw/walk_mesh.wgsl: clip_placed, clip_placement.
// Uses draw/interpolate.wgsl: clip_to_wgpu_depth.
// Uses draw/kept.wgsl or draw/uncut.wgsl or draw/walk_mesh.wgsl: CLIP_IS_UNCUT.
// Uses draw/mirror.wgsl: clip_is_mirrored.
// Uses draw/transform.wgsl: clip_transform.
// Uses draw/walk_mesh.wgsl or draw/walk_scene.wgsl or draw/walk_uncut.wgsl: Call.
// Uses draw/walk_output.wgsl or draw/walk_uncut.wgsl: corner_at, first_source_vertex, hidden_edges, is_dropped.
// Uses the host: CLIP_IS_SCENE, COORDINATES, CORNERS, CULLED_FACE, FLAT, HAS_COLOR, HAS_MATRIX, HAS_NORMAL, HAS_UV,
//     INDEX_BITS, LIT, OBSERVED, SCALAR, SCREEN_LINEAR, UNBOUNDED, Varyings, WIRED, varyings_of.

// This mirrors `StyleUniforms` in src/render/uniforms.rs. Offsets and strides count words.
struct Style {
    observer: mat4x4<f32>,
    light_view: mat4x4<f32>,
    color: vec4<f32>,
    cut_tint: vec4<f32>,
    negated_tint: vec4<f32>,
    wire_color: vec4<f32>,
    depth_range: vec2<f32>,
    // Half the width of a line or a point, after the divide.
    reach: vec2<f32>,
    attribute_stride: u32,
    normal_offset: u32,
    uv_offset: u32,
    color_offset: u32,
    hides_diagonals: u32,
    alpha_cutoff: f32,
    // What brings a wide line or point toward the eye, added to its z.
    lift: f32,
}

@group(0) @binding(8) var<storage, read> attributes: array<f32>;
@group(0) @binding(9) var<uniform> style: Style;

struct Shading {
    position: vec4<f32>,
    color: vec4<f32>,
    uv: vec2<f32>,
    // What the colour and the texture coordinates have been multiplied by. Interpolating `value * w` and `w` in
    // perspective and dividing is screen-linear, which GL ES lacks.
    factor: f32,
    in_view: vec4<f32>,
    normal: vec3<f32>,
    is_mirrored: f32,
    // Whether the vertex is new, and whether it is negated.
    marks: vec2<f32>,
    // z and w, where depth has no bounds.
    depth: vec2<f32>,
    // Zero on each edge of a triangle that the wireframe shows; the offset within a point.
    edges: vec3<f32>,
    // For the planes, where primitives are drawn uncut.
    clip: vec4<f32>,
    world: vec4<f32>,
}

struct Attributes {
    normal: vec3<f32>,
    uv: vec2<f32>,
    color: vec4<f32>,
}

fn clip_format() -> ClipFormat {
    return ClipFormat(CORNERS, INDEX_BITS, SCALAR, COORDINATES);
}

fn input_color(vertex: u32) -> vec4<f32> {
    if !HAS_COLOR {
        return vec4(1.0);
    }
    let at = vertex * style.attribute_stride + style.color_offset;
    return vec4(attributes[at], attributes[at + 1u], attributes[at + 2u], attributes[at + 3u]);
}

fn input_attributes(vertex: u32) -> Attributes {
    var given = Attributes(vec3(0.0), vec2(0.0), input_color(vertex));
    if HAS_NORMAL {
        let at = vertex * style.attribute_stride + style.normal_offset;
        given.normal = vec3(attributes[at], attributes[at + 1u], attributes[at + 2u]);
    }
    if HAS_UV {
        let at = vertex * style.attribute_stride + style.uv_offset;
        given.uv = vec2(attributes[at], attributes[at + 1u]);
    }
    return given;
}

// With the clipper's own bits.
fn clip_position(placement: mat4x4<f32>, position: vec4<f32>) -> vec4<f32> {
    if HAS_MATRIX {
        return clip_transform(clip_geometry.matrix, clip_placed(placement, position));
    }
    return clip_placed(placement, position);
}

fn input_clip_position(vertex: u32, instance: u32) -> vec4<f32> {
    return clip_position(clip_placement(instance), bitcast<vec4<f32>>(clip_input_bits(vertex)));
}

// A single loop for both kinds of corner keeps the shader quick to compile.
fn mixed_attributes(corner: ClipCorner) -> Attributes {
    var sum: Attributes;
    var total = 0.0;
    for (var i = 0u; i < select(1u, CORNERS, corner.is_new); i++) {
        let given = input_attributes(corner.vertices[i]);
        var share = corner.weights[i];
        if SCREEN_LINEAR {
            share *= input_clip_position(corner.vertices[i], corner.instance).w;
        }
        sum.normal += corner.weights[i] * given.normal;
        sum.uv += share * given.uv;
        sum.color += share * given.color;
        total += share;
    }
    if SCREEN_LINEAR {
        sum.uv /= total;
        sum.color /= total;
    }
    return sum;
}

fn shaded(corner: ClipCorner) -> Shading {
    var out: Shading;
    out.clip = corner.position;
    out.depth = corner.position.zw;
    out.marks = vec2(f32(corner.is_new & !CLIP_IS_UNCUT), f32(corner.is_negated));
    out.factor = select(1.0, corner.position.w, SCREEN_LINEAR);
    if HAS_NORMAL || HAS_UV || HAS_COLOR {
        let given = mixed_attributes(corner);
        out.color = given.color * out.factor;
        out.uv = given.uv * out.factor;
        out.normal = given.normal;
    }
    if CLIP_IS_SCENE && (HAS_NORMAL || CULLED_FACE != 0u) {
        let placement = clip_placement(corner.instance);
        let axes = mat3x3(placement[0].xyz, placement[1].xyz, placement[2].xyz);
        out.normal = mat3x3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1])) * out.normal;
        out.is_mirrored = f32(clip_is_mirrored(placement));
    }
    if LIT || OBSERVED || CLIP_IS_UNCUT {
        out.world = clip_world(corner);
        out.in_view = style.light_view * out.world;
        out.normal = (style.light_view * vec4(out.normal, 0.0)).xyz;
    }

    if OBSERVED {
        // Two pipelines may share an edge, so this too must have the same bits in both.
        out.position = select(clip_transform(style.observer, out.world), corner.position, is_dropped(corner));
    } else if UNBOUNDED {
        out.position = vec4(corner.position.xy, 0.5 * corner.position.w, corner.position.w);
    } else {
        out.position = clip_to_wgpu_depth(corner.position, style.depth_range.x, style.depth_range.y);
    }
    return out;
}

// A corner that knows its primitive, which an indexed draw's vertices do not.
fn shaded_at(call: Call, primitive: u32, corner: u32) -> Shading {
    let found = corner_at(call, primitive, corner);
    var out = shaded(found);
    if FLAT {
        out.color = input_color(first_source_vertex(call, primitive, found));
    }
    return out;
}

@vertex
fn pulled(call: Call) -> Varyings {
    let primitive = call.vertex_index / CORNERS;
    let corner = call.vertex_index % CORNERS;
    var out = shaded_at(call, primitive, corner);
    if WIRED {
        let hidden = hidden_edges(call, primitive) & vec3(style.hides_diagonals != 0u);
        out.edges = vec3<f32>((vec3(corner) == vec3(0u, 1u, 2u)) | hidden);
    }
    return varyings_of(out);
}

// Two triangles for each line or point.
@vertex
fn widened(call: Call) -> Varyings {
    let primitive = call.vertex_index / 6u;
    // The two masks have a bit for each of the six vertices: its end of the quad, and its side.
    let bits = (vec2(0x16u, 0x34u) >> vec2(call.vertex_index % 6u)) & vec2(1u);
    var offset = vec2<f32>(bits) * 2.0 - 1.0;
    let end = bits.x * (CORNERS - 1u);
    var out = shaded_at(call, primitive, end);
    if CORNERS == 2u {
        let here = out.position;
        let there = shaded(corner_at(call, primitive, 1u - end)).position;
        // The line's direction on the screen, with no division, so that it holds where w < 0.
        let along = (here.xy * there.w - there.xy * here.w) * offset.x / style.reach;
        let scaled = along / max(max(abs(along.x), abs(along.y)), 1e-37);
        offset = vec2(-scaled.y, scaled.x) * offset.y / max(length(scaled), 1.0);
    } else {
        out.edges = vec3(offset, 0.0);
    }
    let w = out.position.w;
    let lifted = out.position.z + style.lift;
    // Lifting must not take it through the near plane.
    let z = clamp(lifted, min(out.position.z, 0.0), max(out.position.z, w));
    out.position = vec4(out.position.xy + offset * style.reach * w, z, w);
    out.depth.x += style.lift;
    return varyings_of(out);
}
