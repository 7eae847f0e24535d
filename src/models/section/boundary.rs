//! What a cut leaves in the boundary of its region: the outline, and the caps as areas.

use rayon::prelude::*;

use super::assemble::labelled;
use super::boxes::BoxTree;
use super::carve::{Carved, CarvedPart};
use super::graph::Points;
use super::outline::Owner;
use super::parted::Parted;
use super::plane::CuttingPlane;
use super::tree::INSIDE;
use super::union::{self, ClosedCurve};
use super::{Outline, scatter};
use crate::models::mesh::{Mesh, Model, Object};

/// What one object or mesh covers in one plane.
struct Cover<'a> {
    owner: Owner,
    part: &'a CarvedPart<'a>,
    rings: Vec<ClosedCurve>,
}

/// What counts as one cover.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gather {
    CapsByMesh,
    /// The faces that lie in the planes, without the caps.
    FacesByMesh,
    CapsByObject,
    /// With the faces that lie in the planes.
    AllByObject,
}

pub(super) fn outline(parted: &Parted) -> Outline {
    let scene = &parted.scene;
    let mut contours = Vec::new();
    for Cover { owner, rings, .. } in covers(parted, Gather::AllByObject) {
        contours.extend(rings.iter().map(|ring| owner.contour(scene, true, ring)));
    }
    contours.extend(parted.open_contours());
    Outline {
        scatters: scatter::near_boundary(scene, &parted.tree),
        closed_gaps: parted.closed_gaps(),
        wide_gaps: parted.wide_gaps(),
        epsilon: parted.epsilon(),
        ..Outline::new(scene, parted.tree.planes.clone(), contours)
    }
}

pub(super) fn cap_area(parted: &Parted) -> f64 {
    let (mut covers, epsilon) = (covers(parted, Gather::CapsByObject), parted.epsilon());
    let planes = covers.chunk_by_mut(|a, b| a.owner.plane == b.owner.plane);
    planes.fold(0.0, |sum, covers| {
        let plane = CuttingPlane::new(parted.tree.planes[covers[0].owner.plane]);
        let areas: Vec<_> = covers
            .iter_mut()
            .map(|c| std::mem::take(&mut c.rings))
            .collect();
        sum + union::covered(&plane, &areas, epsilon).area
    })
}

/// Triangles over the covers of one kind. Where two overlap, the smaller shows.
pub(super) fn visible(parted: &Parted, gather: Gather) -> Model {
    let (mut model, epsilon) = (parted.scene.model.empty_like(), parted.epsilon());
    let bodies = &parted.scene.bodies;
    model.objects = bodies.iter().map(|body| Object::new(body.name)).collect();
    let covers = covers(parted, gather);
    for covers in covers.chunk_by(|a, b| a.owner.plane == b.owner.plane) {
        let plane = CuttingPlane::new(parted.tree.planes[covers[0].owner.plane]);
        let areas: Vec<_> = covers
            .iter()
            .map(|c| union::area(&plane, &c.rings))
            .collect();
        let tree = BoxTree::new(covers.iter().map(|c| union::bounds(&plane, &c.rings)));
        let visible = |(own, cover): (usize, &Cover)| {
            let near = tree.near(union::bounds(&plane, &cover.rings).grown(-epsilon));
            let near = near.into_iter().map(|other| other as usize);
            let smaller = near.filter(|&other| (areas[other], other) < (areas[own], own));
            let hidden: Vec<_> = smaller
                .flat_map(|other| covers[other].rings.clone())
                .collect();
            let mut points = Points::default();
            let mut triangles = union::difference(&plane, &cover.rings, &hidden, &mut points);
            let mut used = Points::default();
            for corner in triangles.as_flattened_mut() {
                *corner = used.number(points.positions[*corner as usize]);
            }
            (!triangles.is_empty()).then(|| Mesh {
                positions: used.positions.into_iter().map(Into::into).collect(),
                triangles,
                name: bodies[cover.owner.body].name.to_owned(),
                object: Some(cover.owner.body),
                ..cover.part.part.mesh.empty_like()
            })
        };
        (model.meshes).par_extend(covers.par_iter().enumerate().filter_map(visible));
    }
    model
}

/// In the order of their planes and objects.
fn covers<'a>(parted: &'a Parted, gather: Gather) -> Vec<Cover<'a>> {
    let groups = parted.groups.par_iter();
    let mut covers: Vec<_> = (groups.flat_map_iter(|g| covers_of(parted, g, gather))).collect();
    covers.sort_by_key(|cover| cover.owner);
    covers
}

fn covers_of<'a>(parted: &Parted, group: &'a Carved, gather: Gather) -> Vec<Cover<'a>> {
    let mut faces = Vec::new();
    for part in &group.parts {
        let has_faces = matches!(gather, Gather::AllByObject | Gather::FacesByMesh);
        let marks = part.marks.iter().filter(|_| has_faces);
        let shards = labelled(&part.shards, INSIDE, |shard| shard.label).iter();
        let shards = shards.filter(|_| gather != Gather::FacesByMesh);
        for shard in shards.chain(marks.filter(|mark| mark.label == INSIDE)) {
            let Some(cap) = shard.cap else { continue };
            let owner = Owner {
                plane: cap.plane(&parted.tree) as usize,
                body: part.part.body,
                mesh: part.part.number,
            };
            let [a, b, c] = shard.corners.map(|corner| corner.point);
            faces.push((
                owner,
                part,
                if cap.is_reversed {
                    [a, c, b]
                } else {
                    [a, b, c]
                },
            ));
        }
    }
    faces.sort_by_key(|face| face.0);
    let is_one = |a: &Owner, b: &Owner| match gather {
        Gather::CapsByMesh | Gather::FacesByMesh => a == b,
        _ => (a.plane, a.body) == (b.plane, b.body),
    };
    let cover = |faces: &[(Owner, &'a CarvedPart<'a>, [u32; 3])]| {
        let (owner, part, _) = faces[0];
        let triangles: Vec<_> = faces.iter().map(|face| face.2).collect();
        let plane = CuttingPlane::new(parted.tree.planes[owner.plane]);
        let rings = union::border(&group.points, &triangles);
        let rings = union::outline(&plane, &rings, group.epsilon, &group.gaps);
        Cover { owner, part, rings }
    };
    faces
        .chunk_by(|a, b| is_one(&a.0, &b.0))
        .map(cover)
        .collect()
}
