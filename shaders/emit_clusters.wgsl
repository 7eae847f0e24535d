// This runs over the pending clusters of a viewport. It writes their accepted triangles, and the transformed vertices
// that are needed.
//
// Uses shape/hardware.wgsl or shape/software.wgsl: thread_primitives.
// Uses shared/cluster_indices.wgsl: kept_vertices_of, output_index, triangle_indices.
// Uses shared/clusters.wgsl: cluster_row, vertex_row.
// Uses shared/instances.wgsl: placement_of.
// Uses shared/pending_runs.wgsl: pending_run_of.
// Uses shared/quick_product.wgsl: quick_transform, quickly_transformed.
// Uses shared/runs.wgsl: offsets_of, runs, site_of.
// Uses shared/types.wgsl: NONE, Thread, fits, params.
// Uses the host: KEPT_POSITIONS, OUTPUT_INDICES, OWNERS, SOURCES, WORKGROUP.

@group(1) @binding(KEPT_POSITIONS) var<storage, read_write> kept_positions: array<vec4<u32>>;
@group(1) @binding(OWNERS) var<storage, read_write> owners: array<vec2<u32>>;
@group(1) @binding(OUTPUT_INDICES) var<storage, read_write> output_indices: array<u32>;
@group(1) @binding(SOURCES) var<storage, read_write> sources: array<vec2<u32>>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    var transform = quick_transform();
    let run = pending_run_of(thread);
    if run == NONE {
        return;
    }
    let needed = runs[run].kept_vertices;
    if all(needed == vec3(0u)) {
        return;
    }
    let site = site_of(run);
    let offsets = offsets_of(run);
    let accepted = runs[run].accepted;
    let kept = kept_vertices_of(needed, offsets.z);
    if !fits(vec2(offsets.x + countOneBits(accepted), 0u)) || kept.end > params.vertex_capacity {
        return;
    }

    transform.placement = placement_of(site.instance).columns;
    var left = needed & vec3(thread_primitives(thread));
    while any(left != vec3(0u)) {
        let word = select(select(2u, 1u, left.y != 0u), 0u, left.x != 0u);
        let vertex_index = 32u * word + firstTrailingBit(left[word]);
        let given = cluster_row(vertex_row(site, vertex_index));
        let at = output_index(kept, vertex_index);
        kept_positions[at] = bitcast<vec4<u32>>(quickly_transformed(given.xyz, transform)[1]);
        owners[at] = vec2(site.instance, given.w);
        left &= left - vec3<u32>(vec3(word) == vec3(0u, 1u, 2u));
    }

    for (var unwritten = accepted & thread_primitives(thread); unwritten != 0u; unwritten &= unwritten - 1u) {
        let in_run = firstTrailingBit(unwritten);
        let at = offsets.x + countOneBits(accepted & ((1u << in_run) - 1u));
        let vertices = triangle_indices(kept, site, in_run);
        output_indices[3u * at] = vertices.x;
        output_indices[3u * at + 1u] = vertices.y;
        output_indices[3u * at + 2u] = vertices.z;
        sources[at] = vec2(site.first + in_run, site.instance);
    }
}
