// Over the vertices of one mesh: the matrix, the outcodes of both sheets, and the flag for bad numbers.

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
