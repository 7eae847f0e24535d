//! Formats a trace as JSON.

use clap::ValueEnum;
use clipspace::Cull;
use clipspace::classic::{CohenSutherlandAction, LiangBarskyAction, Outcode};
use clipspace::glam::{DMat4, DVec4};
use serde_json::{Value, json};

use crate::app::flags::camera::to_flags;
use crate::app::pipeline_trace::{Algorithm, ClipStep, ClippedSheet, PipelineTrace};

pub fn describe(trace: &PipelineTrace, algorithm: Option<Algorithm>) -> Value {
    let sheets = trace.clip(algorithm);
    let stages = trace.stages.iter().map(|(step, corners)| {
        json!({
            "name": step.name,
            "description": step.description,
            "matrix": rows(step.matrix),
            "points": points(corners),
        })
    });
    let planes =
        trace.region.planes().iter().map(
            |plane| json!({"name": plane.name(), "coefficients": point(plane.coefficients())}),
        );
    let corners = (0..trace.corners.len()).map(|index| corner(trace, index));
    let mut report = match algorithm.and_then(|algorithm| algorithm.to_possible_value()) {
        None => corner(trace, 0),
        Some(algorithm) => json!({
            "algorithm": algorithm.get_name(),
            "corners": Vec::from_iter(corners),
            "sheets": Vec::from_iter(sheets.iter().map(|each| sheet(trace, each))),
        }),
    };
    let is_visible = sheets.iter().any(|sheet| !sheet.kept.is_empty());
    report["camera"] = json!(to_flags(&trace.camera));
    report["depth"] = json!(trace.camera.depth().range.name());
    report["matrix"] = json!(rows(trace.camera.matrix()));
    report["viewport"] = json!(trace.size.to_array());
    report["stages"] = stages.collect();
    report["planes"] = planes.collect();
    report["rejected_by"] = json!(trace.rejected_by(&trace.corners));
    report["visible"] = json!(is_visible);
    report["visible_in_f32"] = json!(trace.is_kept_in_f32);
    report
}

fn corner(trace: &PipelineTrace, index: usize) -> Value {
    let corner = trace.corners[index];
    let distances = trace.region.planes().iter().map(|p| p.distance(corner));
    let mut report = projected(trace, corner);
    report["world"] = json!(point(trace.world[index]));
    report["distances"] = distances.collect();
    report["outcode"] = json!(trace.region.outcode(corner).bits());
    report["rejected_by"] = json!(trace.rejected_by(&[corner]));
    report
}

fn projected(trace: &PipelineTrace, corner: DVec4) -> Value {
    json!({
        "clip": point(trace.clip_coordinates(corner)),
        "ndc": trace.ndc(corner).map(|ndc| ndc.to_array()),
        "screen": trace.on_screen(corner).map(|pixel| pixel.to_array()),
    })
}

fn sheet(trace: &PipelineTrace, sheet: &ClippedSheet) -> Value {
    let mut report = json!({
        "negated": sheet.negated,
        "steps": Vec::from_iter(sheet.steps.iter().map(|each| step(trace, each))),
        "kept": Vec::from_iter(sheet.kept.iter().map(|&kept| projected(trace, kept))),
    });
    if trace.cull != Cull::None {
        report["culled"] = json!(sheet.is_culled);
    }
    report
}

fn step(trace: &PipelineTrace, step: &ClipStep) -> Value {
    match step {
        ClipStep::CohenSutherland(step) => {
            let (action, plane, end) = match step.action {
                CohenSutherlandAction::Reject { plane } => ("reject", Some(plane), None),
                CohenSutherlandAction::Touch { plane } => ("touch", Some(plane), None),
                CohenSutherlandAction::Move { end, plane } => ("move", Some(plane), Some(end)),
                _ => ("accept", None, None),
            };
            json!({
                "ends": points(&step.ends),
                "outcodes": step.outcodes.each_ref().map(Outcode::bits),
                "action": action,
                "plane": plane.map(|plane| trace.plane_name(plane)),
                "end": end,
            })
        }
        ClipStep::LiangBarsky(step) => {
            let (action, t) = match step.action {
                LiangBarskyAction::Enter(t) => ("enter", Some(t)),
                LiangBarskyAction::Leave(t) => ("leave", Some(t)),
                LiangBarskyAction::Outside => ("outside", None),
                _ => ("inside", None),
            };
            json!({
                "plane": trace.plane_name(step.plane),
                "distances": step.distances,
                "action": action,
                "t": t,
                "interval": step.interval,
            })
        }
        ClipStep::SutherlandHodgman(step) => json!({
            "plane": trace.plane_name(step.plane),
            "distances": step.distances,
            "polygon": points(&step.polygon),
        }),
    }
}

/// Adding zero takes the sign off a negative zero.
fn point(point: DVec4) -> [f64; 4] {
    (point + 0.0).to_array()
}

fn points(points: &[DVec4]) -> Vec<[f64; 4]> {
    points.iter().copied().map(point).collect()
}

fn rows(matrix: DMat4) -> [[f64; 4]; 4] {
    [0, 1, 2, 3].map(|row| point(matrix.row(row)))
}
