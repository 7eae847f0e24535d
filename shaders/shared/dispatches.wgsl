// These are the arguments of the four dispatches whose size only the GPU knows: a thread for each span of runs, a team
// for each run, a team for each block of runs, and a thread for each new vertex.
//
// Uses the host: DISPATCHES.

@group(1) @binding(DISPATCHES) var<storage, read_write> dispatches: array<vec3<u32>, 4>;
