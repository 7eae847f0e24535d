// This is small-triangle culling: it tells whether a triangle may cover a sample, wherever the rasterizer snaps its
// corners to. The corners are in the coordinates of `SampleGrid`.
//
// A test of the bounds, as in Wihlidal, "Optimizing the Graphics Pipeline with Compute" (2016), keeps every long thin
// triangle and half of the small ones that cover nothing. So this goes along the rows of samples within the bounds.
//
// Uses shared/floats.wgsl: largest3.
// Uses shared/types.wgsl: SampleGrid.

// A triangle that is higher and wider than this nearly always covers a sample, and is kept unseen.
const MOST_ROWS = 24.0;
// An edge that rises less than this bounds no row more tightly than the triangle's box does.
const LEAST_RISE = 0x1p-16f;
const FAR = 0x1p30f;

// `area` is twice the signed area. `is_live` is false for a triangle that is dropped already.
fn may_cover_sample(grid: SampleGrid, xs: vec3<f32>, ys: vec3<f32>, area: f32, is_live: bool) -> bool {
    let box_low = max(ceil(-vec2(largest3(-xs), largest3(-ys)) - grid.margin), vec2(0.0));
    let box_high = min(floor(vec2(largest3(xs), largest3(ys)) + grid.margin), grid.last);
    let extent = box_high - box_low;

    // Rows and columns change places if that gives fewer rows, which turns the triangle over.
    let is_turned = extent.x < extent.y;
    let x = select(xs, ys, is_turned);
    let y = select(ys, xs, is_turned);
    let low = select(box_low, box_low.yx, is_turned);
    let high = select(box_high, box_high.yx, is_turned);
    let phases = select(grid.phases.x, grid.phases.y, is_turned);
    let winding = select(-1.0, 1.0, (area > 0.0) != is_turned);

    // Each edge, moved out by the margin, bounds a row from the left or from the right.
    let run = (x.yzx - x) * winding;
    let rise = (y.yzx - y) * winding;
    let is_left = rise < vec3(-LEAST_RISE);
    let is_right = rise > vec3(LEAST_RISE);
    let per_rise = 1.0 / select(vec3(1.0), rise, is_left | is_right);
    let slope = run * per_rise;
    let start = x + grid.margin * (abs(run) + abs(rise)) * per_rise;

    let per_period = 1.0 / grid.period;
    let has_rows = is_live & all(extent >= vec2(0.0));
    var is_covered = has_rows & (high.y - low.y >= MOST_ROWS);
    for (var row = low.y; has_rows && !is_covered && row <= high.y; row += 1.0) {
        let crossings = start + slope * (row - y);
        let left = max(low.x, largest3(select(vec3(-FAR), crossings, is_left)));
        let right = min(high.x, -largest3(select(vec3(-FAR), -crossings, is_right)));
        let phase = f32((phases >> (u32(row) % 4u * 2u)) & 3u);
        is_covered = ceil((left - phase) * per_period) * grid.period + phase <= right;
    }
    return is_covered;
}
