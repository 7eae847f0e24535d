// The output primitives.

@group(0) @binding(OUTPUT_INDICES) var<storage, read_write> output_indices: array<u32>;
@group(0) @binding(SOURCES) var<storage, read_write> sources: array<u32>;

fn write_primitive(at: u32, vertices: vec3<u32>, source: u32) {
    sources[at] = source;
    let first = at * params.corners;
    output_indices[first] = vertices.x;
    if params.corners > 1u {
        output_indices[first + 1u] = vertices.y;
    }
    if params.corners > 2u {
        output_indices[first + 2u] = vertices.z;
    }
}
