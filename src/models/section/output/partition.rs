//! Runs a cut, and holds the model as it is partitioned among the labels of a BSP tree.

use rayon::prelude::*;

use super::assemble::{Content, Mapping, Submesh, labelled};
use crate::models::mesh::{Model, Portions};
use crate::models::section::classify::BspTree;
use crate::models::section::plane::length;
use crate::models::section::prepare::Scene;
use crate::models::section::split::{Chain, SplitGroup, SplitPart, split_group};
use crate::models::section::{Contour, Outline, SectionError, WideGap};

/// The origin of the caps' texture coordinates is a multiple of this, near the model. They then fit
/// an `f32` even far from the world's origin, and a small change to the model does not shift the
/// texture.
const TEXTURE_GRID: f64 = 1024.0;

#[derive(Debug)]
pub(crate) struct Partition<'a> {
    pub scene: Scene<'a>,
    pub tree: BspTree,
    pub groups: Vec<SplitGroup<'a>>,
    pub skipped: usize,
    /// Each label with each group and part that has something in it, in the order of the output.
    parts: Vec<(u32, [usize; 2])>,
    /// Each label with the objects whose instances lie wholly in it.
    instances: Vec<(u32, usize)>,
    portions: Portions<'a>,
}

/// The result for one group.
struct Outcome<'a> {
    split: SplitGroup<'a>,
    /// Each label that each part has something in, unless that part stays an instance.
    labels: Vec<(u32, usize)>,
    instances: Vec<(u32, usize)>,
    skipped: usize,
}

impl<'a> Partition<'a> {
    /// Cuts the scene. Without `sections`, there are no caps, chains or gaps.
    pub fn new(scene: Scene<'a>, tree: BspTree, sections: bool) -> Result<Self, SectionError> {
        // An instance whose AABB lies within one cell stays an instance, and its vertices are never
        // read.
        let (mut instances, mut touched) = (Vec::new(), Vec::new());
        for (index, body) in scene.bodies.iter().enumerate() {
            let bounds = scene.instance_bounds(index);
            let label = bounds.and_then(|bounds| tree.label_of_box(bounds, &scene.tolerance));
            match label.zip(body.object) {
                Some(instance) => instances.push(instance),
                None => touched.push(index),
            }
        }
        scene.check_copies(&touched)?;
        (tree.walls.iter()).try_for_each(|walls| scene.check_walls(&touched, walls))?;
        let outcomes = scene.for_each_group(&touched, |group| {
            let (split, hints) = split_group(group, &tree, sections);
            (Outcome::new(split, &scene), hints)
        });
        // A cancelled group is incomplete, so it must not be returned.
        scene.settings.cancel.check()?;
        let mut groups = Vec::with_capacity(outcomes.len());
        let (mut parts, mut skipped) = (Vec::new(), 0);
        for outcome in outcomes {
            let labels = outcome.labels.into_iter();
            parts.extend(labels.map(|(label, part)| (label, [groups.len(), part])));
            instances.extend(outcome.instances);
            skipped += outcome.skipped;
            groups.push(outcome.split);
        }
        // Regrouping has changed the order. Restore the model's: its own meshes, and then those of
        // instances by object.
        parts.sort_by_cached_key(|&(label, [group, part])| {
            let part = &groups[group].parts[part].input;
            let is_placed = part.mesh_index >= scene.model.meshes.len();
            (label, is_placed.then_some(part.body), part.mesh_index)
        });
        instances.sort_unstable();
        Ok(Self {
            portions: Portions::new(scene.model),
            scene,
            tree,
            groups,
            skipped,
            parts,
            instances,
        })
    }

    pub fn is_empty(&self, label: u32) -> bool {
        self.submeshes(label, &self.contents()).is_empty() && self.instances(label).next().is_none()
    }

    fn instances(&self, label: u32) -> impl Iterator<Item = usize> {
        let instances = labelled(&self.instances, label, |instance| instance.0);
        instances.iter().map(|&(_, object)| object)
    }

    /// The index that the caps' own material has, or will have.
    fn cap_material(&self) -> Option<usize> {
        let wanted = self.scene.settings.cap_material.as_ref()?;
        let materials = &self.scene.model.materials;
        let found = materials.iter().position(|material| material == wanted);
        Some(found.unwrap_or(materials.len()))
    }

    /// The meshes that each part gives a model.
    pub fn contents(&self) -> Vec<Content> {
        match (self.scene.settings.caps, self.cap_material()) {
            (false, _) => vec![Content::Surface],
            (true, None) => vec![Content::SurfaceAndCaps],
            (true, Some(material)) => vec![Content::Surface, Content::CapsIn(material)],
        }
    }

    pub fn caps_alone(&self) -> Content {
        self.cap_material().map_or(Content::Caps, Content::CapsIn)
    }

    pub fn submeshes(&self, label: u32, contents: &[Content]) -> Vec<Submesh<'_>> {
        let parts = labelled(&self.parts, label, |part| part.0).iter();
        let submeshes = parts.flat_map(|&(_, [group, part])| {
            let group = &self.groups[group];
            (contents.iter()).filter_map(move |&content| Submesh::new(group, part, label, content))
        });
        submeshes.collect()
    }

    pub fn model(&self, label: u32) -> Model {
        self.model_of(label, &self.contents(), self.instances(label))
    }

    pub fn model_of(
        &self,
        label: u32,
        contents: &[Content],
        instances: impl IntoIterator<Item = usize>,
    ) -> Model {
        let center = self.scene.bounds.min.midpoint(self.scene.bounds.max);
        let mapping = Mapping {
            tree: &self.tree,
            up: self.scene.model.up,
            origin: (center / TEXTURE_GRID).round() * TEXTURE_GRID,
        };
        let submeshes = self.submeshes(label, contents).into_par_iter();
        let meshes = submeshes.map(|submesh| submesh.mesh(mapping)).collect();
        let mut model = self.portions.model(meshes, instances);
        // An index just past the end means that the model did not have the caps' material yet.
        if contents.contains(&Content::CapsIn(model.materials.len())) {
            (model.materials).extend(self.scene.settings.cap_material.clone());
        }
        model
    }

    /// The open chains, in the order of their planes.
    fn chains(&self) -> Vec<&Chain> {
        let mut chains: Vec<_> = self.groups.iter().flat_map(|g| &g.report.chains).collect();
        chains.sort_by_key(|(owner, _)| (owner.plane, owner.body));
        chains
    }

    /// An outline of these closed `contours`, with the open chains and the gaps added.
    pub fn outline(&self, planes: Vec<[f64; 4]>, mut contours: Vec<Contour>) -> Outline {
        for (owner, points) in self.chains() {
            contours.push(owner.contour(&self.scene, false, points));
        }
        Outline {
            closed_gaps: self.closed_gaps(),
            wide_gaps: self.wide_gaps(),
            epsilon: self.epsilon(),
            ..Outline::new(&self.scene, planes, contours)
        }
    }

    /// The largest tolerance at any point of the cut.
    pub fn epsilon(&self) -> f64 {
        (self.groups.iter()).fold(0.0, |most, group| group.epsilon.max(most))
    }

    pub fn open_chains(&self) -> Vec<f64> {
        let length = |(_, points): &Chain| length(points.iter().copied());
        self.chains().into_iter().map(length).collect()
    }

    pub fn closed_gaps(&self) -> Vec<f64> {
        let gaps = self.groups.iter().flat_map(|group| &group.report.gaps);
        gaps.copied().collect()
    }

    /// The closed gaps that are wider than a crack, in the order of their planes.
    pub fn wide_gaps(&self) -> Vec<WideGap> {
        let gaps = self.groups.iter().flat_map(|g| &g.report.wide_gaps);
        let mut gaps: Vec<_> = gaps.copied().collect();
        gaps.sort_by_key(|gap| gap.plane);
        gaps
    }
}

impl<'a> Outcome<'a> {
    /// Lists the labels of each part. An instance whose AABB was touched, but which was not cut,
    /// gives up its copy in world space.
    fn new(mut split: SplitGroup<'a>, scene: &Scene) -> Self {
        let skipped = split.parts.iter().map(|part| part.classified.skipped).sum();
        let (mut labels, mut instances, mut first) = (Vec::new(), Vec::new(), 0);
        let same_body = |a: &SplitPart, b: &SplitPart| a.input.body == b.input.body;
        for parts in split.parts.chunk_by_mut(same_body) {
            let before = labels.len();
            for (index, part) in (first..).zip(parts.iter()) {
                labels.extend(part.labels().into_iter().map(|label| (label, index)));
            }
            first += parts.len();
            let body = &scene.bodies[parts[0].input.body];
            let is_uncut =
                |part: &SplitPart| part.fragments.is_empty() && part.classified.skipped == 0;
            let has_one_label = labels[before..].array_windows().all(|[a, b]| a.0 == b.0);
            let is_whole = parts.iter().all(is_uncut) && has_one_label && body.meshes.is_empty();
            if is_whole && let Some(instance) = body.instance {
                let label = labels.drain(before..).next();
                instances.extend(label.map(|(label, _)| (label, instance.object)));
                for part in parts {
                    part.input.mesh = Default::default();
                }
            }
        }
        // An assembly may have very many uncut groups, so their points are freed.
        let uses_points =
            |part: &SplitPart| !part.fragments.is_empty() || !part.coplanar.is_empty();
        if !split.parts.iter().any(uses_points) {
            split.points = Vec::new();
        }
        Self {
            split,
            labels,
            instances,
            skipped,
        }
    }
}
