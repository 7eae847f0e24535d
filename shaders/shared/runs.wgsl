// The runs of a batch, or of a scene.

@group(1) @binding(RUNS) var<storage, read_write> runs: array<Run>;

fn span_of(run: u32) -> Span {
    if IS_SCENE {
        return runs[run].span;
    }
    let first = run * RUN;
    let count = min(batch.count - min(batch.count, first), RUN);
    return Span(0u, 0u, batch.first + first, count, batch.start + first * params.corners, 0u, params.vertex_count, 0u, 0u);
}

// What is added to a mesh's indices in the output.
fn output_base(span: Span) -> u32 {
    return select(span.first_position, span.base_vertex, IS_DRAWING);
}

// Whether a run is drawn from the caller's own buffers, and so is not written.
fn is_named(span: Span, accepted: u32) -> bool {
    return IS_DRAWING & (span.count != 0u) & (accepted == all_of_run(span.count));
}
