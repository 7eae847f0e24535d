//! Writing glTF as one self-contained file, with a node for each object and each camera.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec3};
use serde_json::{Value, json};

use super::animation::Animations;
use super::extensions::{ASSET, SCENE};
use super::output::{GltfOutput, named};
use super::texture_write::merge;
use super::transform;
use crate::formats::common::local::WayBack;
use crate::formats::common::writing::Writing;
use crate::formats::common::{QuickMap, Result};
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
        held: vec![Vec::new(); model.objects.len()],
        loose: Vec::new(),
        in_world: Vec::new(),
    };
    (model.bodies().iter()).try_for_each(|body| writer.body(body))?;
    (writer.output.writing).check_precision(model, &writer.in_world)?;
    let mut roots = writer.nodes();
    let mut output = writer.output;
    roots.extend(model.cameras.iter().map(|own| camera(own, &mut output)));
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

/// A mesh of the file, and the point that it is measured from.
type Placed = (usize, DVec3);

struct Writer<'a, 'b, 'c> {
    model: &'a Model,
    worlds: Vec<DAffine3>,
    origin: DVec3,
    output: GltfOutput<'b, 'c>,
    /// By the address of the shape.
    shapes: QuickMap<usize, Option<Placed>>,
    /// The meshes of each object, and those that get a node of their own at the root.
    held: Vec<Vec<Placed>>,
    loose: Vec<(&'a str, Placed)>,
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
            self.held[instance.object].extend(self.shapes[&key]);
        }
        let meshes: Vec<_> = body.meshes.iter().map(|&at| &model.meshes[at]).collect();
        let moved = body
            .object
            .filter(|&at| self.worlds[at] != DAffine3::IDENTITY);
        if let Some(object) = moved
            && let Some(way) = WayBack::new(&self.worlds[object])
        {
            // Rounding to `f32` restores every other coordinate that the cut did not make.
            let settle = |value: f64, error: f64| if value.abs() <= error { 0.0 } else { value };
            let local: Vec<_> = meshes.iter().map(|mesh| way.take(mesh, settle)).collect();
            let placed = self.local_mesh(&local, body.name)?;
            self.held[object].extend(placed);
        } else if let Some(mesh) =
            (self.output).mesh(&meshes, body.name, self.origin, &model.materials)?
        {
            self.in_world.extend(meshes);
            match body.object.filter(|_| moved.is_none()) {
                Some(object) => self.held[object].push((mesh, self.origin)),
                None => self.loose.push((body.name, (mesh, self.origin))),
            }
        }
        Ok(())
    }

    /// Writes meshes that are in their object's space. They keep its origin, so that the pieces of
    /// one object meet, unless they were finer than `f32` is that far from it.
    fn local_mesh(&mut self, meshes: &[Mesh], name: &str) -> Result<Option<Placed>> {
        let corners = meshes.iter().filter_map(Mesh::bounds).flatten();
        let [low, high] = crate::models::mesh::model::bounds(corners)
            .unwrap_or_default()
            .map(DVec3::from);
        let reach = low.abs().max(high.abs()).max_element();
        let is_fine = |mesh: &Mesh| {
            mesh.source_rounding() < reach * rounding::SINGLE / 4.0
                && mesh
                    .positions
                    .iter()
                    .any(|&p| Precision::SINGLE.round(p) != p)
        };
        let is_far = reach > 1024.0 * (high - low).max_element() && meshes.iter().any(is_fine);
        let origin = if is_far {
            Precision::origin_near([low, high])
        } else {
            DVec3::ZERO
        };
        let mesh =
            (self.output).mesh(&Vec::from_iter(meshes), name, origin, &self.model.materials)?;
        Ok(mesh.map(|mesh| (mesh, origin)))
    }

    /// Writes a node for each object, in order, then those that only help. Returns the roots.
    fn nodes(&mut self) -> Vec<usize> {
        let (model, output) = (self.model, &mut self.output);
        let count = model.objects.len();
        let mut children = vec![Vec::new(); count];
        (0..count).for_each(|at| {
            model
                .parent_of(at)
                .into_iter()
                .for_each(|parent| children[parent].push(at))
        });
        let (mut roots, mut helpers) = (Vec::new(), Vec::new());
        let mut help = |node: Value| {
            helpers.push(node);
            count + helpers.len() - 1
        };
        let holder = |name: &str, (mesh, origin): Placed| {
            let mut node = named(transform::fields(&DAffine3::from_translation(origin)), name);
            node["mesh"] = mesh.into();
            node
        };
        let mut animations = Animations::default();
        for (index, (object, mut below)) in model.objects.iter().zip(children).enumerate() {
            let own = Some(object.transform)
                .filter(DAffine3::is_finite)
                .unwrap_or_default();
            let pose = animations.add(object, index, output);
            let split = transform::without_shear(&own);
            let is_still = pose.is_none() && own == DAffine3::IDENTITY;
            let mut node =
                pose.unwrap_or_else(|| transform::fields(&split.map_or(own, |[_, inner]| inner)));
            match self.held[index][..] {
                [(mesh, DVec3::ZERO)] => node["mesh"] = mesh.into(),
                [placed] if is_still && below.is_empty() => merge(&mut node, holder("", placed)),
                ref all => {
                    below.extend(all.iter().map(|&placed| help(holder(&object.name, placed))))
                }
            }
            if !below.is_empty() {
                node["children"] = json!(below);
            }
            if let Some([outer, _]) = split {
                let inner = help(named(node, &object.name));
                node = transform::fields(&outer);
                node["children"] = json!([inner]);
            }
            if let Some(metadata) = &object.metadata {
                output.annotate(&mut node, metadata);
            }
            output.push("nodes", &named(node, &object.name));
            roots.extend(model.parent_of(index).is_none().then_some(index));
        }
        roots.extend(
            self.loose
                .iter()
                .map(|&(name, placed)| help(holder(name, placed))),
        );
        helpers
            .iter()
            .for_each(|node| _ = output.push("nodes", node));
        animations.finish(output);
        roots
    }
}

/// Writes a camera, and returns its node.
fn camera(camera: &SceneCamera, output: &mut GltfOutput) -> usize {
    let (kind, mut lens) = match camera.projection {
        SceneProjection::Perspective {
            fov_y,
            aspect: None,
        } => ("perspective", json!({"yfov": fov_y})),
        SceneProjection::Perspective { fov_y, aspect } => {
            ("perspective", json!({"yfov": fov_y, "aspectRatio": aspect}))
        }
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
    let index = output.push(
        "cameras",
        &named(json!({"type": kind, kind: lens}), &camera.name),
    );
    let (forward, up) = (DVec3::from(camera.forward), DVec3::from(camera.up));
    let rotation = DQuat::from_mat3(&DMat3::from_cols(forward.cross(up), up, -forward));
    let node = json!({"camera": index, "translation": camera.eye, "rotation": rotation.to_array()});
    output.push("nodes", &named(node, &camera.name))
}
