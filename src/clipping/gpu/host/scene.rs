//! Clipping a scene's slices on the GPU, as many instances at a time as one output holds.

use std::ops::Range;

use super::{Buffers, clip_mesh, fill};
use crate::clipping::data::clipped::Piecemeal;
use crate::clipping::data::scene::Tables;
use crate::clipping::gpu::device::guarded_async;
use crate::clipping::gpu::{Capacity, ClipPass, Counters, SceneTables};
use crate::{Clipped, Error, Input, Prepared, Volume};

pub(super) async fn clip_scene(
    pass: &ClipPass,
    queue: &wgpu::Queue,
    (input, tables): (&Input<'_>, Tables<'_>),
    volume: &Volume,
) -> Result<Clipped, Error> {
    let own_bounds = Prepared::if_worthwhile(input)?;
    let input = &own_bounds.iter().fold(*input, Input::with_prepared);
    let shared = match Buffers::new(&pass.device, input).await {
        Err(Error::TooLarge { .. }) => None,
        outcome => Some(outcome?),
    };
    let mut all = Piecemeal::default();
    let (mut first, mut size) = (0, tables.instances.len());
    while first < tables.instances.len() {
        let some = first..tables.instances.len().min(first + size);
        let outcome = match &shared {
            Some(shared) => {
                clip_some(
                    (pass, queue),
                    (shared, input),
                    some.clone(),
                    volume,
                    &mut all,
                )
                .await
            }
            None => Ok(false),
        };
        match outcome? {
            true => first = some.end,
            false if some.len() > 1 => size = some.len() / 2,
            false => {
                // It is too large by itself, and goes in several uploads as one mesh does.
                match input.instance(first) {
                    Ok(mesh) => all.push(
                        first,
                        mesh.vertex_count(),
                        &clip_mesh(pass, queue, &mesh, volume).await?,
                    )?,
                    Err(skipped) => all.count(skipped),
                }
                first += 1;
            }
        }
    }
    Ok(all.finish())
}

/// Adds the result of some instances to `all`, unless it is too large for one output.
async fn clip_some(
    (pass, queue): (&ClipPass, &wgpu::Queue),
    (shared, input): (&Buffers, &Input<'_>),
    some: Range<usize>,
    volume: &Volume,
    all: &mut Piecemeal,
) -> Result<bool, Error> {
    let tables = input.scene.expect("it is a scene");
    // The order of the result does not depend on materials, so they need not be sorted.
    let instances: Vec<_> = (tables.instances[some.clone()].iter())
        .map(|one| one.with_material(0))
        .collect();
    let filled = async {
        let device = &pass.device;
        let tables = guarded_async(device, || {
            SceneTables::new(device, tables.meshes, &instances)
        })
        .await?;
        let geometry = shared.geometry(input).with_scene(&tables);
        fill(
            pass,
            queue,
            &geometry,
            volume,
            Capacity::estimate(&geometry),
        )
        .await
    };
    match filled.await {
        Err(Error::TooLarge { .. }) => Ok(false),
        output => output?
            .read_scene(queue, some.start, all)
            .await
            .map(|()| true),
    }
}

/// Clips a small scene into an output for drawing, and gives its counters.
pub(in crate::clipping::gpu) async fn count_for_drawing(
    pass: &ClipPass,
    queue: &wgpu::Queue,
    input: &Input<'_>,
    volume: &Volume,
) -> Result<Counters, Error> {
    let (device, Tables { meshes, instances }) =
        (&pass.device, input.scene.expect("it is a scene"));
    let shared = Buffers::new(device, input).await?;
    let tables = guarded_async(device, || SceneTables::new(device, meshes, instances)).await?;
    let geometry = shared.geometry(input).with_scene(&tables);
    let output = fill(
        pass,
        queue,
        &geometry,
        volume,
        Capacity::for_drawing(&geometry),
    )
    .await?;
    output.read_counters_async(queue).await
}
