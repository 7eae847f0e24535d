// This finds the output's indices for a viewport, where each cluster's kept vertices follow each other.
// mesh_indices.wgsl does so for the other outputs.
//
// Uses shared/clusters.wgsl: cluster_triangle, corners_of.
// Uses shared/runs.wgsl: offsets_of, runs.
// Uses shared/types.wgsl: Site, untagged.

struct KeptVertices {
    mask: vec3<u32>,
    // Where those of each word of the mask start in the output.
    firsts: vec3<u32>,
    end: u32,
}

fn kept_vertices_of(mask: vec3<u32>, first: u32) -> KeptVertices {
    let counts = countOneBits(mask);
    let firsts = first + vec3(0u, counts.x, counts.x + counts.y);
    return KeptVertices(mask, firsts, firsts.z + counts.z);
}

fn output_index(kept: KeptVertices, index: u32) -> u32 {
    return kept.firsts[index / 32u] + countOneBits(kept.mask[index / 32u] & ((1u << (index % 32u)) - 1u));
}

fn triangle_indices(kept: KeptVertices, site: Site, in_run: u32) -> vec3<u32> {
    let corners = corners_of(cluster_triangle(site, in_run));
    return vec3(output_index(kept, corners.x), output_index(kept, corners.y), output_index(kept, corners.z));
}

fn write_key(at: u32, vertex: u32, instance: u32) {}

fn source_indices(item: vec4<u32>, site: Site) -> vec3<u32> {
    let tag = untagged(item.w);
    return triangle_indices(kept_vertices_of(runs[tag.x].kept_vertices, offsets_of(tag.x).z), site, tag.y);
}
