// Where a quick stage leaves what it cannot decide, for its exact twin.

@group(1) @binding(EXACT_QUEUE) var<storage, read_write> exact_queue: GrowingList;

// Returns false if the exact stage has no time for it. It is counted all the same.
fn defer(item: u32) -> bool {
    let at = atomicAdd(&exact_queue.length, 1u);
    exact_queue.items[at] = item;
    let has_room = at < params.deferred_capacity;
    if has_room && (at & ((EXACT_WORKGROUP << (params.row_shift + batch.split_shift)) - 1u)) == 0u {
        atomicAdd(&exact_queue.groups[0], 1u);
    }
    return has_room;
}
