// A scan has two levels: the items within each block, and then the blocks. No workgroup waits for another.

@group(1) @binding(BLOCKS) var<storage, read_write> blocks: array<vec4<u32>>;

fn block_of(thread: Thread) -> u32 {
    return (group_number(thread) * SCAN_WORKGROUP + thread.local) / SCAN_TEAM;
}

// How many of `count` items are in a block.
fn items_in(block: u32, count: u32) -> u32 {
    return min(count - min(count, block * BLOCK), BLOCK);
}

fn leads_scan(thread: Thread) -> bool {
    return thread.local % SCAN_TEAM == 0u;
}

// A sum that stops at the largest number, so that too much is never mistaken for little.
fn saturated_sum(a: vec4<u32>, b: vec4<u32>) -> vec4<u32> {
    return a + min(b, ~a);
}
