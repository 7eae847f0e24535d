// The usual clipping kernel: a thread a triangle, outcodes, Sutherland-Hodgman in f32, and an atomic
// append. It is unordered and inexact, and writes neither sources nor weights.

@group(0) @binding(0) var<storage, read> indices: array<u32>;
@group(0) @binding(1) var<storage, read_write> output_indices: array<u32>;
@group(0) @binding(2) var<storage, read> positions: array<vec4<f32>>;
@group(0) @binding(3) var<storage, read_write> new_positions: array<vec4<f32>>;
// Triangles and new vertices.
@group(0) @binding(4) var<storage, read_write> counts: array<atomic<u32>, 2>;

const MAX_CORNERS = 9u;

fn outcode(p: vec4<f32>) -> u32 {
    let below = select(vec3(0u), vec3(1u, 2u, 4u), p.xyz < vec3(-p.ww, 0.0));
    let above = select(vec3(0u), vec3(8u, 16u, 32u), p.xyz > p.www);
    let bits = below | above;
    return bits.x | bits.y | bits.z;
}

fn plane_of(face: u32) -> vec4<f32> {
    let axis = vec3<f32>(vec3(face % 3u) == vec3(0u, 1u, 2u));
    return vec4(select(axis, -axis, face >= 3u), f32(face != 2u));
}

fn write_triangle(at: u32, triangle: vec3<u32>) {
    output_indices[3u * at] = triangle.x;
    output_indices[3u * at + 1u] = triangle.y;
    output_indices[3u * at + 2u] = triangle.z;
}

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let at = 3u * id.x;
    if at >= arrayLength(&indices) {
        return;
    }
    let triangle = vec3(indices[at], indices[at + 1u], indices[at + 2u]);
    let a = positions[triangle.x];
    let b = positions[triangle.y];
    let c = positions[triangle.z];
    let codes = vec3(outcode(a), outcode(b), outcode(c));
    let crossed = codes.x | codes.y | codes.z;
    if (codes.x & codes.y & codes.z) != 0u {
        return;
    }
    if crossed == 0u {
        write_triangle(atomicAdd(&counts[0], 1u), triangle);
        return;
    }

    // Two rings, of which each plane reads one and writes the other.
    var ring: array<vec4<f32>, 2u * MAX_CORNERS>;
    ring[0] = a;
    ring[1] = b;
    ring[2] = c;
    var start = 0u;
    var length = 3u;
    for (var left = crossed; left != 0u && length >= 3u; left &= left - 1u) {
        let plane = plane_of(firstTrailingBit(left));
        let kept = MAX_CORNERS - start;
        var end = kept;
        var previous = ring[start + length - 1u];
        var previous_distance = dot(plane, previous);
        for (var i = 0u; i < length; i++) {
            let here = ring[start + i];
            let distance = dot(plane, here);
            if (distance < 0.0) != (previous_distance < 0.0) {
                ring[end] = mix(previous, here, previous_distance / (previous_distance - distance));
                end++;
            }
            if distance >= 0.0 {
                ring[end] = here;
                end++;
            }
            previous = here;
            previous_distance = distance;
        }
        start = kept;
        length = end - kept;
    }
    if length < 3u {
        return;
    }

    let first_vertex = atomicAdd(&counts[1], length);
    let first_triangle = atomicAdd(&counts[0], length - 2u);
    let hub = arrayLength(&positions) + first_vertex;
    for (var i = 0u; i < length; i++) {
        new_positions[first_vertex + i] = ring[start + i];
        if i >= 2u {
            write_triangle(first_triangle + i - 2u, hub + vec3(0u, i - 1u, i));
        }
    }
}
