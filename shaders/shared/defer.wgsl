// A stage that works with limited precision queues here what it cannot decide, for its exact fallback.
//
// Uses shared/types.wgsl: GrowingList, batch, params.
// Uses the host: EXACT_QUEUE, EXACT_WORKGROUP.

@group(1) @binding(EXACT_QUEUE) var<storage, read_write> exact_queue: GrowingList;

// Returns false if the exact stage has no time for it. It is counted all the same.
fn defer(item: u32) -> bool {
    let at = atomicAdd(&exact_queue.length, 1u);
    exact_queue.items[at] = item;
    let has_room = at < params.deferred_capacity;
    // The thread whose item starts a new column of workgroups adds that column to the indirect dispatch.
    if has_room && (at & ((EXACT_WORKGROUP << (params.row_shift + batch.split_shift)) - 1u)) == 0u {
        atomicAdd(&exact_queue.groups[0], 1u);
    }
    return has_room;
}
