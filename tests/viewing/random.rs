//! Seeded inputs.

use clipspace::camera::{LookAt, Projection, ReferencePoint, Window};
use clipspace::glam::DVec3;
use fastrand::Rng;

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

pub fn vector(random: &mut Rng, reach: f64) -> DVec3 {
    DVec3::from_array([(); 3].map(|()| between(random, -reach, reach)))
}

pub fn look_at(random: &mut Rng) -> LookAt {
    let fov = between(random, 0.2, 2.5);
    LookAt::new(
        vector(random, 5.0),
        vector(random, 5.0),
        vector(random, 1.0),
    )
    .with_projection(Projection::Perspective { fov })
    .with_aspect(between(random, 0.5, 2.0))
    .with_near_and_far(between(random, 0.1, 2.0), between(random, 5.0, 30.0))
}

pub fn window(random: &mut Rng) -> Window {
    let [left, bottom] = [(); 2].map(|()| between(random, -3.0, 1.0));
    let [width, height] = [(); 2].map(|()| between(random, 1.0, 5.0));
    Window::new(left, left + width, bottom, bottom + height)
}

pub fn reference_point(random: &mut Rng) -> ReferencePoint {
    let focal = between(random, 0.5, 4.0);
    ReferencePoint::new(
        vector(random, 2.0),
        vector(random, 1.0),
        vector(random, 1.0),
    )
    .with_window(window(random))
    .with_focal(focal)
    .with_front_and_back(
        focal - between(random, 0.1, 3.0),
        between(random, -9.0, -3.0),
    )
}
