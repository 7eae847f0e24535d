// This is the exact fallback of `place`. It runs over the deferred new vertices, and rounds them by exact determinants.
//
// A value N / T is beyond a midpoint m if N - m T has T's sign, and that is itself a determinant. So a
// guess from the leading digits is moved a step at a time until it lies between its two midpoints.
//
// Uses shared/counters.wgsl: choose_draws, counters, entry_count.
// Uses shared/deferred.wgsl: deferred_count, deferred_index, exact_queue.
// Uses shared/determinant.wgsl: Determinant, exact_determinant.
// Uses shared/floats.wgsl: EXPONENT, LEAST_NORMAL, ONE, shifted.
// Uses shared/new_vertex.wgsl: Values, new_positions, source_of, with_value, write_values.
// Uses shared/triangle.wgsl: Boundary, OTHER_SPACE, Triple, UNITS, boundary_of, either, triangle_at.
// Uses shared/types.wgsl: NEGATED, NONE, SIGN, Thread, corner_boundaries.
// Uses the host: EXACT_WORKGROUP.

// The tasks of one loop, which has the only call of `exact_determinant`: that keeps it quick to compile.
const TOTAL = 0u;
const GUESS = 1u;
const WALK = 2u;
const EQUALS_W = 3u;
const DONE = 4u;

const LARGEST = 0x7f7fffffu;
const TWO_TO_MINUS_24 = 0x33800000u;

// The midpoint below `bits` is that float less 2^-24 of the power of two that the one below starts from.
fn boundary_for(task: u32, value_index: u32, sign: u32, bits: u32, clip: Triple) -> Boundary {
    let columns = either(clip, UNITS, value_index >= 4u);
    let axis = value_index % 4u;
    let blended = Triple(
        vec4(columns.a[axis], ONE, TWO_TO_MINUS_24, clip.a.w),
        vec4(columns.b[axis], ONE, TWO_TO_MINUS_24, clip.b.w),
        vec4(columns.c[axis], ONE, TWO_TO_MINUS_24, clip.c.w),
    );
    let midpoint = vec2(bits | SIGN, max((bits - 1u) & EXPONENT, LEAST_NORMAL));
    let coefficients = vec4(
        select(ONE | sign, 0u, task == TOTAL),
        select(select(vec2(0u), vec2(ONE, 0u), task == TOTAL), midpoint, task == WALK),
        select(0u, ONE | SIGN, task == EQUALS_W),
    );
    return Boundary(coefficients, blended, OTHER_SPACE);
}

@compute @workgroup_size(EXACT_WORKGROUP)
fn main(thread: Thread) {
    let in_queue = deferred_index(thread);
    if in_queue >= deferred_count() {
        return;
    }
    if in_queue == 0u {
        counters.exact_vertices = exact_queue.length;
    }
    if exact_queue.length > deferred_count() {
        // Some vertices will have no position, so the output cannot be drawn after all.
        atomicStore(&counters.is_incomplete, 1u);
        for (var entry = in_queue; entry < entry_count(); entry += deferred_count()) {
            choose_draws(entry, true);
        }
        return;
    }
    let new_vertex = exact_queue.items[in_queue];
    let pending = new_positions[new_vertex];
    let source = source_of(new_vertex);
    let triangle = triangle_at(pending.xyz, source >= NEGATED);
    let boundaries = corner_boundaries(pending.w);
    let a = boundary_of(triangle, boundaries.x);
    let b = boundary_of(triangle, boundaries.y);

    var values = Values();
    var total = Determinant();
    var task = TOTAL;
    // It starts with w, and counts down and wraps around: 3, 2, 1, 0, 6, 5, 4.
    var value_index = 3u;
    var sign = 0u;
    var is_w_tiny = false;
    // The float that is tried, and the last step that the walk took.
    var bits = 0u;
    var step = 0;
    while task != DONE {
        let found = exact_determinant(a, b, boundary_for(task, value_index, sign, bits, triangle.clip));
        let is_zero = found.fraction == 0.0;
        let is_positive = (found.fraction > 0.0) == (total.fraction > 0.0);
        var result = NONE;
        if task == TOTAL {
            total = found;
            task = GUESS;
        } else if task == GUESS {
            // FXC cannot compile the bits of an `abs`.
            let ratio = bitcast<u32>(found.fraction / total.fraction) & ~SIGN;
            bits = max(shifted(vec4(ratio), vec4(found.exponent - total.exponent)).x, LEAST_NORMAL);
            sign = select(SIGN, 0u, is_positive);
            step = 0;
            task = WALK;
            result = select(NONE, 0u, is_zero);
        } else if task == WALK {
            let reaches = select(is_positive, (bits & 1u) == 0u, is_zero);
            let next_step = select(-1, 1, reaches);
            let is_over = (next_step == -step) | (bits == select(LEAST_NORMAL, LARGEST, reaches));
            let size = bits - u32(!reaches);
            result = select(NONE, select(size | sign, 0u, size < LEAST_NORMAL), is_over);
            step = next_step;
            bits = u32(i32(bits) + step);
        } else {
            result = select(values.position[value_index % 4u], LEAST_NORMAL | sign, is_zero);
        }

        if result != NONE {
            // A w too small for f32 becomes the least normal number, and so does what equals it in size.
            is_w_tiny = is_w_tiny || (value_index == 3u && result == 0u);
            values = with_value(values, value_index, select(result, LEAST_NORMAL, value_index == 3u && result == 0u));
            if is_w_tiny && value_index < 3u && task != EQUALS_W {
                task = EQUALS_W;
            } else {
                task = select(GUESS, DONE, value_index == 4u);
                value_index = (value_index + 6u) % 7u;
                sign = 0u;
            }
        }
    }
    write_values(new_vertex, values, source);
}
