// This copies each run's accepted primitives to the output, and tells each piece where it goes.
//
// Uses shape/hardware.wgsl or shape/software.wgsl: thread_primitives.
// Uses shared/counters.wgsl: run_count.
// Uses shared/indices.wgsl: indices_of.
// Uses shared/output.wgsl: write_primitive.
// Uses shared/pending_runs.wgsl: pending_run_of.
// Uses shared/runs.wgsl: ahead_of_piece, is_unclipped, offsets_of, output_base, runs, site_of.
// Uses shared/types.wgsl: PIECES_SHIFT, RECORD_FIRST_PRIMITIVE, RECORD_FIRST_VERTEX, RECORD_SIZES, Thread, demand_of,
//     fits, params, thread_index.
// Uses the host: IS_DRAWING, RECORDS, TEAM, WORKGROUP.

@group(1) @binding(RECORDS) var<storage, read_write> records: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    var run = thread_index(thread) / TEAM;
    if IS_DRAWING {
        // The other runs are either rejected or drawn from the caller's index buffer.
        run = pending_run_of(thread);
    }
    if run >= run_count() {
        return;
    }
    let site = site_of(run);
    let leads = thread.local % TEAM == 0u;
    var offsets = offsets_of(run).xy;
    var accepted = runs[run].accepted;
    accepted = select(accepted, 0u, is_unclipped(site, accepted));
    var piece = runs[run].first_piece;
    var pieces_left = runs[run].demand >> PIECES_SHIFT;
    loop {
        // The accepted up to the next piece, or all that are left.
        let record = select(0u, piece, pieces_left != 0u) * params.record_words;
        let sizes = records[record + RECORD_SIZES];
        let ahead = ahead_of_piece(accepted, sizes, pieces_left != 0u);
        accepted ^= ahead;
        let room = select(0u, params.primitive_capacity - offsets.x, fits(offsets));
        for (var left = ahead & thread_primitives(thread); left != 0u; left &= left - 1u) {
            let earlier = countOneBits(ahead & (left - 1u) & ~left);
            if earlier < room {
                let in_run = firstTrailingBit(left);
                let vertices = output_base(site) + indices_of(site, in_run);
                write_primitive(offsets.x + earlier, vertices, site.first + in_run, site.instance);
            }
        }
        offsets.x += countOneBits(ahead);
        if pieces_left == 0u {
            break;
        }

        if leads {
            records[record + RECORD_FIRST_PRIMITIVE] = offsets.x;
            records[record + RECORD_FIRST_VERTEX] = offsets.y;
        }
        offsets += demand_of(sizes);
        piece++;
        pieces_left--;
    }
}
