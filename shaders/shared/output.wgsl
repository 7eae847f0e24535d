// The output primitives.

@group(1) @binding(OUTPUT_INDICES) var<storage, read_write> output_indices: array<u32>;
@group(1) @binding(SOURCES) var<storage, read_write> sources: array<u32>;

fn write_primitive(at: u32, vertices: vec3<u32>, source: u32, instance: u32) {
    if IS_SCENE | IS_DRAWING {
        sources[2u * at] = source;
        sources[2u * at + 1u] = instance;
    } else {
        sources[at] = source;
    }
    let first = at * params.corners;
    output_indices[first] = vertices.x;
    if params.corners > 1u {
        output_indices[first + 1u] = vertices.y;
    }
    if params.corners > 2u {
        output_indices[first + 2u] = vertices.z;
    }
}
