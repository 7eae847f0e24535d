// This frustum-culls an AABB. src/clipping/data/prepared/cull_box.rs is its CPU counterpart, and has the reasons for
// the margin.
//
// Uses shared/counters.wgsl: counters.
// Uses shared/floats.wgsl: largest, largest_exponent.
// Uses shared/instances.wgsl: Matrix.
// Uses shared/types.wgsl: NONE, params.
// Uses the host: BOXES, IS_VIEWPORT, MARGIN, TINY.

// For each mesh its centre, its half size, its range and its first run; then samples; then the runs'
// centres and half sizes. See src/clipping/gpu/input/prepared.rs.
@group(1) @binding(BOXES) var<storage, read> boxes: array<vec4<u32>>;

const MESH_ROWS = 4u;
const PENDING = 0u;
const INSIDE = 1u;
const OUTSIDE = 2u;

// The bits of a centre and a half size.
struct StoredBox {
    centre: vec4<u32>,
    half: vec4<u32>,
}

fn box_at(row: u32) -> StoredBox {
    return StoredBox(boxes[row], boxes[row + 1u]);
}

struct CullResult {
    verdict: u32,
    // The box planes that it is not surely inside of, a bit each. NONE says that its vertices are unknown, or might
    // overflow.
    crossed: u32,
}

// `planes` has a bit for each box plane that is in question. The box is inside the others. `is_real` is `has_bounds()`.
fn cull_box(placement: Matrix, box: StoredBox, planes: u32, is_real: bool) -> CullResult {
    let box_exponent = max(largest_exponent(box.centre), largest_exponent(box.half));
    let is_safe = max(largest(placement.exponents), 127) + max(box_exponent, 127) - 254 <= params.box_headroom;
    let centre = bitcast<vec4<f32>>(select(vec4(0u), box.centre, is_safe));
    let half = bitcast<vec4<f32>>(select(vec4(0u), box.half, is_safe));

    let m = placement.columns;
    let extent = abs(centre) + half + TINY;
    let size = mat4x4(abs(m[0]), abs(m[1]), abs(m[2]), abs(m[3])) * (extent * f32(is_safe)) + TINY * dot(extent, vec4(1.0));
    let middle = m * centre;
    let axes = mat4x4(m[0] * half.x, m[1] * half.y, m[2] * half.z, m[3] * half.w);
    var not_above = 0u;
    var below = 0u;
    for (var left = planes & ((1u << params.box_plane_count) - 1u); left != 0u; left &= left - 1u) {
        let i = firstTrailingBit(left);
        let plane = params.box_planes[2u * i];
        let reach = dot(abs(plane * axes), vec4(1.0)) + MARGIN * dot(params.box_planes[2u * i + 1u], size);
        let distance = dot(plane, middle);
        not_above |= u32(distance <= reach) << i;
        below |= u32(distance < -reach) << i;
    }
    let in_clip_space = params.box_planes_in_clip_space;
    let is_off_negative_w = (params.sheets == 1u) | (((~not_above & in_clip_space) | (below & ~in_clip_space)) != 0u);
    // Where triangles are culled, being inside is not enough to accept them.
    let is_inside = (not_above == 0u) & (params.kept_facing == 0) & !IS_VIEWPORT;
    let verdict = select(select(PENDING, OUTSIDE, (below != 0u) & is_off_negative_w), INSIDE, is_inside);
    let is_known = is_real & is_safe & (box_exponent != 0);
    return CullResult(select(PENDING, verdict, is_known), select(NONE, not_above, is_known));
}

fn has_bounds() -> bool {
    return (params.box_plane_count != 0u) & ((counters.has_stale_bounds & params.checks_bounds) == 0u);
}
