// Cuts one item of a queue, and records its piece.

struct GrowingRun {
    accepted: atomic<u32>,
    cut: array<atomic<u32>, 2>,
    demand: atomic<u32>,
    offsets: vec2<u32>,
}

@group(0) @binding(POSITIONS) var<storage, read> positions: array<vec4<u32>>;
@group(0) @binding(RUNS) var<storage, read_write> runs: array<GrowingRun>;
@group(0) @binding(RECORDS) var<storage, read_write> records: array<u32>;

// Writes the ring to the item's record, and adds its demand to the run's.
fn record_piece(item: u32, is_negated: bool, repeats_index: bool) {
    let at_infinity = params.planes_at_infinity << CORNER_FACES_SHIFT;
    var new_corners = 0u;
    var is_finite = true;
    var own = ring_start;
    for (var i = 0u; i < ring_length; i++) {
        let here = links[own];
        new_corners += u32(!is_input_vertex(here));
        is_finite = is_finite && (here & at_infinity) != at_infinity;
        own = next_of(here);
    }

    let record = item * params.record_words;
    let primitive = item / params.sheets;
    let run = primitive / RUN;
    let bit = 1u << (primitive % RUN);
    var sizes = 0u;
    if ring_length != 0u && is_finite {
        if new_corners == 0u && !is_negated {
            atomicOr(&runs[run].accepted, bit);
        } else {
            // A repeated index would not say which corner it stands for, so such a piece gets copies.
            let copies = is_negated || repeats_index;
            let new_vertices = select(new_corners, ring_length, copies);
            sizes = ring_length | (new_vertices << 8u) | select(0u, COPIES_INPUT, copies);
            own = ring_start;
            for (var i = 0u; i < ring_length; i += 2u) {
                let even = links[own];
                let odd = links[next_of(even)];
                records[record + RECORD_HEADER + i / 2u] = (even & CORNER) | (odd << 16u);
                own = next_of(odd);
            }
            let demand = demand_of(sizes);
            atomicOr(&runs[run].cut[u32(is_negated)], bit);
            atomicAdd(&runs[run].demand, demand.x | (demand.y << 16u));
        }
    }
    records[record + RECORD_SIZES] = sizes;
}

// Clips one sheet of one primitive. Returns false, and records nothing, if a side was undecided.
fn cut_item(item: u32) -> bool {
    let is_negated = item % params.sheets == 1u;
    let index = vertices_of(item / params.sheets);
    let flip = vec4(select(0u, SIGN, is_negated));
    let is_decided = find_piece(array(positions[index.x] ^ flip, positions[index.y] ^ flip, positions[index.z] ^ flip));
    if is_decided {
        record_piece(item, is_negated, params.corners == 3u && any(index == index.yzx));
    }
    return is_decided;
}
