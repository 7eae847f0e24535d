// Over the queue: finds each piece's corners in floats, and defers those too close to call.

@group(0) @binding(QUEUE) var<storage, read> queue: Queue;

const HAS_TIES = false;

fn side_of(estimate: i32, vertices: array<vec4<u32>, 3>, lines: vec3<u32>) -> i32 {
    return estimate;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < queue.length {
        let item = queue.items[id.x];
        if !cut_item(item) {
            defer(item);
        }
    }
}
