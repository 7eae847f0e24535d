//! The exact clip in homogeneous coordinates.

use std::sync::{Mutex, OnceLock, PoisonError};

use clipspace::glam::Mat4;
use clipspace::{Backend, Clipped, Clipper, Error, Input, Topology, Volume};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::call::{Call, Reply, value_error};
use crate::work;

fn clip_error(error: Error) -> PyErr {
    match error {
        Error::NoAdapter(_) | Error::DeviceLost | Error::Device(_) => {
            PyRuntimeError::new_err(error.to_string())
        }
        _ => value_error(error),
    }
}

fn volume(call: &Call) -> PyResult<Volume> {
    let mut volume = Volume::new()
        .with_depth(call.option("depth")?.unwrap_or_default())
        .with_negative_w(call.option("negative_w")?.unwrap_or_default())
        .with_cull(call.option("cull")?.unwrap_or_default())
        .with_frustum(call.get("frustum")?);
    if let Some([min, max]) = call.get::<Option<[[f32; 3]; 2]>>("cuboid")? {
        volume = volume.with_cuboid(min, max).map_err(value_error)?;
    }
    let (planes, world_planes) = (call.array("planes")?, call.array("world_planes")?);
    let volume = volume.with_planes(planes).map_err(value_error)?;
    volume.with_world_planes(world_planes).map_err(value_error)
}

/// The device is kept, since its shaders take seconds to compile.
fn on_the_gpu(input: &Input, volume: &Volume) -> PyResult<Clipped> {
    static OWNER: OnceLock<u32> = OnceLock::new();
    static CLIPPER: Mutex<Option<Clipper>> = Mutex::new(None);
    if *OWNER.get_or_init(std::process::id) != std::process::id() {
        let message = "the GPU was opened before this process was forked: start it with `spawn`";
        return Err(PyRuntimeError::new_err(message));
    }
    let mut kept = CLIPPER.lock().unwrap_or_else(PoisonError::into_inner);
    let clipper = kept.take().map_or_else(|| Clipper::new(Backend::Gpu), Ok);
    let clipped = kept
        .insert(clipper.map_err(clip_error)?)
        .clip(input, volume);
    if clipped == Err(Error::DeviceLost) {
        *kept = None;
    }
    clipped.map_err(clip_error)
}

/// The positions, the indices, each primitive's source and negation, and each new vertex's source and weights.
pub fn clip<'py>(call: &Call<'py>) -> Reply<'py> {
    let (positions, indices) = (call.array::<[f32; 4]>("positions")?, call.array("indices")?);
    let topology = match call.get::<usize>("corners")? {
        1 => Topology::Points,
        2 => Topology::Lines,
        _ => Topology::Triangles,
    };
    let rows: Option<[[f32; 4]; 4]> = call.get("matrix")?;
    let matrix = rows.map(|rows| Mat4::from_cols_array_2d(&rows).transpose());
    let (volume, is_gpu): (_, bool) = (volume(call)?, call.get("is_gpu")?);
    let (positions, clipped) = work::run(call.py, move |_| {
        let input = Input::new(topology, &positions).with_indices(&indices);
        let input = matrix.into_iter().fold(input, Input::with_matrix);
        let clipped = match is_gpu {
            true => on_the_gpu(&input, &volume)?,
            false => Clipper::new(Backend::Cpu)
                .and_then(|mut clipper| clipper.clip(&input, &volume))
                .map_err(clip_error)?,
        };
        Ok((clipped.positions(&input), clipped))
    })?;
    let (sources, new) = (clipped.sources().iter(), clipped.new_vertices().iter());
    let (sources, negated): (Vec<_>, Vec<_>) = sources
        .map(|source| (source.index() as i64, u8::from(source.is_negated())))
        .unzip();
    let (parents, weights): (Vec<_>, Vec<_>) = new
        .map(|vertex| (vertex.source.index() as i64, vertex.weights))
        .unzip();
    call.reply((
        call.bytes(&positions),
        call.bytes(clipped.indices()),
        call.bytes(&sources),
        call.bytes(&negated),
        call.bytes(&parents),
        call.bytes(&weights),
        clipped.counts().skipped,
    ))
}
