//! Picking finds what is under the pointer, by clipping the scene to that pixel on the CPU.

mod circle;
mod hits;
mod snap;

use clipspace::Topology;
use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use super::drawables::Drawables;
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
    /// The position in normalised device coordinates.
    pub fn ndc(&self) -> DVec2 {
        (self.position / self.view_size * 2.0 - 1.0) * DVec2::new(1.0, -1.0)
    }
}

/// A pick, and the object that it is on.
pub type Picked = (Pick, Option<usize>);

/// Picks the nearest primitive that the camera keeps. If there is none, the learn panel can pick the
/// observer's ghost, whose outcodes show why it was discarded.
pub fn pick(drawables: &Drawables, state: &State, click: Click) -> anyhow::Result<Option<Picked>> {
    let probe = Probe::new(drawables, state, click)?;
    let hits = probe.at(click.position)?;
    let has_ghost =
        state.panel == Panel::Learn && click.in_observer && !state.settings.look.no_ghost;
    let hit = (hits.iter().find(|hit| hit.is_kept)).or(hits.first().filter(|_| has_ghost));
    Ok(hit.map(|hit| picked(&drawables.scene, state, hit)))
}

/// Picks a good triangle to step through the planes: large in the main view, and cut deeply by many planes.
pub fn best_cut_triangle(scene: &Scene, state: &State) -> anyhow::Result<Option<Picked>> {
    let (settings, camera) = (&state.settings, state.settings.camera());
    let matrix = settings.matrix(camera);
    let planes: Vec<_> = settings.volume(camera)?.planes().collect();
    let volume = settings.volume_for(scene, camera)?;
    let to_main_view = match state.views {
        Views::Camera => matrix,
        _ => state.observer_matrices().world_to_clip,
    };
    let mut best: Option<(f64, Hit)> = None;
    let parts = scene.parts.iter();
    for part in parts.filter(|part| part.topology == Topology::Triangles) {
        scene.for_each_piece(part, &settings.hidden, (matrix, &volume), |piece| {
            // A piece whose corners are all input vertices has not been cut.
            if piece
                .primitive
                .weights
                .iter()
                .all(|clipped| clipped.contains(&1.0))
            {
                return;
            }
            let corners = piece.source();
            let cuts = |plane: &&[f32; 4]| {
                let plane = matrix.transpose() * DVec4::from(plane.map(f64::from));
                let distances = DVec3::from_array([0, 1, 2].map(|at| plane.dot(corners[at])));
                let outside = -distances.min_element();
                let inside = distances.max_element();
                // A sliver cannot be seen, and the letters at its corners would overlap.
                outside.min(inside) > 0.2 * (outside + inside)
            };
            let seen = |corner: DVec4| {
                let image = to_main_view * corner;
                (image.xy() / image.w).clamp(DVec2::NEG_ONE, DVec2::ONE)
            };
            let clipped = piece.corners();
            let [a, b, c] = [0, 1, 2].map(|at| seen(clipped[at]));
            // One that is only grazed will do where there is no other.
            let deep_cuts = (planes.iter().filter(cuts).count() as f64).max(0.1);
            // The score is the area on the screen times the square of the number of deep cuts.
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
    let mut words = Vec::new();
    if let Some(object) = hit.object {
        words.push(scene.objects.entries[object].name.clone());
    }
    words.push(match hit.is_cap {
        true => "cap".into(),
        false => format!("{kind} {}", hit.number),
    });
    if (state.settings.matrix(state.settings.camera()) * hit.point).w < 0.0 {
        words.push("clip w < 0".into());
    }
    if !hit.is_kept {
        words.push(if hit.is_culled { "culled" } else { "discarded" }.into());
    }
    let pick = Pick {
        point: hit.point,
        corners: hit.corners.clone(),
        description: words.join(", "),
    };
    (pick, hit.object)
}
