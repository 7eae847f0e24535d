//! A scene's result is divided by instance. This takes it apart, and puts it together.

use std::ops::Range;

use super::{Clipped, Counts};
use crate::clipping::data::error::check_size;
use crate::{Error, Input, Topology};

/// The part of a scene's [`Clipped`] that came from one instance.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstanceOutput {
    /// Its position in the table of instances.
    pub instance: usize,
    /// Its output primitives.
    pub primitives: Range<usize>,
    /// The indices that stand for its mesh's vertices, in their order.
    pub vertices: Range<usize>,
    /// Its part of [`Clipped::new_vertices`].
    pub new_vertices: Range<usize>,
}

impl InstanceOutput {
    /// The part that follows `last`, with this many primitives, vertices and new vertices.
    pub(crate) fn after(last: Option<&Self>, instance: usize, sizes: [usize; 3]) -> Self {
        let [primitives, vertices, new_vertices] = sizes;
        let last = last.cloned().unwrap_or_default();
        let after = |last: Range<usize>, size: usize| last.end..last.end + size;
        Self {
            instance,
            primitives: after(last.primitives, primitives),
            vertices: after(last.vertices, vertices),
            new_vertices: after(last.new_vertices, new_vertices),
        }
    }
}

impl Clipped {
    pub(crate) fn first_new_vertex(&self, input: &Input) -> usize {
        (self.instances.last()).map_or(input.vertex_count(), |last| last.vertices.end)
    }

    /// Each part with the mesh that it came from. What is not a scene is one part.
    pub(super) fn parts<'a>(
        &'a self,
        input: &'a Input,
    ) -> impl Iterator<Item = (InstanceOutput, Input<'a>)> {
        let sizes = [
            self.sources.len(),
            input.vertex_count(),
            self.new_vertices.len(),
        ];
        let whole = (input.scene.is_none()).then(|| InstanceOutput::after(None, 0, sizes));
        let parts = whole.into_iter().chain(self.instances.iter().cloned());
        parts.map(|part| {
            let mesh = input.instance(part.instance);
            (part, mesh.expect("a skipped instance has no output"))
        })
    }

    /// One part as it would be had its instance been clipped alone, but for the counts.
    pub(crate) fn of_instance(
        &self,
        part: &InstanceOutput,
        topology: Topology,
        first_new: u32,
    ) -> Self {
        let corners = topology.corners();
        // The shift may be negative. Wrapping also keeps a faulty back end's indices from causing a panic in
        // `check`.
        let to_own_new = (part.vertices.len() as u32).wrapping_sub(part.new_vertices.start as u32);
        let local = |&index: &u32| match index.checked_sub(first_new) {
            Some(new) => new.wrapping_add(to_own_new),
            None => index.wrapping_sub(part.vertices.start as u32),
        };
        let indices = &self.indices[part.primitives.start * corners..part.primitives.end * corners];
        // Only a GPU gives its transformed vertices.
        let transformed = self.transformed.get(part.vertices.clone());
        Self {
            indices: indices.iter().map(local).collect(),
            sources: self.sources[part.primitives.clone()].to_vec(),
            new_vertices: self.new_vertices[part.new_vertices.clone()].to_vec(),
            transformed: transformed.unwrap_or_default().to_vec(),
            ..Self::default()
        }
    }
}

/// Builds a scene's result from those of its instances.
#[derive(Default)]
pub(crate) struct Piecemeal(Clipped);

/// Marks the index of a new vertex until it is known where those start.
const IS_NEW: u32 = 1 << 31;

impl Piecemeal {
    pub fn count(&mut self, counts: Counts) {
        self.0.counts += counts;
    }

    /// Adds the result of an instance whose mesh has `vertex_count` vertices.
    pub fn push(
        &mut self,
        instance: usize,
        vertex_count: usize,
        alone: &Clipped,
    ) -> Result<(), Error> {
        self.count(alone.counts);
        if alone.sources.is_empty() {
            return Ok(());
        }
        let all = &mut self.0;
        let sizes = [alone.sources.len(), vertex_count, alone.new_vertices.len()];
        let part = InstanceOutput::after(all.instances.last(), instance, sizes);
        // The top bit of an index is taken by `IS_NEW`.
        let most = part.vertices.end.max(part.new_vertices.end);
        check_size("vertices", most as u64, i32::MAX as u64)?;
        all.indices.extend(alone.indices.iter().map(|&index| {
            match index.checked_sub(vertex_count as u32) {
                Some(new) => (new + part.new_vertices.start as u32) | IS_NEW,
                None => index + part.vertices.start as u32,
            }
        }));
        all.sources.extend(&alone.sources);
        all.new_vertices.extend(&alone.new_vertices);
        all.transformed.extend(&alone.transformed);
        all.instances.push(part);
        Ok(())
    }

    pub fn finish(self) -> Clipped {
        let mut all = self.0;
        let first_new = (all.instances.last()).map_or(0, |last| last.vertices.end as u32);
        for index in all.indices.iter_mut().filter(|index| **index >= IS_NEW) {
            *index = *index - IS_NEW + first_new;
        }
        all
    }
}
