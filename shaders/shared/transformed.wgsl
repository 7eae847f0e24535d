// This stores a transformed vertex, and its position in world space if a plane needs that.
//
// Uses shared/product.wgsl: Vertex.
// Uses the host: HAS_WORLD_PLANES, POSITIONS, WORLDS.

@group(1) @binding(POSITIONS) var<storage, read_write> positions: array<vec4<u32>>;
@group(1) @binding(WORLDS) var<storage, read_write> worlds: array<vec4<u32>>;

fn write_vertex(at: u32, vertex: Vertex) {
    positions[at] = vertex.clip;
    if HAS_WORLD_PLANES {
        worlds[at] = vertex.world;
    }
}
