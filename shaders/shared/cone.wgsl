// This is normal-cone culling: it tells whether all triangles of a cluster face the wrong way.
//
// A triangle with the normal N at the point p faces front if N . (e.xyz - e.w p) > 0, where e is the eye in the mesh's
// space. The cone is a little wider than the normals, which covers the rounding here.
//
// Uses shared/cull_box.wgsl: StoredBox.
// Uses shared/floats.wgsl: largest, largest3, largest_exponent.
// Uses shared/instances.wgsl: Matrix.
// Uses shared/types.wgsl: params.

// Beyond this exponent, in the instance's matrix or the box, the products below might overflow.
const CONE_EXPONENT = 127 + 20;

fn size_of(vector: vec3<f32>) -> f32 {
    return largest3(abs(vector));
}

// The eye in the space of an instance's mesh. It is zero, which culls nothing, unless the matrix is affine and regular.
fn eye_in_mesh(placement: Matrix) -> vec4<f32> {
    let m = placement.columns;
    let is_affine = all(vec4(m[0].w, m[1].w, m[2].w, m[3].w) == vec4(0.0, 0.0, 0.0, 1.0));
    let usable = f32(is_affine & (largest(placement.exponents) <= CONE_EXPONENT));
    let axes = mat3x3(m[0].xyz, m[1].xyz, m[2].xyz) * usable;
    // The cofactors take the eye back with no division. A mirrored instance faces the other way, which undoes their
    // sign.
    let cofactors = mat3x3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    let volume = dot(axes[0], cofactors[0]);
    let is_regular = abs(volume) > 0x1p-10f * size_of(axes[0]) * size_of(axes[1]) * size_of(axes[2]) + 0x1p-60f;
    let from_origin = params.eye.xyz - params.eye.w * usable * m[3].xyz;
    return vec4(from_origin * cofactors, params.eye.w * volume) * select(0.0, sign(volume), is_regular);
}

fn is_cone_culled(eye: vec4<f32>, cone: vec2<u32>, box: StoredBox) -> bool {
    let is_usable = max(largest_exponent(box.centre), largest_exponent(box.half)) <= CONE_EXPONENT;
    let toward = eye.xyz - eye.w * bitcast<vec3<f32>>(box.centre.xyz * u32(is_usable));
    let reach = abs(eye.w) * length(bitcast<vec3<f32>>(box.half.xyz * u32(is_usable)));
    let scale = 1.0 / max(max(size_of(toward), reach), 0x1p-100f);

    let unpacked = vec4(unpack2x16snorm(cone.x), unpack2x16snorm(cone.y));
    let sine = unpacked.w;
    let cosine = sqrt(max(1.0 - sine * sine, 0.0));
    // The most that any normal in the cone agrees with the direction to the eye.
    let most = cosine * dot(unpacked.xyz, toward * scale) + sine * length(cross(unpacked.xyz, toward * scale));
    return is_usable & (most + reach * scale < 0.0);
}
