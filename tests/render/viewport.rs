//! Culling for a viewport changes the work, and not the picture.

use std::sync::Arc;

use clipspace::glam::{Mat4, Quat, Vec3};
use clipspace::gpu::{
    Capacity, ClipPass, Geometry, KernelShape, Output, PreparedBuffer, SceneBuffers,
};
use clipspace::render::{Attributes, ClippedView, DrawPass, Style, ViewStatus};
use clipspace::wgpu::{CompareFunction, Face};
use clipspace::{Cull, Depth, Error, Input, NegativeW, Topology, Volume};

use crate::canvas::{COLOR, Canvas, depth_test, is_drawn};
use crate::picture::Picture;
use crate::yard::{ONE_IN_TEN_THOUSAND, SECTION, SIZE, Yard, camera, frame};

fn new_view(canvas: &Canvas) -> ClippedView {
    ClippedView::new(Arc::clone(&canvas.clip)).unwrap()
}

/// The picture once the view has room.
fn once_complete(
    canvas: &Canvas,
    view: &mut ClippedView,
    clip: (&Geometry, &Volume),
    draw: (&DrawPass, u32),
    style: &Style,
) -> Picture {
    for _ in 0..6 {
        let picture = frame(canvas, view, clip, draw, style);
        if view.poll().unwrap() == ViewStatus::Complete {
            return picture;
        }
    }
    panic!("the view never has room: {:?}", view.counters());
}

#[test]
fn the_picture_is_the_hardwares_with_one_sample_and_with_four() {
    let (canvas, yard) = (Canvas::get(), Yard::new(24));
    let scene = SceneBuffers::new(&canvas.device, &yard.input()).unwrap();
    let mut view = new_view(&canvas);
    for samples in [1, 4] {
        let draw = DrawPass::new(
            &canvas.device,
            COLOR,
            depth_test(CompareFunction::LessEqual),
            samples,
        )
        .unwrap();
        for (eye, cull, face) in [
            ([0.0, 90.0, 90.0], Cull::Back, Some(Face::Back)),
            ([30.0, 20.0, 40.0], Cull::Front, Some(Face::Front)),
            ([3.0, 2.5, 5.0], Cull::None, None),
        ] {
            let camera = camera(eye, [0.0; 3]);
            let geometry = scene
                .geometry()
                .with_matrix(camera)
                .with_viewport(SIZE, samples);
            let clip = (&geometry, &Volume::new().with_cull(cull));
            let picture = once_complete(&canvas, &mut view, clip, (&draw, samples), &Style::new());
            let expected = yard.by_hardware(&canvas, camera, [0.0; 4], face, samples);
            picture.assert_like(
                &expected,
                ONE_IN_TEN_THOUSAND,
                &format!("{cull} culled, {samples} samples"),
            );

            // From afar all is in view, half of it faces away, and most of the rest is between samples.
            let counts = view.counters().unwrap().counts;
            assert_eq!(
                counts.accepted + counts.rejected + counts.cut,
                24 * 24 * 120
            );
            let most = match (cull, samples, canvas.device.adapter_info().backend) {
                (Cull::Back, 1, _) => 12_000,
                // There the places of four samples are not known.
                (Cull::Back, _, clipspace::wgpu::Backend::Gl) => 35_000,
                (Cull::Back, ..) => 30_000,
                _ => u64::MAX,
            };
            assert!(counts.accepted < most, "{counts:?}");
        }
    }
}

#[test]
fn any_volume_gives_the_full_outputs_picture_in_both_shapes() {
    let (canvas, yard) = (Canvas::get(), Yard::new(10));
    let scene = SceneBuffers::new(&canvas.device, &yard.input()).unwrap();
    let mut random = fastrand::Rng::with_seed(5);
    let colors: Vec<[f32; 4]> = (yard.positions.iter())
        .map(|_| [random.f32(), random.f32(), 1.0, 1.0])
        .collect();
    let colors = canvas.upload(&colors);
    let style = Style::new().with_attributes(Attributes::new(&colors, 16).with_color(0));
    let slab = [
        SECTION,
        [0.0, 1.0, 0.0, 0.2],
        [1.0, 0.2, 0.0, 3.0],
        [-0.1, 0.0, 1.0, 6.0],
    ];
    let volumes = [
        Volume::new()
            .with_cull(Cull::Back)
            .with_world_planes([SECTION]),
        Volume::new().with_cull(Cull::Front).with_world_planes(slab),
        Volume::new().with_cuboid([-0.7, -2.0, 0.0], [0.6, 0.8, 0.98]),
        Volume::new()
            .with_cull(Cull::Back)
            .with_planes([[1.0, 0.3, 0.0, 0.2]]),
    ];
    let geometry = scene
        .geometry()
        .with_matrix(camera([3.0, 4.0, 6.0], [0.0; 3]));
    let mut full = new_view(&canvas);
    // The canvas's pass has one of the shapes, and has compiled much of it.
    let is_software = canvas.device.adapter_info().device_type == wgpu::DeviceType::Cpu;
    let shaped = |shape| match (shape == KernelShape::Software) == is_software {
        true => new_view(&canvas),
        false => ClippedView::new(ClipPass::shaped(&canvas.device, shape).unwrap()).unwrap(),
    };
    let mut views = [shaped(KernelShape::Cards), shaped(KernelShape::Software)];
    let mut saved = 0;
    for (number, volume) in volumes.into_iter().map(Result::unwrap).enumerate() {
        let style = style.with_material(number as u32 % 2);
        let expected = once_complete(
            &canvas,
            &mut full,
            (&geometry, &volume),
            (&canvas.draw, 1),
            &style,
        );
        assert!(expected.share(is_drawn) > 0.02, "volume {number}");
        let clip = (&geometry.with_viewport(SIZE, 1), &volume);
        let [hardware, software] = (views.each_mut())
            .map(|view| once_complete(&canvas, view, clip, (&canvas.draw, 1), &style));
        assert!(hardware == software && views[0].counters() == views[1].counters());
        // The full output cuts at the sides too, and each of those corners is snapped.
        hardware.assert_like(&expected, 1e-3, &format!("volume {number}"));
        let [kept, all] = [&views[0], &full].map(|view| view.counters().unwrap().primitives);
        saved += i64::from(all) - i64::from(kept);
    }
    assert!(saved > 0, "nothing was culled for the viewport");
}

/// A square of `cells` by `cells`, from -1 to 1, whose inner vertices are shaken.
fn ground(cells: u32) -> (Vec<[f32; 3]>, Vec<u32>) {
    let (side, mut random) = (cells + 1, fastrand::Rng::with_seed(7));
    let mut at = |step: u32| (2.0 * step as f32 + 0.4 * random.f32()) / cells as f32 - 1.0;
    let positions = (0..side * side)
        .map(|i| [at(i % side), at(i / side), 0.0])
        .collect();
    let corners = (0..cells * cells).map(|cell| cell / cells * side + cell % cells);
    (
        positions,
        corners
            .flat_map(|i| [i, i + 1, i + side, i + 1, i + side + 1, i + side])
            .collect(),
    )
}

#[test]
fn no_crack_opens_beside_what_is_dropped_cut_or_left_to_the_guard_band() {
    let canvas = Canvas::get();
    let (adding, mut view) = (canvas.adding(), new_view(&canvas));
    let style = Style::new().with_color([0.4; 4]);
    // Specks, slivers, and triangles that reach past the guard band and behind the eye.
    for (cells, scale) in [(300, [2.5, 2.5]), (200, [2.5, 90.0]), (9, [40.0, 60.0])] {
        let (positions, indices) = ground(cells);
        let scene = SceneBuffers::new(
            &canvas.device,
            &Input::triangles(&positions).with_indices(&indices),
        )
        .unwrap();
        let turn = Quat::from_rotation_x(-0.3) * Quat::from_rotation_z(0.4);
        let place = Mat4::from_scale_rotation_translation(
            Vec3::new(scale[0], scale[1], 1.0),
            turn,
            Vec3::ZERO,
        );
        let geometry = (scene
            .geometry()
            .with_matrix(camera([0.0, 0.0, 2.0], [0.0; 3]) * place))
        .with_viewport(SIZE, 1);
        // Two volumes that share a plane cover the screen between them.
        let halves = [1.0, -1.0].map(|side| {
            let volume = Volume::new().with_cull(Cull::Back).with_world_planes([[
                side,
                0.3 * side,
                0.0,
                0.001 * side,
            ]]);
            once_complete(
                &canvas,
                &mut view,
                (&geometry, &volume.unwrap()),
                (&adding, 1),
                &style,
            )
        });
        let sums = std::iter::zip(&halves[0].pixels, &halves[1].pixels)
            .map(|(a, b)| u32::from(a[0]) + u32::from(b[0]));
        let hits: Vec<_> = sums.map(|sum| sum / 102).collect();
        assert_eq!(
            hits.iter().filter(|&&hits| hits == 0).count(),
            0,
            "{cells} cells"
        );
        // Snapping may fold a sliver over its neighbours, which only the rasterizer's own culling would hide.
        assert!(
            hits.iter().filter(|&&hits| hits > 1).count() <= [0, 30][usize::from(cells == 200)],
            "{cells} cells"
        );
        assert!(halves.iter().all(|half| half.share(is_drawn) > 0.3));
    }
}

#[test]
fn only_what_the_rasterizer_cannot_clip_is_cut() {
    let canvas = Canvas::get();
    let mut view = new_view(&canvas);
    let mut outcomes = |third: [f32; 3], volume: &Volume| {
        let corners = [[0.0, 0.0, 0.5], [0.5, 0.0, 0.5], third];
        let scene = SceneBuffers::new(&canvas.device, &Input::triangles(&corners)).unwrap();
        let clip = (&scene.geometry().with_viewport(SIZE, 1), volume);
        once_complete(&canvas, &mut view, clip, (&canvas.draw, 1), &Style::new());
        let counts = view.counters().unwrap().counts;
        [counts.accepted, counts.rejected, counts.cut, counts.skipped]
    };
    let (plain, culling) = (Volume::new(), Volume::new().with_cull(Cull::Back));
    assert_eq!(outcomes([0.0, 3.9, 0.5], &plain), [1, 0, 0, 0]);
    assert_eq!(outcomes([0.0, 4.0, 0.5], &plain), [1, 0, 0, 0]);
    assert_eq!(outcomes([0.0, 4.1, 0.5], &plain), [0, 0, 1, 0]);
    assert_eq!(outcomes([0.0, 0.5, -0.5], &plain), [0, 0, 1, 0]);
    assert_eq!(
        outcomes([0.0, 0.5, -0.5], &plain.clone().with_depth(Depth::None)),
        [1, 0, 0, 0]
    );
    assert_eq!(outcomes([0.0, 3e38, 0.5], &plain), [0, 0, 1, 0]);
    // It lies between two rows of samples.
    assert_eq!(outcomes([0.0, 0.002, 0.5], &plain), [0, 1, 0, 0]);
    assert_eq!(outcomes([0.0, -0.5, 0.5], &culling), [0, 1, 0, 0]);
    assert_eq!(outcomes([0.0, -9.0, 0.5], &culling), [0, 1, 0, 0]);
    assert_eq!(outcomes([0.0, f32::NAN, 0.5], &plain), [0, 0, 0, 1]);
}

#[test]
fn what_is_behind_the_eye_shows_if_negative_w_is_kept() {
    let (canvas, yard) = (Canvas::get(), Yard::new(8));
    let scene = SceneBuffers::new(&canvas.device, &yard.input()).unwrap();
    let geometry = scene
        .geometry()
        .with_matrix(-camera([3.0, 4.0, 6.0], [0.0; 3]));
    let volume = Volume::new()
        .with_negative_w(NegativeW::Keep)
        .with_cull(Cull::Front);
    let [expected, picture] = [geometry, geometry.with_viewport(SIZE, 1)].map(|geometry| {
        once_complete(
            &canvas,
            &mut new_view(&canvas),
            (&geometry, &volume),
            (&canvas.draw, 1),
            &Style::new(),
        )
    });
    assert!(expected.share(is_drawn) > 0.2);
    picture.assert_like(&expected, 1e-3, "negative w for a viewport");
}

#[test]
fn what_does_not_go_with_a_viewport_is_refused() {
    let canvas = Canvas::get();
    let corners = [[0.0, 0.0, 0.5], [0.5, 0.0, 0.5], [0.0, 0.5, 0.5]];
    let scene = SceneBuffers::new(&canvas.device, &Input::triangles(&corners)).unwrap();
    let (mut view, volume) = (new_view(&canvas), Volume::new());
    let refusal = |outcome: Result<(), Error>| outcome.unwrap_err().to_string();
    canvas.frame(1.0, 1, |encoder, targets| {
        let draw =
            |view: &ClippedView, encoder: &mut clipspace::wgpu::CommandEncoder, style: Style| {
                refusal(view.draw(
                    &mut encoder.begin_render_pass(targets),
                    &canvas.draw,
                    &style,
                ))
            };
        assert!(draw(&view, encoder, Style::new()).contains("call `clip` first"));
        let clip = |view: &mut ClippedView, encoder: &mut _, samples| {
            view.clip(
                encoder,
                &scene.geometry().with_viewport(SIZE, samples),
                &volume,
            )
        };
        clip(&mut view, encoder, 4).unwrap();
        assert!(draw(&view, encoder, Style::new()).contains("sample count"));
        clip(&mut view, encoder, 1).unwrap();
        assert!(
            draw(&view, encoder, Style::new().with_observer(Mat4::IDENTITY)).contains("observer")
        );
        assert!(refusal(clip(&mut view, encoder, 3)).contains("1, 2, 4, 8 or 16"));
        // The frame before is not drawn in its place.
        assert!(draw(&view, encoder, Style::new()).contains("call `clip` first"));

        let output =
            Output::new(&canvas.device, Capacity::for_viewport(&scene.geometry())).unwrap();
        let outcome = canvas
            .clip
            .record(encoder, &scene.geometry(), &volume, &output);
        assert!(refusal(outcome).contains("with a viewport and with clusters"));
    });
    for input in [
        Input::lines(&corners[..2]),
        Input::new(Topology::Triangles, &[[0.0, 0.0, 0.0, 2.0]; 3]),
    ] {
        assert!(
            refusal(PreparedBuffer::with_clusters(&canvas.device, &input).map(drop))
                .contains("w = 1")
        );
    }
}
