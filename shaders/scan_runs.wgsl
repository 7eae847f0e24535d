// Over blocks of runs: each run's output offsets within its block, and the block's totals.
//
// Both levels of the scan are plain loops. No thread waits for another, and there is no barrier.

@group(0) @binding(RUNS) var<storage, read_write> runs: array<Run>;
@group(0) @binding(BLOCKS) var<storage, read_write> blocks: array<vec4<u32>>;

@compute @workgroup_size(SCAN_WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let first = id.x * BLOCK;
    let end = min(first + BLOCK, (batch.count + RUN - 1u) / RUN);
    if first >= end {
        return;
    }
    // Output primitives, new vertices, accepted primitives and cut primitives.
    var totals = vec4(0u);
    for (var run = first; run < end; run++) {
        runs[run].offsets = totals.xy;
        let accepted = countOneBits(runs[run].accepted);
        let cut = countOneBits(runs[run].cut[0] | runs[run].cut[1]);
        let demand = runs[run].demand;
        totals += vec4(accepted + (demand & 0xffffu), demand >> 16u, accepted, cut);
    }
    blocks[id.x] = totals;
}
