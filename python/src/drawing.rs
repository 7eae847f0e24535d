//! Hidden-line drawings.

use clipspace::Depth;
use clipspace::camera::{Camera, LookAt, Projection};
use clipspace::drawing::{Drafter, DrawError, Drawing, StandardView};
use clipspace::glam::{DMat4, DVec3};
use clipspace::mesh::{Model, Up};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::call::{Call, Reply, value_error};
use crate::model::Numbered;
use crate::section::{region, section_error};
use crate::work;

fn camera(call: &Call, model: &Model) -> PyResult<Camera> {
    let call = call.group("camera")?;
    if let Some(view) = call.option::<StandardView>("view")? {
        return view.camera(model).map_err(value_error);
    }
    if let Some(rows) = call.get::<Option<[[f64; 4]; 4]>>("matrix")? {
        let depth: Depth = call.option("depth")?.unwrap_or_default();
        let matrix = DMat4::from_cols_array_2d(&rows).transpose();
        return Camera::from_matrix(matrix, depth).map_err(value_error);
    }
    let vector = |name| Ok::<_, PyErr>(call.get::<Option<[f64; 3]>>(name)?.map(DVec3::from));
    let bounds = model.bounds().unwrap_or_default().map(DVec3::from);
    let up = vector("up")?.unwrap_or(model.up.unwrap_or(Up::Z).direction());
    let look = match vector("direction")? {
        Some(direction) => LookAt::new(direction, DVec3::ZERO, up)
            .with_projection(Projection::Orthographic { height: 1.0 })
            .fit(bounds),
        None => {
            let target = vector("target")?.unwrap_or(bounds[0].midpoint(bounds[1]));
            let fov = call.get::<f64>("fov")?.to_radians();
            LookAt::new(vector("eye")?.unwrap_or_default(), target, up)
                .with_projection(Projection::Perspective { fov })
                .with_aspect(call.get("aspect")?)
                .fit_depth(bounds)
        }
    };
    look.and_then(|look| look.camera()).map_err(value_error)
}

fn draw_error(error: DrawError) -> PyErr {
    match error {
        DrawError::Section(error) => section_error(error),
        DrawError::MemoryLimit { .. } => {
            PyMemoryError::new_err(format!("{error}: raise memory_limit to allow it"))
        }
        _ => value_error(error),
    }
}

/// A handle, the lines, and the lengths of the section's open chains.
pub fn draw<'py>(call: &Call<'py>) -> Reply<'py> {
    let (held, settings) = (call.held::<Numbered>("model")?, call.group("settings")?);
    let camera = camera(call, &held.model)?;
    let drafter = Drafter::new()
        .with_section(region(call, &held.model)?)
        .with_crease_angle(call.get::<f64>("crease")?.to_radians())
        .with_hidden_lines(call.get("hidden")?)
        .with_intersections(call.get("intersections")?)
        .with_caps(call.get("cap")?)
        .with_hatching(call.get("hatch")?);
    let distance = |name| settings.get::<Option<f64>>(name).map(Option::into_iter);
    let drafter = distance("tolerance")?.fold(drafter, Drafter::with_tolerance);
    let drafter = distance("max_gap")?.fold(drafter, Drafter::with_max_gap);
    let limit: Option<u64> = settings.get("memory_limit")?;
    let drafter = limit.into_iter().fold(drafter, Drafter::with_memory_limit);
    let drawing = work::run(call.py, move |cancel| {
        let drafter = drafter.with_cancel_flag(cancel);
        drafter.draw(&held.model, &camera).map_err(draw_error)
    })?;
    let lines = drawing.lines.iter().map(|line| {
        let flat: Vec<_> = line.points.iter().map(|&at| drawing.project(at)).collect();
        let (points, flat) = (call.bytes(&line.points), call.bytes(&flat));
        (points, flat, line.visible, line.kind.name(), line.body)
    });
    let (lines, chains) = (lines.collect::<Vec<_>>(), drawing.open_chains.clone());
    call.reply((call.handle(drawing)?, lines, chains))
}

pub fn text<'py>(call: &Call<'py>) -> Reply<'py> {
    let mut drawing = Drawing::clone(&*call.held("drawing")?);
    drawing.scale = call.get("scale")?;
    drawing.page = call.get::<Option<_>>("page")?.unwrap_or(drawing.page);
    let format: String = call.get("format")?;
    call.reply(work::run(call.py, move |_| {
        Ok(match &*format {
            "svg" => drawing.to_svg(),
            "dxf" => drawing.to_dxf(),
            _ => drawing.to_json(),
        })
    })?)
}
