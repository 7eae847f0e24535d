//! Walks the node hierarchy, to find each node's world transform and the nodes of the scene.
//!
//! Nothing here recurses, so a deep hierarchy cannot overflow the stack.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use gltf::json;
use serde_json::{Map, Value};

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::{Document, Node, index, item};
use crate::formats::common::{FileError, Result};
use crate::models::mesh::{SceneCamera, SceneProjection};

/// The world transform of every node.
pub fn world_transforms(nodes: &[Node]) -> Result<Vec<DAffine3>> {
    let fault =
        |node: usize, cause: &str| FileError::malformed(cause).at(format_args!("nodes[{node}]"));
    let mut parents = vec![0; nodes.len()];
    for (parent, node) in nodes.iter().enumerate() {
        for &child in &node.children {
            item(nodes, "nodes", child)
                .map_err(|error| error.at(format_args!("nodes[{parent}]")))?;
            parents[child] += 1;
        }
    }
    let shared = parents.iter().position(|&count| count > 1);

    let mut transforms: Vec<_> = nodes.iter().map(local_transform).collect();
    // Kahn's topological sort: a node is placed once all its parents are. One that is never placed
    // is on a cycle, or below one.
    let mut ready: Vec<_> = (0..nodes.len()).filter(|&at| parents[at] == 0).collect();
    while let Some(parent) = ready.pop() {
        for &child in &nodes[parent].children {
            parents[child] -= 1;
            if parents[child] == 0 {
                transforms[child] = transforms[parent] * transforms[child];
                ready.push(child);
            }
        }
    }
    if let Some(node) = node_on_cycle(nodes, &parents) {
        let cause = "the nodes form a cycle: this one is its own ancestor";
        return Err(fault(node, cause));
    }
    // Sharing can double the scene at each level, so a few lines could describe any size.
    if let Some(node) = shared {
        let cause = "it has more than one parent, which glTF forbids";
        return Err(fault(node, cause));
    }
    Ok(transforms)
}

/// Finds a cycle by climbing from a node that still `waits` for a parent to be placed.
fn node_on_cycle(nodes: &[Node], waits: &[usize]) -> Option<usize> {
    let start = waits.iter().position(|&count| count > 0)?;
    let mut parents = vec![0; nodes.len()];
    for (parent, node) in nodes.iter().enumerate().filter(|&(at, _)| waits[at] > 0) {
        for &child in &node.children {
            parents[child] = parent;
        }
    }
    // After as many steps up as there are nodes, the walk must be on the cycle itself.
    Some((0..nodes.len()).fold(start, |node, _| parents[node]))
}

pub fn local_transform(node: &Node) -> DAffine3 {
    let scale = node.scale.unwrap_or([1.0; 3]);
    match &node.matrix {
        Some(matrix) => DAffine3::from_mat4(DMat4::from_cols_array(matrix)),
        None => compose(node.translation, node.rotation, scale),
    }
}

pub fn compose(translation: [f64; 3], rotation: [f64; 4], scale: [f64; 3]) -> DAffine3 {
    // An absent rotation is parsed as zeros, which this turns into the identity.
    let rotation = DQuat::from_vec4(DVec4::from(rotation).normalize_or(DVec4::W));
    DAffine3::from_scale_rotation_translation(scale.into(), rotation, translation.into())
}

/// The nodes of the default scene, depth first, each with its parent there.
///
/// With no scene, they are all the nodes.
pub fn scene_nodes(document: &Document) -> Result<Vec<(usize, Option<usize>)>> {
    let chosen = document.scene.unwrap_or(0);
    let mut seen = vec![false; document.nodes.len()];
    let roots = if document.scenes.is_empty() {
        let mut is_root = vec![true; seen.len()];
        (document.nodes.iter().flat_map(|node| &node.children)).for_each(|&at| is_root[at] = false);
        (0..seen.len()).filter(|&at| is_root[at]).collect()
    } else {
        let scene = item(&document.scenes, "scenes", chosen).map_err(|error| error.at("scene"))?;
        scene.nodes.clone()
    };
    let mut pending: Vec<_> = roots.into_iter().rev().map(|root| (root, None)).collect();
    let mut found = Vec::new();
    while let Some((index, parent)) = pending.pop() {
        let node = item(&document.nodes, "nodes", index)
            .map_err(|error| error.at(format_args!("scenes[{chosen}]")))?;
        if !std::mem::replace(&mut seen[index], true) {
            found.push((index, parent));
            // The stack reverses the order, so the children go on in reverse.
            let children = node.children.iter().rev();
            pending.extend(children.map(|&child| (child, Some(index))));
        }
    }
    Ok(found)
}

/// The instances of a node's mesh that `EXT_mesh_gpu_instancing` places.
pub struct GpuInstances<'a> {
    pub count: usize,
    /// Translations, rotations and scales.
    parts: [Option<Accessor<'a>>; 3],
    /// Further values for each, such as feature ids.
    others: Vec<(&'a str, Accessor<'a>)>,
}

impl<'a> GpuInstances<'a> {
    const PARTS: [(&'static str, usize); 3] = [("TRANSLATION", 3), ("ROTATION", 4), ("SCALE", 3)];

    pub fn of(node: &'a Node, asset: &'a Asset) -> Result<Option<Self>> {
        let attributes = &node.extensions["EXT_mesh_gpu_instancing"]["attributes"];
        let open = |(name, width)| {
            index(&attributes[name]).map(|at| Accessor::open(asset, at, width..=width))
        };
        let [a, b, c] = Self::PARTS.map(|part| open(part).transpose());
        let parts = [a?, b?, c?];
        let Some(count) = parts.iter().flatten().map(|part| part.count).min() else {
            return Ok(None);
        };
        let custom = attributes.as_object().into_iter().flatten();
        // Each instance gets a copy of these in its `extras`, so their number is capped.
        let custom = custom.filter(|(name, _)| name.starts_with('_')).take(64);
        let open = |at| Accessor::open_for(asset, index(at)?, 1..=4, count).ok();
        let others = (custom.filter_map(|(name, at)| Some((&**name, open(at)?)))).collect();
        Ok(Some(Self {
            count,
            parts,
            others,
        }))
    }

    /// The transform of one copy, within its node.
    pub fn transform(&self, copy: usize) -> DAffine3 {
        let [translations, rotations, scales] = self.parts.each_ref().map(Option::as_ref);
        compose(
            translations.map_or([0.0; 3], |values| values.get(copy)),
            rotations.map_or([0.0; 4], |values| values.get(copy)),
            scales.map_or([1.0; 3], |values| values.get(copy)),
        )
    }

    /// The further values of one copy as JSON, or nothing.
    pub fn extras(&self, copy: usize) -> String {
        let field = |(name, values): &(&str, Accessor)| {
            let value = match &values.get::<4>(copy)[..values.width()] {
                &[one] => one.into(),
                numbers => numbers.into(),
            };
            (name.to_string(), value)
        };
        let fields: Map<_, _> = self.others.iter().map(field).collect();
        match fields.is_empty() {
            true => String::new(),
            false => Value::from(fields).to_string(),
        }
    }

    /// About how many bytes [`extras`](Self::extras) leads to.
    pub fn extras_size(&self) -> u64 {
        let size = |(name, _): &(&str, _)| 256 + 2 * name.len() as u64;
        self.others.iter().map(size).sum()
    }
}

/// A camera placed by `transform`, whose scale does not count; `None` if it cannot see anything.
pub fn camera(camera: &json::Camera, name: &str, transform: DAffine3) -> Option<SceneCamera> {
    let (projection, near, far) = match (&camera.perspective, &camera.orthographic) {
        (Some(lens), _) => {
            let fov_y = f64::from(lens.yfov);
            let aspect = lens.aspect_ratio.filter(|ratio| ratio.is_normal());
            let aspect = aspect.map(|ratio| ratio.abs().into());
            let is_valid = fov_y > 0.0 && fov_y < std::f64::consts::PI && lens.znear > 0.0;
            let projection = is_valid.then_some(SceneProjection::Perspective { fov_y, aspect })?;
            (projection, lens.znear, lens.zfar.unwrap_or(f32::INFINITY))
        }
        (_, Some(lens))
            if lens.xmag.is_normal() && lens.ymag.is_normal() && lens.zfar.is_finite() =>
        {
            let projection = SceneProjection::Orthographic {
                half_width: lens.xmag.abs().into(),
                half_height: lens.ymag.abs().into(),
            };
            (projection, lens.znear, lens.zfar)
        }
        _ => return None,
    };
    // A glTF camera looks down its -z, with +y up.
    let forward = transform.transform_vector3(DVec3::NEG_Z).try_normalize()?;
    let up = transform.transform_vector3(DVec3::Y);
    (transform.is_finite() && near.is_finite() && near < far).then_some(SceneCamera {
        name: name.to_owned(),
        eye: transform.translation.into(),
        forward: forward.into(),
        up: (up - forward * up.dot(forward)).try_normalize()?.into(),
        projection,
        near: near.into(),
        far: far.into(),
    })
}
