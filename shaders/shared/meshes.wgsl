// This reads the caller's table of meshes, and says how many runs an instance of one gets.
//
// Uses shared/types.wgsl: divided_up, params.
// Uses the host: FULL, KIND, MESHES, RUN.

struct Mesh {
    first_index: u32,
    index_count: u32,
    base_vertex: u32,
    vertex_count: u32,
}

@group(1) @binding(MESHES) var<storage, read> meshes: array<Mesh>;

// In a full output the runs also transform the vertices, so there must be enough of them for that.
fn runs_of(mesh: Mesh) -> u32 {
    let for_vertices = select(0u, divided_up(mesh.vertex_count, 3u * RUN), KIND == FULL);
    return max(divided_up(mesh.index_count / params.corners, RUN), for_vertices);
}
