// Whether a box is surely inside or outside. src/clipping/data/prepared/judge.rs has the margin and its reasons.

// For each mesh its centre, its half size, its range and its first run; then samples; then the runs'
// centres and half sizes. See src/clipping/gpu/prepared.rs.
@group(1) @binding(BOXES) var<storage, read> boxes: array<vec4<u32>>;

const MESH_ROWS = 4u;
const OPEN = 0u;
const INSIDE = 1u;
const OUTSIDE = 2u;

fn verdict_of(placement: Matrix, at: u32) -> u32 {
    let centre_bits = boxes[at];
    let half_bits = boxes[at + 1u];
    let box_exponent = max(largest_exponent(centre_bits), largest_exponent(half_bits));
    let is_safe = max(largest(placement.exponents), 127) + max(box_exponent, 127) - 254 <= params.box_headroom;
    let centre = bitcast<vec4<f32>>(select(vec4(0u), centre_bits, is_safe));
    let half = bitcast<vec4<f32>>(select(vec4(0u), half_bits, is_safe));

    let m = placement.columns;
    let extent = abs(centre) + half + TINY;
    let size = mat4x4(abs(m[0]), abs(m[1]), abs(m[2]), abs(m[3])) * (extent * f32(is_safe)) + TINY * dot(extent, vec4(1.0));
    let middle = m * centre;
    let axes = mat4x4(m[0] * half.x, m[1] * half.y, m[2] * half.z, m[3] * half.w);
    var not_above = 0u;
    var below = 0u;
    for (var i = 0u; i < params.box_plane_count; i++) {
        let plane = params.box_planes[2u * i];
        let reach = dot(abs(plane * axes), vec4(1.0)) + MARGIN * dot(params.box_planes[2u * i + 1u], size);
        let distance = dot(plane, middle);
        not_above |= u32(distance <= reach) << i;
        below |= u32(distance < -reach) << i;
    }
    let in_clip_space = params.box_planes_in_clip_space;
    let is_off_b = (params.sheets == 1u) | (((~not_above & in_clip_space) | (below & ~in_clip_space)) != 0u);
    let verdict = select(select(OPEN, OUTSIDE, (below != 0u) & is_off_b), INSIDE, not_above == 0u);
    let has_boxes = (params.box_plane_count != 0u) & (atomicLoad(&counters.has_stale_bounds) == 0u);
    return select(OPEN, verdict, has_boxes);
}
