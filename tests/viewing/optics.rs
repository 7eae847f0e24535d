//! The trackball, vanishing points and the thin lens.

use std::f64::consts::FRAC_PI_2;

use clipspace::camera::{Camera, LookAt, Projection, ThinLens, Trackball, Viewport};
use clipspace::camera::{vanishing_point, vanishing_points};
use clipspace::glam::{DQuat, DVec2, DVec3, dvec2, dvec3};
use fastrand::Rng;

use crate::random::{self, between, vector};

#[test]
fn the_grabbed_point_follows_the_pointer_in_and_out_of_the_sphere() {
    let (mut random, ball) = (Rng::with_seed(1), Trackball::new(dvec2(20.0, -10.0), 100.0));
    for _ in 0..500 {
        let [from, to] = [(); 2].map(|()| vector(&mut random, 150.0).truncate());
        let (rotation, grabbed) = (ball.rotation(from, to), ball.lift(from));
        assert!((rotation * grabbed).abs_diff_eq(ball.lift(to), 1e-9));
        assert!(rotation.xyz().dot(grabbed).abs() < 1e-9);
    }
}

#[test]
fn drags_outside_the_sphere_roll_about_the_view_axis() {
    let ball = Trackball::new(DVec2::ZERO, 1.0);
    let right_to_top = ball.rotation(dvec2(5.0, 0.0), dvec2(0.0, -2.0));
    assert!(right_to_top.abs_diff_eq(DQuat::from_rotation_z(FRAC_PI_2), 1e-12));
    let across = ball.rotation(dvec2(5.0, 0.0), dvec2(-5.0, 0.0));
    assert!((across * DVec3::ONE).abs_diff_eq(dvec3(-1.0, -1.0, 1.0), 1e-12));
    let over_the_rim = ball.rotation(dvec2(1.0 - 1e-12, 0.0), dvec2(1.1, 0.0));
    assert!(over_the_rim.abs_diff_eq(DQuat::IDENTITY, 1e-5));
}

#[test]
fn no_drag_and_no_sphere_give_no_rotation() {
    let at = dvec2(0.3, 0.4);
    assert_eq!(
        Trackball::new(DVec2::ZERO, 1.0).rotation(at, at),
        DQuat::IDENTITY
    );
    assert_eq!(Trackball::new(at, 0.0).rotation(at, -at), DQuat::IDENTITY);
}

#[test]
fn an_orbit_turns_the_scene_about_the_target() {
    let mut random = Rng::with_seed(2);
    for _ in 0..100 {
        let (before, offset) = (random::look_at(&mut random), vector(&mut random, 1.0));
        let rotation = DQuat::from_scaled_axis(vector(&mut random, 3.0));
        let seen = |camera: LookAt| camera.camera().unwrap().view().transform_vector3(offset);
        let after = before.orbit(rotation).unwrap();
        assert!(seen(after).abs_diff_eq(rotation * seen(before), 1e-9));
        assert!(
            (after.eye.distance(after.target) - before.eye.distance(before.target)).abs() < 1e-9
        );
    }
}

#[test]
fn finite_vanishing_points_count_the_perspective() {
    let count = |camera: LookAt| {
        let points = vanishing_points(camera.camera().unwrap().matrix());
        points.iter().flatten().count()
    };
    let from = |eye| LookAt::new(eye, DVec3::ZERO, DVec3::Y);
    assert_eq!(count(from(DQuat::from_rotation_y(FRAC_PI_2) * DVec3::Z)), 1);
    assert_eq!(count(from(dvec3(1.0, 0.0, 2.0))), 2);
    assert_eq!(count(from(DVec3::ONE)), 3);
    let parallel = Projection::Orthographic { height: 1.0 };
    assert_eq!(count(from(DVec3::ONE).with_projection(parallel)), 0);

    let matrix = from(dvec3(1.0, 2.0, 3.0)).camera().unwrap().matrix();
    let far_along = matrix.project_point3(dvec3(4.0, 5.0, -1e12)).truncate();
    assert!(
        vanishing_point(matrix, DVec3::Z)
            .unwrap()
            .abs_diff_eq(far_along, 1e-9)
    );
}

#[test]
fn blur_has_the_size_that_the_lens_law_gives() {
    let (mut random, viewport) = (Rng::with_seed(3), Viewport::pixels(800.0, 600.0));
    for case in 0..100 {
        let given = random::reference_point(&mut random);
        let mut pinhole = given.camera().unwrap();
        if case % 2 == 0 {
            pinhole = Camera::from_matrix(pinhole.matrix(), pinhole.depth()).unwrap();
        }
        let (aperture, focus) = (random.f64(), between(&mut random, 2.0, 9.0));
        let distance = [focus, between(&mut random, 1.0, 20.0)][usize::from(case % 5 > 0)];
        let ahead = vector(&mut random, 1.0).with_z(-distance);
        let point = given.eye().unwrap() + given.axes().unwrap() * ahead;
        let lens = ThinLens::new(aperture, focus).unwrap();
        let [top, bottom] = [DVec2::Y, DVec2::NEG_Y].map(|lens_edge| {
            let camera = lens.camera(&pinhole, lens_edge).unwrap();
            assert!(
                (camera.eye().unwrap().distance(given.eye().unwrap()) - aperture / 2.0).abs()
                    < 1e-9
            );
            camera.project(point, viewport).unwrap()
        });

        // The cone from the aperture to the point's image, cut by the sensor.
        let focal_length = 0.05;
        let image = |distance: f64| 1.0 / (1.0 / focal_length - 1.0 / distance);
        let on_sensor = aperture * (image(distance) - image(focus)).abs() / image(distance);
        let sensor_height = given.window.size().y / given.focal * image(focus);
        let expected = on_sensor / sensor_height * 600.0;
        assert!((top.distance(bottom) - expected).abs() < 1e-6);
        assert!((lens.blur_in_pixels(&pinhole, distance, 600.0).unwrap() - expected).abs() < 1e-6);
        assert!((lens.circle_of_confusion(focal_length, distance) - on_sensor).abs() < 1e-12);
    }
}

#[test]
fn lens_samples_are_centred_and_fill_the_disc() {
    for count in [1, 2, 7, 64, 500] {
        let samples: Vec<_> = ThinLens::samples(count).collect();
        assert!(samples.iter().sum::<DVec2>().length() < 1e-9);
        assert!(samples.iter().all(|sample| sample.length() <= 1.0 + 1e-12));
        let inner = samples.iter().filter(|s| s.length_squared() < 0.5).count();
        assert!(inner.abs_diff(count / 2) <= 2 + count / 50);
    }
}

#[test]
fn an_impossible_lens_names_its_parameter() {
    assert_eq!(
        ThinLens::new(-1.0, 1.0).unwrap_err().parameter(),
        "aperture"
    );
    assert_eq!(ThinLens::new(1.0, 0.0).unwrap_err().parameter(), "focus");
    let parallel = LookAt::default().with_projection(Projection::Orthographic { height: 1.0 });
    let sample = (ThinLens::new(1.0, 1.0).unwrap()).camera(&parallel.camera().unwrap(), DVec2::X);
    assert_eq!(sample.unwrap_err().parameter(), "aperture");
}
