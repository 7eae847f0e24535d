// The caller's positions, in the format that SCALAR names. The stage binds `vertices`.

const F32 = 0u;
const F16 = 1u;
const I16 = 2u;

// The bits of a half float: all of them, all but its sign, and those of infinity and the least normal number.
const HALF_BITS = 0xffffu;
const HALF_SIZE = 0x7fffu;
const HALF_INFINITY = 0x7c00u;
const HALF_LEAST_NORMAL = 0x400u;

// The bits of the `f32` that a 16-bit number stands for. Every step is exact.
fn widened_bits(halves: vec4<u32>) -> vec4<u32> {
    if SCALAR == F16 {
        let size = halves & vec4(HALF_SIZE);
        let subnormal = bitcast<vec4<u32>>(vec4<f32>(size) * 0x1p-24f);
        let bias = select(vec4(112u << 23u), vec4(224u << 23u), size >= vec4(HALF_INFINITY));
        return select((size << vec4(13u)) + bias, subnormal, size < vec4(HALF_LEAST_NORMAL)) | ((halves ^ size) << vec4(16u));
    }
    let signed = bitcast<vec4<i32>>(halves << vec4(16u)) >> vec4(16u);
    return bitcast<vec4<u32>>(vec4<f32>(select(vec4<i32>(halves), signed, SCALAR == I16)));
}

// The bits of the position that starts at this byte.
fn position_at(byte: u32, has_w: bool) -> vec4<u32> {
    let bytes = byte + vec4(0u, 1u, 2u, select(2u, 3u, has_w)) * select(2u, 4u, SCALAR == F32);
    var bits = vec4(vertices[bytes.x / 4u], vertices[bytes.y / 4u], vertices[bytes.z / 4u], vertices[bytes.w / 4u]);
    if SCALAR != F32 {
        bits = widened_bits((bits >> (bytes % 4u * 8u)) & vec4(HALF_BITS));
    }
    return vec4(bits.xyz, select(bitcast<u32>(1.0f), bits.w, has_w));
}
