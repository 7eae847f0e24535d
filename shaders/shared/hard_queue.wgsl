// Where a float stage leaves what it cannot decide, for its exact twin.

@group(0) @binding(HARD_QUEUE) var<storage, read_write> hard_queue: GrowingQueue;

fn defer(item: u32) {
    let at = atomicAdd(&hard_queue.length, 1u);
    hard_queue.items[at] = item;
    if at % WORKGROUP == 0u {
        atomicAdd(&hard_queue.groups[0], 1u);
    }
}
