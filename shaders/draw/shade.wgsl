// This is the fragment stage of the draw pass.
//
// The rasterizer culls all instances alike, so where some are mirrored it is done here: a CULLED_FACE of 1 drops front
// faces, and 2 back faces.
//
// Uses draw/kept.wgsl or draw/uncut.wgsl or draw/walk_mesh.wgsl: clip_is_outside.
// Uses draw/vertex.wgsl: Shading, style.
// Uses the host: CULLED_FACE, DISCARDS, HAS_COLOR, LIT, MASKED, ROUND, SCREEN_LINEAR, TINTED, Varyings, WIRED,
//     shading_of.

@group(0) @binding(10) var base_color: texture_2d<f32>;
@group(0) @binding(11) var base_color_sampler: sampler;

// Scales first, since a pixel's step may be too small or too large to square.
fn direction(vector: vec3<f32>) -> vec3<f32> {
    let size = abs(vector);
    let scaled = vector / max(max(size.x, size.y), max(size.z, 1e-37));
    return scaled / max(length(scaled), 1.0);
}

// A key light over the viewer's left shoulder, a lamp at the eye, and a sky.
fn light(albedo: vec3<f32>, in: Shading) -> vec3<f32> {
    let point = in.in_view.xyz / in.in_view.w;
    let facing = direction(cross(direction(dpdy(point)), direction(dpdx(point))));
    let given = direction(in.normal);
    let agreement = dot(given, facing);
    let normal = select(given * sign(agreement), facing, agreement == 0.0);
    let to_eye = direction(point) * sign(point.z);
    let to_key = vec3(-0.42, 0.72, 0.55);
    let sky = mix(vec3(0.07, 0.065, 0.06), vec3(0.24, 0.26, 0.30), 0.5 + 0.5 * normal.y);
    let key = vec3(0.62, 0.59, 0.54) * max(dot(normal, to_key), 0.0);
    let lamp = 0.2 * abs(dot(normal, to_eye));
    let gloss = 0.1 * pow(max(dot(normal, direction(to_key + to_eye)), 1e-6), 48.0);
    return albedo * (sky + key + lamp) + gloss;
}

// Only the `textured` entry points call this, so the others need no texture bound.
fn texel_at(varyings: Varyings) -> vec4<f32> {
    let in = shading_of(varyings);
    return textureSample(base_color, base_color_sampler, in.uv / select(1.0, in.factor, SCREEN_LINEAR));
}

fn shade(varyings: Varyings, is_front: bool, texel: vec4<f32>) -> vec4<f32> {
    let in = shading_of(varyings);
    var color = style.color * texel;
    if HAS_COLOR {
        color *= in.color / select(1.0, in.factor, SCREEN_LINEAR);
    }
    var rgb = color.rgb;
    if TINTED {
        // Each triangle of a cut piece has a new corner, so the mark is not zero anywhere inside it.
        let cut = select(vec4(0.0), style.cut_tint, in.marks.x != 0.0);
        let tint = select(cut, style.negated_tint, in.marks.y > 0.5);
        rgb = mix(rgb, tint.rgb, tint.a);
    }
    if LIT {
        rgb = light(rgb, in);
    }
    if WIRED {
        let pixels = in.edges / max(fwidth(in.edges), vec3(1e-6));
        let cover = saturate(1.1 - min(pixels.x, min(pixels.y, pixels.z)));
        rgb = mix(rgb, style.wire_color.rgb, cover * style.wire_color.a);
    }
    let is_culled = CULLED_FACE == select(2u, 1u, is_front != (in.is_mirrored > 0.5));
    let is_hole = (ROUND && dot(in.edges, in.edges) > 1.0) || (MASKED && color.a < style.alpha_cutoff);
    if DISCARDS && (is_culled || is_hole || clip_is_outside(in.clip, in.world)) {
        discard;
    }
    return vec4(rgb, color.a);
}

@fragment
fn bounded(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    return shade(in, is_front, vec4(1.0));
}

@fragment
fn bounded_textured(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    return shade(in, is_front, texel_at(in));
}

struct Unbounded {
    @location(0) color: vec4<f32>,
    @builtin(frag_depth) depth: f32,
}

// With no near and no far plane, z / w is squeezed into 0..1. That bends planes, so it must be done
// for each fragment.
fn squeezed_depth(in: Varyings) -> f32 {
    let depth = shading_of(in).depth;
    return 0.5 + 0.5 * depth.x / (abs(depth.x) + abs(depth.y));
}

@fragment
fn unbounded(in: Varyings, @builtin(front_facing) is_front: bool) -> Unbounded {
    return Unbounded(shade(in, is_front, vec4(1.0)), squeezed_depth(in));
}

@fragment
fn unbounded_textured(in: Varyings, @builtin(front_facing) is_front: bool) -> Unbounded {
    return Unbounded(shade(in, is_front, texel_at(in)), squeezed_depth(in));
}
