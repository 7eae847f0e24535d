// This reads the caller's indices, which have 16 or 32 bits, or are absent.
//
// Uses draw/corner.wgsl: clip_geometry.
// Uses draw/own.wgsl or draw/vertex.wgsl: clip_format.
// Uses draw/uncut.wgsl or draw/walk_mesh.wgsl: clip_indices.

fn clip_index_at(corner: u32) -> u32 {
    let bits = clip_format().index_bits;
    let at = clip_geometry.first_index + corner;
    let word = clip_indices[select(at >> u32(bits == 16u), 0u, bits == 0u)];
    return select(select(word, (word >> (at % 2u * 16u)) & 0xffffu, bits == 16u), corner, bits == 0u);
}
