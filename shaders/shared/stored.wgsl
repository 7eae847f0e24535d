// This reads the vertices for `classify` in a full output, where all have been transformed already.
//
// Uses shared/instances.wgsl: Matrix.
// Uses shared/types.wgsl: NONE, Site.
// Uses the host: OUTCODES, POSITIONS.

@group(1) @binding(OUTCODES) var<storage, read> outcodes: array<u32>;
@group(1) @binding(POSITIONS) var<storage, read> positions: array<vec4<u32>>;

fn stored_code(index: u32, found: u32, site: Site) -> u32 {
    if found == NONE {
        return outcodes[site.first_position + index];
    }
    return found;
}

// Fills in the outcodes that are NONE.
fn with_codes(codes: vec3<u32>, vertices: vec3<u32>, site: Site, placement: Matrix) -> vec3<u32> {
    return vec3(stored_code(vertices.x, codes.x, site), stored_code(vertices.y, codes.y, site), stored_code(vertices.z, codes.z, site));
}

fn clip_at(index: u32, site: Site, placement: Matrix) -> vec4<u32> {
    return positions[site.first_position + index];
}
