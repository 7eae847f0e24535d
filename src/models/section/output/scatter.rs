//! Picks the point primitives that an outline shows. A plane passes through almost none of them, so
//! those in a slab around it are taken.

use std::collections::BTreeMap;

use glam::DVec3;

use crate::models::mesh::Mesh;
use crate::models::section::Scatter;
use crate::models::section::classify::{BspTree, INSIDE, Stack};
use crate::models::section::plane::CuttingPlane;
use crate::models::section::prepare::Scene;

/// The thickness of what is drawn, as a fraction of the model's size.
const THICKNESS: f64 = 0.01;
/// Two unit normals are opposite if they cancel to within this, which allows for rounding.
const OPPOSITE: f64 = 1e-9;

/// The points near each plane of a region's boundary, or within its thinnest slab.
pub(crate) fn near_boundary(scene: &Scene, tree: &BspTree) -> Vec<Scatter> {
    let planes: Vec<_> = tree.planes.iter().copied().map(CuttingPlane::new).collect();
    let (reach, tolerance) = (reach(scene, f64::INFINITY), &scene.tolerance);
    let slab = thinnest_slab(&planes[..tree.convex]).filter(|_| scene.settings.thickness.is_none());
    scatters(scene, |point, show| {
        let walls = tree.walls.iter().flat_map(|w| w.within(&[point], reach));
        for index in (0..tree.convex).chain(walls.map(|wall| tree.convex + wall as usize)) {
            let plane = &planes[index];
            let is_shown = match slab {
                // All points between two opposite planes are shown, once, in the first of the two.
                Some([_, far]) if index == far => false,
                Some([near, _]) if index == near => tree.label_of_point(point, tolerance) == INSIDE,
                _ if plane.distance(point).abs() > reach => false,
                _ => {
                    // The point is shown if the region's boundary is really here, and not cut away
                    // by another plane. A step of 4 epsilon is safely off the plane.
                    let unit = plane.normal.normalize();
                    let foot = point - unit * plane.distance(point);
                    let step = unit * 4.0 * tolerance.epsilon(&[point]);
                    let [ahead, behind] = [foot + step, foot - step];
                    tree.label_of_point(ahead, tolerance) != tree.label_of_point(behind, tolerance)
                }
            };
            if is_shown {
                show(index);
            }
        }
    })
}

/// The points near each slice. By default, the slabs are thin enough not to overlap.
pub(crate) fn near_slices(scene: &Scene, (normal, at): Stack) -> Vec<Scatter> {
    let steps = at.array_windows().map(|[low, high]| high - low);
    let reach = reach(scene, steps.fold(f64::INFINITY, f64::min));
    scatters(scene, |point, show| {
        let height = normal.dot(point);
        let first = at.partition_point(|&at| at < height - reach);
        (first..at.partition_point(|&at| at <= height + reach)).for_each(show);
    })
}

/// How far from its plane a point is still drawn.
fn reach(scene: &Scene, step: f64) -> f64 {
    let usual = (scene.bounds.size() * THICKNESS).min(step);
    let epsilon = scene.tolerance.epsilon(&scene.bounds.corners());
    (scene.settings.thickness.unwrap_or(usual) / 2.0).max(epsilon)
}

/// The two opposite planes that are nearest to each other.
fn thinnest_slab(planes: &[CuttingPlane]) -> Option<[usize; 2]> {
    let pairs = (0..planes.len()).flat_map(|far| (0..far).map(move |near| [near, far]));
    let slabs = pairs.filter_map(|pair| {
        let [near, far] = pair.map(|at| planes[at]);
        let [a, b] = [near, far].map(|plane| plane.normal.normalize());
        let is_slab = a.abs_diff_eq(-b, OPPOSITE);
        is_slab.then(|| (near.distance(DVec3::ZERO) + far.distance(DVec3::ZERO), pair))
    });
    slabs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|slab| slab.1)
}

/// Collects the points by plane and object. `planes` is given each point, and calls back with each
/// plane that shows it.
fn scatters(scene: &Scene, planes: impl Fn(DVec3, &mut dyn FnMut(usize))) -> Vec<Scatter> {
    fn points(mesh: &Mesh) -> impl Iterator<Item = DVec3> {
        let position = |&point: &u32| Some(DVec3::from(*mesh.positions.get(point as usize)?));
        mesh.points.iter().filter_map(position)
    }
    let mut shown = BTreeMap::<_, Vec<_>>::new();
    for (index, body) in scene.bodies.iter().enumerate() {
        let meshes = body.meshes.iter().map(|&at| &scene.model.meshes[at]);
        let direct = meshes.flat_map(points);
        let placed = body.instance.iter().flat_map(|instance| {
            let local = instance.shape.meshes().iter().flat_map(points);
            local.map(|point| instance.transform.transform_point3(point))
        });
        for point in direct.chain(placed).filter(|point| point.is_finite()) {
            planes(point, &mut |plane| {
                shown.entry((plane, index)).or_default().push(point.into());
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
