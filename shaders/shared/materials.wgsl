// This writes the draw arguments of each material, from the offsets that the prefix sums have left.
//
// Uses shared/counters.wgsl: counters, run_count.
// Uses shared/instances.wgsl: instances.
// Uses shared/runs.wgsl: offsets_of, site_of.
// Uses shared/starts.wgsl: START_MATERIAL, START_UNCUT_RUN, clip_starts, start_of.
// Uses shared/types.wgsl: NONE, params.
// Uses the host: IS_DRAWING, IS_SCENE, RUN.

// The output primitives and the draws of all materials below this one. The runs are sorted by material.
fn output_before(material: u32) -> vec2<u32> {
    var low = 0u;
    var high = run_count();
    while low < high {
        let middle = (low + high) / 2u;
        let is_before = site_of(middle).material < material;
        low = select(low, middle + 1u, is_before);
        high = select(middle, high, is_before);
    }
    if low == run_count() {
        return vec2(counters.demand.x, counters.draws);
    }
    return offsets_of(low).xz * vec2(1u, u32(IS_DRAWING));
}

// The uncut runs of all materials below this one. Those of an incomplete output are not all in `runs`, so this goes by
// the instances: it finds the first that comes after one of this material or a later one.
fn uncut_before(material: u32) -> u32 {
    var low = 0u;
    var high = counters.instances;
    while low < high {
        let middle = (low + high) / 2u;
        let is_before = start_of(middle)[START_MATERIAL] <= material;
        low = select(low, middle + 1u, is_before);
        high = select(middle, high, is_before);
    }
    // Nothing comes after the last instance, so it may still be of an earlier material.
    let instance = max(low, 1u) - 1u;
    let is_reached = counters.instances != 0u && instances[instance].material >= material;
    return select(counters.uncut_runs, start_of(instance)[START_UNCUT_RUN], is_reached);
}

fn write_material(entry: u32) {
    // Output primitives, draws and uncut runs.
    var start = vec3(0u);
    var end = vec3(counters.demand.x, counters.draws, counters.uncut_runs);
    if IS_SCENE {
        // A loop keeps the code small. It has no turn for the entry of all materials.
        for (var material = entry - 1u; params.material_count != 0u && material <= entry; material++) {
            start = end;
            end = vec3(output_before(material), uncut_before(material));
        }
        clip_starts.rows[entry] = vec4(start.z, counters.instances, 0u, 0u);
    }
    let first = min(start.x, counters.written.x);
    let count = min(end.x, counters.written.x) - first;
    let corners = count * params.corners;
    let indexed = array(corners, 1u, first * params.corners, 0u, 0u);
    let pulled = array(corners, 1u, 0u, 0u);
    let quads = array(count * 6u, 1u, 0u, 0u);
    counters.materials[entry].draw_indexed = indexed;
    counters.materials[entry].draw = pulled;
    counters.materials[entry].draw_quads = quads;
    counters.materials[entry].first_primitive = first;
    counters.materials[entry].first_draw = start.y;
    counters.materials[entry].draws = end.y - start.y;
    counters.materials[entry].complete_indexed = indexed;
    counters.materials[entry].complete = pulled;
    counters.materials[entry].complete_quads = quads;
    counters.materials[entry].uncut = array(RUN * params.corners, 0u, 0u, 0u);
    counters.materials[entry].uncut_quads = array(RUN * 6u, 0u, 0u, 0u);
    counters.materials[entry].uncut_instances = min(end.z - start.z, NONE / 2u) * params.sheets;
    if end.y - start.y > counters.materials[entry].slots {
        atomicStore(&counters.is_incomplete, 1u);
    }
}
