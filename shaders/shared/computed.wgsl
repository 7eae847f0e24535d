// This computes the vertices for `classify` in an output for drawing, which stores no transformed ones.
//
// Uses shared/instances.wgsl: Matrix.
// Uses shared/outcode.wgsl: outcode_of.
// Uses shared/product.wgsl: Vertex.
// Uses shared/types.wgsl: NONE, Site, params.
// Uses shared/vertices.wgsl: vertex_at.

fn site_vertex(index: u32, site: Site, placement: Matrix) -> Vertex {
    return vertex_at(params.vertex_start + (site.base_vertex + index) * params.stride, placement);
}

// Fills in the outcodes that are NONE.
fn with_codes(found: vec3<u32>, vertices: vec3<u32>, site: Site, placement: Matrix) -> vec3<u32> {
    var codes = found;
    while any(codes == vec3(NONE)) {
        let index = select(select(vertices.z, vertices.y, codes.y == NONE), vertices.x, codes.x == NONE);
        codes = select(codes, vec3(outcode_of(site_vertex(index, site, placement))), vertices == vec3(index));
    }
    return codes;
}

fn clip_at(index: u32, site: Site, placement: Matrix) -> vec4<u32> {
    return site_vertex(index, site, placement).clip;
}
