// This computes a vertex's outcode for both signs of w. src/clipping/data/volume.rs says what the bits mean.
//
// Uses shared/floats.wgsl: distances_of, is_in_world, largest_exponent, ordinals, scaled.
// Uses shared/product.wgsl: Vertex.
// Uses shared/types.wgsl: HIGH_FACES, LOW_FACES, params.
// Uses the host: BAD, HAS_OTHER_PLANES, NEGATIVE_W_SHIFT, NOT_NEGATIVE_W, NOT_POSITIVE_W, UNSURE.

fn face_bits(beyond_low: vec3<bool>, beyond_high: vec3<bool>) -> u32 {
    let bits = select(vec3(0u), LOW_FACES, beyond_low) | select(vec3(0u), HIGH_FACES, beyond_high);
    return (bits.x | bits.y | bits.z) & params.unit_faces;
}

fn outcode_of(vertex: Vertex) -> u32 {
    // The frustum's own faces need only comparisons, which are exact.
    let p = ordinals(vertex.clip);
    let low = params.low * p.w;
    let high = params.high * p.w;
    var code = face_bits(low > p.xyz, p.xyz > high) | (face_bits(p.xyz > low, high > p.xyz) << NEGATIVE_W_SHIFT);
    code |= select(0u, NOT_POSITIVE_W, p.w <= 0) | select(0u, NOT_NEGATIVE_W, p.w >= 0);

    if HAS_OTHER_PLANES {
        for (var left = params.active_planes & ~params.unit_faces; left != 0u; left &= left - 1u) {
            let slot = firstTrailingBit(left);
            let bits = select(vertex.clip, vertex.world, is_in_world(slot));
            let point = scaled(bits, largest_exponent(bits));
            let distance = distances_of(slot, mat3x4(point, point, point));
            code |= select(UNSURE, u32(distance.value.x < 0.0) << slot, abs(distance.value.x) > distance.error.x);
        }
    }
    return select(code, BAD, largest_exponent(vertex.clip) == 255);
}
