// How corners.wgsl reads an output for a scene or for drawing.

struct Origin {
    own: ClipOrigin,
    vertices: vec3<u32>,
    instance: u32,
}

struct Instance {
    matrix: mat4x4<f32>,
    mesh: u32,
}

@group(0) @binding(2) var<storage, read> origins: array<Origin>;
@group(0) @binding(4) var<storage, read> sources: array<vec2<u32>>;
@group(0) @binding(5) var<storage, read> instances: array<Instance>;
@group(0) @binding(6) var<storage, read> owners: array<vec2<u32>>;

// The material's entry in the counters comes as a vertex buffer, since no storage binding is left.
struct Call {
    @builtin(vertex_index) number: u32,
    @location(0) index_count: u32,
    @location(1) first_primitive: u32,
}

fn primitives_of(call: Call) -> vec2<u32> {
    return call.first_primitive + vec2(0u, call.index_count / CORNERS);
}

fn source_at(primitive: u32) -> vec2<u32> {
    return sources[primitive];
}

fn input_corner(instance: u32, vertex: u32, index: u32) -> Corner {
    return Corner(false, ClipOrigin(vec3(1.0, 0.0, 0.0), 0u), vec3(vertex), instance, index);
}

fn corner_of(index: u32, primitive: u32) -> Corner {
    if index >= uniforms.first_new_vertex {
        let number = index - uniforms.first_new_vertex;
        let origin = origins[number];
        return Corner(true, origin.own, origin.vertices, origin.instance, select(index, number, IS_DRAWING));
    }
    if IS_DRAWING {
        return input_corner(sources[primitive].y, index, 0u);
    }
    return input_corner(owners[index].x, owners[index].y, index);
}

fn source_vertex(corner: Corner, number: u32) -> u32 {
    return corner.vertices[number];
}

// A primitive that was cut has a new corner, which knows its source. Any other is its source.
fn first_source_vertex(primitive: u32) -> u32 {
    var index = indices[primitive * CORNERS];
    for (var i = 1u; i < CORNERS; i++) {
        let other = indices[primitive * CORNERS + i];
        index = select(index, other, other >= uniforms.first_new_vertex);
    }
    return corner_of(index, primitive).vertices.x;
}

fn placement_of(instance: u32) -> mat4x4<f32> {
    if IS_SCENE {
        return instances[instance].matrix;
    }
    return mat4x4<f32>();
}

// What an output for drawing only names.
@vertex
fn whole(@location(0) vertex: u32, @location(1) instance: u32) -> Varyings {
    return shaded(input_corner(instance, vertex, 0u));
}
