// Once `classify` or `cull_triangles` has classified a run's primitives, this records the result and queues those to be
// cut.
//
// Uses classify.wgsl or cull_triangles.wgsl: queued_vertices.
// Uses draw/mirror.wgsl: clip_is_mirrored.
// Uses shape/hardware.wgsl or shape/software.wgsl: team_value, thread_primitives.
// Uses shared/counters.wgsl: counters.
// Uses shared/instances.wgsl: Matrix.
// Uses shared/runs.wgsl: runs.
// Uses shared/types.wgsl: NONE, PIECES_SHIFT, Site, Thread, dispatch_of, divided_up, params, queue_tag.
// Uses the host: CULLS, IS_SCENE, QUEUE, TEAM, WORKGROUP.

struct GrowingQueue {
    groups: array<atomic<u32>, 3>,
    length: atomic<u32>,
    items: array<vec4<u32>>,
}

@group(1) @binding(QUEUE) var<storage, read_write> queue: GrowingQueue;

// A run's pieces follow each other in the order of the output.
fn enqueue(thread: Thread, run: u32, site: Site, sheets: vec2<u32>, first: u32, placement: Matrix) {
    let is_mirrored = CULLS & IS_SCENE & clip_is_mirrored(placement.columns);
    var left = sheets & vec2(thread_primitives(thread));
    while any(left != vec2(0u)) {
        let sheet = u32(left.x == 0u);
        let in_run = firstTrailingBit(left[sheet]);
        let earlier = countOneBits(sheets & ((vec2(1u + sheet, 1u) << vec2(in_run)) - 1u));
        let at = first + earlier.x + earlier.y;
        if at < params.queue_capacity {
            queue.items[at] = vec4(queued_vertices(at, site, in_run, placement), queue_tag(run, in_run, sheet, is_mirrored));
        }
        left &= left - vec2(1u - sheet, sheet);
    }
}

// Takes masks of the accepted primitives, those to queue for w > 0 and for w < 0, and the skipped ones.
// All threads of the workgroup must call it.
fn record_classes(thread: Thread, run: u32, site: Site, masks: vec4<u32>, placement: Matrix) {
    var first = 0u;
    if run != NONE && thread.local % TEAM == 0u {
        var count = countOneBits(masks.y) + countOneBits(masks.z);
        if count != 0u {
            first = atomicAdd(&queue.length, count);
            let end = min(first + count, params.queue_capacity);
            atomicMax(&queue.groups[0], dispatch_of(divided_up(end, WORKGROUP)).x);
            count = end - min(first, end);
            runs[run].cut = 0u;
            runs[run].first_piece = first;
        }
        runs[run].accepted = masks.x;
        runs[run].demand = count << PIECES_SHIFT;
        if masks.w != 0u {
            atomicAdd(&counters.skipped, countOneBits(masks.w));
        }
    }
    enqueue(thread, run, site, masks.yz, team_value(thread, first), placement);
}
