//! The numbers behind the stages: their matrices, and the way of a pick through them and the planes.

use clipspace::camera::Viewport;
use clipspace::classic::{Region, SutherlandHodgmanStep};
use glam::{DMat4, DVec2, DVec4};

use super::state::{Pick, Shot, Stage, after_the_view};
use crate::app::journey::{Algorithm, ClipStep, Journey, Letters, Plan};
use crate::app::notation::linear_form;

/// What takes the stage before to each stage, in a picture of `size` pixels. The divide by `w` comes
/// before the last.
pub fn matrices(shot: &Shot, size: DVec2) -> [DMat4; 6] {
    let rig = &shot.rig;
    let [_, sheared, canonical, ..] = after_the_view(rig, 1.0);
    let projection = rig.projection() * if shot.negate { -1.0 } else { 1.0 };
    [
        DMat4::IDENTITY,
        rig.view(),
        sheared,
        canonical * sheared.inverse(),
        projection * canonical.inverse(),
        Viewport::pixels(size.x, size.y).matrix(),
    ]
}

/// A point on its way.
pub struct Traced {
    /// At each stage. In the box, these are its clip coordinates.
    pub places: [DVec4; 6],
    /// The names of the planes, from the lowest bit of the outcode on.
    pub planes: Vec<String>,
    pub tested: Tested,
    /// The same test of the negated point, if `w` is below zero.
    pub negated: Option<Tested>,
}

/// A point held against the planes.
pub struct Tested {
    pub outcode: String,
    pub rejected_by: Vec<String>,
}

/// A triangle after one more plane.
pub struct Passage {
    /// Empty for the triangle as it comes.
    pub plane: String,
    pub is_negated: bool,
    pub told: String,
    pub corners: Vec<LetteredCorner>,
    /// The plane's distance in terms of a corner's clip coordinates. Empty if there is no plane.
    pub formula: String,
    /// That distance, for each corner of the passage before.
    pub distances: Vec<f64>,
    pub crossings: Vec<Crossing>,
}

/// A new corner, at `from + t (to - from)`.
pub struct Crossing {
    pub letter: String,
    /// The letters and the distances of `from`, which is inside, and of `to`.
    pub ends: [(String, f64); 2],
    pub t: f64,
}

pub struct LetteredCorner {
    pub letter: String,
    pub in_clip_space: DVec4,
    pub in_world: DVec4,
    /// The weights of B and C in it.
    pub weights: DVec2,
}

/// The weights of the second and third of `corners` in a point between them.
fn weights_in(corners: &[DVec4], point: DVec4) -> DVec2 {
    let [b, c, point] = [corners[1], corners[2], point].map(|at| at - corners[0]);
    let products = |with: DVec4| DVec2::new(b.dot(with), c.dot(with));
    glam::DMat2::from_cols(products(b), products(c)).inverse() * products(point)
}

/// As `trace` has it, but with the cuboid, the section and the negation of the shot.
fn journey(shot: &Shot, corners: Vec<DVec4>, size: DVec2) -> anyhow::Result<Journey> {
    let camera = shot.rig.camera();
    let mut journey = Journey::new(
        *camera,
        Plan::B,
        (shot.negative_w, shot.cull),
        size,
        corners,
    )?;
    if shot.negate {
        journey
            .corners
            .iter_mut()
            .for_each(|corner| *corner = -*corner);
    }
    if shot.cuboid.is_some() || !shot.section.is_empty() {
        journey.region = Region::from_volume(&shot.volume(camera)?);
    }
    Ok(journey)
}

/// A plane's name in `trace`. A volume knows its ends only by their depth, and numbers the section's planes.
fn plane_name(journey: &Journey, plane: usize) -> String {
    let [near, far] = journey.camera.depth().near_and_far();
    match journey.plane_name(plane) {
        "low z" => if near < far { "near" } else { "far" }.into(),
        "high z" => if near < far { "far" } else { "near" }.into(),
        name => match name.strip_prefix("user plane ").map(str::parse::<usize>) {
            Some(Ok(number)) => format!("section {}", number + 1),
            _ => name.into(),
        },
    }
}

pub fn trace(shot: &Shot, point: DVec4, size: DVec2) -> anyhow::Result<Traced> {
    let journey = journey(shot, vec![point], size)?;
    let (clip, mut place) = (journey.corners[0], point);
    let mut places = matrices(shot, size).map(|matrix| {
        place = matrix * place;
        place
    });
    places[Stage::Box as usize] = clip;
    places[Stage::Viewport as usize] = journey
        .on_screen(clip)
        .map_or(DVec4::NAN, |at| at.extend(1.0));
    let planes = journey.region.planes();
    let name = |plane| plane_name(&journey, plane);
    let test = |point: DVec4| Tested {
        outcode: journey.region.outcode(point).to_string(),
        rejected_by: (0..planes.len())
            .filter(|&plane| planes[plane].distance(point) < 0.0)
            .map(name)
            .collect(),
    };
    Ok(Traced {
        places,
        planes: (0..planes.len()).map(name).collect(),
        tested: test(clip),
        negated: (clip.w < 0.0).then(|| test(-clip)),
    })
}

/// A picked triangle, and what each plane leaves of it, on each sheet that is kept.
pub fn passages(shot: &Shot, pick: &Pick) -> anyhow::Result<Vec<Passage>> {
    let to_world = shot.matrix(shot.rig.camera()).try_inverse();
    let Some(to_world) = to_world.filter(|_| pick.corners.len() == 3) else {
        return Ok(Vec::new());
    };
    let (journey, mut passages) = (journey(shot, pick.corners.clone(), DVec2::ONE)?, Vec::new());
    for sheet in journey.clip(Some(Algorithm::SutherlandHodgman)) {
        let (mut letters, mut before) = (Letters::new(&sheet.corners), &sheet.corners);
        let to_world = to_world * if sheet.negated { -1.0 } else { 1.0 };
        let passage = |plane: &str, told, polygon: &[DVec4], letters: &mut Letters| Passage {
            plane: plane.to_owned(),
            is_negated: sheet.negated,
            told,
            formula: String::new(),
            distances: Vec::new(),
            crossings: Vec::new(),
            corners: polygon
                .iter()
                .map(|&at| LetteredCorner {
                    letter: letters.of(at),
                    in_clip_space: at,
                    in_world: to_world * at,
                    weights: weights_in(&sheet.corners, at),
                })
                .collect(),
        };
        let start = match sheet.negated {
            true => "Sheet B: negate A, B and C, and start again",
            false => "The triangle A B C, as it comes",
        };
        passages.push(passage("", start.to_owned(), before, &mut letters));
        if let Some(facing) = journey.facing(before).filter(|_| sheet.is_culled) {
            let told = format!("{}, so culling leaves nothing", facing.in_words());
            passages.push(passage("cull", told, &[], &mut letters));
        }
        for step in &sheet.steps {
            if let ClipStep::SutherlandHodgman(step) = step {
                let (plane, told) = (plane_name(&journey, step.plane), letters.tell(before, step));
                passages.push(Passage {
                    formula: linear_form(journey.region.planes()[step.plane].coefficients()),
                    distances: step.distances.clone(),
                    crossings: crossings(before, step, &mut letters),
                    ..passage(&plane, told, &step.polygon, &mut letters)
                });
                before = &step.polygon;
            }
        }
    }
    Ok(passages)
}

/// Where the sides of the polygon `before` cross a step's plane.
fn crossings(
    before: &[DVec4],
    step: &SutherlandHodgmanStep<DVec4>,
    letters: &mut Letters,
) -> Vec<Crossing> {
    let (count, distances) = (before.len(), &step.distances);
    // The clipper begins with the side that ends at the first corner, and makes new corners in that order.
    let sides = (0..count).map(|end| [(end + count - 1) % count, end]);
    let inside_first = sides.map(|[a, b]| if distances[a] > 0.0 { [a, b] } else { [b, a] });
    let crossed = inside_first.filter(|&[from, to]| distances[from] > 0.0 && distances[to] < 0.0);
    let new_corners = step
        .polygon
        .iter()
        .filter(|corner| !before.contains(corner));
    let crossing = |([from, to], &corner): ([usize; 2], _)| Crossing {
        letter: letters.of(corner),
        ends: [from, to].map(|end| (letters.of(before[end]), distances[end])),
        t: distances[from] / (distances[from] - distances[to]),
    };
    crossed.zip(new_corners).map(crossing).collect()
}

/// Which passage is shown after this many `passes`, and the one that its plane has cut.
pub fn shown_after(passages: &[Passage], passes: usize) -> Option<(usize, Option<&Passage>)> {
    let now = passes.min(passages.len().checked_sub(1)?);
    let has_plane = !passages[now].plane.is_empty();
    Some((now, has_plane.then(|| &passages[now - 1])))
}
