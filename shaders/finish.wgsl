// One thread, after the last batch: the draw arguments, and the dispatch for `place`.

@group(0) @binding(QUEUE) var<storage, read_write> queue: Queue;
@group(0) @binding(HARD_QUEUE) var<storage, read_write> hard_queue: Queue;

@compute @workgroup_size(1)
fn main() {
    let written = select(counters.written, counters.demand, fits(counters.demand));
    let corners = written.x * params.corners;
    counters.written = written;
    counters.draw_indexed = array(corners, 1u, 0u, 0u, 0u);
    counters.draw = array(corners, 1u, 0u, 0u);
    counters.draw_quads = array(written.x * 6u, 1u, 0u, 0u);
    counters.first_new_vertex = params.first_new_vertex;
    counters.rejected = params.primitive_count - counters.accepted - counters.cut - atomicLoad(&counters.skipped);

    queue.groups[0] = groups_for(written.y);
    queue.length = written.y;
    hard_queue.groups[0] = 0u;
    hard_queue.length = 0u;
}
