//! Finds what is under the pointer, by clipping the scene to that pixel.

use std::sync::Arc;

use clipspace::{Backend, Clipper, NegativeW, Primitive, Topology, Volume};
use glam::{DMat4, DVec2, DVec3, DVec4};

use super::cutaway::Cutaway;
use super::scene::{Part, Scene};
use super::state::{State, UNLIMITED};

/// Half the side of the square, in pixels, in which a triangle or a thinner thing is looked for.
const REACH: [f64; 2] = [0.02, 5.0];

#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    pub point: DVec3,
    pub description: String,
}

/// A place in one of the views.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Click {
    pub in_observer: bool,
    /// From the top left corner.
    pub position: DVec2,
    pub view_size: DVec2,
}

struct Hit {
    depth: f64,
    point: DVec4,
    piece: Primitive,
    negated: bool,
}

/// The nearest thing at `click` that the camera keeps.
pub fn pick(
    scene: &Scene,
    cutaway: &Cutaway,
    state: &State,
    click: Click,
) -> anyhow::Result<Option<Pick>> {
    let shot = &state.shot;
    let (whole, frustum) = (shot.volume_for(scene, shot.rig.camera())?, shot.frustum()?);
    let layers = [(&scene.parts, &whole), (&cutaway.parts, &frustum)];
    let mut nearest: Option<(Hit, &Arc<Part>, bool)> = None;
    for (is_cap, (parts, volume)) in [false, true].into_iter().zip(layers) {
        for part in parts
            .iter()
            .filter(|part| !is_cap || part.topology == Topology::Triangles)
        {
            for hit in hits(part, scene.placement(), volume.world_planes(), state, click)? {
                let is_nearer = nearest.as_ref().is_none_or(|best| hit.depth < best.0.depth);
                if is_nearer && shot.keeps(volume, hit.point) {
                    nearest = Some((hit, part, is_cap));
                }
            }
        }
    }
    Ok(nearest.map(|(hit, part, is_cap)| Pick {
        point: hit.point.truncate() / hit.point.w,
        description: match is_cap {
            true => "cap".into(),
            false => describe(part, &hit),
        },
    }))
}

fn hits(
    part: &Part,
    placement: DMat4,
    world_planes: &[[f32; 4]],
    state: &State,
    click: Click,
) -> anyhow::Result<Vec<Hit>> {
    let camera = state.shot.rig.camera();
    let (matrix, reversed) = match click.in_observer {
        true => (state.sight().of_world, true),
        false => (state.shot.matrix(camera), camera.depth().reversed),
    };
    let middle = (click.position / click.view_size * 2.0 - 1.0) * DVec2::new(1.0, -1.0);
    let reach = 2.0 * REACH[usize::from(part.topology != Topology::Triangles)] / click.view_size;
    let [min, max] = [middle - reach, middle + reach].map(|corner| corner.as_vec2());
    // Both sheets, at any depth: whether the camera keeps a hit is asked afterwards.
    let volume = Volume::new().with_negative_w(NegativeW::Keep);
    let volume = if click.in_observer {
        volume
    } else {
        volume.with_depth(camera.depth().range)
    };
    let volume = volume.with_cuboid(min.extend(-UNLIMITED).into(), max.extend(UNLIMITED).into())?;
    let volume = volume.with_world_planes(world_planes.iter().copied())?;
    let input = part.input().with_matrix((matrix * placement).as_mat4());
    let clipped = Clipper::new(Backend::Cpu)?.clip(&input, &volume)?;
    let corners = part.topology.corners();
    let hit = |piece: Primitive| {
        let points = piece.weights[..corners]
            .iter()
            .map(|&weights| part.point(&piece, weights));
        let point = placement * points.sum::<DVec4>();
        let image = matrix * point;
        Hit {
            depth: image.z / image.w * if reversed { -1.0 } else { 1.0 },
            point,
            piece,
            negated: (state.shot.matrix(camera) * point).w < 0.0,
        }
    };
    Ok(clipped.primitives(&input).map(hit).collect())
}

fn describe(part: &Part, hit: &Hit) -> String {
    let (name, number) = part.origin(&hit.piece);
    let kind = ["point", "line", "triangle"][part.topology.corners() - 1];
    let sheet = if hit.negated { ", sheet B" } else { "" };
    match name {
        "" => format!("{kind} {number}{sheet}"),
        name => format!("{name}, {kind} {number}{sheet}"),
    }
}
