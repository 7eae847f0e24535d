// Over runs of primitives with prepared bounds: settles those whose box is clear of every plane, and
// queues the others for `classify`.

// The centre and the half size of each box. src/prepared.rs has the scaling and the margin.
@group(0) @binding(BOXES) var<storage, read> boxes: array<array<vec4<f32>, 2>>;
@group(0) @binding(RUNS) var<storage, read_write> runs: array<Run>;
@group(0) @binding(OPEN_RUNS) var<storage, read_write> open_runs: GrowingQueue;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x * RUN >= batch.count {
        return;
    }
    let box = boxes[batch.first / RUN + id.x];
    var is_inside = true;
    var is_off_a = false;
    var is_off_b = params.sheets == 1u;
    for (var i = 0u; i < params.box_plane_count; i++) {
        let centre = dot(params.box_planes[i], box[0]);
        let radius = dot(abs(params.box_planes[i]), box[1]);
        is_inside = is_inside && centre - radius > MARGIN;
        is_off_a |= centre + radius < -MARGIN;
        is_off_b |= centre - radius > MARGIN;
    }

    if is_inside | (is_off_a & is_off_b) {
        let all_of_run = 0xffffffffu >> (RUN - min(RUN, batch.count - id.x * RUN));
        runs[id.x] = Run(select(0u, all_of_run, is_inside), array(0u, 0u), 0u, vec2(0u));
    } else {
        let at = atomicAdd(&open_runs.length, 1u);
        open_runs.items[at] = id.x;
        if at % WORKGROUP == 0u {
            atomicAdd(&open_runs.groups[0], 1u);
        }
    }
}
