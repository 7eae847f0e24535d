//! Computes the numbers of the learn panel: each stage's matrix, a picked point at each stage, and a picked
//! triangle after each plane of the Sutherland-Hodgman algorithm.

use clipspace::camera::Viewport;
use clipspace::classic::{Region, SutherlandHodgmanStep};
use glam::{DMat4, DVec2, DVec4};

use super::state::{Pick, Settings, Stage, stage_matrices};
use crate::app::notation::linear_form;
use crate::app::pipeline_trace::{Algorithm, ClipStep, Letters, PipelineTrace, Plan};

/// The matrix into each stage from the one before, for a picture of `size` pixels. The perspective divide
/// comes before the last.
pub fn matrices(settings: &Settings, size: DVec2) -> [DMat4; 6] {
    let rig = &settings.rig;
    // These all start from camera space, so a single step is one times the inverse of the one before.
    let [_, sheared, canonical, ..] = stage_matrices(rig, 1.0);
    let projection = rig.projection() * if settings.negate { -1.0 } else { 1.0 };
    [
        DMat4::IDENTITY,
        rig.view(),
        sheared,
        canonical * sheared.inverse(),
        projection * canonical.inverse(),
        Viewport::pixels(size.x, size.y).matrix(),
    ]
}

/// A point followed through the pipeline.
pub struct TracedPoint {
    /// Its coordinates at each stage. For `Stage::Box` these are the clip coordinates, before the divide.
    pub places: [DVec4; 6],
    /// The names of the planes, from the lowest bit of the outcode on.
    pub planes: Vec<String>,
    pub tested: PlaneTest,
    /// The same test of the negated point, if `w` is below zero.
    pub negated: Option<PlaneTest>,
}

/// The result of testing a point against the clip planes.
pub struct PlaneTest {
    pub outcode: String,
    pub rejected_by: Vec<String>,
}

/// One step of Sutherland-Hodgman: the polygon that is left after one more plane.
pub struct PlaneStep {
    /// The plane's name. It is empty for the first step, which is the unclipped triangle.
    pub plane: String,
    pub is_negated: bool,
    pub summary: String,
    pub corners: Vec<LetteredCorner>,
    /// The plane's distance in terms of a corner's clip coordinates. Empty if there is no plane.
    pub formula: String,
    /// The signed distance of each corner of the previous step's polygon.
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
    /// Its barycentric weights for the triangle's corners B and C.
    pub weights: DVec2,
}

/// The barycentric weights of `point` for the second and third of `corners`.
fn weights_in(corners: &[DVec4], point: DVec4) -> DVec2 {
    let [b, c, point] = [corners[1], corners[2], point].map(|at| at - corners[0]);
    // There are four coordinates and two unknowns, so solve the normal equations.
    let products = |with: DVec4| DVec2::new(b.dot(with), c.dot(with));
    glam::DMat2::from_cols(products(b), products(c)).inverse() * products(point)
}

/// Traces corners as `clipspace trace` does, but with the viewer's cuboid, section and negated matrix.
fn trace_corners(
    settings: &Settings,
    corners: Vec<DVec4>,
    size: DVec2,
) -> anyhow::Result<PipelineTrace> {
    let camera = settings.camera();
    let rules = (settings.negative_w, settings.cull);
    let mut trace = PipelineTrace::new(*camera, Plan::B, rules, size, corners)?;
    if settings.negate {
        for corner in &mut trace.corners {
            *corner = -*corner;
        }
    }
    if settings.cuboid.is_some() || !settings.section.is_empty() {
        trace.region = Region::from_volume(&settings.volume(camera)?);
    }
    Ok(trace)
}

/// A plane's name in `trace`. A volume knows its ends only by their depth, and numbers the section's planes.
fn plane_name(trace: &PipelineTrace, plane: usize) -> String {
    let [near, far] = trace.camera.depth().near_and_far();
    match trace.plane_name(plane) {
        "low z" => if near < far { "near" } else { "far" }.into(),
        "high z" => if near < far { "far" } else { "near" }.into(),
        name => match name.strip_prefix("user plane ").map(str::parse::<usize>) {
            Some(Ok(number)) => format!("section {}", number + 1),
            _ => name.into(),
        },
    }
}

pub fn trace_point(settings: &Settings, point: DVec4, size: DVec2) -> anyhow::Result<TracedPoint> {
    let trace = trace_corners(settings, vec![point], size)?;
    let (clip, mut place) = (trace.corners[0], point);
    let mut places = matrices(settings, size).map(|matrix| {
        place = matrix * place;
        place
    });
    // The trace's own corner has been snapped to the planes, and so agrees with the outcode.
    places[Stage::Box as usize] = clip;
    places[Stage::Viewport as usize] = trace
        .on_screen(clip)
        .map_or(DVec4::NAN, |at| at.extend(1.0));
    let planes = trace.region.planes();
    let name = |plane| plane_name(&trace, plane);
    let test = |point: DVec4| PlaneTest {
        outcode: trace.region.outcode(point).to_string(),
        rejected_by: (0..planes.len())
            .filter(|&plane| planes[plane].distance(point) < 0.0)
            .map(name)
            .collect(),
    };
    Ok(TracedPoint {
        places,
        planes: (0..planes.len()).map(name).collect(),
        tested: test(clip),
        negated: (clip.w < 0.0).then(|| test(-clip)),
    })
}

/// The steps of clipping a picked triangle, followed by those of its negation if w < 0 is kept.
pub fn plane_steps(settings: &Settings, pick: &Pick) -> anyhow::Result<Vec<PlaneStep>> {
    let to_world = settings.matrix(settings.camera()).try_inverse();
    let Some(to_world) = to_world.filter(|_| pick.corners.len() == 3) else {
        return Ok(Vec::new());
    };
    let trace = trace_corners(settings, pick.corners.clone(), DVec2::ONE)?;
    let mut plane_steps = Vec::new();
    for sheet in trace.clip(Some(Algorithm::SutherlandHodgman)) {
        let mut letters = Letters::new(&sheet.corners);
        let mut before = &sheet.corners;
        let to_world = to_world * if sheet.negated { -1.0 } else { 1.0 };
        let plane_step =
            |plane: &str, summary, polygon: &[DVec4], letters: &mut Letters| PlaneStep {
                plane: plane.to_owned(),
                is_negated: sheet.negated,
                summary,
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
            true => "For the part with w < 0: negate A, B and C, and start again",
            false => "The triangle A B C, before clipping",
        };
        plane_steps.push(plane_step("", start.to_owned(), before, &mut letters));
        if let Some(facing) = trace.facing(before).filter(|_| sheet.is_culled) {
            let summary = format!("{}, so culling leaves nothing", facing.in_words());
            plane_steps.push(plane_step("cull", summary, &[], &mut letters));
        }
        for step in &sheet.steps {
            if let ClipStep::SutherlandHodgman(step) = step {
                let plane = plane_name(&trace, step.plane);
                let summary = letters.describe_step(before, step);
                plane_steps.push(PlaneStep {
                    formula: linear_form(trace.region.planes()[step.plane].coefficients()),
                    distances: step.distances.clone(),
                    crossings: crossings(before, step, &mut letters),
                    ..plane_step(&plane, summary, &step.polygon, &mut letters)
                });
                before = &step.polygon;
            }
        }
    }
    Ok(plane_steps)
}

/// Finds where the edges of the polygon `before` cross a step's plane.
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
    let new_corners = step.polygon.iter().filter(|at| !before.contains(at));
    let crossing = |([from, to], &corner): ([usize; 2], _)| Crossing {
        letter: letters.of(corner),
        ends: [from, to].map(|end| (letters.of(before[end]), distances[end])),
        t: distances[from] / (distances[from] - distances[to]),
    };
    crossed.zip(new_corners).map(crossing).collect()
}

/// The index of the step that is shown after `passes` planes, and the step before it if a plane has cut
/// that.
pub fn shown_after(
    plane_steps: &[PlaneStep],
    passes: usize,
) -> Option<(usize, Option<&PlaneStep>)> {
    let now = passes.min(plane_steps.len().checked_sub(1)?);
    let has_plane = !plane_steps[now].plane.is_empty();
    Some((now, has_plane.then(|| &plane_steps[now - 1])))
}
