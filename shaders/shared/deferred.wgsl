// What a quick stage could not decide. Several dispatches share it, so that none runs for long.

@group(1) @binding(EXACT_QUEUE) var<storage, read> exact_queue: List;

// This thread's place in the queue, which may be past its end.
fn deferred_index(thread: Thread) -> u32 {
    return ((group_index(thread) << batch.split_shift) + batch.split_index) * EXACT_WORKGROUP + thread.local;
}

fn deferred_count() -> u32 {
    return min(exact_queue.length, params.deferred_capacity);
}
