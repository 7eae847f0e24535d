// The counters are what a clip reports. They go on counting past the capacity, so that the true demand is known.
//
// Uses shared/types.wgsl: batch, divided_up, params.
// Uses the host: COUNTERS, IS_SCENE, RUN.

// How to draw one material, or all of them.
struct Material {
    draw_indexed: array<u32, 5>,
    draw: array<u32, 4>,
    draw_quads: array<u32, 4>,
    first_primitive: u32,
    // Its part of the list of draws, which the host lays out.
    first_slot: u32,
    slots: u32,
    // Its draws among all that there are.
    first_draw: u32,
    draws: u32,
    // What the draw pass uses: the first three again if the output is complete, and else the uncut primitives, a run to
    // an instance. The others draw nothing.
    complete_indexed: array<u32, 5>,
    complete: array<u32, 4>,
    complete_quads: array<u32, 4>,
    uncut: array<u32, 4>,
    uncut_quads: array<u32, 4>,
    uncut_instances: u32,
}

struct Counters {
    draw_indexed: array<u32, 5>,
    draw: array<u32, 4>,
    draw_quads: array<u32, 4>,
    first_new_vertex: u32,
    // Primitives and new vertices: all that there are, and those that fitted.
    demand: vec2<u32>,
    written: vec2<u32>,
    accepted: u32,
    rejected: u32,
    cut: atomic<u32>,
    skipped: atomic<u32>,
    queued: u32,
    exact_pieces: u32,
    exact_vertices: u32,
    // Input vertices: in a scene those of the instances that their bounds do not reject, for a viewport those kept.
    vertices: u32,
    // All input primitives, in 64 bits.
    primitives: array<u32, 2>,
    draws: u32,
    // The primitives that those draws take from the caller's index buffer.
    unclipped: u32,
    // The runs of all instances that their bounds do not reject, and whether those are drawn in place of the output.
    uncut_runs: u32,
    is_incomplete: atomic<u32>,
    // Output primitives of the cut ones.
    from_pieces: atomic<u32>,
    instances: u32,
    skipped_instances: u32,
    runs: u32,
    has_stale_bounds: u32,
    // The first entry is for all materials together.
    materials: array<Material>,
}

@group(1) @binding(COUNTERS) var<storage, read_write> counters: Counters;

// The runs of this batch, or those of a scene that the working memory holds.
fn run_count() -> u32 {
    return select(divided_up(batch.count, RUN), min(counters.runs, params.run_capacity), IS_SCENE);
}

// The entries of `materials`. The second is for all materials too where there are none.
fn entry_count() -> u32 {
    return max(params.material_count, 1u) + 1u;
}

// Sets the instance counts of an entry's draws, and so chooses between the output and the uncut primitives.
fn choose_draws(entry: u32, is_incomplete: bool) {
    let uncut = select(0u, counters.materials[entry].uncut_instances, is_incomplete);
    counters.materials[entry].complete_indexed[1] = u32(!is_incomplete);
    counters.materials[entry].complete[1] = u32(!is_incomplete);
    counters.materials[entry].complete_quads[1] = u32(!is_incomplete);
    counters.materials[entry].uncut[1] = uncut;
    counters.materials[entry].uncut_quads[1] = uncut;
}
