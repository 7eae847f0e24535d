//! Finds what is under the pointer, by clipping the scene to that pixel.

mod circle;
mod hits;
mod snap;

use clipspace::Topology;
use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use super::exhibit::Exhibit;
use super::scene::Scene;
use super::state::{Panel, Pick, State, Views};
pub use circle::circle_at;
use hits::{Hit, Probe};
pub use snap::{Snap, snap};

/// A place in one of the views.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Click {
    pub in_observer: bool,
    /// From the top left corner.
    pub position: DVec2,
    pub view_size: DVec2,
}

impl Click {
    /// Its place after the divide.
    pub fn ndc(&self) -> DVec2 {
        (self.position / self.view_size * 2.0 - 1.0) * DVec2::new(1.0, -1.0)
    }
}

/// A pick, and the object that it is on.
pub type Picked = (Pick, Option<usize>);

/// The nearest thing at `click` that the camera keeps. Where there is none, a learner gets the ghost,
/// whose outcodes say why it was discarded.
pub fn pick(exhibit: &Exhibit, state: &State, click: Click) -> anyhow::Result<Option<Picked>> {
    let probe = Probe::new(exhibit, state, click)?;
    let hits = probe.at(click.position)?;
    let has_ghost = state.panel == Panel::Learn && click.in_observer && !state.shot.look.no_ghost;
    let hit = (hits.iter().find(|hit| hit.is_kept)).or(hits.first().filter(|_| has_ghost));
    Ok(hit.map(|hit| picked(&exhibit.scene, state, hit)))
}

/// The triangle with the most to teach: large in the main view, and cut deeply by many planes.
pub fn most_cut(scene: &Scene, state: &State) -> anyhow::Result<Option<Picked>> {
    let (shot, camera) = (&state.shot, state.shot.rig.camera());
    let matrix = shot.matrix(camera);
    let planes: Vec<_> = shot.volume(camera)?.planes().collect();
    let volume = shot.volume_for(scene, camera)?;
    let to_main_view = match state.views {
        Views::Camera => matrix,
        _ => state.sight().of_world,
    };
    let mut best: Option<(f64, Hit)> = None;
    for part in scene
        .parts
        .iter()
        .filter(|part| part.topology == Topology::Triangles)
    {
        scene.for_each_piece(part, &shot.hidden, (matrix, &volume), |piece| {
            if piece.primitive.weights.iter().all(|own| own.contains(&1.0)) {
                return;
            }
            let corners = piece.source();
            let cuts = |plane: &&[f32; 4]| {
                let plane = matrix.transpose() * DVec4::from(plane.map(f64::from));
                let distances = DVec3::from_array([0, 1, 2].map(|at| plane.dot(corners[at])));
                let (outside, inside) = (-distances.min_element(), distances.max_element());
                // A sliver cannot be seen, and the letters at its corners would overlap.
                outside.min(inside) > 0.2 * (outside + inside)
            };
            let seen = |corner: DVec4| {
                let image = to_main_view * corner;
                (image.xy() / image.w).clamp(DVec2::NEG_ONE, DVec2::ONE)
            };
            let own = piece.corners();
            let [a, b, c] = [0, 1, 2].map(|at| seen(own[at]));
            // One that is only grazed will do where there is no other.
            let deep_cuts = (planes.iter().filter(cuts).count() as f64).max(0.1);
            let merit = (b - a).perp_dot(c - a).abs() * deep_cuts.powi(2);
            if best.as_ref().is_none_or(|best| merit > best.0) {
                best = Some((merit, Hit::new(scene, &piece)));
            }
        })?;
    }
    Ok(best.map(|(_, hit)| picked(scene, state, &hit)))
}

fn picked(scene: &Scene, state: &State, hit: &Hit) -> Picked {
    let kind = ["point", "line", "triangle"][hit.corners.len() - 1];
    let name = hit
        .object
        .map(|object| scene.objects.entries[object].name.clone());
    let what = match hit.is_cap {
        true => "cap".into(),
        false => format!("{kind} {}", hit.number),
    };
    let is_negated = (state.shot.matrix(state.shot.rig.camera()) * hit.point).w < 0.0;
    let fate = if hit.is_culled { "culled" } else { "discarded" };
    let notes = [(is_negated, "sheet B"), (!hit.is_kept, fate)];
    let notes = notes
        .into_iter()
        .filter(|note| note.0)
        .map(|note| note.1.to_owned());
    let words: Vec<_> = name.into_iter().chain([what]).chain(notes).collect();
    let pick = Pick {
        point: hit.point,
        corners: hit.corners.clone(),
        description: words.join(", "),
    };
    (pick, hit.object)
}
