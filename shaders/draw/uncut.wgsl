// This is the fallback that is drawn in place of an output that was too small: every primitive of the instances that
// may be in view, uncut. The rasterizer clips them to the frustum, and the fragment stage discards what is beyond the
// other planes.
//
// It must need no memory that could run out as well. So each instance of the draw is a run of 32 primitives for one
// sign of w, and each corner searches for the instance that the run belongs to.
//
// Uses draw/corner.wgsl: ClipCorner, clip_geometry, clip_input_bits, clip_input_corner.
// Uses draw/indices.wgsl: clip_index_at.
// Uses draw/instances.wgsl: clip_instances, clip_placed, clip_placement.
// Uses draw/mirror.wgsl: clip_is_mirrored.
// Uses draw/own.wgsl or draw/vertex.wgsl: clip_format.
// Uses draw/own.wgsl or the host: CLIP_IS_SCENE.
// Uses draw/starts.wgsl: clip_instance_of.
// Uses draw/transform.wgsl: clip_flushed, clip_transform.

const CLIP_IS_UNCUT = true;
// Where all corners of a primitive go that is not to be drawn.
const CLIP_NOWHERE = vec4(8.0, 8.0, 8.0, 1.0);

struct ClipStarts {
    tally: vec4<u32>,
    rows: array<vec4<u32>>,
}

@group(0) @binding(3) var<storage, read> clip_indices: array<u32>;
// The first index, the number of indices, the base vertex and the number of vertices.
@group(0) @binding(4) var<storage, read> clip_meshes: array<vec4<u32>>;
@group(0) @binding(5) var<storage, read> clip_starts: ClipStarts;

// Whether the corners surely face the way that is culled. `kept` is the sign that their determinant needs.
fn clip_faces_away(corners: mat3x4<f32>, kept: f32) -> bool {
    let sizes = max(max(abs(corners[0].xyw), abs(corners[1].xyw)), abs(corners[2].xyw));
    let scale = 1.0 / max(max(sizes.x, sizes.y), max(sizes.z, 0x1p-100f));
    let u = clip_flushed(corners[1] - corners[0]).xyw * scale;
    let v = clip_flushed(corners[2] - corners[0]).xyw * scale;
    let terms = dot(abs(corners[0].xyw) * scale, abs(u.yzx * v.zxy) + abs(u.zxy * v.yzx));
    return kept * dot(corners[0].xyw * scale, cross(u, v)) < -0x1p-19f * terms;
}

struct ClipPrimitive {
    // Its corners as the caller has them, and from there to the world.
    positions: mat3x4<f32>,
    placement: mat4x4<f32>,
    vertices: vec3<u32>,
    instance: u32,
    is_negated: bool,
    is_dropped: bool,
}

// The primitive at the index `in_run` of a run. Each corner looks at all of it, since one that is bad spoils the others.
fn clip_uncut_primitive(instance_index: u32, in_run: u32) -> ClipPrimitive {
    const run_size = 32u;
    const uncut_run_column = 2u;
    let is_negated = instance_index % clip_geometry.sheets == 1u;
    var found = vec2(0u, instance_index / clip_geometry.sheets);
    var mesh = vec4(0u, clip_geometry.corner_count, 0u, clip_geometry.vertex_count);
    if CLIP_IS_SCENE {
        let material = clip_starts.rows[clip_geometry.material_row];
        found = clip_instance_of(material.x + found.y, uncut_run_column, material.y, clip_geometry.first_rows);
        mesh = clip_meshes[clip_instances[found.x].mesh];
    }
    let placement = clip_placement(found.x);
    let size = clip_format().corners;
    let first = (found.y * run_size + in_run) * size;

    var is_dropped = first >= mesh.y;
    var vertices = vec3(0u);
    var positions = mat3x4<f32>();
    for (var i = 0u; i < 3u; i++) {
        let index = clip_index_at(mesh.x + select(first, 0u, is_dropped) + min(i, size - 1u));
        let vertex = mesh.z + min(index, mesh.w - 1u);
        let bits = clip_input_bits(vertex);
        is_dropped = is_dropped || index >= mesh.w || any((bits & vec4(0x7f800000u)) == vec4(0x7f800000u));
        positions = mat3x4(positions[1], positions[2], bitcast<vec4<f32>>(select(bits, vec4(0u), is_dropped)));
        vertices = vec3(vertices.yz, vertex);
    }
    let kept = clip_geometry.kept_facing * select(1.0, -1.0, clip_is_mirrored(placement) != is_negated);
    is_dropped = is_dropped || clip_faces_away(clip_geometry.matrix * (placement * positions), kept);
    return ClipPrimitive(positions, placement, vertices, found.x, is_negated, is_dropped);
}

// A vertex gets the same bits in each of its primitives.
fn clip_uncut_corner(primitive: ClipPrimitive, corner: u32) -> ClipCorner {
    let given = select(select(primitive.positions[0], primitive.positions[1], corner == 1u), primitive.positions[2], corner == 2u);
    let world = clip_placed(primitive.placement, given);
    let position = clip_transform(clip_geometry.matrix, world) * select(1.0, -1.0, primitive.is_negated);
    let vertex = primitive.vertices[corner];
    var result = clip_input_corner(select(position, CLIP_NOWHERE, primitive.is_dropped), vertex, primitive.instance);
    // It has no weight, but flat attributes are those of the first vertex.
    result.vertices.z = primitive.vertices.x;
    result.is_negated = primitive.is_negated;
    result.known_world = world;
    return result;
}

// The terms of the distance from the plane in a slot.
fn clip_plane_terms(slot: u32, position: vec4<f32>, world: vec4<f32>) -> vec4<f32> {
    return clip_geometry.planes[slot] * select(position, world, ((clip_geometry.world_planes >> slot) & 1u) != 0u);
}

fn clip_corner(vertex_index: u32, instance_index: u32) -> ClipCorner {
    let size = clip_format().corners;
    return clip_uncut_corner(clip_uncut_primitive(instance_index, vertex_index / size), vertex_index % size);
}

// Whether a fragment is beyond a plane, given its corners' `position` and `clip_world` as varyings.
fn clip_is_outside(position: vec4<f32>, world: vec4<f32>) -> bool {
    var is_outside = false;
    for (var left = clip_geometry.active_planes; left != 0u; left &= left - 1u) {
        let terms = clip_plane_terms(firstTrailingBit(left), position, world);
        // The margin keeps a face that lies in a plane, which interpolation would else put on both sides of it.
        is_outside = is_outside || dot(terms, vec4(1.0)) < -0x1p-20f * dot(abs(terms), vec4(1.0));
    }
    return is_outside;
}
