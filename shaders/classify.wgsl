// Over the open runs: accepts or rejects each primitive by its outcodes, and queues the rest.

struct GrowingQueue {
    groups: array<atomic<u32>, 3>,
    length: atomic<u32>,
    items: array<vec4<u32>>,
}

@group(1) @binding(OUTCODES) var<storage, read> outcodes: array<u32>;
@group(1) @binding(QUEUE) var<storage, read_write> queue: GrowingQueue;

// The last primitive's indices and outcodes. In a real mesh the next one shares most of them.
struct Known {
    indices: vec3<u32>,
    codes: vec3<u32>,
}

fn known_code(index: u32, known: Known) -> u32 {
    let is_same = vec3(index) == known.indices;
    return select(select(select(NONE, known.codes.z, is_same.z), known.codes.y, is_same.y), known.codes.x, is_same.x);
}

fn stored_code(index: u32, found: u32, site: Site) -> u32 {
    if found == NONE {
        return outcodes[site.first_position + index];
    }
    return found;
}

fn codes_of(own: vec3<u32>, known: Known, site: Site, placement: Matrix) -> vec3<u32> {
    let found = vec3(known_code(own.x, known), known_code(own.y, known), known_code(own.z, known));
    var codes = select(found, vec3(BAD), own >= vec3(site.vertex_count));
    if !IS_DRAWING {
        return vec3(stored_code(own.x, codes.x, site), stored_code(own.y, codes.y, site), stored_code(own.z, codes.z, site));
    }
    // An output for drawing keeps no transformed vertices, so each outcode is worked out here.
    while any(codes == vec3(NONE)) {
        let index = select(select(own.z, own.y, codes.y == NONE), own.x, codes.x == NONE);
        let code = outcode_of(vertex_at(params.vertex_start + (site.base_vertex + index) * params.stride, placement));
        codes = select(codes, vec3(code), own == vec3(index));
    }
    return codes;
}

// Masks of this thread's primitives: accepted, queued on sheet A and on sheet B, and skipped.
fn classes_of(thread: Thread, site: Site) -> vec4<u32> {
    let placement = placement_of(site.instance);
    var masks = vec4(0u);
    var known = Known(vec3(NONE), vec3(BAD));
    for (var place = thread.local % TEAM; place < site.count; place += TEAM) {
        let own = indices_of(site, place);
        let codes = codes_of(own, known, site, placement);
        known = Known(own, codes);
        let in_any = codes.x | codes.y | codes.z;
        let in_all = codes.x & codes.y & codes.z;
        let is_good = (in_any & BAD) == 0u;
        let is_inside = (in_any & (OUTSIDE_A | UNSURE)) == 0u;
        let may_show = (vec2(in_all) & vec2(OUTSIDE_A, OUTSIDE_B)) == vec2(0u);
        masks |= vec4<u32>(vec4(is_good & is_inside, may_show & vec2(is_good & !is_inside), !is_good)) << vec4(place);
    }
    return masks * vec4(1u, 1u, params.sheets - 1u, 1u);
}

// A run's pieces follow each other in the order of the output.
fn enqueue(thread: Thread, run: u32, site: Site, sheets: vec2<u32>, first: u32) {
    var left = sheets & vec2(own_primitives(thread));
    while any(left != vec2(0u)) {
        let sheet = u32(left.x == 0u);
        let place = firstTrailingBit(left[sheet]);
        let earlier = countOneBits(sheets & ((vec2(1u + sheet, 1u) << vec2(place)) - 1u));
        let at = first + earlier.x + earlier.y;
        if at < params.queue_capacity {
            queue.items[at] = vec4(output_base(site) + indices_of(site, place), queue_tag(run, place, sheet));
        }
        left &= left - vec2(1u - sheet, sheet);
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let run = open_run_of(thread);
    var site = Site();
    if run != NONE {
        site = site_of(run);
    }
    let masks = team_union(thread, classes_of(thread, site));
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
    enqueue(thread, run, site, masks.yz, team_value(thread, first));
}
