// Where a quick stage leaves what it cannot decide, for its exact twin.

@group(1) @binding(HARD_QUEUE) var<storage, read_write> hard_queue: GrowingList;

fn defer(item: u32) {
    let at = atomicAdd(&hard_queue.length, 1u);
    hard_queue.items[at] = item;
    if (at & ((EXACT_WORKGROUP << (params.row_shift + batch.hand_shift)) - 1u)) == 0u {
        atomicAdd(&hard_queue.groups[0], 1u);
    }
}
