// Over vertices: the matrix, the outcodes of both sheets, and the flag for bad numbers.

@group(0) @binding(VERTICES) var<storage, read> vertices: array<u32>;
@group(0) @binding(POSITIONS) var<storage, read_write> positions: array<vec4<u32>>;
@group(0) @binding(OUTCODES) var<storage, read_write> outcodes: array<u32>;

const NAN = 0x7fc00000u;

fn face_bits(beyond_low: vec3<bool>, beyond_high: vec3<bool>) -> u32 {
    let bits = select(vec3(0u), LOW_FACES, beyond_low) | select(vec3(0u), HIGH_FACES, beyond_high);
    return (bits.x | bits.y | bits.z) & params.unit_faces;
}

fn outcode_of(position: vec4<u32>) -> u32 {
    // The frustum's own faces need only comparisons, which are exact.
    let p = ordinals(position);
    let low = params.low * p.w;
    let high = params.high * p.w;
    var code = face_bits(low > p.xyz, p.xyz > high) | (face_bits(p.xyz > low, high > p.xyz) << SHEET_B_SHIFT);
    code |= select(0u, NOT_POSITIVE_W, p.w <= 0) | select(0u, NOT_NEGATIVE_W, p.w >= 0);

    let vertex = normalized(position);
    for (var left = params.active_planes & ~params.unit_faces; left != 0u; left &= left - 1u) {
        let slot = firstTrailingBit(left);
        let distance = distances_of(FIRST_PLANE_LINE + slot, mat3x4(vertex, vertex, vertex));
        code |= select(UNSURE, u32(distance.value.x < 0.0) << slot, abs(distance.value.x) > distance.error.x);
    }
    return code;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= batch.count {
        return;
    }
    let at = batch.start + id.x * params.stride_words;
    let w = select(bitcast<u32>(1.0f), vertices[at + params.coordinates - 1u], params.coordinates == 4u);
    let given = vec4(vertices[at], vertices[at + 1u], vertices[at + 2u], w);
    // A driver may assume that there is no NaN, so it is not trusted to pass one on.
    let is_finite = largest_exponent(given) != 255;
    let product = select(vec4(NAN), bitcast<vec4<u32>>(params.matrix * bitcast<vec4<f32>>(given)), is_finite);
    let position = select(given, product, params.has_matrix != 0u);
    positions[batch.first + id.x] = position;
    outcodes[batch.first + id.x] = select(outcode_of(position), BAD, largest_exponent(position) == 255);
}
