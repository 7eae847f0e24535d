// This finds the instance that a run belongs to, by two binary searches in the offsets that ../shared/starts.wgsl
// describes.
//
// Uses draw/uncut.wgsl or shared/starts.wgsl: clip_starts.

// The last of `count` instances that starts no later than the run, by the offsets in one column. So those that have no
// runs are passed over. `first_rows` says where the blocks and the instances are. The second result is the run's index
// within the instance.
fn clip_instance_of(run: u32, column: u32, count: u32, first_rows: vec2<u32>) -> vec2<u32> {
    const block_size = 256u;
    let last_block = (max(count, 1u) - 1u) / block_size;
    var block = 0u;
    var start = 0u;
    for (var step = (1u << firstLeadingBit(2u * last_block + 1u)) / 2u; step != 0u; step /= 2u) {
        let next = min(block + step, last_block);
        let offset = clip_starts.rows[first_rows.x + next][column];
        block = select(block, next, offset <= run);
        start = select(start, offset, offset <= run);
    }
    let within = run - start;
    let last = min(block * block_size + block_size, max(count, 1u)) - 1u;
    var found = vec2(block * block_size, within);
    for (var step = block_size / 2u; step != 0u; step /= 2u) {
        let next = min(found.x + step, last);
        let offset = clip_starts.rows[first_rows.y + next][column];
        found = select(found, vec2(next, within - offset), offset <= within);
    }
    return found;
}
