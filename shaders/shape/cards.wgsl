// The shape for graphics cards. A team of threads takes each run, and each block of a scan, so that
// neighbouring threads read neighbouring memory.

// A bit for each primitive of a run that this thread takes.
fn own_primitives(thread: Thread) -> u32 {
    return 1u << (thread.local % TEAM);
}

var<workgroup> team_bits: array<atomic<u32>, WORKGROUP / TEAM * 5>;

// The union of the team's masks. All threads of the workgroup must call it, once.
fn team_union(thread: Thread, masks: vec4<u32>) -> vec4<u32> {
    let at = thread.local / TEAM * 5u;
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

// The value of the team's first thread, where the others give zero. It is called as `team_union` is.
fn team_value(thread: Thread, value: u32) -> u32 {
    let at = thread.local / TEAM * 5u + 4u;
    atomicOr(&team_bits[at], value);
    workgroupBarrier();
    return atomicLoad(&team_bits[at]);
}
