// This finds which way a triangle faces, as far as floats can tell, by the sign of the determinant of its corners'
// (x, y, w).
//
// See Olano and Greer, "Triangle Scan Conversion using 2D Homogeneous Coordinates" (1997).
//
// Uses shared/floats.wgsl: ROUNDING, UNDECIDED, UNDERFLOW, exponents, flushed, largest, scaled.
// Uses shared/types.wgsl: params.

// The sign, or UNDECIDED.
fn float_facing(a: vec4<u32>, b: vec4<u32>, c: vec4<u32>) -> i32 {
    let top = largest(max(max(exponents(a.xyww), exponents(b.xyww)), exponents(c.xyww)));
    let corner = scaled(a.xyww, top);
    // The edges of a small triangle keep the bound small. Flushing on the bits stops a compiler multiplying them out.
    let u = bitcast<vec4<f32>>(flushed(bitcast<vec4<u32>>(scaled(b.xyww, top) - corner))).xyz;
    let v = bitcast<vec4<f32>>(flushed(bitcast<vec4<u32>>(scaled(c.xyww, top) - corner))).xyz;
    let value = dot(corner.xyz, cross(u, v));
    // A term has a rounding in each edge and in each product, and at most five in the sum.
    let terms = dot(abs(corner.xyz), abs(u.yzx * v.zxy) + abs(u.zxy * v.yzx));
    return select(UNDECIDED, select(-1, 1, value > 0.0), abs(value) > 10.0 * ROUNDING * terms + UNDERFLOW);
}

// The sign that the determinant needs where w > 0, or 0 to cull none.
fn kept_facing(is_mirrored: bool) -> i32 {
    return select(params.kept_facing, -params.kept_facing, is_mirrored);
}
