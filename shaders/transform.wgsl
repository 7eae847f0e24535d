// Over the vertices of one mesh: the matrix, the outcodes of both sheets, and the flag for bad numbers.

@group(1) @binding(OUTCODES) var<storage, read_write> outcodes: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let number = thread_number(thread);
    if number < batch.count {
        let vertex = vertex_at(batch.start + number * params.stride, placement_of(0u));
        write_vertex(batch.first + number, vertex);
        outcodes[batch.first + number] = outcode_of(vertex);
    }
}
