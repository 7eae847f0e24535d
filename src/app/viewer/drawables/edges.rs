//! Builds a scene's feature edges (creases and boundary edges) as lines to draw.

use std::collections::HashMap;
use std::sync::Arc;

use clipspace::drawing::feature_edges;
use clipspace::mesh::{Mesh, Model, Object, Shape};

use crate::app::viewer::palette::{self, linear};
use crate::app::viewer::scene::{Owners, Part, Scene};

/// With more than this in all instances, edges would hide the model, and outgrow the clip's output.
const MAX_EDGES: usize = 1_000_000;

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
                model.meshes.push(wires(meshes, degrees));
                owners.of_meshes.push(Some(number));
            }
            if let Some(instance) = body.instance {
                // A shape's edges are found once, and instanced as the shape is.
                let shape = shapes
                    .entry(Arc::as_ptr(instance.shape))
                    .or_insert_with(|| {
                        let edges = wires(instance.shape.meshes(), degrees);
                        Arc::new(Shape::new(vec![edges]))
                    });
                let mut object = Object::default();
                object.transform = instance.transform;
                object.shape = Some(Arc::clone(shape));
                model.objects.push(object);
                owners.of_instances.push(Some(number));
            }
        }
        match model.total(|mesh| mesh.lines.len()) {
            ..=MAX_EDGES => Self {
                parts: scene.arrange(&model, &owners),
                warning: None,
            },
            count => Self {
                parts: Vec::new(),
                warning: Some(format!(
                    "no feature edges are shown: there are {count}, and the most is {MAX_EDGES}"
                )),
            },
        }
    }
}

/// The edges of one object's meshes, as lines.
fn wires<'a>(meshes: impl IntoIterator<Item = &'a Mesh>, degrees: f64) -> Mesh {
    let mut mesh = feature_edges(meshes, degrees.to_radians());
    mesh.colors = vec![linear(palette::WIRE, 1.0); mesh.positions.len()];
    mesh
}
