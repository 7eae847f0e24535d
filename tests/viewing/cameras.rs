//! The matrices, against glam's and against one another.

use clipspace::camera::{self, Camera, DepthMapping, LookAt, Projection, ReferencePoint};
use clipspace::camera::{Viewport, Window};
use clipspace::glam::dcamera::rh::{proj, view};
use clipspace::glam::{DMat4, DVec3, DVec4, dvec3, dvec4};
use clipspace::{Backend, Clipper, Depth, Input};
use fastrand::Rng;

use crate::random::{self, between, vector};

fn mappings() -> impl Iterator<Item = DepthMapping> {
    (Depth::ALL.iter()).flat_map(|&range| [false, true].map(|r| DepthMapping::new(range, r)))
}

/// A camera of each kind, in each depth mapping.
fn every_kind(random: &mut Rng) -> Vec<Camera> {
    let mut cameras = vec![random::reference_point(random).camera()];
    for depth in mappings() {
        let plain = random::look_at(random).with_depth(depth);
        let parallel = plain.with_projection(Projection::Orthographic { height: 9.0 });
        let endless = plain.with_near_and_far(plain.near, f64::INFINITY);
        cameras.extend([plain, parallel, endless].map(|each| each.camera()));
        let (near, far) = (plain.near, plain.far);
        let off_axis = camera::frustum(random::window(random), near, far, depth).unwrap();
        let view = plain.camera().unwrap().view();
        cameras.push(Camera::from_view_and_projection(view, off_axis, depth));
        cameras.push(Camera::from_matrix(off_axis * view, depth));
    }
    cameras.into_iter().map(Result::unwrap).collect()
}

#[track_caller]
fn assert_same(found: DMat4, expected: DMat4) {
    assert!(found.abs_diff_eq(expected, 1e-10), "{found}\n{expected}");
}

#[test]
fn matrices_equal_glams() {
    use proj::{directx as zero, opengl as minus};
    let mut random = Rng::with_seed(1);
    let (reversed, endless) = (DepthMapping::new(Depth::ZeroToOne, true), f64::INFINITY);
    for _ in 0..200 {
        let LookAt {
            eye,
            target,
            up,
            aspect,
            near,
            far,
            ..
        } = random::look_at(&mut random);
        let (fov, window) = (between(&mut random, 0.1, 3.0), random::window(&mut random));
        let [l, r, b, t] = window.edges();
        let perspective = |far, depth| camera::perspective(fov, aspect, near, far, depth);
        let (zero_to_one, gl) = (Depth::ZeroToOne.into(), Depth::MinusOneToOne.into());
        let pairs = [
            (
                camera::look_at(eye, target, up),
                view::look_at_mat4(eye, target, up),
            ),
            (
                perspective(far, gl),
                minus::perspective(fov, aspect, near, far),
            ),
            (
                perspective(far, zero_to_one),
                zero::perspective(fov, aspect, near, far),
            ),
            (
                perspective(far, reversed),
                zero::perspective(fov, aspect, far, near),
            ),
            (
                perspective(endless, zero_to_one),
                zero::perspective_infinite(fov, aspect, near),
            ),
            (
                perspective(endless, reversed),
                zero::perspective_infinite_reverse(fov, aspect, near),
            ),
            (
                camera::frustum(window, near, far, gl),
                minus::frustum(l, r, b, t, near, far),
            ),
            (
                camera::frustum(window, near, far, zero_to_one),
                zero::frustum(l, r, b, t, near, far),
            ),
            (
                camera::orthographic(window, near, far, gl),
                minus::orthographic(l, r, b, t, near, far),
            ),
            (
                camera::orthographic(window, -near, far, zero_to_one),
                zero::orthographic(l, r, b, t, -near, far),
            ),
        ];
        for (ours, theirs) in pairs {
            assert_same(ours.unwrap(), theirs);
        }
    }
}

#[test]
fn near_and_far_go_to_the_ends_of_each_depth_range() {
    let window = Window::new(-1.0, 3.0, 0.5, 2.0);
    for depth in mappings() {
        let cases = [
            (camera::frustum(window, 2.0, 7.0, depth), 7.0),
            (camera::frustum(window, 2.0, f64::INFINITY, depth), 1e15),
            (camera::orthographic(window, 2.0, 7.0, depth), 7.0),
        ];
        for (matrix, far) in cases {
            let (matrix, [z_near, z_far]) = (matrix.unwrap(), depth.near_and_far());
            let corner = matrix.project_point3(dvec3(3.0, 0.5, -2.0));
            assert!(corner.abs_diff_eq(dvec3(1.0, -1.0, z_near), 1e-12));
            assert!((matrix.project_point3(DVec3::NEG_Z * far).z - z_far).abs() < 1e-12);
        }
    }
}

#[test]
fn the_worked_example_holds_at_each_step() {
    let parameters = ReferencePoint::default()
        .with_window(Window::new(0.0, 4.0, -1.0, 1.0))
        .with_focal(2.0)
        .with_front_and_back(1.0, -8.0);
    let expected = [
        [3.0, 0.5, -2.0, 1.0],
        [3.0, 0.5, -2.0, 1.0],
        [3.0, 0.5, -4.0, 1.0],
        [-1.0, 0.5, -4.0, 1.0],
        [-1.0, 1.0, -4.0, 1.0],
        [-0.1, 0.1, -0.4, 1.0],
        [-0.1, 0.1, -1.0 / 3.0, 0.4],
    ];
    let mut point = dvec4(3.0, 0.5, -2.0, 1.0);
    for (step, expected) in parameters.camera().unwrap().steps().iter().zip(expected) {
        point = step.matrix * point;
        assert!(point.abs_diff_eq(expected.into(), 1e-15), "{}", step.name);
    }
    assert!((point / point.w).abs_diff_eq(dvec4(-0.25, 0.25, -5.0 / 6.0, 1.0), 1e-15));
    let matrices = parameters.matrices().unwrap();
    assert_eq!((matrices.z_min, matrices.view_distance), (-0.1, 0.2));
}

#[test]
fn a_reference_point_camera_is_an_off_axis_frustum() {
    let mut random = Rng::with_seed(2);
    for _ in 0..100 {
        let given = random::reference_point(&mut random);
        let (near, far) = (given.focal - given.front, given.focal - given.back);
        let [l, r, b, t] = given.window.edges().map(|edge| edge * near / given.focal);
        let expected = proj::directx::frustum(l, r, b, t, near, far)
            * view::look_at_mat4(given.eye().unwrap(), given.vrp, given.vup);
        let flip = DMat4::from_scale(dvec3(1.0, 1.0, -1.0));
        assert_same(given.camera().unwrap().matrix() * far, flip * expected);
    }
}

#[test]
fn a_look_at_camera_and_its_reference_point_equivalent_see_the_same() {
    let mut random = Rng::with_seed(3);
    for _ in 0..100 {
        let depth = DepthMapping::new(Depth::MinusOneToZero, true);
        let given = random::look_at(&mut random).with_depth(depth);
        let equivalent = given.to_reference_point().unwrap().camera().unwrap();
        assert_same(
            equivalent.matrix() * given.far,
            given.camera().unwrap().matrix(),
        );
    }
}

#[test]
fn a_view_along_any_axis_works() {
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let (eye, up) = (DVec3::AXES[axis] * sign * 3.0, DVec3::AXES[(axis + 1) % 3]);
        let camera = LookAt::new(eye, DVec3::ZERO, up).camera().unwrap();
        assert_same(camera.view(), view::look_at_mat4(eye, DVec3::ZERO, up));
        let steps = camera.steps();
        assert_same(
            steps[2].matrix * steps[1].matrix * steps[0].matrix,
            camera.view(),
        );
    }
}

#[test]
fn steps_multiply_to_the_matrix() {
    for camera in every_kind(&mut Rng::with_seed(4)) {
        let steps = camera.steps().into_iter().rev().map(|step| step.matrix);
        assert_same(steps.product(), camera.matrix());
    }
}

#[test]
fn unproject_undoes_project() {
    let (mut random, viewport) = (Rng::with_seed(5), Viewport::pixels(640.0, 480.0));
    for camera in every_kind(&mut random) {
        let [near, far] = camera.depth().near_and_far();
        let on_screen = dvec3(100.0, 400.0, near + (far - near) * 0.7);
        let point = camera.unproject(on_screen, viewport).unwrap();
        assert!(
            camera
                .project(point, viewport)
                .unwrap()
                .abs_diff_eq(on_screen, 1e-8)
        );
        let by_matrix = (viewport.matrix() * camera.matrix()).project_point3(point);
        assert!(by_matrix.abs_diff_eq(on_screen, 1e-8));
    }
}

#[test]
fn frustum_corners_go_to_the_corners_of_the_box() {
    for camera in every_kind(&mut Rng::with_seed(6)) {
        let corners = camera::frustum_corners(camera.matrix(), camera.depth());
        for (index, corner) in corners.into_iter().enumerate() {
            let side = |bit: usize| if index & bit == 0 { -1.0 } else { 1.0 };
            let expected = dvec4(
                side(1),
                side(2),
                camera.depth().near_and_far()[index / 4],
                1.0,
            );
            let clip = camera.matrix() * corner;
            assert!(clip.w > 0.0 && (clip / clip.w).abs_diff_eq(expected, 1e-9));
        }
    }
}

#[test]
fn every_camera_feeds_every_back_end() {
    let mut random = Rng::with_seed(7);
    let points: Vec<_> = (0..300)
        .map(|_| vector(&mut random, 9.0).as_vec3())
        .collect();
    let (cameras, mut seen) = (every_kind(&mut random), 0);
    for &backend in Backend::ALL {
        let mut clipper = Clipper::new(backend).unwrap();
        for camera in &cameras {
            let planes = camera::frustum_planes(camera.matrix(), camera.depth());
            let is_inside = |&at: &u32| {
                let point = points[at as usize].as_dvec3().extend(1.0);
                planes.iter().all(|plane| plane.dot(point) >= 0.0)
            };
            let expected: Vec<_> = (0..300).filter(is_inside).collect();
            let input = Input::points(&points).with_matrix(camera.clip_matrix());
            let clipped = clipper.clip(&input, &camera.volume()).unwrap();
            assert_eq!(clipped.indices(), expected, "{backend}: {camera:?}");
            seen += expected.len();
        }
    }
    assert!(seen > 1000);
}

#[test]
fn an_oblique_near_plane_clips_at_the_mirror_and_loses_nothing_beyond_it() {
    let mut random = Rng::with_seed(8);
    for camera in every_kind(&mut random) {
        let planes_of = |camera: &Camera| camera::frustum_planes(camera.matrix(), camera.depth());
        if camera.depth().range == Depth::None {
            continue;
        }
        let plain = planes_of(&camera);
        let corners = camera::frustum_corners(camera.matrix(), camera.depth());
        let normal = (plain[0].truncate() + vector(&mut random, 0.03)).normalize();
        let on_mirror = corners[0].midpoint(corners[3]).truncate() + normal * 1.5;
        let mirror = normal.extend(-normal.dot(on_mirror));
        let oblique = planes_of(&camera.with_near_plane(mirror).unwrap());
        assert!(oblique[0].abs_diff_eq(mirror, 1e-9));
        assert_eq!(oblique[2..], plain[2..]);
        let mut beyond = corners.iter().filter(|&&corner| mirror.dot(corner) > 0.0);
        assert!(beyond.all(|&corner| oblique[1].dot(corner) > -1e-9));
        assert_eq!(
            camera.with_near_plane(-mirror).unwrap_err().parameter(),
            "plane"
        );
    }
}

#[test]
fn a_fitted_camera_sees_the_whole_box() {
    let mut random = Rng::with_seed(9);
    for case in 0..300 {
        let min = vector(&mut random, [1.0, 1e7][case % 2]);
        let flat = DVec3::from_array([(); 3].map(|()| f64::from(random.u8(..3).min(1))));
        let max = min + vector(&mut random, 1.0).abs() * flat * 10_f64.powi(random.i32(-3..6));
        let mut given = random::look_at(&mut random);
        if case % 3 == 0 {
            given.projection = Projection::Orthographic { height: 1.0 };
        }
        let matrix = given.fit([min, max]).unwrap().camera().unwrap().matrix();
        for _ in 0..20 {
            let corner = DVec3::select(vector(&mut random, 1.0).cmpgt(DVec3::ZERO), min, max);
            let ndc = matrix.project_point3(corner);
            assert!(
                ndc.abs().max_element() < 1.0 && ndc.z > 0.0,
                "case {case}: {ndc}"
            );
        }
    }
}

#[test]
fn an_impossible_camera_names_its_parameter() {
    type Case<T> = (&'static str, fn(&mut T));
    let look_at: [Case<LookAt>; 12] = [
        ("eye", |c| c.eye.x = f64::NAN),
        ("eye", |c| c.eye.x = 1e39),
        ("target", |c| c.target = c.eye),
        ("up", |c| c.up = DVec3::ZERO),
        ("up", |c| {
            (c.target, c.up) = (dvec3(0.1, 0.2, 0.3), dvec3(1.0, 2.0, 3.0))
        }),
        ("fov", |c| {
            c.projection = Projection::Perspective { fov: 3.2 }
        }),
        ("fov", |c| {
            c.projection = Projection::Perspective { fov: 1e-60 }
        }),
        ("height", |c| {
            c.projection = Projection::Orthographic { height: 0.0 }
        }),
        ("aspect", |c| c.aspect = -1.0),
        ("near", |c| c.near = 0.0),
        ("near", |c| c.near = 1e-60),
        ("far", |c| c.far = c.near),
    ];
    for (name, spoil) in look_at {
        let mut parameters = LookAt::default();
        spoil(&mut parameters);
        assert_eq!(parameters.camera().unwrap_err().parameter(), name);
    }
    let reference_point: [Case<ReferencePoint>; 7] = [
        ("vrp", |c| c.vrp.z = f64::INFINITY),
        ("vpn", |c| c.vpn = DVec3::ZERO),
        ("vup", |c| c.vup = -c.vpn),
        ("window", |c| c.window.max.y = c.window.min.y),
        ("focal", |c| c.focal = 0.0),
        ("front", |c| c.front = c.focal),
        ("back", |c| c.back = c.front),
    ];
    for (name, spoil) in reference_point {
        let mut parameters = ReferencePoint::default();
        spoil(&mut parameters);
        assert_eq!(parameters.camera().unwrap_err().parameter(), name);
    }
    let row = dvec4(0.1, 0.2, 0.3, 0.7);
    for matrix in [
        DMat4::ZERO,
        DMat4::NAN,
        DMat4::from_rows(row, row * 3.0, DVec4::Z, DVec4::W),
    ] {
        let error = Camera::from_matrix(matrix, Depth::None).unwrap_err();
        assert_eq!(error.parameter(), "matrix");
    }
}
