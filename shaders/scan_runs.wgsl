// This is the first level of the prefix sum. It gives each run its output offsets within its block, and each block its
// totals.
//
// Uses shape/hardware_scan.wgsl or shape/software_scan.wgsl: scan.
// Uses shared/blocks.wgsl: block_of, items_in, leads_scan.
// Uses shared/counters.wgsl: counters, run_count.
// Uses shared/runs.wgsl: is_unclipped, runs, site_of.
// Uses shared/types.wgsl: DEMAND_BITS, DEMAND_MASK, NONE, Thread, params.
// Uses the host: BLOCK, IS_DRAWING, IS_VIEWPORT, SCAN_WORKGROUP.

// This thread's cut primitives, and what they give.
var<private> of_pieces: vec2<u32>;

// What `Run.offsets` sums. A draw counts in the run that it starts at.
fn item_at(run: u32) -> vec4<u32> {
    let accepted = runs[run].accepted;
    let demand = runs[run].demand;
    let pieces = vec2(demand, demand >> DEMAND_BITS) & vec2(DEMAND_MASK);
    of_pieces += vec2(select(countOneBits(runs[run].cut), 0u, demand == 0u), pieces.x);
    if IS_DRAWING {
        let site = site_of(run);
        let goes_on = (site.first != 0u) & (runs[max(run, 1u) - 1u].accepted == NONE);
        if is_unclipped(site, accepted) {
            return vec4(0u, 0u, u32(!goes_on), site.count);
        }
    }
    return vec4(countOneBits(accepted) + pieces.x, pieces.y, select(0u, runs[run].vertex_share, IS_VIEWPORT), 0u);
}

fn keep_offsets(run: u32, offsets: vec4<u32>, item: vec4<u32>) {
    runs[run].offsets = offsets;
}

fn combined(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return a + b;
}

@compute @workgroup_size(SCAN_WORKGROUP)
fn main(thread: Thread) {
    let block = block_of(thread);
    let count = items_in(block, run_count());
    let total = scan(thread, block * BLOCK, count, BLOCK, vec4(0u));
    if leads_scan(thread) && count != 0u {
        runs[params.run_capacity + block].offsets = total;
    }
    if of_pieces.x != 0u {
        atomicAdd(&counters.cut, of_pieces.x);
        atomicAdd(&counters.from_pieces, of_pieces.y);
    }
}
