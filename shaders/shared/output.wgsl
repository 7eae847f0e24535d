// This writes the output primitives: their indices and their sources.
//
// Uses shared/cluster_indices.wgsl or shared/mesh_indices.wgsl: write_key.
// Uses shared/types.wgsl: params.
// Uses the host: IS_DRAWING, IS_SCENE, OUTPUT_INDICES, SOURCES.

@group(1) @binding(OUTPUT_INDICES) var<storage, read_write> output_indices: array<u32>;
@group(1) @binding(SOURCES) var<storage, read_write> sources: array<u32>;

fn write_corner(at: u32, vertex: u32, instance: u32) {
    output_indices[at] = vertex;
    write_key(at, vertex, instance);
}

fn write_primitive(at: u32, vertices: vec3<u32>, source: u32, instance: u32) {
    if IS_SCENE | IS_DRAWING {
        sources[2u * at] = source;
        sources[2u * at + 1u] = instance;
    } else {
        sources[at] = source;
    }
    let first = at * params.corners;
    write_corner(first, vertices.x, instance);
    if params.corners > 1u {
        write_corner(first + 1u, vertices.y, instance);
    }
    if params.corners > 2u {
        write_corner(first + 2u, vertices.z, instance);
    }
}
