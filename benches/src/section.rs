//! Cuts, slices and tiles: beside parry3d, VTK, trimesh and Manifold, and beside a tenth of the work.

use std::ffi::OsStr;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use clipspace::Backend;
use clipspace::mesh::{self, Model, WriteOptions};
use clipspace::section::{Cutter, Region, Side};
use parry3d::math::Vector;
use parry3d::query::SplitResult;
use parry3d::shape::{TriMesh, TriMeshFlags};

use crate::race::{Target, milliseconds, print_sizes, print_times, race};
use crate::workloads::icosphere;

const WORK: &str = "capped icosphere";
/// It has a unit normal, and keeps a little over half.
const PLANE: [f64; 4] = [0.36, 0.48, 0.8, 0.1];
const UP: [f64; 3] = [0.0, 0.0, 1.0];

pub fn run(notes: &mut Vec<String>) -> Result<()> {
    let model = Model::from(icosphere(8));
    let region = Region::new().with_plane(PLANE)?;
    let mut cutter = Cutter::new(Backend::Cpu)?.with_caps(true);
    let mut ours = |sides: &[Side]| {
        milliseconds(|| {
            let cut = cutter.cut(&model, &region)?;
            Ok(sides
                .iter()
                .map(|&side| cut.model(side))
                .collect::<Vec<_>>())
        })
    };

    let sphere = &model.meshes[0];
    let point = |point: &[f64; 3]| Vector::from(point.map(|value| value as f32));
    let vertices = sphere.positions.iter().map(point).collect();
    let peer = TriMesh::with_flags(vertices, sphere.triangles.clone(), TriMeshFlags::ORIENTED)?;
    let [a, b, c, d] = PLANE.map(|value| value as f32);
    let mut parry = || {
        milliseconds(|| match peer.local_split(Vector::new(a, b, c), -d, 0.0) {
            SplitResult::Pair(below, above) => Ok((below, above)),
            _ => bail!("parry3d found nothing to split"),
        })
    };
    let times = race([&mut || ours(&[Side::Inside, Side::Outside]), &mut parry])?;
    print_times(
        ["CPU, both sides", WORK, "parry3d 0.31"],
        times,
        Target::None,
    );

    parts()?;
    more_of_the_same(&model)?;

    let Some(python) = std::env::var_os("CLIPSPACE_BENCH_PYTHON") else {
        notes.push("VTK, trimesh and Manifold: not measured; scripts/bench.sh sets them up".into());
        return Ok(());
    };
    let folder = tempfile::tempdir()?;
    let [input, output] = ["in.ply", "out.ply"].map(|name| folder.path().join(name));
    mesh::write(&model, &input, &WriteOptions::new())?;
    let plane = PLANE.map(|value| value.to_string()).join(",");
    let job = [
        input.as_os_str(),
        "-o".as_ref(),
        output.as_ref(),
        "--plane".as_ref(),
        plane.as_ref(),
    ];

    let [our_time] = race([&mut || ours(&[Side::Inside])])?;
    let [vtk_time] = ask(&python, &["time-vtk".as_ref()], &job)?;
    let names = ["CPU", WORK, "VTK's vtkPolyDataPlaneClipper"];
    print_times(names, [our_time, vtk_time], Target::Faster(3.0));

    let at = evenly(200);
    let area = || anyhow::Ok(Cutter::new(Backend::Cpu)?.slices(&model, UP, &at)?.area());
    let [our_time] = race([&mut || milliseconds(area)])?;
    let heights: Vec<_> = at.iter().map(f64::to_string).collect();
    let task = ["time-slices".as_ref(), input.as_os_str()];
    let [time, their_area] = ask(&python, &task, &[heights.join(",").as_ref()])?;
    ensure!(
        (area()? / their_area - 1.0).abs() < 1e-6,
        "Manifold's slices differ"
    );
    let names = [
        "CPU",
        "200 slices of the icosphere",
        "Manifold, once it is built",
    ];
    print_times(names, [our_time, time], Target::Faster(5.0));

    let whole_process = |command: &[&OsStr]| -> Result<[f64; 2]> {
        let figures = ask(&python, &[&["measure".as_ref()], command].concat(), &job)?;
        let area = mesh::read(&output, &Default::default())?.model.area();
        // The spherical part and the disc.
        let expected = std::f64::consts::PI * (2.0 * (1.0 + PLANE[3]) + 1.0 - PLANE[3].powi(2));
        ensure!(
            (area - expected).abs() < 1e-3,
            "{command:?} gave area {area}"
        );
        Ok(figures)
    };
    let program = crate::launch::program()?;
    let clipspace = [program.as_os_str(), "clip".as_ref(), "--cap".as_ref()];
    let [our_time, our_bytes] = whole_process(&clipspace)?;
    for peer in ["VTK", "trimesh"] {
        let [time, bytes] = whole_process(&[&python, PEERS.as_ref(), peer.as_ref()])?;
        let names = ["Command", "the same, PLY in and out", peer];
        print_times(names, [our_time, time], Target::Faster(3.0));
        print_sizes(names, [our_bytes, bytes], Target::AtMost(0.5));
    }
    Ok(())
}

/// A plate of small parts that the plane all cuts, with the section's outline and area.
fn parts() -> Result<()> {
    let plate = |count: u32| {
        let (mut model, part) = (Model::default(), icosphere(0));
        for number in 0..count {
            let mut part = part.clone();
            part.name = format!("part {number}");
            for [x, y, _] in &mut part.positions {
                (*x, *y) = (
                    *x + 3.0 * f64::from(number % 100),
                    *y + 3.0 * f64::from(number / 100),
                );
            }
            model.meshes.push(part);
        }
        model
    };
    let region = Region::new().with_plane([0.0, 0.0, 1.0, 0.1])?;
    let cut = |model: &Model| {
        milliseconds(|| {
            let cut = Cutter::new(Backend::Cpu)?
                .with_caps(true)
                .cut(model, &region)?;
            Ok((cut.model(Side::Inside), cut.cap_area()))
        })
    };
    let (many, few) = (plate(20_000), plate(2_000));
    let times = race([&mut || cut(&many), &mut || cut(&few)])?;
    print_times(
        ["CPU", "20,000 capped parts", "2,000"],
        times,
        Target::AtMost(11.0),
    );
    Ok(())
}

/// Ten times the slices or tiles may cost as much more as there is more output.
fn more_of_the_same(model: &Model) -> Result<()> {
    let slices = |count| -> Result<usize> {
        let outline = Cutter::new(Backend::Cpu)?.slices(model, UP, &evenly(count))?;
        Ok(outline.contours.iter().map(|c| c.points.len()).sum())
    };
    let times = race([&mut || milliseconds(|| slices(2000)), &mut || {
        milliseconds(|| slices(200))
    }])?;
    let more = (10.0 * slices(2000)? as f64 / slices(200)? as f64).round() / 10.0;
    print_times(
        ["CPU", "2,000 slices of the icosphere", "200"],
        times,
        Target::AtMost(more),
    );

    let tiles = |[x, y, z]: [usize; 3]| {
        milliseconds(|| {
            let at = [x, y, z].map(|count| evenly(count - 1));
            let mut cutter = Cutter::new(Backend::Cpu)?.with_caps(true);
            let tiles = cutter.tiles(model, at.each_ref().map(Vec::as_slice))?;
            Ok((0..tiles.count())
                .map(|tile| tiles.model(tile))
                .collect::<Vec<_>>())
        })
    };
    let times = race([&mut || tiles([10, 8, 8]), &mut || tiles([4; 3])])?;
    print_times(
        ["CPU", "640 capped tiles of the icosphere", "64"],
        times,
        Target::None,
    );
    Ok(())
}

/// The places of `count` planes that part the icosphere evenly.
fn evenly(count: usize) -> Vec<f64> {
    let places = (1..=count).map(|plane| 2.0 * plane as f64 / (count + 1) as f64 - 1.0);
    places.collect()
}

const PEERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/peers.py");

/// Runs `peers.py`, and reads the figures that it prints.
fn ask<const N: usize>(python: &OsStr, task: &[&OsStr], job: &[&OsStr]) -> Result<[f64; N]> {
    let mut command = Command::new(python);
    let output = (command
        .arg(PEERS)
        .args(task)
        .args(job)
        .stderr(Stdio::inherit()))
    .output()?;
    ensure!(output.status.success(), "peers.py failed on {task:?}");
    let text = String::from_utf8(output.stdout)?;
    let figures: Result<Vec<f64>, _> = text.split_whitespace().map(str::parse).collect();
    (figures?.try_into().ok()).with_context(|| format!("peers.py printed {text:?}"))
}
