//! Cuts, tiles and outlines.

use std::sync::atomic::Ordering;

use clipspace::mesh::{Model, Precision, Up};
use clipspace::section::{Cutter, Outline, Region, SectionError, Side};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::call::{Call, Reply, value_error};
use crate::model::Numbered;
use crate::work::{self, CancelFlag};

pub fn section_error(error: SectionError) -> PyErr {
    match error {
        SectionError::MemoryLimit { .. } => {
            PyMemoryError::new_err(format!("{error}: raise memory_limit to allow it"))
        }
        _ => value_error(error),
    }
}

pub fn region(call: &Call, model: &Model) -> PyResult<Region> {
    let call = call.group("region")?;
    let mut planes = call.array("planes")?.into_iter();
    let mut region = planes.try_fold(Region::new(), Region::with_plane);
    if let Some([min, max]) = call.get::<Option<[[f64; 3]; 2]>>("box")? {
        region = region.and_then(|region| region.with_box(min, max));
    }
    if let Some(polygons) = call.get::<Option<Vec<_>>>("polygons")? {
        let up = call.option("axis")?.or(model.up).unwrap_or(Up::Z);
        region = region.and_then(|region| call.py.detach(|| region.with_prism(&polygons, up)));
    }
    region.map_err(section_error)
}

/// Does the `work` with the call's model, and a cutter that has the call's settings.
fn with_cutter<T: Send + 'static>(
    call: &Call,
    work: impl FnOnce(&mut Cutter, &Model, &CancelFlag) -> Result<T, SectionError> + Send + 'static,
) -> PyResult<T> {
    let (held, settings) = (call.held::<Numbered>("model")?, call.group("settings")?);
    let distance = |name| settings.get::<Option<f64>>(name).map(Option::into_iter);
    let cutter = Cutter::default().with_caps(call.get::<Option<bool>>("cap")? == Some(true));
    let cutter = distance("tolerance")?.fold(cutter, Cutter::with_tolerance);
    let cutter = distance("max_gap")?.fold(cutter, Cutter::with_max_gap);
    let limit: Option<u64> = settings.get("memory_limit")?;
    let cutter = limit.into_iter().fold(cutter, Cutter::with_memory_limit);
    let is_single: Option<bool> = settings.get("is_single")?;
    work::run(call.py, move |cancel| {
        let precision = match is_single {
            Some(true) => Precision::SINGLE,
            Some(false) => Precision::Double,
            None => Precision::of(&held.model),
        };
        let cutter = cutter.with_precision(precision);
        let mut cutter = cutter.with_cancel_flag(cancel.clone());
        work(&mut cutter, &held.model, &cancel).map_err(section_error)
    })
}

fn wide_gaps(outline: &Outline) -> Vec<f64> {
    outline.wide_gaps.iter().map(|gap| gap.width).collect()
}

/// The sides that are asked for, the lengths of the open chains, and the widths of the wide gaps.
pub fn cut<'py>(call: &Call<'py>) -> Reply<'py> {
    let region = region(call, &call.held::<Numbered>("model")?.model)?;
    let (insides, caps): (Vec<bool>, bool) = (call.get("insides")?, call.get("cap")?);
    let (sides, chains, gaps) = with_cutter(call, move |cutter, model, _| {
        let cut = cutter.cut(model, &region)?;
        let side = |is_inside| {
            if is_inside {
                Side::Inside
            } else {
                Side::Outside
            }
        };
        let sides = insides
            .into_iter()
            .map(|is_inside| cut.model(side(is_inside)));
        let gaps = (caps && !cut.closed_gaps().is_empty()).then(|| wide_gaps(&cut.outline()));
        Ok((
            sides.map(Numbered::new).collect::<Vec<_>>(),
            if caps { cut.open_chains() } else { Vec::new() },
            gaps.unwrap_or_default(),
        ))
    })?;
    let sides: PyResult<Vec<_>> = sides.into_iter().map(|side| call.handle(side)).collect();
    call.reply((sides?, chains, gaps))
}

/// As [`cut`], for each numbered slab along `normal` that holds anything, or with no normal each tile.
pub fn tiles<'py>(call: &Call<'py>) -> Reply<'py> {
    let normal: Option<[f64; 3]> = call.get("normal")?;
    let at: Vec<Vec<f64>> = call.get("at")?;
    let (tiles, chains, gaps) = with_cutter(call, move |cutter, model, cancel| {
        let tiles = match normal {
            Some(normal) => cutter.slabs(model, normal, &at[0])?,
            None => cutter.tiles(model, [&at[0], &at[1], &at[2]])?,
        };
        let numbers = (0..tiles.count()).into_par_iter();
        let wanted = numbers.filter(|_| !cancel.load(Ordering::Relaxed));
        let filled = wanted.filter_map(|at| Some((at, Numbered::new(tiles.model(at)?))));
        let filled: Vec<_> = filled.collect();
        Ok((filled, tiles.open_chains(), tiles.wide_gaps()))
    })?;
    let numbered = |(number, tile)| Ok((number, call.handle(tile)?));
    let tiles: PyResult<Vec<_>> = tiles.into_iter().map(numbered).collect();
    call.reply((tiles?, chains, gaps))
}

pub fn section<'py>(call: &Call<'py>) -> Reply<'py> {
    let region = region(call, &call.held::<Numbered>("model")?.model)?;
    outline(call, move |cutter, model| {
        Ok(cutter.cut(model, &region)?.outline())
    })
}

pub fn slices<'py>(call: &Call<'py>) -> Reply<'py> {
    let (normal, at) = (call.get("normal")?, call.array("at")?);
    outline(call, move |cutter, model| cutter.slices(model, normal, &at))
}

/// A handle, the planes, their areas, the contours, and the widths of the wide gaps.
fn outline<'py>(
    call: &Call<'py>,
    find: impl FnOnce(&mut Cutter, &Model) -> Result<Outline, SectionError> + Send + 'static,
) -> Reply<'py> {
    let (areas, within, outline) = with_cutter(call, |cutter, model, _| {
        let outline = find(cutter, model)?;
        let within = outline.contours.par_iter().map(|c| outline.area_within(c));
        Ok((outline.plane_areas(), within.collect::<Vec<_>>(), outline))
    })?;
    let contours = outline.contours.iter().zip(within);
    let contours =
        contours.map(|(c, area)| (c.plane, call.bytes(&c.points), c.closed, area, c.body));
    let contours: Vec<_> = contours.collect();
    let (planes, gaps) = (call.bytes(&outline.planes), wide_gaps(&outline));
    call.reply((call.handle(outline)?, planes, areas, contours, gaps))
}

/// For a model of one mesh: each plane that it meets, with the curves and the faces.
pub fn traces<'py>(call: &Call<'py>) -> Reply<'py> {
    let (normal, at) = (call.get("normal")?, call.array("at")?);
    let traces = with_cutter(call, move |cutter, model, _| {
        cutter.traces(model, normal, &at)
    })?;
    let traces = traces.iter().map(|trace| {
        let curves = trace.contours.iter();
        let curves: Vec<_> = curves.map(|c| (call.bytes(&c.points), c.closed)).collect();
        let faces: Vec<_> = trace.triangles.iter().map(|face| face.1 as i64).collect();
        (trace.plane, curves, call.bytes(&faces))
    });
    call.reply(traces.collect::<Vec<_>>())
}

/// One SVG or DXF, or one for each plane.
pub fn outline_text<'py>(call: &Call<'py>) -> Reply<'py> {
    let mut outline = Outline::clone(&*call.held("outline")?);
    let scale = call.get("scale")?;
    (outline.scale, outline.dxf_scale) = (scale, scale);
    (outline.is_spread, outline.has_elevations) = (call.get("spread")?, call.get("elevations")?);
    let choice: (bool, bool) = (call.get("is_svg")?, call.get("is_paged")?);
    call.reply(work::run(call.py, move |_| {
        Ok(match choice {
            (true, false) => vec![outline.to_svg()],
            (true, true) => outline.svg_pages().collect(),
            (false, false) => vec![outline.to_dxf()],
            (false, true) => outline.dxf_pages().collect(),
        })
    })?)
}
