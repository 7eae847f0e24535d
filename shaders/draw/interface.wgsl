// This draws the viewer's controls and labels, which blend in gamma space, and the views among them.

// Whether the target encodes to sRGB by itself.
override TARGET_ENCODES: bool = false;

@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var image_sampler: sampler;

struct Varyings {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) color: vec4<f32>,
}

@vertex
fn vertex(
    @location(0) position: vec2<f32>,
    @location(1) uv: vec2<f32>,
    @location(2) color: vec4<f32>,
) -> Varyings {
    return Varyings(vec4(position, 0.0, 1.0), uv, color);
}

fn encode(light: vec3<f32>) -> vec3<f32> {
    let curve = 1.055 * pow(max(light, vec3(0.0)), vec3(1.0 / 2.4)) - 0.055;
    return select(curve, 12.92 * light, light < vec3(0.0031308));
}

fn decode(gamma: vec3<f32>) -> vec3<f32> {
    let curve = pow((gamma + 0.055) / 1.055, vec3(2.4));
    return select(curve, gamma / 12.92, gamma < vec3(0.04045));
}

@fragment
fn control(in: Varyings) -> @location(0) vec4<f32> {
    let color = in.color * textureSample(image, image_sampler, in.uv);
    return select(color, vec4(decode(color.rgb), color.a), TARGET_ENCODES);
}

// A view holds linear light. It has one texel for each pixel, but for a draft.
@fragment
fn view(in: Varyings) -> @location(0) vec4<f32> {
    let light = textureLoad(image, vec2<u32>(in.uv * vec2<f32>(textureDimensions(image))), 0).rgb;
    return vec4(select(encode(light), light, TARGET_ENCODES), 1.0);
}
