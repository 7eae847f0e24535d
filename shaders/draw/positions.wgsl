// This reads the caller's positions, in any format, from a buffer of words.
//
// Uses check_bounds.wgsl or draw/corner.wgsl or shared/vertices.wgsl: clip_vertices.

// The values of `Scalar`.
const CLIP_F32 = 0u;
const CLIP_F16 = 1u;
const CLIP_I16 = 2u;

// The bits of the `f32` that a half float stands for. Every step is exact.
fn clip_widened_halves(halves: vec4<u32>) -> vec4<u32> {
    const all_but_the_sign = 0x7fffu;
    const infinity = 0x7c00u;
    const least_normal = 0x400u;
    let size = halves & vec4(all_but_the_sign);
    let subnormal = bitcast<vec4<u32>>(vec4<f32>(size) * 0x1p-24f);
    let bias = select(vec4(112u << 23u), vec4(224u << 23u), size >= vec4(infinity));
    return select((size << vec4(13u)) + bias, subnormal, size < vec4(least_normal)) | ((halves ^ size) << vec4(16u));
}

// The bits of the position that starts at this byte. Where `scalar` is a constant, the other formats cost nothing.
fn clip_position_bits(byte: u32, scalar: u32, has_w: bool) -> vec4<u32> {
    let bytes = byte + vec4(0u, 1u, 2u, select(2u, 3u, has_w)) * select(2u, 4u, scalar == CLIP_F32);
    let at = bytes / 4u;
    let words = vec4(clip_vertices[at.x], clip_vertices[at.y], clip_vertices[at.z], clip_vertices[at.w]);
    let halves = (words >> (bytes % 4u * 8u)) & vec4(0xffffu);
    let signed = bitcast<vec4<i32>>(halves << vec4(16u)) >> vec4(16u);
    let whole = bitcast<vec4<u32>>(vec4<f32>(select(vec4<i32>(halves), signed, scalar == CLIP_I16)));
    let bits = select(select(whole, clip_widened_halves(halves), scalar == CLIP_F16), words, scalar == CLIP_F32);
    return vec4(bits.xyz, select(bitcast<u32>(1.0f), bits.w, has_w));
}
