//! `clipspace info` describes what a model holds.

mod text;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clipspace::mesh::{Body, Loaded, Measures, Mesh, Model, Property, PropertyKind};
use serde::Serialize;

use super::progress::Progress;
use super::transfer::ReadFlags;
use crate::app::flags::formats::model_help;

/// How many of an object's parents are named.
const MAX_PARENTS: usize = 32;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = model_help())]
    model: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// List every object, and not only the first 40
    #[arg(long)]
    all: bool,
    /// Let the model use materials, textures and buffers from outside its folder
    #[arg(long)]
    allow_outside_files: bool,
}

#[derive(Serialize)]
struct Info<'a> {
    format: Option<&'static str>,
    unit: Option<&'static str>,
    up: Option<&'static str>,
    bounds: Option<[[f64; 3]; 2]>,
    vertices: usize,
    triangles: usize,
    lines: usize,
    points: usize,
    closed: bool,
    area: f64,
    /// The sum over the objects, if each that has triangles has one.
    volume: Option<f64>,
    attributes: Vec<&'static str>,
    properties: Vec<PropertyInfo<'a>>,
    materials: Vec<&'a str>,
    cameras: usize,
    copyright: Option<&'a str>,
    comments: &'a [String],
    metadata: BTreeMap<&'a str, &'a str>,
    objects: Vec<ObjectInfo<'a>>,
}

#[derive(Clone, Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct PropertyInfo<'a> {
    name: &'a str,
    on: &'static str,
    r#type: &'static str,
    /// `None` for a list.
    width: Option<usize>,
    interpolated: bool,
}

#[derive(Serialize)]
struct ObjectInfo<'a> {
    name: &'a str,
    /// The outermost first.
    parents: Vec<&'a str>,
    /// The same number in all instances of one shape.
    shape: Option<usize>,
    triangles: usize,
    closed: bool,
    open_edges: usize,
    inside_out: bool,
    inside_out_shells: usize,
    area: f64,
    volume: Option<f64>,
    bounds: Option<[[f64; 3]; 2]>,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let progress = Progress::start();
    let reading = ReadFlags {
        allow_outside_files: arguments.allow_outside_files,
        memory_limit: None,
    };
    let loaded = reading.read(&arguments.model, &progress)?;
    progress.stage("measuring");
    let info = Info::of(&loaded);
    drop(progress);

    let mut out = BufWriter::new(io::stdout().lock());
    match arguments.json {
        true => (serde_json::to_writer_pretty(&mut out, &info).map_err(io::Error::from))
            .and_then(|()| writeln!(out))?,
        false => text::print(&info, arguments.all, &mut out)?,
    }
    Ok(out.flush()?)
}

impl<'a> Info<'a> {
    fn of(Loaded { model, format, .. }: &'a Loaded) -> Self {
        let objects = objects(model);
        let solids = || objects.iter().filter(|object| object.triangles > 0);
        let any = |has: fn(&Mesh) -> bool| model.stored_meshes().any(has);
        let attributes = [
            ("normals", any(|mesh| !mesh.normals.is_empty())),
            ("uvs", any(|mesh| !mesh.uvs.is_empty())),
            ("colors", any(|mesh| !mesh.colors.is_empty())),
        ];
        let present = attributes
            .into_iter()
            .filter_map(|(name, has)| has.then_some(name));
        let metadata = &model.metadata;
        let entries = metadata.entries.iter();
        Self {
            format: format.map(|format| format.name()),
            unit: model.unit.map(|unit| unit.name()),
            up: model.up.map(|up| up.name()),
            bounds: model.bounds(),
            vertices: model.total(|mesh| mesh.positions.len()),
            triangles: model.triangle_count(),
            lines: model.total(|mesh| mesh.lines.len()),
            points: model.total(|mesh| mesh.points.len()),
            closed: solids().next().is_some() && solids().all(|object| object.closed),
            area: objects.iter().fold(0.0, |sum, object| sum + object.area),
            volume: solids()
                .next()
                .and(solids().map(|object| object.volume).sum()),
            attributes: present.collect(),
            properties: properties(model),
            materials: Vec::from_iter(model.materials.iter().map(|material| &*material.name)),
            cameras: model.cameras.len(),
            copyright: Some(&*metadata.copyright).filter(|credit| !credit.is_empty()),
            comments: &metadata.comments,
            metadata: entries.map(|(name, value)| (&**name, &**value)).collect(),
            objects,
        }
    }
}

fn properties(model: &Model) -> Vec<PropertyInfo<'_>> {
    fn describe<'a>(on: &'static str, property: &'a Property) -> PropertyInfo<'a> {
        let blends = matches!(
            property.kind,
            PropertyKind::Continuous | PropertyKind::Tangent
        );
        PropertyInfo {
            name: &property.name,
            on,
            r#type: property.scalar().name(),
            width: property.width(),
            interpolated: blends && on == "vertex",
        }
    }
    let all = model.stored_meshes().flat_map(|mesh| {
        let on_vertices = mesh.vertex_properties.iter().map(|p| describe("vertex", p));
        on_vertices.chain(mesh.face_properties.iter().map(|p| describe("face", p)))
    });
    let mut seen = BTreeSet::new();
    all.filter(|property| seen.insert(property.clone()))
        .collect()
}

fn objects<'a>(model: &'a Model) -> Vec<ObjectInfo<'a>> {
    let measured = model.measure();
    let shape_of = |body: &Body| body.instance.map(|i| std::sync::Arc::as_ptr(i.shape));
    let mut shapes = HashMap::new();
    for shape in measured.iter().filter_map(|(body, _)| shape_of(body)) {
        let number = shapes.len();
        shapes.entry(shape).or_insert(number);
    }
    let parent = |&object: &usize| model.objects[object].parent;
    let info = |(body, measures): (Body<'a>, Measures)| {
        let above = std::iter::successors(body.object.as_ref().and_then(parent), parent);
        let mut parents: Vec<_> =
            (above.take(MAX_PARENTS).map(|at| &*model.objects[at].name)).collect();
        parents.reverse();
        ObjectInfo {
            name: body.name,
            parents,
            shape: shape_of(&body).map(|shape| shapes[&shape]),
            triangles: measures.triangles,
            closed: measures.is_closed(),
            open_edges: measures.open_edges,
            inside_out: measures.volume.is_some_and(|volume| volume < 0.0),
            inside_out_shells: measures.inside_out_shells,
            area: measures.area,
            volume: measures.volume.map(f64::abs),
            bounds: measures.bounds,
        }
    };
    measured.into_iter().map(info).collect()
}
