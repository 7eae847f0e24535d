// Over the queue: writes each piece's fan, and leaves its new vertices for `place`.

@group(0) @binding(QUEUE) var<storage, read> queue: Queue;
@group(0) @binding(RECORDS) var<storage, read> records: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= queue.length {
        return;
    }
    let item = queue.items[id.x];
    let record = item * params.record_words;
    let sizes = records[record + RECORD_SIZES];
    if sizes == 0u {
        return;
    }
    var offsets = vec2(records[record + RECORD_FIRST_PRIMITIVE], records[record + RECORD_FIRST_VERTEX]);
    if !fits(offsets + demand_of(sizes)) {
        return;
    }

    let primitive = item / params.sheets;
    let source = (batch.first + primitive) | ((item % params.sheets) * NEGATED);
    let original = vertices_of(primitive);
    var hub = 0u;
    var previous = 0u;
    for (var i = 0u; i < (sizes & 255u); i++) {
        let corner = (records[record + RECORD_HEADER + i / 2u] >> (i % 2u * 16u)) & 0xffffu;
        var vertex = params.first_new_vertex + offsets.y;
        if is_input_vertex(corner) && (sizes & COPIES_INPUT) == 0u {
            vertex = original[input_vertex_of(corner)];
        } else {
            new_positions[offsets.y] = vec4(original, corner);
            origins[offsets.y].source = source;
            offsets.y++;
        }
        hub = select(hub, vertex, i == 0u);
        if i + 1u >= params.corners {
            write_primitive(offsets.x, vec3(hub, select(vertex, previous, params.corners == 3u), vertex), source);
            offsets.x++;
        }
        previous = vertex;
    }
}
