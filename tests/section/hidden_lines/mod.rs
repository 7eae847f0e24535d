//! These tests check hidden-line drawings against lengths worked out on paper, and against ray casting.

mod by_rays;
#[cfg(feature = "files")]
mod files;
mod known;
mod rays;
#[cfg(feature = "files")]
mod shared;
mod untidy;

use std::sync::Arc;

use clipspace::camera::{Camera, LookAt, Projection};
use clipspace::drawing::{Drafter, Drawing, Line, StandardView};
use clipspace::glam::{DAffine3, DVec3};
use clipspace::mesh::{Mesh, Model, Object, Shape};

fn draw(drafter: Drafter, model: &Model, view: StandardView) -> Drawing {
    drafter.draw(model, &view.camera(model).unwrap()).unwrap()
}

/// The parallel view of a whole model from a direction.
fn parallel(model: &Model, toward_eye: DVec3, up: DVec3) -> Camera {
    let camera = LookAt::new(toward_eye, DVec3::ZERO, up)
        .with_projection(Projection::Orthographic { height: 1.0 })
        .fit(model.bounds().unwrap().map(DVec3::from));
    camera.unwrap().camera().unwrap()
}

/// The length in the picture of the lines that pass a test.
fn length(drawing: &Drawing, test: impl Fn(&Line) -> bool) -> f64 {
    let pairs = (drawing.lines.iter().filter(|line| test(line))).flat_map(|l| l.points.windows(2));
    let ends = pairs.map(|pair| [pair[0], pair[1]].map(|point| drawing.project(point)));
    ends.map(|[[x, y], [u, v]]| (x - u).hypot(y - v)).sum()
}

fn instances(mesh: Mesh, places: impl IntoIterator<Item = DAffine3>) -> Model {
    let (mut model, shape) = (Model::default(), Arc::new(Shape::new(vec![mesh])));
    for (index, place) in places.into_iter().enumerate() {
        let mut object = Object::new(format!("copy {index}"));
        (object.transform, object.shape) = (place, Some(Arc::clone(&shape)));
        model.objects.push(object);
    }
    model
}

/// Rounds the positions to `f32`, as a binary STL would.
fn rounded(mut mesh: Mesh) -> Mesh {
    for coordinate in mesh.positions.as_flattened_mut() {
        *coordinate = f64::from(*coordinate as f32);
    }
    mesh
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-4 * expected.abs().max(1e-3),
        "{found} is not {expected}"
    );
}
