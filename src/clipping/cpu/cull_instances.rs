//! This skips a scene's bad instances, and frustum-culls the others by their meshes' AABBs.

use rayon::prelude::*;

use crate::clipping::data::prepared::{BoxCuller, MeshBounds, Verdict};
use crate::{Counts, Input};

/// Instances in one task.
const TASK: usize = 1024;

/// An instance that may have some output.
pub(super) struct Survivor<'a> {
    pub instance: usize,
    pub mesh: Input<'a>,
    pub bounds: Option<&'a MeshBounds>,
    pub is_inside: bool,
}

/// The survivors, and the counts of all the others. What is not a scene is one instance.
pub(super) fn cull_instances<'a>(
    input: &Input<'a>,
    culler: &BoxCuller,
) -> (Vec<Survivor<'a>>, Counts) {
    let total = input.scene.map_or(1, |scene| scene.instances.len());
    let cull = |first: usize| {
        let (mut survivors, mut counts) = (Vec::new(), Counts::default());
        for instance in first..total.min(first + TASK) {
            match survivor(input, culler, instance) {
                Ok(survivor) => survivors.push(survivor),
                Err(gone) => counts += gone,
            }
        }
        (survivors, counts)
    };
    let tasks = (0..total).into_par_iter().step_by(TASK).map(cull);
    tasks.reduce(Default::default, |mut all, (survivors, counts)| {
        all.0.extend(survivors);
        all.1 += counts;
        all
    })
}

fn survivor<'a>(
    input: &Input<'a>,
    culler: &BoxCuller,
    instance: usize,
) -> Result<Survivor<'a>, Counts> {
    let mesh = input.instance(instance)?;
    let mesh_index = (input.scene).map_or(0, |scene| scene.instances[instance].mesh);
    let bounds = (input.prepared).map(|prepared| &prepared.meshes[mesh_index as usize]);
    match bounds.map(|bounds| culler.verdict(&mesh.placement.unwrap_or_default(), bounds.whole)) {
        Some(Verdict::Outside) => Err(Counts {
            rejected: mesh.primitive_count() as u64,
            ..Counts::default()
        }),
        verdict => Ok(Survivor {
            instance,
            mesh,
            bounds,
            is_inside: verdict == Some(Verdict::Inside),
        }),
    }
}
