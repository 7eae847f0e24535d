// The least that any clipper with indexed output does: a thread copies one triangle's indices.

@group(0) @binding(0) var<storage, read> indices: array<u32>;
@group(0) @binding(1) var<storage, read_write> output_indices: array<u32>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let at = 3u * id.x;
    if at < arrayLength(&indices) {
        output_indices[at] = indices[at];
        output_indices[at + 1u] = indices[at + 1u];
        output_indices[at + 2u] = indices[at + 2u];
    }
}
