// This does for a scene what `transform` does for one mesh. Each run takes a share of its instance's vertices.
//
// Uses shared/counters.wgsl: run_count.
// Uses shared/instances.wgsl: placement_of.
// Uses shared/outcode.wgsl: outcode_of.
// Uses shared/runs.wgsl: runs, site_of.
// Uses shared/transformed.wgsl: write_vertex.
// Uses shared/types.wgsl: Thread, params, thread_index.
// Uses shared/vertices.wgsl: vertex_at.
// Uses the host: OUTCODES, OWNERS, RUN, TEAM, WORKGROUP.

@group(1) @binding(OUTCODES) var<storage, read_write> outcodes: array<u32>;
@group(1) @binding(OWNERS) var<storage, read_write> owners: array<vec2<u32>>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let run = thread_index(thread) / TEAM;
    if run >= run_count() {
        return;
    }
    let site = site_of(run);
    let placement = placement_of(site.instance);
    let share = runs[run].vertex_share;
    let first = site.first / RUN * share;
    let end = min(first + share, site.vertex_count);
    for (var index = first + thread.local % TEAM; index < end; index += TEAM) {
        let vertex = vertex_at(params.vertex_start + (site.base_vertex + index) * params.stride, placement);
        let at = site.first_position + index;
        write_vertex(at, vertex);
        outcodes[at] = outcode_of(vertex);
        owners[at] = vec2(site.instance, site.base_vertex + index);
    }
}
