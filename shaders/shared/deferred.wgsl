// This reads the exact fallback's queue. It is split across several dispatches, so that none runs for long.
//
// Uses shared/types.wgsl: List, Thread, batch, group_index, params.
// Uses the host: EXACT_QUEUE, EXACT_WORKGROUP.

@group(1) @binding(EXACT_QUEUE) var<storage, read> exact_queue: List;

// This thread's index in the queue, which may be past its end.
fn deferred_index(thread: Thread) -> u32 {
    return ((group_index(thread) << batch.split_shift) + batch.split_index) * EXACT_WORKGROUP + thread.local;
}

fn deferred_count() -> u32 {
    return min(exact_queue.length, params.deferred_capacity);
}
