// This stage takes the pending runs. It trivially accepts or rejects each primitive by its Cohen-Sutherland outcodes and
// its facing, and queues the rest to be cut.
//
// Uses draw/mirror.wgsl: clip_is_mirrored.
// Uses shape/hardware.wgsl or shape/software.wgsl: team_union.
// Uses shared/computed.wgsl or shared/stored.wgsl: clip_at, with_codes.
// Uses shared/enqueue.wgsl: record_classes.
// Uses shared/facing.wgsl: float_facing, kept_facing.
// Uses shared/indices.wgsl: indices_of.
// Uses shared/instances.wgsl: Matrix, placement_of.
// Uses shared/pending_runs.wgsl: pending_run_of.
// Uses shared/runs.wgsl: output_base, site_of.
// Uses shared/types.wgsl: NONE, Site, Thread, params.
// Uses the host: BAD, CULLS, IS_SCENE, OUTSIDE_NEGATIVE_W, OUTSIDE_POSITIVE_W, TEAM, UNSURE, WORKGROUP.

// The last primitive's indices and outcodes. In a real mesh the next one shares most of them.
struct Known {
    indices: vec3<u32>,
    codes: vec3<u32>,
}

fn known_code(index: u32, known: Known) -> u32 {
    let is_same = vec3(index) == known.indices;
    return select(select(select(NONE, known.codes.z, is_same.z), known.codes.y, is_same.y), known.codes.x, is_same.x);
}

// Whether a primitive with these outcodes is accepted, is queued for its part with w > 0, is queued for its part with
// w < 0, and is skipped. `may_face` says for each of the two parts that its facing may be the one that is kept, and
// `faces` that the first surely has it.
fn class_of(codes: vec3<u32>, may_face: vec2<bool>, faces: bool) -> vec4<bool> {
    let in_any = codes.x | codes.y | codes.z;
    let in_all = codes.x & codes.y & codes.z;
    let is_good = (in_any & BAD) == 0u;
    let is_whole = faces & ((in_any & (OUTSIDE_POSITIVE_W | UNSURE)) == 0u);
    let may_show = may_face & ((vec2(in_all) & vec2(OUTSIDE_POSITIVE_W, OUTSIDE_NEGATIVE_W)) == vec2(0u)) & vec2(true, params.sheets == 2u);
    return vec4(is_good & is_whole, may_show & vec2(is_good & !is_whole), !is_good);
}

fn facing_of(vertices: vec3<u32>, site: Site, placement: Matrix) -> i32 {
    let at = min(vertices, vec3(site.vertex_count - 1u));
    return float_facing(clip_at(at.x, site, placement), clip_at(at.y, site, placement), clip_at(at.z, site, placement));
}

// A mask of this thread's primitives for each class.
fn classes_of(thread: Thread, site: Site, placement: Matrix) -> vec4<u32> {
    let kept = kept_facing(IS_SCENE & clip_is_mirrored(placement.columns));
    var masks = vec4(0u);
    var known = Known(vec3(NONE), vec3(BAD));
    for (var in_run = thread.local % TEAM; in_run < site.count; in_run += TEAM) {
        let vertices = indices_of(site, in_run);
        let found = vec3(known_code(vertices.x, known), known_code(vertices.y, known), known_code(vertices.z, known));
        let codes = with_codes(select(found, vec3(BAD), vertices >= vec3(site.vertex_count)), vertices, site, placement);
        known = Known(vertices, codes);
        var may_face = vec2(true);
        var faces = true;
        if CULLS {
            // Negating all three corners negates the determinant.
            let facing = facing_of(vertices, site, placement);
            may_face = vec2(facing) != vec2(-kept, kept);
            faces = facing == kept;
        }
        masks |= vec4<u32>(class_of(codes, may_face, faces)) << vec4(in_run);
    }
    return masks;
}

fn queued_vertices(piece: u32, site: Site, in_run: u32, placement: Matrix) -> vec3<u32> {
    return output_base(site) + indices_of(site, in_run);
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let run = pending_run_of(thread);
    var site = Site();
    if run != NONE {
        site = site_of(run);
    }
    let placement = placement_of(site.instance);
    record_classes(thread, run, site, team_union(thread, 0u, classes_of(thread, site, placement)), placement);
}
