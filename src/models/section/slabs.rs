//! The sections between slabs, from the loops that their caps were made of.

use rayon::prelude::*;

use super::outline::Owner;
use super::parted::Parted;
use super::plane::CuttingPlane;
use super::sweep::{self, facing_down};
use super::tree::Stack;
use super::union::ClosedCurve;
use super::{Outline, SectionError, scatter};

pub(super) fn outline(parted: &Parted, (normal, at): Stack) -> Result<Outline, SectionError> {
    let scene = &parted.scene;
    // Without caps nobody has looked at the sections yet.
    if !scene.settings.caps {
        return sweep::outline(scene, (normal, at));
    }
    let planes: Vec<_> = at.iter().map(|&at| facing_down(normal, at)).collect();
    let contours = parted.groups.par_iter().flat_map(|group| {
        let in_planes = group.loops.par_chunk_by(|a, b| a.0.plane == b.0.plane);
        in_planes.flat_map_iter(|rings: &[(Owner, ClosedCurve)]| {
            let plane = CuttingPlane::new(planes[rings[0].0.plane]);
            sweep::contours(scene, &plane, rings.to_vec(), group.epsilon, &group.gaps)
        })
    });
    let mut contours: Vec<_> = contours.collect();
    contours.extend(parted.open_contours());
    Ok(Outline {
        scatters: scatter::near_slices(scene, (normal, at)),
        closed_gaps: parted.closed_gaps(),
        wide_gaps: parted.wide_gaps(),
        epsilon: parted.epsilon(),
        is_stack: true,
        ..Outline::new(scene, planes, contours)
    })
}
