//! These tests draw random scenes from random cameras, and compare the result with ray casting.

use clipspace::Depth;
use clipspace::camera::{Camera, DepthMapping, LookAt, Projection, ReferencePoint, Window};
use clipspace::drawing::{Drafter, LineKind};
use clipspace::glam::{DAffine3, DQuat, DVec3};
use clipspace::mesh::Model;
use clipspace::section::Side;
use fastrand::Rng;

use super::rays::{Faults, RayCaster};
use super::{instances, parallel, rounded};
use crate::checks::{cut, model, region, seeds};
use crate::shapes::*;

const SAMPLES: usize = 300;

/// Three solids that pierce each other, some of which may be open or inside out.
fn pile(random: &mut Rng, at: DVec3) -> Model {
    let solid = |index: usize| {
        let mesh = match random.u8(..8) {
            0 => topless_cube(),
            1 => inside_out(any_solid(random)),
            _ => any_solid(random),
        };
        let place = DAffine3::from_translation(at) * any_placement(random);
        named(index.to_string(), moved(mesh, place))
    };
    model((0..3).map(solid))
}

/// A random camera of any kind, outside the pile or within it.
fn any_camera(random: &mut Rng, at: DVec3) -> Camera {
    let toward_eye = any_point(random).normalize();
    let (target, up) = (at + any_point(random) * 0.3, any_point(random));
    let eye = target + toward_eye * [0.3, 1.5, 9.0][random.usize(..3)];
    let projection = match random.u8(..4) {
        0 => Projection::Orthographic { height: 5.0 },
        1 => {
            let window = Window::new(-1.0, 3.0, -2.0, 0.5);
            return (ReferencePoint::new(target, toward_eye, up).with_window(window))
                .with_focal(2.0)
                .with_front_and_back(1.9, -9.0)
                .camera()
                .unwrap();
        }
        _ => Projection::Perspective {
            fov: 0.5 + 2.0 * random.f64(),
        },
    };
    let range = [Depth::ZeroToOne, Depth::MinusOneToOne][random.usize(..2)];
    let camera = LookAt::new(eye, target, up)
        .with_projection(projection)
        .with_aspect(1.5)
        .with_near_and_far([1e-3, 0.2][random.usize(..2)], 10.0)
        .with_depth(DepthMapping::new(range, random.bool()));
    camera.camera().unwrap()
}

/// The only fault allowed is a sample on a line that was dropped as too short to see.
#[track_caller]
fn assert_sound(faults: Faults, seed: u64) {
    let is_sound = faults.missing <= 0.005 && faults.wrongly_drawn + faults.drawn_twice == 0.0;
    assert!(is_sound, "seed {seed}: {faults:?}");
}

#[test]
fn any_camera_sees_what_rays_do_also_from_inside_and_far_from_the_origin() {
    let mut piercings = 0;
    for seed in seeds(60) {
        let random = &mut Rng::with_seed(seed);
        let at = DVec3::new(4.1e6, -5.3e5, 90.0) * f64::from(seed % 3 == 0);
        let (model, camera) = (pile(random, at), any_camera(random, at));
        let drafter = Drafter::new().with_hidden_lines(seed % 2 == 0);
        let drawing = drafter.draw(&model, &camera).unwrap();
        let caster = RayCaster::new(&model, &camera, 1e-5);
        let extra = caster.piercings();
        piercings += extra.len();
        assert_sound(caster.faults(&drawing, SAMPLES, &extra, random), seed);
    }
    assert!(piercings > 1000);
}

#[test]
fn blocks_that_are_flush_or_edge_on_stay_clean_when_they_are_turned_and_rounded() {
    for seed in seeds(40) {
        let random = &mut Rng::with_seed(seed);
        let turn = DQuat::from_scaled_axis(any_point(random) * f64::from(seed % 4 != 0));
        let mut block = |index: usize| {
            let low = [(); 3].map(|()| f64::from(random.u8(..4)));
            let block = cuboid(low, low.map(|low| low + f64::from(random.u8(1..3))));
            named(
                index.to_string(),
                rounded(moved(block, DAffine3::from_quat(turn))),
            )
        };
        let model = model((0..8).map(&mut block));
        let toward_eye = [DVec3::X, DVec3::ONE, DVec3::new(1.0, 0.0, 1.0)][random.usize(..3)];
        let camera = parallel(&model, turn * toward_eye, turn * DVec3::Y);
        let drawing = Drafter::new()
            .with_hidden_lines(true)
            .draw(&model, &camera)
            .unwrap();
        let caster = RayCaster::new(&model, &camera, 1e-4);
        assert_sound(caster.faults(&drawing, SAMPLES, &[], random), seed);
        // Every true line runs between two corners of the lattice.
        for line in &drawing.lines {
            let length = super::length(&drawing, |other| std::ptr::eq(line, other));
            assert!(length > 0.3, "seed {seed}: a speck {length} long");
        }
    }
}

#[test]
fn instances_may_be_stretched_and_mirrored() {
    for seed in seeds(20) {
        let random = &mut Rng::with_seed(seed);
        let solid = any_solid(random);
        let mut place = |_| {
            any_placement(random)
                * DAffine3::from_scale(any_point(random).map(|x| x + 0.3 * x.signum()))
        };
        let model = instances(solid, (0..3).map(&mut place));
        let camera = any_camera(random, DVec3::ZERO);
        let drawing = Drafter::new().draw(&model, &camera).unwrap();
        let caster = RayCaster::new(&model, &camera, 1e-5);
        assert_sound(
            caster.faults(&drawing, SAMPLES, &caster.piercings(), random),
            seed,
        );
    }
}

#[test]
fn a_section_shows_what_rays_see_of_the_capped_solid() {
    let mut hatched = 0;
    for seed in seeds(30) {
        let random = &mut Rng::with_seed(seed);
        let model = model([moved(any_solid(random), any_placement(random))]);
        let region = region(&[any_plane(random), any_plane(random)][..random.usize(1..3)]);
        let camera = any_camera(random, DVec3::ZERO);
        let drafter = Drafter::new().with_section(region.clone());
        let drawing = drafter.draw(&model, &camera).unwrap();
        hatched += usize::from(
            drawing
                .lines
                .iter()
                .any(|line| line.kind == LineKind::Hatch),
        );
        let caster = RayCaster::new(&cut(&model, &region).model(Side::Inside), &camera, 1e-5);
        assert_sound(caster.faults(&drawing, SAMPLES, &[], random), seed);
    }
    assert!(hatched >= 5);
}
