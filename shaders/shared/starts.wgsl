// This says where each instance's runs and vertices start. It belongs to the output, since the uncut fallback reads it.
//
// Uses shared/types.wgsl: params.
// Uses the host: BLOCK, STARTS.

struct Starts {
    // What `cull_instances` adds up: all primitives in two words, the skipped ones, and the skipped instances.
    // `scan_instances` takes them and leaves zeros, so that no dispatch is needed to clear them.
    tally: array<atomic<u32>, 4>,
    // First, for each entry of the counters' materials, its first uncut run and the number of instances. Then the
    // offsets of each block of instances, and of each instance within its block. Their columns follow.
    rows: array<vec4<u32>>,
}

const START_RUN = 0u;
// Only a full output needs this sum. In the others an instance has here the box planes that cross it.
const START_VERTEX = 1u;
const START_UNCUT_RUN = 2u;
// No sum, but one more than the greatest material so far of an instance with any runs.
const START_MATERIAL = 3u;

@group(1) @binding(STARTS) var<storage, read_write> clip_starts: Starts;

// The sums stop at the largest number, so that too much is never mistaken for little.
fn combined_starts(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return vec4(a.xyz + min(b.xyz, ~a.xyz), max(a.w, b.w));
}

fn start_of(instance: u32) -> vec4<u32> {
    let block = clip_starts.rows[params.first_block_row + instance / BLOCK];
    return combined_starts(block, clip_starts.rows[params.first_instance_row + instance]);
}
