// What a clip reports. It goes on counting past the capacity, so that the true demand is known.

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
    cut: u32,
    skipped: atomic<u32>,
    queued: u32,
    exact_pieces: u32,
    exact_vertices: u32,
}

@group(0) @binding(COUNTERS) var<storage, read_write> counters: Counters;
