//! These tests compare the attributes of cut triangles with their definitions, at each pixel.

use clipspace::glam::{DMat3, DVec3, Vec4};
use clipspace::render::{Attributes, Interpolation, Style, WGSL};
use clipspace::wgpu::{self, TextureUsages};
use clipspace::{NegativeW, Topology, Volume};

use crate::canvas::{COLOR, Canvas, SIDE, STRIDE, Scene, is_drawn, ndc, rows};
use crate::picture::{Picture, distance};

type Triangle = [[f32; 4]; 3];

const TRIANGLES: [Triangle; 3] = [
    // Cut by three sides, with w far apart.
    [
        [-1.5, -0.7, 0.5, 1.0],
        [9.0, -3.0, 2.0, 5.0],
        [0.2, 3.5, 1.0, 2.0],
    ],
    // Over a corner of the screen, so that a new vertex is inside the source.
    [
        [-0.5, -0.5, 0.2, 1.0],
        [12.0, 0.0, 1.0, 3.0],
        [0.0, 2.0, 0.2, 0.5],
    ],
    // With a corner behind the eye, and a piece for each sign of w.
    [
        [-0.4, -0.8, 0.5, 1.0],
        [-0.8, 1.6, 1.0, 2.0],
        [-0.3, 0.0, -0.5, -1.0],
    ],
];

/// A caller's own shader. It gives the source's corners red, green and blue.
const OWN: &str = "
@group(0) @binding(0) var<storage, read> positions: array<vec4f>;
@group(0) @binding(1) var<storage, read> origins: array<ClipOrigin>;
struct Varyings { @builtin(position) position: vec4f, @location(0) color: vec4f }
@vertex fn vertex(@builtin(vertex_index) index: u32) -> Varyings {
    var weights = vec3f(vec3(index) == vec3(0u, 1u, 2u));
    if index >= FIRST_NEW {
        weights = origins[index - FIRST_NEW].weights;
    }
    let w = vec3(positions[0].w, positions[1].w, positions[2].w);
    let a = vec4(1.0, 0.0, 0.0, 1.0);
    let b = a.ywzw;
    let c = a.yzww;
    return Varyings(positions[index], VALUE);
}
@fragment fn fragment(in: Varyings) -> @location(0) vec4f { return in.color / in.color.a; }
";

fn scene(canvas: &Canvas, triangle: Triangle) -> Scene {
    canvas.scene(&[0, 1, 2].map(|at| [triangle[at], Vec4::AXES[at].with_w(1.0).into()]))
}

fn both_signs_of_w() -> Volume {
    Volume::new().with_negative_w(NegativeW::Keep)
}

/// The share of each corner in what a pixel shows.
fn shares(triangle: Triangle, place: [usize; 2], kind: Interpolation) -> DVec3 {
    let [a, b, c] = triangle.map(|[x, y, _, w]| DVec3::new(x.into(), y.into(), w.into()));
    let [x, y] = ndc(place);
    let weights = DMat3::from_cols(a, b, c).inverse() * DVec3::new(x, y, 1.0);
    match kind {
        Interpolation::Perspective => weights / weights.element_sum(),
        Interpolation::Linear => weights * DVec3::new(a.z, b.z, c.z),
        _ => DVec3::X,
    }
}

#[track_caller]
fn assert_shows(picture: &Picture, name: &str, expected: impl Fn([usize; 2]) -> DVec3) {
    assert!(picture.share(is_drawn) > 0.05, "{name}");
    for place in picture.find(is_drawn) {
        let expected = expected(place).to_array();
        let expected = expected.map(|share| (share * 255.0).round() as u8);
        let found = picture.at(place);
        assert!(
            distance(found, expected) <= 2,
            "{name}: {found:?} at {place:?}, not {expected:?}"
        );
    }
}

#[test]
fn colours_vary_as_in_the_uncut_triangle() {
    let canvas = Canvas::get();
    for &kind in Interpolation::ALL {
        for (number, triangle) in TRIANGLES.into_iter().enumerate() {
            let scene = scene(&canvas, triangle);
            let style = scene.colored().with_interpolation(kind);
            let picture =
                canvas.picture(&scene.list(Topology::Triangles), &both_signs_of_w(), &style);
            let name = format!("{kind}, triangle {number}");
            assert_shows(&picture, &name, |place| shares(triangle, place, kind));
        }
    }
}

#[test]
fn texture_coordinates_vary_as_in_the_uncut_triangle() {
    let canvas = Canvas::get();
    let texture = canvas.texture(
        COLOR,
        TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
    );
    let ramp = |at: usize| ((at as f64 + 0.5) / SIDE as f64 * 255.0).round() as u8;
    let texels = (0..SIDE * SIDE).flat_map(|at| [ramp(at % SIDE), ramp(at / SIDE), 255, 255]);
    let (place, texels) = (texture.as_image_copy(), texels.collect::<Vec<_>>());
    canvas
        .queue
        .write_texture(place, &texels, rows(), texture.size());
    let view = texture.create_view(&Default::default());
    let sampler = canvas.device.create_sampler(&Default::default());

    for kind in [Interpolation::Perspective, Interpolation::Linear] {
        let scene = scene(&canvas, TRIANGLES[0]);
        let style = Style::new()
            .with_attributes(Attributes::new(&scene.buffer, STRIDE).with_uv(16))
            .with_texture(&view, &sampler)
            .with_interpolation(kind);
        let picture = canvas.picture(&scene.list(Topology::Triangles), &Volume::new(), &style);
        assert_shows(&picture, kind.name(), |place| {
            shares(TRIANGLES[0], place, kind).with_z(1.0)
        });
    }
}

#[test]
fn the_wgsl_serves_a_callers_own_shader() {
    let canvas = Canvas::get();
    for (kind, value) in [
        (
            Interpolation::Perspective,
            "clip_perspective(weights, a, b, c)",
        ),
        // GL ES has no `@interpolate(linear)`. Multiplying by w and dividing again does the same.
        (
            Interpolation::Linear,
            "clip_linear(weights, w, a, b, c) * positions[index].w",
        ),
        (Interpolation::Flat, "clip_flat(a, b, c)"),
    ] {
        let scene = scene(&canvas, TRIANGLES[2]);
        let output = canvas.clipped(&scene.list(Topology::Triangles), &both_signs_of_w());
        let own = OWN.replace("FIRST_NEW", &format!("{}u", output.first_new_vertex()));
        let pipeline = canvas.pipeline(&[WGSL, &own.replace("VALUE", value)].concat(), &[]);
        let entries = [(0, output.positions()), (1, output.origins())].map(|(binding, buffer)| {
            let resource = buffer.as_entire_binding();
            wgpu::BindGroupEntry { binding, resource }
        });
        let group = canvas.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        let picture = canvas.paint(1.0, |pass| {
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.set_index_buffer(output.indices().slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed_indirect(output.counters(), 0);
        });
        assert_shows(&picture, kind.name(), |place| {
            shares(TRIANGLES[2], place, kind)
        });
    }
}
