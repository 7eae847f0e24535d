// This is how threads cooperate on a hardware GPU. A team of 32 threads takes each run, so that neighbouring threads
// read neighbouring memory.
//
// Uses shared/types.wgsl: Thread.
// Uses the host: RUN, TEAM, WORKGROUP.

// A bit for each primitive of a run that this thread takes.
fn thread_primitives(thread: Thread) -> u32 {
    return 1u << (thread.local % TEAM);
}

// For each team, two unions of four words and one value.
var<workgroup> team_bits: array<atomic<u32>, WORKGROUP / TEAM * 9>;

// The union of the team's masks. All threads of the workgroup must call it, once for each `turn` of 0 and 1.
fn team_union(thread: Thread, turn: u32, masks: vec4<u32>) -> vec4<u32> {
    let at = thread.local / TEAM * 9u + 4u * turn;
    atomicOr(&team_bits[at], masks.x);
    atomicOr(&team_bits[at + 1u], masks.y);
    atomicOr(&team_bits[at + 2u], masks.z);
    atomicOr(&team_bits[at + 3u], masks.w);
    workgroupBarrier();
    return vec4(
        atomicLoad(&team_bits[at]),
        atomicLoad(&team_bits[at + 1u]),
        atomicLoad(&team_bits[at + 2u]),
        atomicLoad(&team_bits[at + 3u]),
    );
}

// The value of the team's first thread, where the others give zero. All threads of the workgroup must call it, once.
fn team_value(thread: Thread, value: u32) -> u32 {
    let at = thread.local / TEAM * 9u + 8u;
    atomicOr(&team_bits[at], value);
    workgroupBarrier();
    return atomicLoad(&team_bits[at]);
}

// What the team knows of each vertex of its cluster. `team_barrier` comes between the writes and the reads.
var<workgroup> team_vertices: array<vec2<u32>, WORKGROUP / TEAM * 3 * RUN>;

fn set_team_vertex(thread: Thread, index: u32, value: vec2<u32>) {
    team_vertices[thread.local / TEAM * 3u * RUN + index] = value;
}

fn team_vertex(thread: Thread, index: u32) -> vec2<u32> {
    return team_vertices[thread.local / TEAM * 3u * RUN + index];
}

fn team_barrier() {
    workgroupBarrier();
}
