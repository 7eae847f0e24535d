// The shape for software drivers, where barriers are slow: a team is one thread. See cards.wgsl.

fn own_primitives(thread: Thread) -> u32 {
    return NONE;
}

fn team_union(thread: Thread, masks: vec4<u32>) -> vec4<u32> {
    return masks;
}

fn team_value(thread: Thread, value: u32) -> u32 {
    return value;
}
