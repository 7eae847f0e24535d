//! These tests check what each part of a style does, for each kind of input.

use clipspace::glam::{Mat4, Vec3};
use clipspace::gpu::{Capacity, Geometry, Output};
use clipspace::render::{Attributes, Style, Wireframe};
use clipspace::wgpu::IndexFormat;
use clipspace::{Error, NegativeW, Topology, Volume};

use crate::canvas::{Canvas, SIDE, STRIDE, Scene, is_drawn, ndc};
use crate::picture::Picture;

const WHITE: [f32; 4] = [1.0; 4];
const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
const BLUE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];

fn flat(canvas: &Canvas, points: &[[f32; 2]]) -> Scene {
    let vertex = |&[x, y]: &[f32; 2]| [[x, y, 0.5, 1.0], [x.abs(), y.abs(), 1.0, 1.0]];
    canvas.scene(&points.iter().map(vertex).collect::<Vec<_>>())
}

fn triangles(canvas: &Canvas, scene: &Scene, style: Style) -> Picture {
    canvas.picture(&scene.list(Topology::Triangles), &Volume::new(), &style)
}

#[test]
fn cut_and_negated_pieces_are_tinted_and_whole_ones_are_not() {
    let canvas = Canvas::get();
    let corners = |x: f32, tip: f32, w: f32| {
        [[x, 0.0], [x + 0.4, 0.0], [x, tip]].map(|[x, y]| [[x * w, y * w, 0.5 * w, w], WHITE])
    };
    let (whole, cut, negated) = (
        corners(-0.9, 0.9, 1.0),
        corners(-0.2, 3.0, 1.0),
        corners(0.5, 0.9, -1.0),
    );
    let scene = canvas.scene(&[whole, cut, negated].concat());
    let volume = Volume::new().with_negative_w(NegativeW::Keep);
    let style = Style::new().with_cut_tint(RED).with_negated_tint(BLUE);
    let picture = canvas.picture(&scene.list(Topology::Triangles), &volume, &style);
    for (third, color) in [[255; 3], [255, 0, 0], [0, 0, 255]].into_iter().enumerate() {
        let mut places = picture.find(is_drawn);
        places.retain(|[x, _]| 3 * x / SIDE == third);
        assert!(places.len() > 1000 && places.iter().all(|&place| picture.at(place) == color));
    }
}

#[test]
fn the_wireframe_can_hide_the_diagonals_of_a_fan() {
    let canvas = Canvas::get();
    // What is left of this triangle is the whole screen.
    let scene = flat(&canvas, &[[-9.0, -5.0], [9.0, -5.0], [0.0, 9.0]]);
    let wires = |wireframe| {
        let picture = triangles(&canvas, &scene, Style::new().with_wireframe(wireframe, RED));
        let wires = picture.find(|[_, green, _]| green < 200);
        let is_inside = |place: &&[usize; 2]| ndc(**place).iter().all(|at| at.abs() < 0.97);
        let inside = wires.iter().filter(is_inside).count();
        (wires.len() - inside, inside)
    };
    assert_eq!(wires(Wireframe::Off), (0, 0));
    let ((outline, hidden), (_, shown)) = (wires(Wireframe::Pieces), wires(Wireframe::Triangles));
    assert!(outline > 3 * SIDE && hidden == 0 && shown > SIDE / 2);
}

#[test]
fn lines_and_points_have_their_width_and_end_at_the_volume() {
    let canvas = Canvas::get();
    let scene = flat(&canvas, &[[0.25, 0.1], [3.0, 0.1]]);
    let volume = Volume::new()
        .with_cuboid([-1.0, -1.0, 0.0], [0.75, 1.0, 1.0])
        .unwrap();
    let drawn = |topology, style| {
        let picture = canvas.picture(&scene.list(topology), &volume, &style);
        picture.find(is_drawn).len()
    };
    let wide = Style::new().with_width(10.0, [SIDE as u32; 2]);
    assert!(drawn(Topology::Lines, Style::new()).abs_diff(SIDE / 4) <= 1);
    assert_eq!(drawn(Topology::Lines, wide), 10 * SIDE / 4);
    assert_eq!(drawn(Topology::Points, Style::new()), 1);
    assert!(drawn(Topology::Points, wide).abs_diff(79) <= 4);
}

#[test]
fn light_follows_the_normal_and_reaches_both_sides() {
    let canvas = Canvas::get();
    let corners = [[-3.0, -3.0], [3.0, -3.0], [0.0, 3.0]];
    let brightness = |order: [usize; 3], normal: [f32; 3]| {
        let (scene, normals) = (
            flat(&canvas, &order.map(|at| corners[at])),
            canvas.upload(&[normal; 3]),
        );
        let style = Style::new()
            .with_attributes(Attributes::new(&normals, 12).with_normal(0))
            .with_light(Mat4::from_translation(-5.0 * Vec3::Z));
        triangles(&canvas, &scene, style).at([SIDE / 2; 2])[1]
    };
    let facing = brightness([0, 1, 2], [0.0, 0.0, 1.0]);
    assert!(brightness([0, 1, 2], [0.0; 3]).abs_diff(facing) <= 1);
    assert!(brightness([2, 1, 0], [0.0, 0.0, -1.0]).abs_diff(facing) <= 1);
    assert!(brightness([0, 1, 2], [-0.4, 0.7, 0.6]) > facing + 30);
    assert!(brightness([0, 1, 2], [0.4, -0.7, 0.6]) < facing - 30);
}

#[test]
fn an_observer_sees_what_was_kept() {
    let canvas = Canvas::get();
    let scene = flat(&canvas, &[[-9.0, -5.0], [9.0, -5.0], [0.0, 9.0]]);
    let from_afar = Mat4::from_scale(Vec3::new(0.5, 0.25, 1.0));
    let picture = triangles(&canvas, &scene, Style::new().with_observer(from_afar));
    assert_eq!(picture.share(is_drawn), 0.5 * 0.25);
}

#[test]
fn a_cutoff_leaves_holes() {
    let canvas = Canvas::get();
    let vertex = |[x, y]: [f32; 2]| [[x, y, 0.5, 1.0], [1.0, 1.0, 1.0, 0.5 + x / 20.0]];
    let scene = canvas.scene(&[[-9.0, -5.0], [9.0, -5.0], [0.0, 9.0]].map(vertex));
    let picture = triangles(&canvas, &scene, scene.colored().with_alpha_cutoff(0.525));
    assert_eq!(picture.share(is_drawn), 0.25);
}

#[test]
fn every_layout_of_the_input_gives_the_same_picture() {
    let canvas = Canvas::get();
    let points = [[-0.5, -0.9], [1.5, -0.2], [0.1, 0.8], [-1.7, 0.6]];
    let order = [0, 1, 2, 2, 3, 0];
    let soup = flat(&canvas, &order.map(|at| points[at]));
    let expected = triangles(&canvas, &soup, soup.colored());
    assert!(expected.share(is_drawn) > 0.3);

    // Each list starts past a binding's alignment, and the short one in the middle of a word.
    let shared = flat(&canvas, &[&[[7.0; 2]; 9][..], &points].concat());
    let padded = || [9; 131].into_iter().chain(order).chain([9]);
    let short = canvas.upload(&padded().map(|at| at as u16).collect::<Vec<_>>());
    let long = canvas.upload(&padded().map(|at| at as u32).collect::<Vec<_>>());
    let colors = Attributes::new(&shared.buffer, STRIDE).with_color(9 * STRIDE + 16);
    for (indices, format) in [(&short, IndexFormat::Uint16), (&long, IndexFormat::Uint32)] {
        let geometry = Geometry::new(Topology::Triangles, &shared.buffer, 4)
            .with_stride(STRIDE)
            .with_coordinates(3)
            .with_vertex_offset(9 * STRIDE)
            .with_indices(indices, format, 6)
            .with_index_offset(131 * u64::from(format.byte_size()));
        let style = Style::new().with_attributes(colors);
        let picture = canvas.picture(&geometry, &Volume::new(), &style);
        picture.assert_like(&expected, 0.0, &format!("{format:?}"));
    }
}

#[test]
fn empty_input_and_input_that_is_all_outside_draw_nothing() {
    let canvas = Canvas::get();
    let mut scene = flat(&canvas, &[[2.0, 0.0], [3.0, 0.0], [2.0, 1.0]]);
    for count in [3, 0] {
        scene.count = count;
        assert_eq!(
            triangles(&canvas, &scene, scene.colored()).share(is_drawn),
            0.0
        );
    }
}

#[test]
fn a_bad_draw_is_a_typed_error_and_records_nothing() {
    let canvas = Canvas::get();
    let scene = flat(&canvas, &[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    let (geometry, volume) = (scene.list(Topology::Triangles), Volume::new());
    let output = canvas.clipped(&geometry, &volume);
    let of_lines = Output::new(&canvas.device, Capacity::new(Topology::Lines, 3)).unwrap();
    let picture = canvas.paint(1.0, |pass| {
        let mut error = |output, stride, offset| {
            let attributes = Attributes::new(&scene.buffer, stride).with_color(offset);
            let style = Style::new().with_attributes(attributes);
            (canvas.draw.record(pass, &geometry, &volume, output, &style)).unwrap_err()
        };
        assert!(matches!(
            error(&of_lines, STRIDE, 16),
            Error::TopologyMismatch
        ));
        assert!(matches!(error(&output, 30, 16), Error::BufferLayout(_)));
        assert!(matches!(error(&output, STRIDE, 2), Error::BufferLayout(_)));
        assert!(matches!(
            error(&output, STRIDE, 20),
            Error::BufferTooSmall { .. }
        ));
        assert!(matches!(
            error(&output, u64::MAX - 3, 0),
            Error::BufferTooSmall { .. }
        ));
    });
    assert_eq!(picture.share(is_drawn), 0.0);
}
