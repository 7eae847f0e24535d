// This reads the caller's indices, which have 16 or 32 bits, or are absent.
//
// Uses shared/types.wgsl: LOW_HALF, Site, params.
// Uses the host: INDICES.

@group(1) @binding(INDICES) var<storage, read> indices: array<u32>;

fn index_at(at: u32) -> u32 {
    let is_short = u32(params.index_bits == 16u);
    let word = indices[select(at >> is_short, 0u, params.index_bits == 0u)];
    let index = select(word, (word >> ((at & 1u) * 16u)) & LOW_HALF, is_short != 0u);
    return select(index, at, params.index_bits == 0u);
}

// The indices of a primitive of a run. A line or a point repeats its first to make three.
fn indices_of(site: Site, in_run: u32) -> vec3<u32> {
    let first = site.first_index + in_run * params.corners;
    return vec3(
        index_at(first),
        index_at(first + u32(params.corners > 1u)),
        index_at(first + select(0u, 2u, params.corners > 2u)),
    );
}
