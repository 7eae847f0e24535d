//! What lies along the line of sight through a place in a view.

use clipspace::{NegativeW, Topology, Volume};
use glam::{DMat4, DVec2, DVec3, DVec4};

use super::Click;
use crate::app::journey::Facing;
use crate::app::viewer::exhibit::Exhibit;
use crate::app::viewer::scene::{Part, Piece, Scene};
use crate::app::viewer::state::{State, UNLIMITED};

/// Half the side of the square, in points, in which a triangle is looked for.
const FINE: f64 = 0.02;
/// The same for a line or a point.
const WIDE: f64 = 5.0;

pub struct Hit {
    /// In the world.
    pub point: DVec4,
    /// A triangle's are counter-clockwise from its front, in a mirrored instance too.
    pub corners: Vec<DVec4>,
    pub object: Option<usize>,
    /// The primitive's number in its mesh.
    pub number: usize,
    pub is_cap: bool,
    /// Whether the camera keeps it.
    pub is_kept: bool,
    /// Whether the way that it faces is all that the camera drops it for.
    pub is_culled: bool,
}

impl Hit {
    /// The middle of a piece.
    pub fn new(scene: &Scene, piece: &Piece) -> Self {
        let own = piece.corners();
        let point = own.iter().sum::<DVec4>() / own.len() as f64;
        // Rounded weights do not quite add up to one.
        let point = point / if scene.is_projective { 1.0 } else { point.w };
        let clean = |point: DVec4| scene.without_noise(point.truncate()).extend(point.w);
        let mut corners: Vec<_> = piece.source().into_iter().map(clean).collect();
        if corners.len() == 3 && piece.is_mirrored() {
            corners.swap(1, 2);
        }
        Self {
            point: clean(point),
            corners,
            object: piece.label.object,
            number: piece.number(),
            is_cap: false,
            is_kept: true,
            is_culled: false,
        }
    }

    pub fn place(&self) -> DVec3 {
        self.point.truncate() / self.point.w
    }
}

/// One of the views, to be looked into.
pub struct Probe<'a> {
    pub exhibit: &'a Exhibit,
    pub state: &'a State,
    click: Click,
    /// From the world to the view's clip space.
    matrix: DMat4,
    /// What the scene is clipped to.
    volume: Volume,
    frustum: Volume,
}

impl<'a> Probe<'a> {
    pub fn new(exhibit: &'a Exhibit, state: &'a State, click: Click) -> anyhow::Result<Self> {
        let (shot, camera) = (&state.shot, state.shot.rig.camera());
        Ok(Self {
            exhibit,
            state,
            click,
            matrix: match click.in_observer {
                true => state.sight().of_world,
                false => shot.matrix(camera),
            },
            volume: shot.volume_for(&exhibit.scene, camera)?,
            frustum: shot.frustum()?,
        })
    }

    /// Where a point of the world is in the view, and a depth that grows away from the eye.
    pub fn project(&self, point: DVec3) -> (DVec2, f64) {
        let ndc = self.matrix.project_point3(point);
        let is_reversed = self.click.in_observer || self.state.shot.rig.camera().depth().reversed;
        let position = (DVec2::new(ndc.x, -ndc.y) + 1.0) / 2.0 * self.click.view_size;
        (position, if is_reversed { -ndc.z } else { ndc.z })
    }

    /// Whether the camera and the section keep a point.
    pub fn keeps(&self, point: DVec4) -> bool {
        let among_parts = self.exhibit.scene.placement().inverse() * point;
        let holds = |plane: &[f32; 4]| DVec4::from(plane.map(f64::from)).dot(among_parts) >= 0.0;
        self.state.shot.keeps(&self.volume, point) && self.volume.world_planes().iter().all(holds)
    }

    fn culls(&self, hit: &Hit) -> bool {
        let shot = &self.state.shot;
        let matrix = shot.matrix(shot.rig.camera());
        let on_its_sheet = matrix * (matrix * hit.point).w.signum();
        <[DVec4; 3]>::try_from(&hit.corners[..]).is_ok_and(|corners| {
            Facing::of(corners.map(|at| on_its_sheet * at)).is_culled(shot.cull)
        })
    }

    pub fn is_in_frustum(&self, point: DVec3) -> bool {
        self.state.shot.keeps(&self.frustum, point.extend(1.0))
    }

    /// The point of a segment that is seen nearest to `position`.
    pub fn nearest_on(&self, ends: [DVec3; 2], position: DVec2) -> DVec3 {
        let [from, to] = ends.map(|end| self.project(end).0);
        let seen = (position - from).dot(to - from) / from.distance_squared(to).max(1e-12);
        // Perspective packs the far part of a segment into less of the screen.
        let [near, far] = ends.map(|end| self.matrix.row(3).dot(end.extend(1.0)));
        let t = seen * near / (seen * near + (1.0 - seen) * far);
        ends[0].lerp(ends[1], t.clamp(0.0, 1.0))
    }

    /// What is at a place in the view, nearest first.
    pub fn at(&self, position: DVec2) -> anyhow::Result<Vec<Hit>> {
        self.within(position, FINE)
    }

    /// As [`at`](Self::at), with the triangles that come within `reach` points.
    pub fn within(&self, position: DVec2, reach: f64) -> anyhow::Result<Vec<Hit>> {
        let (mut hits, caps) = (Vec::new(), self.exhibit.cutaway.caps.iter());
        let scene = self.exhibit.scene.parts.iter().map(|part| (part, false));
        // Where a cap and a face lie in one plane, the face is picked.
        for (part, is_cap) in scene.chain(caps.map(|part| (part, true))) {
            let reach = if part.topology == Topology::Triangles {
                reach
            } else {
                reach.max(WIDE)
            };
            for mut hit in self.hits_in(part, position, reach)? {
                hit.is_cap = is_cap;
                let is_inside = match is_cap {
                    true => self.state.shot.keeps(&self.frustum, hit.point),
                    false => self.keeps(hit.point),
                };
                hit.is_culled = is_inside && self.culls(&hit);
                hit.is_kept = is_inside && !hit.is_culled;
                if hit.is_kept || !is_cap {
                    hits.push((self.project(hit.place()).1, hit));
                }
            }
        }
        hits.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(hits.into_iter().map(|(_, hit)| hit).collect())
    }

    fn hits_in(&self, part: &Part, position: DVec2, reach: f64) -> anyhow::Result<Vec<Hit>> {
        let (scene, camera) = (&self.exhibit.scene, self.state.shot.rig.camera());
        let (middle, reach) = (
            Click {
                position,
                ..self.click
            }
            .ndc(),
            2.0 * reach / self.click.view_size,
        );
        if middle.abs().max_element() > 1.0 {
            return Ok(Vec::new());
        }
        let [min, max] = [middle - reach, middle + reach].map(|corner| corner.as_vec2());
        // Both sheets, at any depth: whether the camera keeps a hit is asked afterwards.
        let mut volume = Volume::new().with_negative_w(NegativeW::Keep);
        if !self.click.in_observer {
            volume = volume.with_depth(camera.depth().range);
        }
        let volume =
            volume.with_cuboid(min.extend(-UNLIMITED).into(), max.extend(UNLIMITED).into())?;
        let (mut hits, hidden) = (Vec::new(), &self.state.shot.hidden);
        scene.for_each_piece(part, hidden, (self.matrix, &volume), |piece| {
            hits.push(Hit::new(scene, &piece))
        })?;
        Ok(hits)
    }
}
