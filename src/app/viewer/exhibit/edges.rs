//! Feature edges: where a surface folds sharply, or ends.

use std::collections::HashMap;
use std::sync::Arc;

use clipspace::mesh::{Mesh, Model, Object, Shape};
use glam::{DVec3, Vec3};

use crate::app::viewer::palette::{self, linear};
use crate::app::viewer::scene::{Owners, Part, Scene};

/// With more than this in all instances, edges would hide the model, and outgrow the clip's output.
const MOST_EDGES: usize = 1_000_000;
/// Where more faces than this meet, they are not compared.
const MOST_FACES: usize = 8;

#[derive(Default)]
pub struct Edges {
    pub parts: Vec<Arc<Part>>,
    /// Why none are shown.
    pub warning: Option<String>,
}

impl Edges {
    /// The edges at which a surface turns by more than `degrees`.
    pub fn new(scene: &Scene, degrees: Option<f64>) -> Self {
        let Some(degrees) = degrees.filter(|_| !scene.is_projective) else {
            return Self::default();
        };
        let (mut model, mut owners) = (Model::default(), Owners::default());
        let mut shapes = HashMap::new();
        for (number, body) in scene.model.bodies().iter().enumerate() {
            if !body.meshes.is_empty() {
                let meshes = body.meshes.iter().map(|&mesh| &scene.model.meshes[mesh]);
                model.meshes.push(feature_edges(meshes, degrees));
                owners.of_meshes.push(Some(number));
            }
            if let Some(instance) = body.instance {
                let shape = shapes
                    .entry(Arc::as_ptr(instance.shape))
                    .or_insert_with(|| {
                        let edges = feature_edges(instance.shape.meshes(), degrees);
                        Arc::new(Shape::new(vec![edges]))
                    });
                let mut object = Object::default();
                (object.transform, object.shape) = (instance.transform, Some(Arc::clone(shape)));
                model.objects.push(object);
                owners.of_instances.push(Some(number));
            }
        }
        match model.total(|mesh| mesh.lines.len()) {
            ..=MOST_EDGES => Self {
                parts: scene.arrange(&model, &owners),
                warning: None,
            },
            count => Self {
                parts: Vec::new(),
                warning: Some(format!(
                    "no feature edges are shown: there are {count}, and the most is {MOST_EDGES}"
                )),
            },
        }
    }
}

/// The edges of one object's meshes, as lines.
fn feature_edges<'a>(meshes: impl IntoIterator<Item = &'a Mesh>, degrees: f64) -> Mesh {
    // Files repeat a vertex for each normal, material or triangle, so places are compared.
    let (mut numbers, mut positions) = (HashMap::new(), Vec::new());
    // Each side of each triangle: its ends, and the unit direction from it into the triangle.
    let mut sides: Vec<([u32; 2], Vec3)> = Vec::new();
    for mesh in meshes.into_iter().filter(|mesh| !mesh.triangles.is_empty()) {
        let mut weld = |position: &[f64; 3]| {
            *(numbers.entry(position.map(|x| (x + 0.0).to_bits()))).or_insert_with(|| {
                positions.push(DVec3::from(*position));
                positions.len() as u32 - 1
            })
        };
        let welded: Vec<_> = mesh.positions.iter().map(&mut weld).collect();
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| welded[vertex as usize]);
            if a == b || b == c || c == a {
                continue;
            }
            for corners in [[a, b, c], [b, c, a], [c, a, b]] {
                let [from, to, apex] = corners.map(|vertex| positions[vertex as usize]);
                let inward = (apex - from).reject_from(to - from);
                // A sliver's direction is all rounding.
                let is_sliver = inward.length() < 1e-6 * from.distance(to);
                let inward = inward.normalize_or_zero() * f64::from(!is_sliver);
                let ends = [corners[0].min(corners[1]), corners[0].max(corners[1])];
                sides.push((ends, inward.as_vec3()));
            }
        }
    }
    sides.sort_unstable_by_key(|side| side.0);

    // A face carries on smoothly if another leaves the edge the opposite way, whatever their winding.
    let opposite = -degrees.to_radians().cos() as f32;
    let is_smooth = |faces: &[([u32; 2], Vec3)]| {
        let carries_on = |own: Vec3| faces.iter().any(|other| own.dot(other.1) <= opposite);
        faces.len() <= MOST_FACES
            && (faces.iter().any(|face| face.1 == Vec3::ZERO)
                || faces.iter().all(|face| carries_on(face.1)))
    };
    let edges = sides.chunk_by(|a, b| a.0 == b.0);
    let mut mesh = Mesh::default();
    mesh.lines = (edges
        .filter(|faces| !is_smooth(faces))
        .map(|faces| faces[0].0))
    .collect();
    mesh.positions = positions.iter().map(DVec3::to_array).collect();
    mesh.colors = vec![linear(palette::WIRE, 1.0); positions.len()];
    mesh
}
