//! Cuts, slices and tiles: beside parry3d, VTK, trimesh and Manifold, and beside a tenth of the work.

use std::f64::consts::TAU;
use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use clipspace::Backend;
use clipspace::mesh::{self, Mesh, Model, Up, WriteOptions};
use clipspace::section::{Cutter, Region, Side};
use parry3d::math::Vector;
use parry3d::query::SplitResult;
use parry3d::shape::{TriMesh, TriMeshFlags};

use crate::race::{Target, milliseconds, print_sizes, print_times, print_triangles, race};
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
    tiles_of_a_box()?;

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
    print_times(names, [our_time, vtk_time], Target::Faster(4.0));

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

    polygon(&python, &folder.path().join("torus.ply"))?;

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

/// A wavy polygon of 1,000 corners that runs along a torus of 100,000 triangles.
fn polygon(python: &OsStr, file: &Path) -> Result<()> {
    let (around, across) = (400, 125);
    let vertex = |number: u32| {
        let turn = TAU * f64::from(number / across) / f64::from(around);
        let (height, out) = (TAU * f64::from(number % across) / f64::from(across)).sin_cos();
        // Rounded as the file rounds it.
        [(3.0 + out) * turn.cos(), (3.0 + out) * turn.sin(), height].map(|v| f64::from(v as f32))
    };
    let quad = |number: u32| {
        let at = |[u, v]: [u32; 2]| (number / across + u) % around * across + (number + v) % across;
        let [a, b, c, d] = [[0, 0], [1, 0], [1, 1], [0, 1]].map(at);
        [[a, b, c], [a, c, d]]
    };
    let all = 0..around * across;
    let torus = Model::from(Mesh::new(
        all.clone().map(vertex).collect(),
        all.flat_map(quad).collect(),
    ));
    let corner = |step: u32| {
        let angle = TAU * f64::from(step) / 1000.0;
        [angle.cos(), angle.sin()].map(|value| value * (3.0 + 0.4 * (25.0 * angle).sin()))
    };
    let polygons = [vec![(0..1000).map(corner).collect::<Vec<_>>()]];
    let ours = || -> Result<Model> {
        let region = Region::new().with_prism(&polygons, Up::Z)?;
        let mut cutter = Cutter::new(Backend::Cpu)?.with_caps(true);
        Ok(cutter.cut(&torus, &region)?.model(Side::Inside))
    };
    let [our_time] = race([&mut || milliseconds(ours)])?;

    mesh::write(&torus, file, &WriteOptions::new())?;
    let corners = polygons[0][0].iter().flatten().map(f64::to_string);
    let corners = corners.collect::<Vec<_>>().join(",");
    let task = ["time-polygon".as_ref(), file.as_os_str()];
    let [time, triangles, area] = ask(python, &task, &[corners.as_ref()])?;
    let part = ours()?;
    ensure!(
        (part.area() / area - 1.0).abs() < 1e-6,
        "Manifold's cut differs"
    );
    let names = ["CPU", "a polygon on a torus", "Manifold, once it is built"];
    print_times(names, [our_time, time], Target::Faster(1.0));
    print_triangles(
        names,
        [part.triangle_count() as f64, triangles],
        Target::AtMost(1.5),
    );
    Ok(())
}

/// Here all the work is in the caps, so it should follow the number of tiles.
fn tiles_of_a_box() -> Result<()> {
    let corners = (0..8).map(|bits| [0, 1, 2].map(|axis| f64::from(bits >> axis & 1) * 2.0 - 1.0));
    let quads = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    let faces = quads
        .into_iter()
        .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    let model = Model::from(Mesh::new(corners.collect(), faces.collect()));
    let times = race([&mut || tiles(&model, [50, 50, 40]), &mut || {
        tiles(&model, [25, 20, 20])
    }])?;
    print_times(
        ["CPU", "100,000 capped tiles of a box", "10,000"],
        times,
        Target::AtMost(11.0),
    );
    Ok(())
}

fn tiles(model: &Model, counts: [usize; 3]) -> Result<f64> {
    milliseconds(|| {
        let at = counts.map(|count| evenly(count - 1));
        let mut cutter = Cutter::new(Backend::Cpu)?.with_caps(true);
        let tiles = cutter.tiles(model, at.each_ref().map(Vec::as_slice))?;
        Ok((0..tiles.count())
            .map(|tile| tiles.model(tile))
            .collect::<Vec<_>>())
    })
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

    let times = race([&mut || tiles(model, [10, 8, 8]), &mut || {
        tiles(model, [4; 3])
    }])?;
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
