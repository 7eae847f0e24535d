// Over the runs of a scene: as `transform`, for each run's part of its instance's vertices.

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
