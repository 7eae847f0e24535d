// Over runs of primitives: copies the accepted, and tells each piece where it goes.

@group(0) @binding(RUNS) var<storage, read> runs: array<Run>;
@group(0) @binding(BLOCKS) var<storage, read> blocks: array<vec4<u32>>;
@group(0) @binding(RECORDS) var<storage, read_write> records: array<u32>;

// Offsets only grow, so at most one claim in a whole clip starts inside the output and ends outside.
fn claim(start: vec2<u32>, demand: vec2<u32>) -> vec2<u32> {
    let end = start + demand;
    if fits(start) && !fits(end) {
        counters.written = start;
    }
    return end;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let first = id.x * RUN;
    if first >= batch.count {
        return;
    }
    let run = runs[id.x];
    var offsets = blocks[id.x / BLOCK].xy + run.offsets;
    var accepted = run.accepted;
    var cut = vec2(run.cut[0], run.cut[1]);
    loop {
        // The accepted up to the next piece, or all that are left.
        let pieces = cut.x | cut.y;
        let next_piece = pieces & (0u - pieces);
        var ahead = accepted & (next_piece - 1u);
        accepted ^= ahead;
        let room = select(0u, params.primitive_capacity - offsets.x, fits(offsets));
        let count = countOneBits(ahead);
        let fitting = min(count, room);
        for (var i = 0u; i < fitting; i++) {
            let primitive = first + firstTrailingBit(ahead);
            write_primitive(offsets.x + i, vertices_of(primitive), batch.first + primitive);
            ahead &= ahead - 1u;
        }
        offsets = claim(offsets + vec2(fitting, 0u), vec2(count - fitting, 0u));
        if pieces == 0u {
            break;
        }

        let sheet = u32((cut.x & next_piece) == 0u);
        cut ^= vec2(1u - sheet, sheet) * next_piece;
        let record = ((first + firstTrailingBit(next_piece)) * params.sheets + sheet) * params.record_words;
        records[record + RECORD_FIRST_PRIMITIVE] = offsets.x;
        records[record + RECORD_FIRST_VERTEX] = offsets.y;
        offsets = claim(offsets, demand_of(records[record + RECORD_SIZES]));
    }
}
