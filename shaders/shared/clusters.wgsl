// A cluster is a meshlet: a run of triangles with its own copy of its vertices. src/clipping/gpu/input/clusters.rs
// builds them.
//
// First comes a row for each: its normal cone in four 16-bit numbers, the row of its data, and its number of vertices.
// The data is a word for each triangle, with a byte for each corner and one of flags, and then a row for each vertex:
// x, y, z, and its index in the caller's buffer.
//
// Uses shared/types.wgsl: BYTE, Site.
// Uses the host: CLUSTERS, RUN.

// A software driver pays for each word that it loads, so a position can be had without the fourth.
struct ClusterRow {
    xyz: vec3<u32>,
    w: u32,
}

@group(1) @binding(CLUSTERS) var<storage, read> clusters: array<ClusterRow>;

const TRIANGLE_ROWS = RUN / 4u;

fn cluster_row(row: u32) -> vec4<u32> {
    return vec4(clusters[row].xyz, clusters[row].w);
}

fn corners_of(triangle: u32) -> vec3<u32> {
    return (vec3(triangle) >> vec3(0u, 8u, 16u)) & vec3(BYTE);
}

fn cluster_triangle(site: Site, in_run: u32) -> u32 {
    let row = site.first_index + in_run / 4u;
    if in_run % 4u == 3u {
        return clusters[row].w;
    }
    return clusters[row].xyz[in_run % 4u];
}

fn vertex_row(site: Site, index: u32) -> u32 {
    return site.first_index + TRIANGLE_ROWS + index;
}
