//! Unites the caps and the coplanar faces of a cut into outlines, and measures or draws what they
//! cover.

use rayon::prelude::*;

use super::assemble::labelled;
use super::union;
use super::{ClosedCurve, Owner, Partition, scatter};
use crate::models::mesh::{Mesh, Model, Object};
use crate::models::section::Outline;
use crate::models::section::boxes::BoxTree;
use crate::models::section::classify::INSIDE;
use crate::models::section::graph::Points;
use crate::models::section::plane::{CuttingPlane, flipped_if};
use crate::models::section::split::{SplitGroup, SplitPart};

/// What one object or mesh covers in one plane.
struct Coverage<'a> {
    owner: Owner,
    part: &'a SplitPart<'a>,
    loops: Vec<ClosedCurve>,
}

/// Which triangles are united into one [`Coverage`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Grouping {
    CapsByMesh,
    /// The faces that lie in the planes, without the caps.
    FacesByMesh,
    CapsByObject,
    /// The caps, and the faces that lie in the planes.
    AllByObject,
}

pub(crate) fn outline(partition: &Partition) -> Outline {
    let scene = &partition.scene;
    let mut contours = Vec::new();
    for Coverage { owner, loops, .. } in coverages(partition, Grouping::AllByObject) {
        contours.extend(loops.iter().map(|curve| owner.contour(scene, true, curve)));
    }
    Outline {
        scatters: scatter::near_boundary(scene, &partition.tree),
        ..partition.outline(partition.tree.planes.clone(), contours)
    }
}

pub(crate) fn cap_area(partition: &Partition) -> f64 {
    let mut all = coverages(partition, Grouping::CapsByObject);
    let epsilon = partition.epsilon();
    let planes = all.chunk_by_mut(|a, b| a.owner.plane == b.owner.plane);
    planes.fold(0.0, |sum, in_plane| {
        let plane = CuttingPlane::new(partition.tree.planes[in_plane[0].owner.plane]);
        let take = |coverage: &mut Coverage| std::mem::take(&mut coverage.loops);
        let areas: Vec<_> = in_plane.iter_mut().map(take).collect();
        sum + union::covered(&plane, &areas, epsilon).area
    })
}

/// Triangulates the coverages so that none overlaps another. Where two would, the smaller shows, so
/// that a part within another is not hidden.
pub(crate) fn visible(partition: &Partition, grouping: Grouping) -> Model {
    let (mut model, epsilon) = (partition.scene.model.empty_like(), partition.epsilon());
    let bodies = &partition.scene.bodies;
    model.objects = bodies.iter().map(|body| Object::new(body.name)).collect();
    let all = coverages(partition, grouping);
    for in_plane in all.chunk_by(|a, b| a.owner.plane == b.owner.plane) {
        let plane = CuttingPlane::new(partition.tree.planes[in_plane[0].owner.plane]);
        let area = |coverage: &Coverage| union::area(&plane, &coverage.loops);
        let areas: Vec<_> = in_plane.iter().map(area).collect();
        let tree = BoxTree::new(in_plane.iter().map(|c| union::bounds(&plane, &c.loops)));
        let visible = |(index, coverage): (usize, &Coverage)| {
            // Shrinking the AABB leaves out the neighbours that only abut.
            let near = tree.near(union::bounds(&plane, &coverage.loops).grown(-epsilon));
            let near = near.into_iter().map(|other| other as usize);
            // The index breaks ties, so that exactly one of two equal areas shows.
            let smaller = near.filter(|&other| (areas[other], other) < (areas[index], index));
            let hidden = smaller.flat_map(|other| in_plane[other].loops.clone());
            let hidden: Vec<_> = hidden.collect();
            let mut points = Points::default();
            let mut triangles = union::difference(&plane, &coverage.loops, &hidden, &mut points);
            // Drop the points that only the hiding loops had.
            let mut used = Points::default();
            for corner in triangles.as_flattened_mut() {
                *corner = used.number(points.positions[*corner as usize]);
            }
            (!triangles.is_empty()).then(|| Mesh {
                positions: used.positions.into_iter().map(Into::into).collect(),
                triangles,
                name: bodies[coverage.owner.body].name.to_owned(),
                object: Some(coverage.owner.body),
                ..coverage.part.input.mesh.empty_like()
            })
        };
        (model.meshes).par_extend(in_plane.par_iter().enumerate().filter_map(visible));
    }
    model
}

/// The coverages of all groups, in the order of their planes and objects.
fn coverages<'a>(partition: &'a Partition, grouping: Grouping) -> Vec<Coverage<'a>> {
    let groups = partition.groups.par_iter();
    let mut all: Vec<_> =
        (groups.flat_map_iter(|g| coverages_of(partition, g, grouping))).collect();
    all.sort_by_key(|coverage| coverage.owner);
    all
}

fn coverages_of<'a>(
    partition: &Partition,
    group: &'a SplitGroup,
    grouping: Grouping,
) -> Vec<Coverage<'a>> {
    let mut faces = Vec::new();
    for part in &group.parts {
        let has_faces = matches!(grouping, Grouping::AllByObject | Grouping::FacesByMesh);
        let coplanar = part.coplanar.iter().filter(|_| has_faces);
        let fragments = labelled(&part.fragments, INSIDE, |fragment| fragment.label).iter();
        let fragments = fragments.filter(|_| grouping != Grouping::FacesByMesh);
        for fragment in fragments.chain(coplanar.filter(|face| face.label == INSIDE)) {
            let Some(cap) = fragment.cap else { continue };
            let owner = Owner {
                plane: partition.tree.node(cap.node).plane_index as usize,
                body: part.input.body,
                mesh: part.input.mesh_index,
            };
            // The cap of a shell that is inside out must add to the union too.
            let corners = fragment.corners.map(|corner| corner.point);
            faces.push((owner, part, flipped_if(cap.is_reversed, corners)));
        }
    }
    faces.sort_by_key(|face| face.0);
    let is_one = |a: &Owner, b: &Owner| match grouping {
        Grouping::CapsByMesh | Grouping::FacesByMesh => a == b,
        _ => (a.plane, a.body) == (b.plane, b.body),
    };
    let coverage = |faces: &[(Owner, &'a SplitPart<'a>, [u32; 3])]| {
        let (owner, part, _) = faces[0];
        let triangles: Vec<_> = faces.iter().map(|face| face.2).collect();
        let plane = CuttingPlane::new(partition.tree.planes[owner.plane]);
        // The inner edges cancel, so only the border has to be triangulated for the union.
        let loops = union::border(&group.points, &triangles);
        let loops = union::outline(&plane, &loops, group.epsilon, &group.report.gaps);
        Coverage { owner, part, loops }
    };
    let together = faces.chunk_by(|a, b| is_one(&a.0, &b.0));
    together.map(coverage).collect()
}
