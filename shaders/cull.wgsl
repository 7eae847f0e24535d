// Over the runs of one mesh with prepared bounds: settles those whose box is clear of every plane, and
// lists the others for `classify`.

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let run = thread_index(thread);
    let site = site_of(run);
    if site.count != 0u {
        let box = box_at(params.first_run_box + 2u * (site.first / RUN));
        record_verdict(run, site.count, cull_box(placement_of(0u), box, NONE, has_bounds()).verdict);
    }
}
