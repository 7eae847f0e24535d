// This runs over the vertices of one mesh. It applies the matrix, and gives each its outcode for both signs of w, with
// a flag for bad numbers.
//
// Uses shared/instances.wgsl: placement_of.
// Uses shared/outcode.wgsl: outcode_of.
// Uses shared/transformed.wgsl: write_vertex.
// Uses shared/types.wgsl: Thread, batch, params, thread_index.
// Uses shared/vertices.wgsl: vertex_at.
// Uses the host: OUTCODES, WORKGROUP.

@group(1) @binding(OUTCODES) var<storage, read_write> outcodes: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let index = thread_index(thread);
    if index < batch.count {
        let vertex = vertex_at(batch.start + index * params.stride, placement_of(0u));
        write_vertex(batch.first + index, vertex);
        outcodes[batch.first + index] = outcode_of(vertex);
    }
}
