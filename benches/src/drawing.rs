//! Hidden-line drawings: beside three-edge-projection, and beside a tenth of the work.

use std::f64::consts::TAU;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clipspace::camera::{Camera, LookAt, Projection};
use clipspace::drawing::Drafter;
use clipspace::mesh::{self, Mesh, Model, Object, ReadOptions, Shape};
use glam::{DAffine3, DMat4, DQuat, DVec3, dvec3};
use serde_json::json;

use crate::race::{Target, milliseconds, print_times, race};

const TOWARD_EYE: DVec3 = dvec3(3.0, 2.0, 4.0);
/// The peer's tolerances are absolute, and suit a model with this diagonal.
const PEER_DIAGONAL: f64 = 100.0;

pub fn run(assembly: Option<&Path>, notes: &mut Vec<String>) -> Result<()> {
    let (name, model) = match assembly {
        Some(path) => {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let options = ReadOptions::new().with_flattening(false);
            (name.into_owned(), mesh::read(path, &options)?.model)
        }
        None => ("a chain of tori".into(), tori(60, 0)),
    };
    beside_the_peer(&name, &model, notes)?;

    let (one, ten) = (copies(&model, 1)?, copies(&model, 10)?);
    let names = ["Drawing", &format!("ten copies of {name}"), "one"];
    print_times(names, compare([&ten, &one], None)?, Target::AtMost(12.0));
    let [fine, coarse] = [1000, 316].map(|steps| Model::from(torus(steps)));
    let names = ["Drawing", "a torus of a million triangles", "100,000"];
    print_times(
        names,
        compare([&fine, &coarse], None)?,
        Target::AtMost(12.0),
    );

    let (in_view, crowded) = (tori(300, 0), tori(300, 30_000));
    let names = [
        "Drawing",
        "300 instances in view and 30,000 outside",
        "the 300",
    ];
    let times = compare([&crowded, &in_view], Some(camera(&in_view)?))?;
    print_times(names, times, Target::None);
    Ok(())
}

fn beside_the_peer(name: &str, model: &Model, notes: &mut Vec<String>) -> Result<()> {
    let Some(peer) = std::env::var_os("CLIPSPACE_BENCH_EDGES") else {
        notes.push("three-edge-projection: not measured; scripts/bench.sh sets it up".into());
        return Ok(());
    };
    let (camera, folder) = (camera(model)?, tempfile::tempdir()?);
    let scene = folder.path().join("scene.json");
    let scale = PEER_DIAGONAL / diagonal(model)?;
    std::fs::write(&scene, scene_for_the_peer(model, scale))?;
    for (path, intersections) in [("Drawing, no intersections", false), ("Drawing", true)] {
        let drafter = Drafter::new().with_intersections(intersections);
        let [ours] = race([&mut || milliseconds(|| Ok(drafter.draw(model, &camera)?))])?;
        let mut node = Command::new("node");
        let output = (node.arg(&peer).arg(&scene).arg(intersections.to_string())).output()?;
        ensure!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        let [theirs, segments, length]: [f64; 3] = serde_json::from_slice(&output.stdout)?;
        print_times(
            [path, name, "three-edge-projection"],
            [ours, theirs],
            Target::Faster(20.0),
        );

        let drawing = drafter.draw(model, &camera)?;
        let own_length = drawing.visible_length() * scale;
        // It draws again each line that two parts share.
        ensure!(
            (0.5..1.05).contains(&(own_length / length)),
            "the peer's drawing differs"
        );
        notes.push(format!(
            "{path}, {name}: {} polylines of length {own_length:.0}; the peer has {segments} segments of length {length:.0}",
            drawing.lines.len(),
        ));
    }
    Ok(())
}

/// Each mesh once, and its places, turned so that the view is down `-y` as the peer's is.
fn scene_for_the_peer(model: &Model, scale: f64) -> String {
    let turn = DQuat::from_rotation_arc(TOWARD_EYE.normalize(), DVec3::Y);
    let to_peer = DAffine3::from_scale_rotation_translation(DVec3::splat(scale), turn, DVec3::ZERO);
    let entry = |mesh: &Mesh, places: &[DAffine3]| {
        let matrices = places
            .iter()
            .map(|&place| DMat4::from(to_peer * place).to_cols_array());
        json!({
            "positions": mesh.positions.as_flattened(),
            "indices": mesh.triangles.as_flattened(),
            "matrices": matrices.collect::<Vec<_>>(),
        })
    };
    let in_world = model
        .meshes
        .iter()
        .map(|mesh| entry(mesh, &[DAffine3::IDENTITY]));
    let (mut entries, instances): (Vec<_>, _) = (in_world.collect(), model.instances());
    for shape in model.shapes() {
        let own = instances
            .iter()
            .filter(|instance| Arc::ptr_eq(instance.shape, shape));
        let places: Vec<_> = own.map(|instance| instance.transform).collect();
        entries.extend(shape.meshes().iter().map(|mesh| entry(mesh, &places)));
    }
    json!(entries).to_string()
}

/// The times for two models, each seen whole unless a camera is given.
fn compare(models: [&Model; 2], given: Option<Camera>) -> Result<[f64; 2]> {
    let [first, second] = models.map(|model| given.map_or_else(|| camera(model), Ok));
    let (first, second) = (first?, second?);
    let time = |model, camera| milliseconds(|| Ok(Drafter::new().draw(model, camera)?));
    race([&mut || time(models[0], &first), &mut || {
        time(models[1], &second)
    }])
}

fn bounds(model: &Model) -> Result<[DVec3; 2]> {
    Ok(model
        .bounds()
        .context("the model is empty")?
        .map(DVec3::from))
}

fn diagonal(model: &Model) -> Result<f64> {
    bounds(model).map(|[low, high]| low.distance(high))
}

fn camera(model: &Model) -> Result<Camera> {
    let parallel = LookAt::new(TOWARD_EYE, DVec3::ZERO, DVec3::Y)
        .with_projection(Projection::Orthographic { height: 1.0 });
    Ok(parallel.fit(bounds(model)?)?.camera()?)
}

/// In a row across the view, each with meshes of its own, so that no work is shared or hidden.
fn copies(model: &Model, count: u32) -> Result<Model> {
    let step = TOWARD_EYE.cross(DVec3::Y).normalize() * diagonal(model)?;
    let mut all = Model::default();
    for number in 0..count {
        let mut copy = model.clone();
        copy.flatten();
        let place = DAffine3::from_translation(step * f64::from(number));
        copy.meshes
            .iter_mut()
            .for_each(|mesh| mesh.transform(&place));
        all.append(copy);
    }
    Ok(all)
}

/// A rippled torus with `steps` round it, and as many triangles as their square.
fn torus(steps: u32) -> Mesh {
    let across = steps / 2;
    let point = |at: u32| {
        let [u, v] = [(at / across, steps), (at % across, across)]
            .map(|(step, all)| TAU * f64::from(step) / f64::from(all));
        let tube = 1.0 + 0.1 * (9.0 * u).sin() * (5.0 * v).sin();
        let radius = 3.0 + tube * v.cos();
        [radius * u.cos(), tube * v.sin(), radius * u.sin()]
    };
    let quad = |at: u32| {
        let corner = |u, v| (at / across + u) % steps * across + (at + v) % across;
        let [a, b, c, d] = [corner(0, 0), corner(0, 1), corner(1, 1), corner(1, 0)];
        [[a, b, c], [a, c, d]]
    };
    let vertices = 0..steps * across;
    Mesh::new(
        vertices.clone().map(point).collect(),
        vertices.flat_map(quad).collect(),
    )
}

/// Instances that pierce their neighbours, and others far above them.
fn tori(in_view: u32, outside: u32) -> Model {
    let (mut model, shape) = (Model::default(), Arc::new(Shape::new(vec![torus(44)])));
    for number in 0..in_view + outside {
        let height = if number < in_view { 0.0 } else { 1e5 };
        let place = dvec3(
            f64::from(number % 20) * 6.5,
            height,
            f64::from(number / 20) * 9.0,
        );
        let mut object = Object::default();
        let turn = DQuat::from_rotation_x(number.into());
        object.transform = DAffine3::from_rotation_translation(turn, place);
        object.shape = Some(Arc::clone(&shape));
        model.objects.push(object);
    }
    model
}
