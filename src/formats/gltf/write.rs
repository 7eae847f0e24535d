//! Writes glTF as one self-contained file, with a node for each object and each camera.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec3};
use serde_json::{Value, json};

use super::animation::Animations;
use super::extensions::{ASSET, SCENE};
use super::output::{GltfOutput, named};
use super::texture_write::merge;
use super::transform;
use crate::formats::common::object_space::WorldToObject;
use crate::formats::common::writing::Writing;
use crate::formats::common::{QuickMap, Result};
use crate::models::mesh::model::bounds;
use crate::models::mesh::{Body, Mesh, Model, Precision, SceneCamera, SceneProjection, rounding};

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    let size = model.stored_meshes().map(Mesh::memory).sum();
    let mut writer = Writer {
        model,
        worlds: model.world_transforms(),
        // One origin for all meshes, so that a position they share is rounded alike in each.
        origin: match writing.choices.precision {
            Precision::Single { origin } => DVec3::from(origin),
            Precision::Double => DVec3::ZERO,
        },
        output: GltfOutput::new(writing, size)?,
        shapes: QuickMap::default(),
        object_meshes: vec![Vec::new(); model.objects.len()],
        root_meshes: Vec::new(),
        in_world: Vec::new(),
    };
    (model.bodies().iter()).try_for_each(|body| writer.body(body))?;
    (writer.output.writing).check_precision(model, &writer.in_world)?;
    let mut roots = writer.nodes();
    let mut output = writer.output;
    roots.extend(model.cameras.iter().map(|it| camera(it, &mut output)));
    // Lists may not be empty, and many readers need a scene to have one.
    if roots.is_empty() {
        roots.push(output.push("nodes", &json!({})));
    }
    let mut scene = json!({"nodes": roots});
    output.describe(&mut scene, &model.metadata, SCENE);
    output.push("scenes", &scene);
    let mut root = json!({"asset": {"version": "2.0", "generator": "clipspace"}, "scene": 0});
    if !model.metadata.copyright.is_empty() {
        root["asset"]["copyright"] = json!(model.metadata.copyright);
    }
    output.describe(&mut root["asset"], &model.metadata, ASSET);
    output.annotate(&mut root, &model.metadata);
    output.finish(root)
}

/// The index of a mesh in the file, and the origin that its positions are relative to.
type Placed = (usize, DVec3);

struct Writer<'a, 'b, 'c> {
    model: &'a Model,
    worlds: Vec<DAffine3>,
    origin: DVec3,
    output: GltfOutput<'b, 'c>,
    /// The mesh of each shape that has been written, by the shape's address.
    shapes: QuickMap<usize, Option<Placed>>,
    /// The meshes of each object, and those that get a node of their own at the root.
    object_meshes: Vec<Vec<Placed>>,
    root_meshes: Vec<(&'a str, Placed)>,
    /// The meshes that were written in world space.
    in_world: Vec<&'a Mesh>,
}

impl<'a> Writer<'a, '_, '_> {
    fn body(&mut self, body: &Body<'a>) -> Result<()> {
        let model = self.model;
        if let Some(instance) = body.instance {
            let key = Arc::as_ptr(instance.shape).addr();
            if !self.shapes.contains_key(&key) {
                let placed = self.local_mesh(instance.shape.meshes(), body.name)?;
                self.shapes.insert(key, placed);
            }
            self.object_meshes[instance.object].extend(self.shapes[&key]);
        }
        let meshes: Vec<_> = body.meshes.iter().map(|&at| &model.meshes[at]).collect();
        let moved = (body.object).filter(|&at| self.worlds[at] != DAffine3::IDENTITY);
        if let Some(object) = moved
            && let Some(to_object) = WorldToObject::new(&self.worlds[object])
        {
            // Rounding to `f32` restores a coordinate that the cut did not make, unless it was
            // zero.
            let snap = |value: f64, error: f64| if value.abs() <= error { 0.0 } else { value };
            let local = Vec::from_iter(meshes.iter().map(|mesh| to_object.apply(mesh, snap)));
            let placed = self.local_mesh(&local, body.name)?;
            self.object_meshes[object].extend(placed);
        } else if let Some(mesh) =
            (self.output).mesh(&meshes, body.name, self.origin, &model.materials)?
        {
            self.in_world.extend(meshes);
            match body.object.filter(|_| moved.is_none()) {
                Some(object) => self.object_meshes[object].push((mesh, self.origin)),
                None => self.root_meshes.push((body.name, (mesh, self.origin))),
            }
        }
        Ok(())
    }

    /// Writes meshes that are in object space. They keep the object's origin, so that its pieces
    /// meet, unless they are so far from it that `f32` would lose their detail.
    fn local_mesh(&mut self, meshes: &[Mesh], name: &str) -> Result<Option<Placed>> {
        let corners = meshes.iter().filter_map(Mesh::bounds).flatten();
        let [low, high] = bounds(corners).unwrap_or_default().map(DVec3::from);
        let magnitude = low.abs().max(high.abs()).max_element();
        // A mesh that came from `f32` has nothing to lose, however far out it is.
        let is_fine = |mesh: &Mesh| {
            let would_move = |&position: &[f64; 3]| Precision::SINGLE.round(position) != position;
            mesh.source_rounding() < magnitude * rounding::SINGLE / 4.0
                && mesh.positions.iter().any(would_move)
        };
        // At 1024 times its size from the origin, a mesh has lost 10 of the 24 bits of an `f32`.
        let is_far = magnitude > 1024.0 * (high - low).max_element() && meshes.iter().any(is_fine);
        let origin = match is_far {
            true => Precision::origin_near([low, high]),
            false => DVec3::ZERO,
        };
        let mesh =
            (self.output).mesh(&Vec::from_iter(meshes), name, origin, &self.model.materials)?;
        Ok(mesh.map(|mesh| (mesh, origin)))
    }

    /// Writes a node for each object, and returns the roots. Extra nodes come after those, so that
    /// an object's index is its node's.
    fn nodes(&mut self) -> Vec<usize> {
        let (model, output) = (self.model, &mut self.output);
        let count = model.objects.len();
        let mut children = vec![Vec::new(); count];
        for child in 0..count {
            if let Some(parent) = model.parent_of(child) {
                children[parent].push(child);
            }
        }
        let (mut roots, mut extra_nodes) = (Vec::new(), Vec::new());
        let mut add_extra = |node: Value| {
            extra_nodes.push(node);
            count + extra_nodes.len() - 1
        };
        let mesh_node = |name: &str, (mesh, origin): Placed| {
            let mut node = named(transform::fields(&DAffine3::from_translation(origin)), name);
            node["mesh"] = mesh.into();
            node
        };
        let mut animations = Animations::default();
        for (index, (object, mut below)) in model.objects.iter().zip(children).enumerate() {
            let to_parent = Some(object.transform).filter(DAffine3::is_finite);
            let to_parent = to_parent.unwrap_or_default();
            let pose = animations.add(object, index, output);
            let split = transform::without_shear(&to_parent);
            let is_still = pose.is_none() && to_parent == DAffine3::IDENTITY;
            let mut node = pose
                .unwrap_or_else(|| transform::fields(&split.map_or(to_parent, |[_, inner]| inner)));
            // A node has one mesh. One with an origin of its own needs a translation, which goes on
            // a child unless this node's transform is free for it.
            match self.object_meshes[index][..] {
                [(mesh, DVec3::ZERO)] => node["mesh"] = mesh.into(),
                [placed] if is_still && below.is_empty() => merge(&mut node, mesh_node("", placed)),
                ref all => {
                    let nodes = all.iter().map(|&placed| mesh_node(&object.name, placed));
                    below.extend(nodes.map(&mut add_extra));
                }
            }
            if !below.is_empty() {
                node["children"] = json!(below);
            }
            // glTF forbids shear in one node, so such a transform takes two.
            if let Some([outer, _]) = split {
                let inner = add_extra(named(node, &object.name));
                node = transform::fields(&outer);
                node["children"] = json!([inner]);
            }
            if let Some(metadata) = &object.metadata {
                output.annotate(&mut node, metadata);
            }
            output.push("nodes", &named(node, &object.name));
            roots.extend(model.parent_of(index).is_none().then_some(index));
        }
        for &(name, placed) in &self.root_meshes {
            roots.push(add_extra(mesh_node(name, placed)));
        }
        for node in &extra_nodes {
            output.push("nodes", node);
        }
        animations.finish(output);
        roots
    }
}

/// Writes a camera, and returns its node.
fn camera(camera: &SceneCamera, output: &mut GltfOutput) -> usize {
    let (kind, mut lens) = match camera.projection {
        SceneProjection::Perspective { fov_y, aspect } => match aspect {
            Some(aspect) => ("perspective", json!({"yfov": fov_y, "aspectRatio": aspect})),
            None => ("perspective", json!({"yfov": fov_y})),
        },
        SceneProjection::Orthographic {
            half_width,
            half_height,
        } => (
            "orthographic",
            json!({"xmag": half_width, "ymag": half_height}),
        ),
    };
    lens["znear"] = camera.near.into();
    if camera.far.is_finite() {
        lens["zfar"] = camera.far.into();
    }
    let json = named(json!({"type": kind, kind: lens}), &camera.name);
    let index = output.push("cameras", &json);
    let (forward, up) = (DVec3::from(camera.forward), DVec3::from(camera.up));
    let rotation = DQuat::from_mat3(&DMat3::from_cols(forward.cross(up), up, -forward));
    let node = json!({"camera": index, "translation": camera.eye, "rotation": rotation.to_array()});
    output.push("nodes", &named(node, &camera.name))
}
