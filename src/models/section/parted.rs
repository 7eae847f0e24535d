//! A model that has been parted among the labels of a tree.

use rayon::prelude::*;

use super::assemble::{Content, Mapping, Portion, labelled};
use super::carve::{Carved, Chain, carve};
use super::group::Workpiece;
use super::outline::Owner;
use super::plane::length;
use super::tree::Tree;
use super::{Contour, SectionError};
use crate::models::mesh::{Model, Portions};

/// The origin of the caps' texture coordinates is a multiple of this, near the model.
const TEXTURE_GRID: f64 = 1024.0;

#[derive(Debug)]
pub(super) struct Parted<'a> {
    pub scene: Workpiece<'a>,
    pub tree: Tree,
    pub groups: Vec<Carved<'a>>,
    pub skipped: usize,
    /// Each label with each group and part that has something in it, in the order of the output.
    parts: Vec<(u32, [usize; 2])>,
    /// Each label with the objects whose instances lie wholly in it.
    instances: Vec<(u32, usize)>,
    portions: Portions<'a>,
}

/// What carving leaves of a group.
struct Outcome<'a> {
    carved: Carved<'a>,
    /// Each label that each part has something in, unless that part stays an instance.
    labels: Vec<(u32, usize)>,
    instances: Vec<(u32, usize)>,
    skipped: usize,
}

impl<'a> Parted<'a> {
    /// Without `sections`, there are no caps, chains or gaps.
    pub fn new(scene: Workpiece<'a>, tree: Tree, sections: bool) -> Result<Self, SectionError> {
        let (mut instances, mut touched) = (Vec::new(), Vec::new());
        for (number, body) in scene.bodies.iter().enumerate() {
            let bounds = scene.instance_bounds(number);
            match bounds
                .and_then(|b| tree.label_of_box(b, &scene.tolerance))
                .zip(body.object)
            {
                Some(instance) => instances.push(instance),
                None => touched.push(number),
            }
        }
        scene.check_copies(&touched)?;
        (tree.walls.iter()).try_for_each(|walls| scene.check_walls(&touched, walls))?;
        let outcomes = scene.solve(&touched, |group| {
            let (carved, ties) = carve(group, &tree, sections);
            (Outcome::new(carved, &scene), ties)
        });
        scene.settings.cancel.check()?;
        let (mut groups, mut parts, mut skipped) = (Vec::new(), Vec::new(), 0);
        groups.reserve(outcomes.len());
        for outcome in outcomes {
            let labels = outcome.labels.into_iter();
            parts.extend(labels.map(|(label, part)| (label, [groups.len(), part])));
            instances.extend(outcome.instances);
            skipped += outcome.skipped;
            groups.push(outcome.carved);
        }
        parts.sort_by_cached_key(|&(label, [group, part])| {
            let part = &groups[group].parts[part].part;
            let is_placed = part.number >= scene.model.meshes.len();
            (label, is_placed.then_some(part.body), part.number)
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
        self.portions(label, &self.contents()).is_empty() && self.instances(label).next().is_none()
    }

    fn instances(&self, label: u32) -> impl Iterator<Item = usize> {
        labelled(&self.instances, label, |i| i.0)
            .iter()
            .map(|i| i.1)
    }

    /// The index that the caps' own material has, or will have.
    fn cap_material(&self) -> Option<usize> {
        let (wanted, all) = (
            self.scene.settings.cap_material.as_ref()?,
            &self.scene.model.materials,
        );
        Some(
            all.iter()
                .position(|own| own == wanted)
                .unwrap_or(all.len()),
        )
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

    pub fn portions(&self, label: u32, contents: &[Content]) -> Vec<Portion<'_>> {
        let parts = labelled(&self.parts, label, |part| part.0).iter();
        let portions = parts.flat_map(|&(_, [group, part])| {
            let group = &self.groups[group];
            (contents.iter()).filter_map(move |&content| Portion::new(group, part, label, content))
        });
        portions.collect()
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
        let centre = self.scene.bounds.min.midpoint(self.scene.bounds.max);
        let mapping = Mapping {
            tree: &self.tree,
            up: self.scene.model.up,
            origin: (centre / TEXTURE_GRID).round() * TEXTURE_GRID,
        };
        let portions = self.portions(label, contents).into_par_iter();
        let meshes = portions.map(|portion| portion.mesh(mapping)).collect();
        let mut model = self.portions.model(meshes, instances);
        if contents.contains(&Content::CapsIn(model.materials.len())) {
            (model.materials).extend(self.scene.settings.cap_material.clone());
        }
        model
    }

    /// In the order of their planes.
    fn chains(&self) -> Vec<&Chain> {
        let mut chains: Vec<_> = self.groups.iter().flat_map(|g| &g.chains).collect();
        chains.sort_by_key(|chain| (chain.plane, chain.body));
        chains
    }

    pub fn open_contours(&self) -> impl Iterator<Item = Contour> {
        self.chains().into_iter().map(|chain| {
            let (plane, body, mesh) = (chain.plane as usize, chain.body, chain.mesh);
            Owner { plane, body, mesh }.contour(&self.scene, false, &chain.points)
        })
    }

    /// The largest tolerance at any point of the cut.
    pub fn epsilon(&self) -> f64 {
        (self.groups.iter()).fold(0.0, |most, group| group.epsilon.max(most))
    }

    pub fn open_chains(&self) -> Vec<f64> {
        let lengths = self.chains().into_iter();
        (lengths.map(|chain| length(chain.points.iter().copied()))).collect()
    }

    pub fn closed_gaps(&self) -> Vec<f64> {
        self.groups.iter().flat_map(|g| &g.gaps).copied().collect()
    }

    /// In the order of their planes.
    pub fn wide_gaps(&self) -> Vec<super::WideGap> {
        let gaps = self.groups.iter().flat_map(|g| &g.wide_gaps);
        let mut gaps: Vec<_> = gaps.copied().collect();
        gaps.sort_by_key(|gap| gap.plane);
        gaps
    }
}

impl<'a> Outcome<'a> {
    /// An instance whose box was touched, but which was not cut, gives up its copy in world space.
    fn new(mut carved: Carved<'a>, scene: &Workpiece) -> Self {
        let skipped = carved.parts.iter().map(|part| part.whole.skipped).sum();
        let (mut labels, mut instances, mut first) = (Vec::new(), Vec::new(), 0);
        for parts in carved.parts.chunk_by_mut(|a, b| a.part.body == b.part.body) {
            let before = labels.len();
            for (number, part) in (first..).zip(parts.iter()) {
                labels.extend(part.labels().into_iter().map(|label| (label, number)));
            }
            first += parts.len();
            let body = &scene.bodies[parts[0].part.body];
            let is_whole = parts
                .iter()
                .all(|p| p.shards.is_empty() && p.whole.skipped == 0)
                && labels[before..].array_windows().all(|[a, b]| a.0 == b.0);
            if let (true, Some(instance), []) = (is_whole, body.instance, &body.meshes[..]) {
                instances.extend(
                    labels
                        .drain(before..)
                        .next()
                        .map(|l| (l.0, instance.object)),
                );
                parts
                    .iter_mut()
                    .for_each(|part| part.part.mesh = Default::default());
            }
        }
        if carved
            .parts
            .iter()
            .all(|part| part.shards.is_empty() && part.marks.is_empty())
        {
            carved.points = Vec::new();
        }
        Self {
            carved,
            labels,
            instances,
            skipped,
        }
    }
}
