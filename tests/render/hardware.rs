//! These tests compare our picture of a scene with the one that the rasterizer's own clipping gives.

use clipspace::camera::{DepthMapping, LookAt};
use clipspace::glam::{DVec3, Mat4, Vec3, Vec4, dvec3};
use clipspace::render::{DrawPass, Style};
use clipspace::wgpu::{self, CompareFunction};
use clipspace::{Depth, NegativeW, Volume};
use fastrand::Rng;

use crate::canvas::{COLOR, Canvas, STRIDE, Scene, Vertex, depth_test, is_drawn, ndc};
use crate::picture::Picture;

/// A cut edge has other ends than the hardware's, and snaps to the grid differently. That moves a
/// pixel here and there, while the smallest wrong piece would move many.
const EDGE_PIXELS: f64 = 0.002;

const PLAIN: &str = "
struct Varyings { @builtin(position) position: vec4f, @location(0) color: vec4f }
@vertex fn vertex(@location(0) position: vec4f, @location(1) color: vec4f) -> Varyings {
    return Varyings(position, color);
}
@fragment fn fragment(in: Varyings) -> @location(0) vec4f { return in.color; }
";

/// Triangles of all colours that pass through each other, within 4 of the origin.
fn thicket() -> Vec<Vertex> {
    let mut random = Rng::with_seed(2);
    let mut unit = move || Vec3::from([(); 3].map(|()| random.f32()));
    let mut triangle = |_| {
        let middle = unit() * 4.0 - 2.0;
        [(); 3].map(|()| {
            [middle + unit() * 4.0 - 2.0, 0.2 + 0.8 * unit()].map(|xyz| xyz.extend(1.0).into())
        })
    };
    (0..60).flat_map(&mut triangle).collect()
}

/// One camera outside the thicket, and three in it.
fn cameras() -> [LookAt; 4] {
    [
        (dvec3(1.0, 2.0, 7.0), 5.5, 8.5),
        (dvec3(0.3, 0.1, 0.6), 0.4, 3.0),
        (dvec3(-1.0, 0.5, -0.2), 0.05, 50.0),
        (dvec3(0.2, -1.3, 0.9), 0.7, 2.5),
    ]
    .map(|(eye, near, far)| LookAt::new(eye, DVec3::ZERO, DVec3::Y).with_near_and_far(near, far))
}

fn matrix(camera: LookAt) -> Mat4 {
    camera.camera().unwrap().clip_matrix()
}

fn by_hardware(canvas: &Canvas, camera: LookAt) -> Picture {
    let transformed = |[position, color]: Vertex| -> Vertex {
        [(matrix(camera) * Vec4::from(position)).into(), color]
    };
    let vertices: Vec<_> = thicket().into_iter().map(transformed).collect();
    let Scene { buffer, count } = canvas.scene(&vertices);
    let layout = wgpu::VertexBufferLayout {
        array_stride: STRIDE,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4],
    };
    let pipeline = canvas.pipeline(PLAIN, &[Some(layout)]);
    let picture = canvas.paint(1.0, |pass| {
        pass.set_pipeline(&pipeline);
        pass.set_vertex_buffer(0, buffer.slice(..));
        pass.draw(0..count, 0..1);
    });
    assert!(picture.share(is_drawn) > 0.4);
    picture
}

#[test]
fn the_picture_is_the_hardwares_from_outside_and_inside() {
    let canvas = Canvas::get();
    let scene = canvas.scene(&thicket());
    for (number, camera) in cameras().into_iter().enumerate() {
        let (geometry, volume) = (scene.triangles(matrix(camera)), Volume::new());
        let counters = canvas.clipped(&geometry, &volume).read_counters().unwrap();
        assert!(counters.counts.cut > 10);
        let ours = canvas.picture(&geometry, &volume, &scene.colored());
        let name = format!("camera {number}");
        ours.assert_like(&by_hardware(&canvas, camera), EDGE_PIXELS, &name);
    }
}

#[test]
fn every_depth_range_gives_the_same_picture() {
    let canvas = Canvas::get();
    let (scene, camera) = (canvas.scene(&thicket()), cameras()[1]);
    let expected = by_hardware(&canvas, camera);
    let greater = depth_test(CompareFunction::GreaterEqual);
    let greater = DrawPass::new(&canvas.device, COLOR, greater, 1).unwrap();
    for range in [
        Depth::ZeroToOne,
        Depth::MinusOneToOne,
        Depth::MinusOneToZero,
    ] {
        for reversed in [false, true] {
            let depth = DepthMapping::new(range, reversed);
            let geometry = scene.triangles(matrix(camera.with_depth(depth)));
            let volume = Volume::new().with_depth(range);
            let output = canvas.clipped(&geometry, &volume);
            let [near, far] = depth.near_and_far();
            let draw = if near > far { &greater } else { &canvas.draw };
            let ours = canvas.paint(f32::from(near < far), |pass| {
                (draw.record(pass, &geometry, &volume, &output, &scene.colored())).unwrap();
            });
            ours.assert_like(&expected, EDGE_PIXELS, &format!("{range} {reversed}"));
        }
    }
}

#[test]
fn with_no_depth_range_nothing_is_too_near_or_too_far() {
    let canvas = Canvas::get();
    let (scene, camera) = (canvas.scene(&thicket()), cameras()[0]);
    let volume = Volume::new().with_depth(Depth::None);
    let ours = canvas.picture(&scene.triangles(matrix(camera)), &volume, &scene.colored());
    let expected = by_hardware(&canvas, camera.with_near_and_far(1.0, 20.0));
    ours.assert_like(&expected, EDGE_PIXELS, "no depth range");
}

#[test]
fn nothing_is_drawn_outside_a_shrunk_cuboid() {
    let canvas = Canvas::get();
    let scene = canvas.scene(&thicket());
    let (min, max) = ([-0.5, -0.25, 0.0], [0.75, 0.5, 1.0]);
    let volume = Volume::new().with_cuboid(min, max).unwrap();
    let is_inside = |place| (0..2).all(|at| (min[at]..max[at]).contains(&(ndc(place)[at] as f32)));
    for camera in cameras() {
        let ours = canvas.picture(&scene.triangles(matrix(camera)), &volume, &scene.colored());
        assert!(ours.find(is_drawn).into_iter().all(is_inside));

        let mut expected = by_hardware(&canvas, camera);
        for [x, y] in expected.find(is_drawn) {
            if !is_inside([x, y]) {
                expected.pixels[y * expected.width + x] = [0; 3];
            }
        }
        ours.assert_like(&expected, EDGE_PIXELS, "cuboid");
    }
}

#[test]
fn a_negated_matrix_gives_nothing_with_discard_and_the_same_with_keep() {
    let canvas = Canvas::get();
    let scene = canvas.scene(&thicket());
    for camera in cameras() {
        let style: Style = scene
            .colored()
            .with_light(Mat4::from_translation(-9.0 * Vec3::Z));
        let picture = |sign: f32, negative_w| {
            let volume = Volume::new().with_negative_w(negative_w);
            canvas.picture(&scene.triangles(matrix(camera) * sign), &volume, &style)
        };
        let ordinary = picture(1.0, NegativeW::Discard);
        assert!(ordinary.share(is_drawn) > 0.4);
        assert_eq!(picture(-1.0, NegativeW::Discard).share(is_drawn), 0.0);
        picture(-1.0, NegativeW::Keep).assert_like(&ordinary, 0.0, "negated");
    }
}
