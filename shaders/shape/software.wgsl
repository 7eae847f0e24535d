// On a software driver barriers are slow, so a team is one thread. hardware.wgsl says what each function does.
//
// Uses shared/types.wgsl: NONE, Thread.
// Uses the host: RUN.

fn thread_primitives(thread: Thread) -> u32 {
    return NONE;
}

fn team_union(thread: Thread, turn: u32, masks: vec4<u32>) -> vec4<u32> {
    return masks;
}

fn team_value(thread: Thread, value: u32) -> u32 {
    return value;
}

var<private> team_vertices: array<vec2<u32>, 3 * RUN>;

fn set_team_vertex(thread: Thread, index: u32, value: vec2<u32>) {
    team_vertices[index] = value;
}

fn team_vertex(thread: Thread, index: u32) -> vec2<u32> {
    return team_vertices[index];
}

fn team_barrier() {}
