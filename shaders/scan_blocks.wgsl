// This single workgroup is the second level of the prefix sum. It turns each block's totals into its output offsets,
// and adds the batch to the counters. All sizes are then known, so it also writes the draw arguments and sizes the
// dispatch of `place`.
//
// Uses shape/hardware_scan.wgsl or shape/software_scan.wgsl: scan.
// Uses shared/counters.wgsl: choose_draws, counters, entry_count, run_count.
// Uses shared/dispatches.wgsl: dispatches.
// Uses shared/materials.wgsl: write_material.
// Uses shared/runs.wgsl: ahead_of_piece, offsets_of, runs.
// Uses shared/types.wgsl: List, PIECES_SHIFT, Queue, RECORD_SIZES, Thread, demand_of, dispatch_of, divided_up, fits,
//     params.
// Uses the host: BLOCK, EXACT_QUEUE, IS_DRAWING, IS_VIEWPORT, QUEUE, RECORDS, SCAN_TEAM, WORKGROUP.

@group(1) @binding(QUEUE) var<storage, read> queue: Queue;
@group(1) @binding(EXACT_QUEUE) var<storage, read_write> exact_queue: List;
@group(1) @binding(RECORDS) var<storage, read> records: array<u32>;

fn item_at(block: u32) -> vec4<u32> {
    return runs[block].offsets;
}

fn keep_offsets(block: u32, offsets: vec4<u32>, item: vec4<u32>) {
    runs[block].offsets = offsets;
}

fn combined(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return a + b;
}

// Offsets only grow, so the output ends within the last run whose start fits.
fn last_run_that_starts() -> u32 {
    var low = 0u;
    var high = run_count() - 1u;
    while low < high {
        let middle = (low + high + 1u) / 2u;
        let starts = fits(offsets_of(middle).xy);
        low = select(low, middle, starts);
        high = select(middle - 1u, high, starts);
    }
    return low;
}

// The offsets of the first piece of a run that does not fit. It walks the run as `emit` does.
fn end_of_output(run: u32) -> vec2<u32> {
    var offsets = offsets_of(run).xy;
    var accepted = runs[run].accepted;
    let end = runs[run].first_piece + (runs[run].demand >> PIECES_SHIFT);
    var has_room = true;
    for (var piece = runs[run].first_piece; has_room; piece++) {
        let sizes = records[select(0u, piece, piece != end) * params.record_words + RECORD_SIZES];
        let ahead = ahead_of_piece(accepted, sizes, piece != end);
        accepted ^= ahead;
        offsets.x += countOneBits(ahead);
        has_room = piece != end && fits(offsets + demand_of(sizes));
        offsets += select(vec2(0u), demand_of(sizes), has_room);
    }
    return vec2(min(offsets.x, params.primitive_capacity), offsets.y);
}

fn add_batch(earlier: vec2<u32>, total: vec4<u32>) {
    counters.demand = total.xy;
    counters.draws = select(0u, total.z, IS_DRAWING);
    counters.unclipped = total.w;
    counters.vertices = select(counters.vertices, total.z, IS_VIEWPORT);
    counters.queued += queue.length;
    counters.exact_pieces += exact_queue.length;
    let accepted = total.x - atomicLoad(&counters.from_pieces) + total.w;
    counters.accepted = accepted;
    counters.rejected = counters.primitives[0] - accepted - atomicLoad(&counters.cut) - atomicLoad(&counters.skipped);

    let has_seen_all = counters.runs <= params.run_capacity && queue.length <= params.queue_capacity
        && counters.vertices <= params.vertex_capacity && exact_queue.length <= params.deferred_capacity
        && !(IS_VIEWPORT && counters.has_stale_bounds != 0u);
    let is_complete = has_seen_all && fits(total.xy);
    atomicStore(&counters.is_incomplete, u32(!is_complete));
    if IS_VIEWPORT {
        counters.written = select(vec2(0u), total.xy, is_complete);
    } else if fits(total.xy) {
        counters.written = total.xy;
    } else if fits(earlier) {
        counters.written = end_of_output(last_run_that_starts());
    }

    let corners = counters.written.x * params.corners;
    counters.draw_indexed = array(corners, 1u, 0u, 0u, 0u);
    counters.draw = array(corners, 1u, 0u, 0u);
    counters.draw_quads = array(counters.written.x * 6u, 1u, 0u, 0u);
    counters.first_new_vertex = params.first_new_vertex;
    dispatches[3] = dispatch_of(divided_up(counters.written.y, WORKGROUP));
    exact_queue.groups = dispatch_of(0u);
    exact_queue.length = 0u;
}

@compute @workgroup_size(BLOCK)
fn main(thread: Thread) {
    // Each step reads what other threads write in the one before or after it, hence the barriers.
    let earlier = counters.demand;
    let blocks = select(0u, divided_up(run_count(), BLOCK), thread.local < SCAN_TEAM);
    let total = scan(thread, params.run_capacity, blocks, divided_up(params.run_capacity, BLOCK), vec4(earlier, 0u, 0u));
    storageBarrier();
    if thread.local == 0u {
        add_batch(earlier, total);
    }
    storageBarrier();
    for (var entry = thread.local; entry < entry_count(); entry += BLOCK) {
        write_material(entry);
    }
    storageBarrier();
    for (var entry = thread.local; entry < entry_count(); entry += BLOCK) {
        choose_draws(entry, atomicLoad(&counters.is_incomplete) != 0u);
    }
}
