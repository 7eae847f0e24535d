// This takes the place of `classify` for a viewport, and runs over the pending clusters. It transforms each of a
// cluster's vertices once, and drops the triangles that face away or cover no sample. It accepts those within the guard
// band, queues the rest, and notes which vertices all of those need.
//
// Few clusters cross a plane, and hardly any more than two. So only two are looked at here, and a cluster that has
// more, or that might overflow, leaves all its triangles to `cut`.
//
// Uses draw/mirror.wgsl: clip_is_mirrored.
// Uses shape/hardware.wgsl or shape/software.wgsl: set_team_vertex, team_barrier, team_union, team_vertex.
// Uses shared/clusters.wgsl: cluster_row, cluster_triangle, clusters, corners_of, vertex_row.
// Uses shared/coverage.wgsl: may_cover_sample.
// Uses shared/enqueue.wgsl: record_classes.
// Uses shared/facing.wgsl: kept_facing.
// Uses shared/floats.wgsl: ONE, largest_exponent.
// Uses shared/instances.wgsl: Matrix, placement_of.
// Uses shared/pending_runs.wgsl: pending_run_of.
// Uses shared/product.wgsl: Vertex, transformed.
// Uses shared/quick_product.wgsl: quick_transform, quickly_transformed.
// Uses shared/runs.wgsl: runs, site_of.
// Uses shared/transformed.wgsl: write_vertex.
// Uses shared/types.wgsl: NONE, SampleGrid, Site, Thread, params.
// Uses the host: GUARD_BAND, IS_BAD_TRIANGLE, MARGIN, SLOTS, TEAM, TINY, WORKGROUP.

// The lowest two bits of a vertex's coordinates among the samples hold its flags. In x they say that it may be outside
// a plane, and that it is outside the guard band and so has no place. In y they say which planes it is surely outside.
const MAY_BE_OUTSIDE = 1u;
const IS_UNPLACED = 2u;
const FLAGS = 3u;

// The two planes in world space, and the sizes of their terms. A missing one has everything inside.
struct Crossed {
    planes: mat2x4<f32>,
    sizes: mat2x4<f32>,
    is_all: bool,
}

fn crossed_planes(site: Site) -> Crossed {
    let planes = site.first_position & ~params.guarded_box_planes;
    let rest = planes & (planes - 1u);
    let is_there = vec2(planes, rest) != vec2(0u);
    let at = 2u * min(firstTrailingBit(vec2(planes, rest)), vec2(SLOTS));
    let factors = vec2<f32>(is_there);
    return Crossed(
        mat2x4(params.box_planes[at.x] * factors.x, params.box_planes[at.y] * factors.y),
        mat2x4(params.box_planes[at.x + 1u] * factors.x, params.box_planes[at.y + 1u] * factors.y),
        (rest & (rest - 1u)) == 0u,
    );
}

fn projected(vertex: mat2x4<f32>, crossed: Crossed, grid: SampleGrid) -> vec2<u32> {
    let distances = vertex[0] * crossed.planes;
    let margins = MARGIN * ((abs(vertex[0]) + TINY) * crossed.sizes);
    let clip = vertex[1];
    let is_in_band = crossed.is_all & (max(max(abs(clip.x), abs(clip.y)), TINY * TINY) < GUARD_BAND * clip.w);
    let point = select(vec2(0.0), clip.xy, is_in_band) / select(1.0, clip.w, is_in_band) * grid.scale + grid.offset;
    let outside = select(vec2(0u), vec2(1u, 2u), (distances < -margins) & vec2(crossed.is_all));
    let flags = select(IS_UNPLACED | MAY_BE_OUTSIDE, u32(any(distances < margins)), is_in_band);
    return (bitcast<vec2<u32>>(point) & vec2(~FLAGS)) | vec2(flags, outside.x | outside.y);
}

// Whether a triangle is accepted, is queued for its part with w > 0, is queued for its part with w < 0 if that is kept,
// and is skipped, given its word.
fn class_on_screen(thread: Thread, triangle: u32, kept: f32, grid: SampleGrid) -> vec4<bool> {
    let corners = corners_of(triangle);
    let a = team_vertex(thread, corners.x);
    let b = team_vertex(thread, corners.y);
    let c = team_vertex(thread, corners.z);
    let in_any = a.x | b.x | c.x;
    let xs = bitcast<vec3<f32>>(vec3(a.x, b.x, c.x));
    let ys = bitcast<vec3<f32>>(vec3(a.y, b.y, c.y));
    let edges = vec4(xs.yz - xs.x, ys.yz - ys.x);
    let area = edges.x * edges.w - edges.y * edges.z;
    // Rows count downward, so a front face has a negative area. What is too close to call is too thin to matter.
    let faces_away = area * kept > 2.0 * grid.error * dot(abs(edges), vec4(1.0));

    let is_good = triangle < IS_BAD_TRIANGLE;
    let has_positive_w = is_good & ((a.y & b.y & c.y & FLAGS) == 0u);
    let is_placed = (in_any & IS_UNPLACED) == 0u;
    let may_show = may_cover_sample(grid, xs, ys, area, has_positive_w & is_placed & !faces_away) | (has_positive_w & !is_placed);
    let is_whole = (in_any & MAY_BE_OUTSIDE) == 0u;
    return vec4(may_show & is_whole, may_show & !is_whole, is_good & !is_placed, triangle == IS_BAD_TRIANGLE);
}

// The bit of one of a cluster's 96 vertices, in a mask of three words.
fn vertex_bit(vertex_index: u32) -> vec3<u32> {
    return select(vec3(0u), vec3(1u << (vertex_index % 32u)), vec3(vertex_index / 32u) == vec3(0u, 1u, 2u));
}

// The caller's indices of a queued triangle's vertices. It also gathers their positions, as `gather` does.
fn queued_vertices(piece: u32, site: Site, in_run: u32, placement: Matrix) -> vec3<u32> {
    let corners = corners_of(cluster_triangle(site, in_run));
    var gathered = vec3(0u);
    var overflows = false;
    // If one overflows, a second turn puts all three at w = 0, where `cut` drops them.
    for (var i = 0u; i < select(3u, 6u, overflows); i++) {
        let row = cluster_row(vertex_row(site, corners[i % 3u]));
        let vertex = transformed(vec4(row.xyz, ONE), placement);
        overflows = overflows || largest_exponent(vertex.clip) == 255;
        write_vertex(3u * piece + i % 3u, Vertex(vertex.world * u32(!overflows), vertex.clip * u32(!overflows)));
        gathered = vec3(gathered.yz, row.w);
    }
    return gathered;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
    let grid = params.samples;
    var transform = quick_transform();
    let run = pending_run_of(thread);
    var site = Site();
    if run != NONE {
        site = site_of(run);
    }
    let placement = placement_of(site.instance);
    let crossed = crossed_planes(site);
    // What might overflow is not transformed here.
    transform.placement = placement.columns * f32(crossed.is_all);
    for (var vertex_index = thread.local % TEAM; vertex_index < site.vertex_count; vertex_index += TEAM) {
        let vertex = quickly_transformed(clusters[vertex_row(site, vertex_index)].xyz, transform);
        set_team_vertex(thread, vertex_index, projected(vertex, crossed, grid));
    }
    team_barrier();

    let kept = f32(kept_facing(clip_is_mirrored(placement.columns)));
    var masks = vec4(0u);
    var needed = vec3(0u);
    // A thread that is alone takes all four triangles of a row with one load.
    const at_once = select(1u, 4u, TEAM == 1u);
    for (var first = thread.local % TEAM; first < site.count; first += TEAM * at_once) {
        let row = cluster_row(site.first_index + first / 4u);
        for (var in_run = first; in_run < first + at_once; in_run++) {
            let classes = class_on_screen(thread, row[in_run % 4u], kept, grid);
            masks |= vec4<u32>(classes) << vec4(in_run);
            let corners = corners_of(row[in_run % 4u]);
            needed |= select(vec3(0u), vertex_bit(corners.x) | vertex_bit(corners.y) | vertex_bit(corners.z), classes.x | classes.y);
        }
    }

    needed = team_union(thread, 1u, vec4(needed, 0u)).xyz;
    if run != NONE && thread.local % TEAM == 0u {
        let counts = countOneBits(needed);
        runs[run].kept_vertices = needed;
        runs[run].vertex_share = counts.x + counts.y + counts.z;
    }
    masks.z *= params.sheets - 1u;
    record_classes(thread, run, site, team_union(thread, 0u, masks), placement);
}
