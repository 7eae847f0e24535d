// A prefix sum, or scan, gives each run its offset in the output, and so keeps the input's order.
//
//   item    what one run, or one instance, adds to the output
//   offset  the sum of all items before it
//   block   256 items in a row, which one team of threads sums
//
// It has two levels, each a dispatch of its own, so that no workgroup ever waits for another. With blocks of 3:
//
//   items                    2 0 3 | 1 4 0 | 2
//   offsets in each block    0 2 2 | 0 1 5 | 0      scan_runs, which also leaves the totals 5 5 2
//   offsets of the blocks    0     | 5     | 10     scan_blocks
//   their sums               0 2 2 | 5 6 10| 10     taken by whoever writes
//
// See Blelloch, "Prefix Sums and Their Applications" (1990). The sum within a block is in ../shape.
//
// Uses shared/types.wgsl: Thread, group_index.
// Uses the host: BLOCK, SCAN_TEAM, SCAN_WORKGROUP.

fn block_of(thread: Thread) -> u32 {
    return (group_index(thread) * SCAN_WORKGROUP + thread.local) / SCAN_TEAM;
}

// How many of `count` items are in a block.
fn items_in(block: u32, count: u32) -> u32 {
    return min(count - min(count, block * BLOCK), BLOCK);
}

fn leads_scan(thread: Thread) -> bool {
    return thread.local % SCAN_TEAM == 0u;
}
