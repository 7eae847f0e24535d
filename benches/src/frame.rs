//! A whole frame beside the same frame with the hardware's clipping alone.

use anyhow::Result;
use clipspace::glam::{Mat4, Vec4};
use clipspace::gpu::{Output, PreparedBuffer};
use clipspace::wgpu::{self, BufferUsages};
use clipspace::{Instance, Prepared, Volume};

use crate::canvas::Canvas;
use crate::device::Device;
use crate::gpu::{Buffers, Ours};
use crate::race::{Target, print_times, race};
use crate::scenes::Scene;
use crate::workloads::{Workload, Workloads};

const HARDWARE: &str = "hardware clipping alone";

pub fn run(device: &Device, workloads: &Workloads, notes: &mut Vec<String>) -> Result<()> {
    let canvas = Canvas::new(&device.device);
    mesh_rows(device, &canvas, &workloads.mesh, Target::AtMost(1.05))?;
    mesh_rows(device, &canvas, &workloads.model, Target::None)?;
    match device
        .device
        .features()
        .contains(wgpu::Features::INDIRECT_FIRST_INSTANCE)
    {
        true => notes.push(scene_row(device, &canvas)?),
        false => notes
            .push("The frame of instances is left out: it needs INDIRECT_FIRST_INSTANCE".into()),
    }
    Ok(())
}

fn mesh_rows(device: &Device, canvas: &Canvas, work: &Workload, target: Target) -> Result<()> {
    let buffers = Buffers::new(device, work);
    let bounds = PreparedBuffer::new(&device.device, &Prepared::new(&work.input())?)?;
    let full = Ours::new(device, buffers.geometry())?;
    let drawing = Ours::for_drawing(device, buffers.geometry().with_prepared(&bounds))?;
    let (given, written) = (
        canvas.pipeline("given", false),
        canvas.pipeline("written", false),
    );
    let group = canvas.bind(
        Mat4::IDENTITY,
        &buffers.positions,
        &buffers.positions,
        &drawing.output,
    );

    let mut from_full = || {
        device.time(|encoder| {
            full.record(encoder)?;
            let mut pass = canvas.begin(
                encoder,
                &given,
                &group,
                full.output.positions(),
                full.output.indices(),
            );
            pass.draw_indexed_indirect(full.output.counters(), Output::DRAW_INDEXED_OFFSET);
            Ok(())
        })
    };
    let mut from_drawing = || {
        device.time(|encoder| {
            drawing.record(encoder)?;
            let mut pass = canvas.begin(
                encoder,
                &given,
                &group,
                &buffers.positions,
                &buffers.indices,
            );
            drawing.output.draw_whole(&mut pass, 2, None)?;
            pass.set_pipeline(&written);
            pass.draw_indirect(drawing.output.counters(), Output::DRAW_OFFSET);
            Ok(())
        })
    };
    let mut plain = || {
        device.time(|encoder| {
            let mut pass = canvas.begin(
                encoder,
                &given,
                &group,
                &buffers.positions,
                &buffers.indices,
            );
            pass.draw_indexed(0..3 * buffers.triangles, 0, 0..1);
            Ok(())
        })
    };
    let [from_full, from_drawing, plain] = race([&mut from_full, &mut from_drawing, &mut plain])?;
    print_times(
        ["Frame, full output", &work.name, HARDWARE],
        [from_full, plain],
        Target::None,
    );
    print_times(
        ["Frame, for drawing", &work.name, HARDWARE],
        [from_drawing, plain],
        target,
    );
    Ok(())
}

fn scene_row(device: &Device, canvas: &Canvas) -> Result<String> {
    let scene = Scene::balls("30,000 instances of 5,120", 1)?;
    let on_device = scene.upload(device)?;
    let (buffers, instances) = (&on_device.shared, on_device.tables.instances());
    // Lets go of the staging buffers.
    device.time(|_| Ok(()))?;
    let before = device.held();
    let ours = Ours::for_drawing(device, on_device.geometry(&scene))?;
    device.time(|encoder| ours.record(encoder))?;
    let held = device
        .held()
        .zip(before)
        .map(|(after, before)| (after - before) / 1e6);
    let [placed, whole, written] =
        ["placed", "whole", "written"].map(|entry| canvas.pipeline(entry, true));
    let group = canvas.bind(scene.matrix, &buffers.positions, instances, &ours.output);

    let mut clipped = || {
        device.time(|encoder| {
            ours.record(encoder)?;
            let mut pass = canvas.begin(
                encoder,
                &whole,
                &group,
                &buffers.positions,
                &buffers.indices,
            );
            pass.set_vertex_buffer(1, instances.slice(..));
            ours.output.draw_whole(&mut pass, 2, None)?;
            pass.set_pipeline(&written);
            pass.draw_indirect(ours.output.counters(), Output::DRAW_OFFSET);
            Ok(())
        })
    };
    let planes = Volume::new()
        .planes()
        .map(|plane| scene.matrix.transpose() * Vec4::from(plane));
    let planes: Vec<_> = planes
        .map(|plane| plane / plane.truncate().length())
        .collect();
    // Each is a ball of radius 1.
    let is_seen = |instance: &&Instance| {
        planes
            .iter()
            .all(|plane| plane.dot(instance.matrix.w_axis) > -1.0)
    };
    let seen = device.allocate(
        instances.size(),
        BufferUsages::VERTEX | BufferUsages::COPY_DST,
    );
    let mut culled = || {
        device.time(|encoder| {
            let chosen: Vec<Instance> = scene.instances.iter().filter(is_seen).copied().collect();
            device
                .queue
                .write_buffer(&seen, 0, bytemuck::cast_slice(&chosen));
            let mut pass = canvas.begin(
                encoder,
                &placed,
                &group,
                &buffers.positions,
                &buffers.indices,
            );
            pass.set_vertex_buffer(1, seen.slice(..));
            pass.draw_indexed(0..3 * buffers.triangles, 0, 0..chosen.len() as u32);
            Ok(())
        })
    };
    let names = [
        "Frame, for drawing",
        &scene.name,
        "culling on the CPU, and an instanced draw",
    ];
    print_times(
        names,
        race([&mut clipped, &mut culled])?,
        Target::AtMost(1.1),
    );

    let (counters, in_view) = (
        ours.output.read_counters()?,
        scene.instances.iter().filter(is_seen).count(),
    );
    Ok(format!(
        "Of those instances {in_view} are in view: {} triangles named in {} draws, and {} written{}",
        counters.named_primitives,
        counters.draws,
        counters.primitives,
        held.map(|held| format!(", with {held:.0} MB of output and working memory"))
            .unwrap_or_default(),
    ))
}
