// This runs over the queue. It writes each piece as a triangle fan, and leaves its new vertices for `place`.
//
// Uses shared/cluster_indices.wgsl or shared/mesh_indices.wgsl: source_indices.
// Uses shared/new_vertex.wgsl: new_positions, origins.
// Uses shared/output.wgsl: write_primitive.
// Uses shared/runs.wgsl: offsets_of, output_base, runs, site_of.
// Uses shared/types.wgsl: BYTE, COPIES_INPUT, NEGATED, Queue, RECORD_FIRST_PRIMITIVE, RECORD_FIRST_VERTEX,
//     RECORD_SIZES, Thread, demand_of, fits, input_vertex_of, is_input_vertex, params, positions_of, thread_index,
//     untagged.
// Uses the host: IS_DRAWING, IS_SCENE, IS_VIEWPORT, QUEUE, RECORDS, RECORD_HEADER, WORKGROUP.

@group(1) @binding(QUEUE) var<storage, read> queue: Queue;
@group(1) @binding(RECORDS) var<storage, read> records: array<u32>;

// Where a piece goes. `emit` has said so, but for a viewport, where a cluster's pieces follow its accepted triangles.
fn offsets_of_piece(piece: u32, run: u32) -> vec2<u32> {
    if !IS_VIEWPORT {
        let record = piece * params.record_words;
        return vec2(records[record + RECORD_FIRST_PRIMITIVE], records[record + RECORD_FIRST_VERTEX]);
    }
    var offsets = offsets_of(run).xy + vec2(countOneBits(runs[run].accepted), 0u);
    for (var earlier = runs[run].first_piece; earlier < piece; earlier++) {
        offsets += demand_of(records[earlier * params.record_words + RECORD_SIZES]);
    }
    return offsets;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let piece = thread_index(thread);
    if piece >= min(queue.length, params.queue_capacity) {
        return;
    }
    let record = piece * params.record_words;
    let sizes = records[record + RECORD_SIZES];
    let item = queue.items[piece];
    let tag = untagged(item.w);
    var offsets = offsets_of_piece(piece, tag.x);
    if (sizes & BYTE) == 0u || !fits(offsets + demand_of(sizes)) {
        return;
    }

    let site = site_of(tag.x);
    let source = (site.first + tag.y) | (tag.z * NEGATED);
    let inputs = source_indices(item, site);
    var hub = 0u;
    var previous = 0u;
    for (var i = 0u; i < (sizes & BYTE); i++) {
        let corner = records[record + RECORD_HEADER + i / 2u] >> (i % 2u * 16u);
        var vertex = params.first_new_vertex + offsets.y;
        if is_input_vertex(corner) && (sizes & COPIES_INPUT) == 0u {
            vertex = inputs[input_vertex_of(corner)];
        } else {
            new_positions[offsets.y] = vec4(positions_of(piece, item), corner);
            origins[offsets.y << params.origin_shift].w = source;
            if IS_SCENE | IS_DRAWING {
                origins[2u * offsets.y + 1u] = vec4(item.xyz - output_base(site) + site.base_vertex, site.instance);
            }
            offsets.y++;
        }
        hub = select(hub, vertex, i == 0u);
        if i + 1u >= params.corners {
            let vertices = vec3(hub, select(vertex, previous, params.corners == 3u), vertex);
            write_primitive(offsets.x, vertices, source, site.instance);
            offsets.x++;
        }
        previous = vertex;
    }
}
