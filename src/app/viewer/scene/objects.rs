//! Lists the objects of a scene, in the order of [`Model::bodies`].

use std::collections::BTreeSet;
use std::sync::Arc;

use clipspace::mesh::{Aabb, Model};
use glam::DVec3;

/// A set of object indices. It is shared, since each frame copies and compares it.
pub type ObjectSet = Arc<BTreeSet<usize>>;

pub struct ObjectEntry {
    /// The object's name. One that has none takes its nearest named ancestor's, or else its number.
    pub name: String,
    /// The name of the nearest object above it that has one, or empty.
    pub parent: String,
    pub bounds: Option<[[f64; 3]; 2]>,
    pub triangles: usize,
}

/// Which of the scene's objects the geometry of some model belongs to.
#[derive(Default)]
pub struct Owners {
    /// For each of [`Model::meshes`].
    pub of_meshes: Vec<Option<usize>>,
    /// For each of [`Model::objects`].
    pub of_instances: Vec<Option<usize>>,
}

pub struct Objects {
    pub entries: Vec<ObjectEntry>,
    pub owners: Owners,
}

impl Objects {
    pub fn of(model: &Model) -> Self {
        let mut owners = Owners {
            of_meshes: vec![None; model.meshes.len()],
            of_instances: vec![None; model.objects.len()],
        };
        // Parents come before their children, so one pass finds each object's nearest named ancestor.
        let mut parents: Vec<&str> = Vec::new();
        for object in &model.objects {
            let parent = object.parent.filter(|&parent| parent < parents.len());
            parents.push(parent.map_or("", |at| match &*model.objects[at].name {
                "" => parents[at],
                name => name,
            }));
        }
        let mut entries = Vec::new();
        for (number, body) in model.bodies().iter().enumerate() {
            for &mesh in &body.meshes {
                owners.of_meshes[mesh] = Some(number);
            }
            if let Some(placed) = body.instance {
                owners.of_instances[placed.object] = Some(number);
            }
            let meshes = || body.meshes.iter().map(|&mesh| &model.meshes[mesh]);
            let placed = body.instance.iter().flat_map(|one| one.shape.meshes());
            let boxes = meshes().filter_map(|mesh| mesh.bounds());
            let boxes = boxes.chain(body.instance.and_then(|placed| placed.bounds()));
            let corners: Vec<_> = boxes.flatten().map(DVec3::from).collect();
            let parent = body.object.map_or("", |object| parents[object]);
            entries.push(ObjectEntry {
                name: match (body.name, parent) {
                    ("", "") => format!("object {}", number + 1),
                    ("", name) | (name, _) => name.to_owned(),
                },
                parent: parent.to_owned(),
                bounds: (!corners.is_empty())
                    .then(|| Aabb::around(corners).corners().map(Into::into)),
                triangles: meshes()
                    .chain(placed)
                    .map(|mesh| mesh.triangles.len())
                    .sum(),
            });
        }
        Self { entries, owners }
    }
}
