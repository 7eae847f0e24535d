// Over runs of primitives: accepts or rejects by outcodes, and queues the rest.
//
// One thread takes a whole run, so its masks need neither atomics nor barriers.

@group(0) @binding(OUTCODES) var<storage, read> outcodes: array<u32>;
@group(0) @binding(OPEN_RUNS) var<storage, read> open_runs: Queue;
@group(0) @binding(RUNS) var<storage, read_write> runs: array<Run>;
@group(0) @binding(QUEUE) var<storage, read_write> queue: GrowingQueue;

// The last primitive's vertices and outcodes. In a real mesh the next one shares most of them.
struct Known {
    vertices: vec3<u32>,
    codes: vec3<u32>,
}

fn outcode_at(vertex: u32, known: Known) -> u32 {
    let is_same = vec3(vertex) == known.vertices;
    var code = select(select(select(BAD, known.codes.z, is_same.z), known.codes.y, is_same.y), known.codes.x, is_same.x);
    if !any(is_same) & (vertex < params.vertex_count) {
        code = outcodes[vertex];
    }
    return code;
}

// `sheets` has a mask of the run's primitives for each sheet.
fn enqueue(first: u32, sheets: vec2<u32>) {
    let count = countOneBits(sheets.x) + countOneBits(sheets.y);
    if count == 0u {
        return;
    }
    var at = atomicAdd(&queue.length, count);
    atomicMax(&queue.groups[0], groups_for(at + count));
    var left = sheets;
    while any(left != vec2(0u)) {
        let sheet = u32(left.x == 0u);
        queue.items[at] = (first + firstTrailingBit(left[sheet])) * params.sheets + sheet;
        left &= left - vec2(1u - sheet, sheet);
        at++;
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let is_culled = params.box_plane_count != 0u;
    let run = select(id.x, open_runs.items[id.x * u32(is_culled)], is_culled);
    let first = run * RUN;
    if select(first >= batch.count, id.x >= open_runs.length, is_culled) {
        return;
    }
    var accepted = 0u;
    var queued = vec2(0u);
    var skipped = 0u;
    var known = Known(vec3(params.vertex_count), vec3(BAD));
    let count = min(RUN, batch.count - first);
    for (var i = 0u; i < count; i++) {
        let index = vertices_of(first + i);
        let codes = vec3(outcode_at(index.x, known), outcode_at(index.y, known), outcode_at(index.z, known));
        known = Known(index, codes);
        let in_any = codes.x | codes.y | codes.z;
        let in_all = codes.x & codes.y & codes.z;
        let is_good = (in_any & BAD) == 0u;
        let is_inside = (in_any & (OUTSIDE_A | UNSURE)) == 0u;
        let may_show = (vec2(in_all) & vec2(OUTSIDE_A, OUTSIDE_B)) == vec2(0u);
        accepted |= u32(is_good & is_inside) << i;
        queued |= vec2<u32>(may_show & vec2(is_good & !is_inside)) << vec2(i);
        skipped += u32(!is_good);
    }
    runs[run] = Run(accepted, array(0u, 0u), 0u, vec2(0u));
    enqueue(first, vec2(queued.x, queued.y * (params.sheets - 1u)));
    if skipped != 0u {
        atomicAdd(&counters.skipped, skipped);
    }
}
