// Over the deferred pieces: the same cut, with integers wherever floats cannot tell.

@group(0) @binding(HARD_QUEUE) var<storage, read> hard_queue: Queue;

const HAS_TIES = true;

fn side_of(estimate: i32, vertices: array<vec4<u32>, 3>, lines: vec3<u32>) -> i32 {
    if estimate != UNDECIDED {
        return estimate;
    }
    let fraction = exact_determinant(vertices, lines).fraction;
    return i32(fraction > 0.0) - i32(fraction < 0.0);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < hard_queue.length {
        _ = cut_item(hard_queue.items[id.x]);
    }
}
