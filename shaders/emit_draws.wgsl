// This runs over the slots for draws, in an output for drawing. Each range of runs that is wholly inside becomes one
// indexed draw from the caller's own index buffer. A slot that is left over draws nothing.
//
// Uses shared/counters.wgsl: counters, run_count.
// Uses shared/runs.wgsl: offsets_of, site_of.
// Uses shared/types.wgsl: Site, Thread, params, thread_index.
// Uses the host: COMPLETE_DRAWS, DRAWS, WORKGROUP.

// The arguments of `draw_indexed_indirect` for every slot, and after them each slot's instance.
@group(1) @binding(DRAWS) var<storage, read_write> draws: array<u32>;
// The same arguments for the draw pass, which draw nothing if the output is incomplete.
@group(1) @binding(COMPLETE_DRAWS) var<storage, read_write> complete_draws: array<u32>;

// The last entry of `materials` whose slots start no later than this one.
fn entry_of(slot: u32) -> u32 {
    var low = 1u;
    var high = max(params.material_count, 1u);
    while low < high {
        let middle = (low + high + 1u) / 2u;
        let is_reached = counters.materials[middle].first_slot <= slot;
        low = select(low, middle, is_reached);
        high = select(middle - 1u, high, is_reached);
    }
    return low;
}

// The run at which a draw starts: the last that has no more draws before it.
fn run_of(draw: u32) -> u32 {
    var low = 0u;
    var high = max(run_count(), 1u) - 1u;
    while low < high {
        let middle = (low + high + 1u) / 2u;
        let is_reached = offsets_of(middle).z <= draw;
        low = select(low, middle, is_reached);
        high = select(middle - 1u, high, is_reached);
    }
    return low;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let slot = thread_index(thread);
    if slot >= params.draw_capacity {
        return;
    }
    let entry = entry_of(slot);
    let within = slot - counters.materials[entry].first_slot;
    var site = Site();
    var count = 0u;
    if within < counters.materials[entry].draws {
        let draw = counters.materials[entry].first_draw + within;
        let run = run_of(draw);
        site = site_of(run);
        count = select(offsets_of(run_of(draw + 1u)).w, counters.unclipped, draw + 1u == counters.draws) - offsets_of(run).w;
    }
    let first_index = select(0u, site.first_index - params.index_start, count != 0u);
    var arguments = array(count * params.corners, u32(count != 0u), first_index, site.base_vertex, site.instance * params.has_first_instance);
    let is_complete = atomicLoad(&counters.is_incomplete) == 0u;
    for (var i = 0u; i < 5u; i++) {
        draws[5u * slot + i] = arguments[i];
        complete_draws[5u * slot + i] = select(0u, arguments[i], is_complete);
    }
    draws[5u * params.draw_capacity + slot] = site.instance;
}
