// After the last batch: the draw arguments of the whole and of each material, and the dispatch for `place`.

@group(1) @binding(QUEUE) var<storage, read_write> queue: Queue;
@group(1) @binding(HARD_QUEUE) var<storage, read_write> hard_queue: List;

// The output primitives and the draws of all materials below this one. The runs are sorted by material.
fn before_material(material: u32) -> vec2<u32> {
    var low = 0u;
    var high = run_count();
    while low < high {
        let middle = (low + high) / 2u;
        let is_before = runs[middle].site.material < material;
        low = select(low, middle + 1u, is_before);
        high = select(middle, high, is_before);
    }
    if low == run_count() {
        return vec2(counters.demand.x, counters.draws);
    }
    return offsets_of(low).xz;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    // The first entry is for all materials together, and so is the second where there are none.
    let entry = thread_number(thread);
    if entry > max(params.material_count, 1u) {
        return;
    }
    let written = select(counters.overflow, counters.demand, fits(counters.demand));
    var start = vec2(0u);
    var end = vec2(counters.demand.x, counters.draws);
    if IS_SCENE && entry != 0u && params.material_count != 0u {
        start = before_material(entry - 1u);
        end = before_material(entry);
    }
    let first = min(start.x, written.x);
    let count = min(end.x, written.x) - first;
    let corners = count * params.corners;
    counters.materials[entry].draw_indexed = array(corners, 1u, first * params.corners, 0u, 0u);
    counters.materials[entry].draw = array(corners, 1u, 0u, 0u);
    counters.materials[entry].draw_quads = array(count * 6u, 1u, 0u, 0u);
    counters.materials[entry].first_primitive = first;
    counters.materials[entry].first_draw = start.y;
    counters.materials[entry].draws = end.y - start.y;
    if entry != 0u {
        return;
    }

    counters.written = written;
    counters.draw_indexed = array(corners, 1u, 0u, 0u, 0u);
    counters.draw = array(corners, 1u, 0u, 0u);
    counters.draw_quads = array(count * 6u, 1u, 0u, 0u);
    counters.first_new_vertex = params.first_new_vertex;
    let accepted = counters.demand.x - atomicLoad(&counters.from_pieces) + counters.named;
    counters.accepted = accepted;
    counters.rejected = atomicLoad(&counters.primitives[0]) - accepted - atomicLoad(&counters.cut) - atomicLoad(&counters.skipped);

    queue.groups = dispatch_of(divided_up(written.y, WORKGROUP));
    queue.length = written.y;
    hard_queue.groups = dispatch_of(0u);
    hard_queue.length = 0u;
}
