// This frustum-culls each run of one mesh by its precomputed AABB. Those that may cross a plane are
// listed as pending, for `classify`.
//
// Uses shared/cull_box.wgsl: box_at, cull_box, has_bounds.
// Uses shared/instances.wgsl: placement_of.
// Uses shared/runs.wgsl: site_of.
// Uses shared/types.wgsl: NONE, Thread, params, thread_index.
// Uses shared/verdict.wgsl: record_verdict.
// Uses the host: RUN, WORKGROUP.

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let run = thread_index(thread);
    let site = site_of(run);
    if site.count != 0u {
        let box = box_at(params.first_run_box + 2u * (site.first / RUN));
        record_verdict(run, site.count, cull_box(placement_of(0u), box, NONE, has_bounds()).verdict);
    }
}
