//! The points of a model that a drawing shows. A plane passes through next to none of them.

use std::collections::BTreeMap;

use glam::DVec3;

use super::Scatter;
use super::group::Workpiece;
use super::plane::CuttingPlane;
use super::tree::{INSIDE, Stack, Tree};
use crate::models::mesh::Mesh;

/// The thickness of what is drawn, as a share of the model's size.
const THICKNESS: f64 = 0.01;

/// The points near each plane of a region's boundary, or within its thinnest slab.
pub(super) fn near_boundary(scene: &Workpiece, tree: &Tree) -> Vec<Scatter> {
    let planes: Vec<_> = tree.planes.iter().copied().map(CuttingPlane::new).collect();
    let (reach, tolerance) = (reach(scene, f64::INFINITY), &scene.tolerance);
    let slab = thinnest_slab(&planes[..tree.convex]).filter(|_| scene.settings.thickness.is_none());
    scatters(scene, |point, show| {
        let walls = tree.walls.iter().flat_map(|w| w.within(&[point], reach));
        for number in (0..tree.convex).chain(walls.map(|wall| tree.convex + wall as usize)) {
            let plane = &planes[number];
            let is_shown = match slab {
                Some([_, far]) if number == far => false,
                Some([near, _]) if number == near => {
                    tree.label_of_point(point, tolerance) == INSIDE
                }
                _ if plane.distance(point).abs() > reach => false,
                _ => {
                    let unit = plane.normal.normalize();
                    let foot = point - unit * plane.distance(point);
                    let step = unit * 4.0 * tolerance.epsilon(&[point]);
                    let [ahead, behind] = [foot + step, foot - step];
                    tree.label_of_point(ahead, tolerance) != tree.label_of_point(behind, tolerance)
                }
            };
            if is_shown {
                show(number);
            }
        }
    })
}

pub(super) fn near_slices(scene: &Workpiece, (normal, at): Stack) -> Vec<Scatter> {
    let steps = at.array_windows().map(|[low, high]| high - low);
    let reach = reach(scene, steps.fold(f64::INFINITY, f64::min));
    scatters(scene, |point, show| {
        let height = normal.dot(point);
        let first = at.partition_point(|&at| at < height - reach);
        (first..at.partition_point(|&at| at <= height + reach)).for_each(show);
    })
}

/// How far from its plane a point is still drawn.
fn reach(scene: &Workpiece, step: f64) -> f64 {
    let usual = (scene.bounds.size() * THICKNESS).min(step);
    let epsilon = scene
        .tolerance
        .epsilon(&[scene.bounds.min, scene.bounds.max]);
    (scene.settings.thickness.unwrap_or(usual) / 2.0).max(epsilon)
}

/// The two opposite planes that are nearest to each other.
fn thinnest_slab(planes: &[CuttingPlane]) -> Option<[usize; 2]> {
    let pairs = (0..planes.len()).flat_map(|far| (0..far).map(move |near| [near, far]));
    let slabs = pairs.filter_map(|pair| {
        let [near, far] = pair.map(|at| planes[at]);
        let is_slab = near
            .normal
            .normalize()
            .abs_diff_eq(-far.normal.normalize(), 1e-9);
        is_slab.then(|| (near.distance(DVec3::ZERO) + far.distance(DVec3::ZERO), pair))
    });
    slabs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|slab| slab.1)
}

/// `planes` is given each point, and names each plane that shows it.
fn scatters(scene: &Workpiece, planes: impl Fn(DVec3, &mut dyn FnMut(usize))) -> Vec<Scatter> {
    fn points(mesh: &Mesh) -> impl Iterator<Item = DVec3> {
        let positions = mesh
            .points
            .iter()
            .filter_map(|&p| mesh.positions.get(p as usize));
        positions.copied().map(DVec3::from)
    }
    let mut shown = BTreeMap::<_, Vec<_>>::new();
    for (number, body) in scene.bodies.iter().enumerate() {
        let own = body
            .meshes
            .iter()
            .flat_map(|&at| points(&scene.model.meshes[at]));
        let placed = body.instance.iter().flat_map(|instance| {
            let local = instance.shape.meshes().iter().flat_map(points);
            local.map(|point| instance.transform.transform_point3(point))
        });
        for point in own.chain(placed).filter(|point| point.is_finite()) {
            planes(point, &mut |plane| {
                shown.entry((plane, number)).or_default().push(point.into());
            });
        }
    }
    let scatter = |((plane, body), points): ((usize, usize), _)| Scatter {
        plane,
        body,
        name: scene.bodies[body].name.to_owned(),
        points,
    };
    shown.into_iter().map(scatter).collect()
}
