//! Finds the primitives under a position in a view, by clipping the scene to a tiny frustum around it. This
//! takes the place of a ray cast, and works for homogeneous geometry too.

use clipspace::{NegativeW, Topology, Volume};
use glam::{DMat4, DVec2, DVec3, DVec4};

use super::Click;
use crate::app::pipeline_trace::Facing;
use crate::app::viewer::drawables::Drawables;
use crate::app::viewer::scene::{Part, Piece, Scene};
use crate::app::viewer::state::{State, UNLIMITED};

/// Half the side of the square in which triangles are looked for, in logical pixels.
const TRIANGLE_REACH: f64 = 0.02;
/// Half the side of the square for lines and points, which could hardly be hit exactly.
const LINE_REACH: f64 = 5.0;

pub struct Hit {
    /// The homogeneous position in the world.
    pub point: DVec4,
    /// A triangle's are counter-clockwise from its front, in a mirrored instance too.
    pub corners: Vec<DVec4>,
    pub object: Option<usize>,
    /// The primitive's number in its mesh.
    pub number: usize,
    pub is_cap: bool,
    /// Whether the camera keeps it.
    pub is_kept: bool,
    /// Whether it is inside the volume, and is dropped only by face culling.
    pub is_culled: bool,
}

impl Hit {
    /// A hit at the centroid of a piece, which is as tiny as the frustum that cut it out.
    pub fn new(scene: &Scene, piece: &Piece) -> Self {
        let clipped = piece.corners();
        let point = clipped.iter().sum::<DVec4>() / clipped.len() as f64;
        // Rounded weights do not quite add up to one.
        let point = point / if scene.is_projective { 1.0 } else { point.w };
        let clean = |point: DVec4| scene.without_noise(point.truncate()).extend(point.w);
        let mut corners: Vec<_> = piece.source().into_iter().map(clean).collect();
        // A mirrored instance reverses the winding, and the clipper culls as if it did not.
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

/// Answers questions about what one of the views shows.
pub struct Probe<'a> {
    pub drawables: &'a Drawables,
    pub state: &'a State,
    click: Click,
    /// From the world to the view's clip space.
    matrix: DMat4,
    /// What the scene is clipped to.
    volume: Volume,
    frustum: Volume,
}

impl<'a> Probe<'a> {
    pub fn new(drawables: &'a Drawables, state: &'a State, click: Click) -> anyhow::Result<Self> {
        let (settings, camera) = (&state.settings, state.settings.camera());
        Ok(Self {
            drawables,
            state,
            click,
            matrix: match click.in_observer {
                true => state.observer_matrices().world_to_clip,
                false => settings.matrix(camera),
            },
            volume: settings.volume_for(&drawables.scene, camera)?,
            frustum: settings.frustum()?,
        })
    }

    /// Where a point of the world is in the view, and a depth that grows away from the eye.
    pub fn project(&self, point: DVec3) -> (DVec2, f64) {
        let ndc = self.matrix.project_point3(point);
        let is_reversed = self.click.in_observer || self.state.settings.camera().depth().reversed;
        let position = (DVec2::new(ndc.x, -ndc.y) + 1.0) / 2.0 * self.click.view_size;
        (position, if is_reversed { -ndc.z } else { ndc.z })
    }

    /// Whether the camera and the section keep a point.
    pub fn keeps(&self, point: DVec4) -> bool {
        let local = self.drawables.scene.placement().inverse() * point;
        let holds = |plane: &[f32; 4]| DVec4::from(plane.map(f64::from)).dot(local) >= 0.0;
        self.state.settings.keeps(&self.volume, point)
            && self.volume.world_planes().iter().all(holds)
    }

    fn culls(&self, hit: &Hit) -> bool {
        let settings = &self.state.settings;
        let matrix = settings.matrix(settings.camera());
        // The part with w < 0 is negated before it is drawn, which reverses its facing.
        let on_its_sheet = matrix * (matrix * hit.point).w.signum();
        <[DVec4; 3]>::try_from(&hit.corners[..]).is_ok_and(|corners| {
            Facing::of(corners.map(|at| on_its_sheet * at)).is_culled(settings.cull)
        })
    }

    pub fn is_in_frustum(&self, point: DVec3) -> bool {
        self.state.settings.keeps(&self.frustum, point.extend(1.0))
    }

    /// The point of a segment that is seen nearest to `position`.
    pub fn nearest_on(&self, ends: [DVec3; 2], position: DVec2) -> DVec3 {
        let [from, to] = ends.map(|end| self.project(end).0);
        let seen = (position - from).dot(to - from) / from.distance_squared(to).max(1e-12);
        // Perspective-correct interpolation takes the fraction on the screen to that along the segment.
        let [near, far] = ends.map(|end| self.matrix.row(3).dot(end.extend(1.0)));
        let t = seen * near / (seen * near + (1.0 - seen) * far);
        ends[0].lerp(ends[1], t.clamp(0.0, 1.0))
    }

    /// The hits at a position in the view, nearest first.
    pub fn at(&self, position: DVec2) -> anyhow::Result<Vec<Hit>> {
        self.within(position, TRIANGLE_REACH)
    }

    /// Like [`at`](Self::at), but with all triangles that come within `reach` logical pixels.
    pub fn within(&self, position: DVec2, reach: f64) -> anyhow::Result<Vec<Hit>> {
        let mut hits = Vec::new();
        let caps = self.drawables.cutaway.caps.iter();
        let scene = self.drawables.scene.parts.iter().map(|part| (part, false));
        // Where a cap and a face lie in one plane, the face is picked.
        for (part, is_cap) in scene.chain(caps.map(|part| (part, true))) {
            let reach = match part.topology {
                Topology::Triangles => reach,
                _ => reach.max(LINE_REACH),
            };
            for mut hit in self.hits_in(part, position, reach)? {
                hit.is_cap = is_cap;
                let is_inside = match is_cap {
                    true => self.state.settings.keeps(&self.frustum, hit.point),
                    false => self.keeps(hit.point),
                };
                hit.is_culled = is_inside && self.culls(&hit);
                hit.is_kept = is_inside && !hit.is_culled;
                // Discarded hits are the observer's ghost, and a cap has none.
                if hit.is_kept || !is_cap {
                    hits.push((self.project(hit.place()).1, hit));
                }
            }
        }
        hits.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(hits.into_iter().map(|(_, hit)| hit).collect())
    }

    fn hits_in(&self, part: &Part, position: DVec2, reach: f64) -> anyhow::Result<Vec<Hit>> {
        let scene = &self.drawables.scene;
        let camera = self.state.settings.camera();
        let mut click = self.click;
        click.position = position;
        let middle = click.ndc();
        let reach = 2.0 * reach / click.view_size;
        if middle.abs().max_element() > 1.0 {
            return Ok(Vec::new());
        }
        let [min, max] = [middle - reach, middle + reach].map(|corner| corner.as_vec2());
        // Take both signs of w and any depth. Whether the camera keeps a hit is decided afterwards.
        let mut volume = Volume::new().with_negative_w(NegativeW::Keep);
        if !self.click.in_observer {
            volume = volume.with_depth(camera.depth().range);
        }
        let volume =
            volume.with_cuboid(min.extend(-UNLIMITED).into(), max.extend(UNLIMITED).into())?;
        let mut hits = Vec::new();
        let hidden = &self.state.settings.hidden;
        scene.for_each_piece(part, hidden, (self.matrix, &volume), |piece| {
            hits.push(Hit::new(scene, &piece))
        })?;
        Ok(hits)
    }
}
