//! Writes the XML of a 3MF model: an object for each mesh and each parent, and a build item for
//! each root.

use std::io::{self, Write};
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::labels::Labels;
use super::mesh_write::MeshWriter;
use super::xml::{DECLARATION, escaped};
use super::{CORE, OBJECT_UUID, UNITS, UUID};
use crate::formats::common::QuickMap;
use crate::formats::common::object_space::WorldToObject;
use crate::models::mesh::model::bounds;
use crate::models::mesh::{Body, Mesh, Metadata, Model};

/// lib3mf refuses a vertex with a larger coordinate, as a map in millimetres has.
const MAX_COORDINATE: f64 = 1e9;

pub fn write_model(model: &Model, meshes: &mut MeshWriter) -> io::Result<()> {
    let mut writer = Writer {
        labels: Labels::new(model),
        shapes: QuickMap::default(),
        items: Vec::new(),
        model,
        meshes,
    };
    let unit = UNITS.iter().find(|pair| Some(pair.0) == model.unit);
    let unit = unit.map_or("millimeter", |pair| pair.1);
    let namespaces = writer.labels.namespaces();
    let root = format!("<model unit=\"{unit}\" xmlns=\"{CORE}\"{namespaces}>");
    let entries = writer.labels.entries(&model.metadata);
    writeln!(
        writer.meshes.out,
        "{DECLARATION}\n{root}\n{entries}<resources>"
    )?;
    writer.resources()?;
    let uuid = writer.labels.uuid(Some(&model.metadata), UUID);
    writeln!(writer.meshes.out, "</resources>\n<build{uuid}>")?;
    for item in std::mem::take(&mut writer.items) {
        writer.place("item", item)?;
    }
    if writer.labels.has_cut_text.get() {
        writer.meshes.warnings.lose("the ends of very long texts");
    }
    writeln!(writer.meshes.out, "</build>\n</model>")
}

/// The id of an object of the file, and the model's object that places it, if there is one.
type Placed = (u32, Option<usize>);

struct Writer<'a, 'b, 'c, 'd> {
    model: &'a Model,
    meshes: &'b mut MeshWriter<'c, 'd>,
    labels: Labels<'a>,
    /// By the address of the shape: its id, and the name and metadata that it was written with.
    shapes: QuickMap<usize, (Option<u32>, Label<'a>)>,
    items: Vec<Placed>,
}

/// The name and the metadata that an object is written with.
type Label<'a> = (&'a str, Option<&'a Metadata>);

impl<'a> Writer<'a, '_, '_, '_> {
    fn label(&self, object: usize) -> Label<'a> {
        let object = &self.model.objects[object];
        (&object.name, object.metadata.as_deref())
    }

    fn resources(&mut self) -> io::Result<()> {
        let (model, worlds) = (self.model, self.model.world_transforms());
        // What each object holds, and whether that is one mesh that already has its label.
        let mut contents = vec![(Vec::new(), false); model.objects.len()];
        let mut is_parent = vec![false; contents.len()];
        for parent in (0..contents.len()).filter_map(|at| model.parent_of(at)) {
            is_parent[parent] = true;
        }
        for body in model.bodies() {
            // Meshes are in world space. One whose transform cannot be undone is written that way.
            let to_object =
                (body.object).and_then(|at| Some((at, WorldToObject::new(&worlds[at])?)));
            let Some((object, to_object)) = to_object else {
                self.in_world_space(&body)?;
                continue;
            };
            // A 3MF object has either a mesh or components. Only a leaf with one mesh can carry its
            // own label, and any other object needs an assembly around it.
            let is_whole =
                !is_parent[object] && (body.instance.is_none() || body.meshes.is_empty());
            let label = match is_whole {
                true => self.label(object),
                false => (body.name, None),
            };
            let (ids, is_labelled) = &mut contents[object];
            if let Some(instance) = body.instance {
                let key = Arc::as_ptr(instance.shape).addr();
                if !self.shapes.contains_key(&key) {
                    let id = self.mesh(&Vec::from_iter(instance.shape.meshes()), label)?;
                    self.shapes.insert(key, (id, label));
                }
                let (id, first) = self.shapes[&key];
                // An instance can refer to the shared mesh directly only if it has the same label.
                let written_label = |(name, metadata): Label| {
                    (
                        name.to_owned(),
                        Labels::kind(metadata).to_owned(),
                        Labels::part_number(metadata),
                        self.labels.group(metadata),
                    )
                };
                ids.extend(id.map(|id| (id, None)));
                *is_labelled = is_whole && written_label(first) == written_label(label);
            }
            let meshes: Vec<_> = body.meshes.iter().map(|&at| &model.meshes[at]).collect();
            let id = if worlds[object] == DAffine3::IDENTITY {
                self.mesh(&meshes, label)?
            } else {
                let localize = |mesh: &&Mesh| to_object.apply(mesh, snap_to_decimal);
                let local = Vec::from_iter(meshes.iter().map(localize));
                self.mesh(&Vec::from_iter(&local), label)?
            };
            ids.extend(id.map(|id| (id, None)));
            *is_labelled |= is_whole && id.is_some();
        }
        // An object must come after its components. Children follow their parents in the model, so
        // going backwards does that.
        let mut roots = Vec::new();
        for object in (0..contents.len()).rev() {
            let (mut components, is_labelled) = std::mem::take(&mut contents[object]);
            components.sort_by_key(|placed| placed.1);
            let id = match components[..] {
                [] if model.objects[object].name.is_empty() => continue,
                [] => {
                    self.meshes.warnings.lose("objects with no triangles");
                    continue;
                }
                [(id, _)] if is_labelled => id,
                _ => self.assembly(object, components)?,
            };
            let parent = model.parent_of(object);
            let siblings = parent.map_or(&mut roots, |parent| &mut contents[parent].0);
            siblings.push((id, Some(object)));
        }
        self.items.splice(..0, roots.into_iter().rev());
        Ok(())
    }

    /// Writes a body in world space, as an item of its own.
    fn in_world_space(&mut self, body: &Body<'a>) -> io::Result<()> {
        let placed: Vec<_> = body.instance.iter().flat_map(|i| i.meshes()).collect();
        let direct = body.meshes.iter().map(|&at| &self.model.meshes[at]);
        let label = (body.object).map_or((body.name, None), |object| self.label(object));
        let id = self.mesh(&Vec::from_iter(direct.chain(&placed)), label)?;
        self.items.extend(id.map(|id| (id, None)));
        Ok(())
    }

    fn attributes(&mut self, (name, metadata): Label) -> String {
        let name = match name {
            "" => String::new(),
            _ => format!(" name=\"{}\"", escaped(name)),
        };
        let uuid = self.labels.uuid(metadata, OBJECT_UUID);
        format!("{name}{}{uuid}", Labels::part_number(metadata))
    }

    fn mesh(&mut self, meshes: &[&Mesh], label: Label) -> io::Result<Option<u32>> {
        if meshes.is_empty() {
            return Ok(None);
        }
        let (start, group) = (self.attributes(label), self.labels.group(label.1));
        let kind = Labels::kind(label.1);
        let Some([inward, back]) = into_range(meshes) else {
            return self.meshes.object(meshes, kind, &start, &group);
        };
        // The mesh is written near the origin, inside an assembly that puts it back.
        let mut moved: Vec<Mesh> = meshes.iter().map(|&mesh| mesh.clone()).collect();
        moved.iter_mut().for_each(|mesh| mesh.transform(&inward));
        let Some(inner) = (self.meshes).object(&Vec::from_iter(&moved), kind, &start, &group)?
        else {
            return Ok(None);
        };
        let id = self.open_assembly((label.0, None))?;
        self.write_placement("component", inner, None, back)?;
        writeln!(self.meshes.out, "</components></object>").map(|()| Some(id))
    }

    fn open_assembly(&mut self, label: Label) -> io::Result<u32> {
        let id = self.meshes.next_id();
        let (start, group) = (self.attributes(label), self.labels.group(label.1));
        let tags = format!("<object id=\"{id}\" type=\"model\"{start}>{group}<components>");
        writeln!(self.meshes.out, "{tags}").map(|()| id)
    }

    fn assembly(&mut self, object: usize, components: Vec<Placed>) -> io::Result<u32> {
        let id = self.open_assembly(self.label(object))?;
        (components.into_iter()).try_for_each(|component| self.place("component", component))?;
        writeln!(self.meshes.out, "</components></object>").map(|()| id)
    }

    fn place(&mut self, element: &str, (id, object): Placed) -> io::Result<()> {
        let object = object.map(|at| &self.model.objects[at]);
        let transform = object.map_or(DAffine3::IDENTITY, |o| o.transform);
        let metadata = object.and_then(|o| o.metadata.as_deref());
        self.write_placement(element, id, metadata, transform)
    }

    fn write_placement(
        &mut self,
        element: &str,
        id: u32,
        metadata: Option<&Metadata>,
        transform: DAffine3,
    ) -> io::Result<()> {
        let uuid = self.labels.uuid(metadata, UUID);
        write!(self.meshes.out, "<{element} objectid=\"{id}\"{uuid}")?;
        if transform != DAffine3::IDENTITY {
            let digits = |number: f64| zmij::Buffer::new().format(number).to_owned();
            let numbers = transform.to_cols_array().map(digits);
            write!(self.meshes.out, " transform=\"{}\"", numbers.join(" "))?;
        }
        writeln!(self.meshes.out, "/>")
    }
}

/// A transform that makes the coordinates of the `meshes` small enough, if they are not, and its
/// inverse. Neither rounds anything.
fn into_range(meshes: &[&Mesh]) -> Option<[DAffine3; 2]> {
    let corners = meshes.iter().filter_map(|mesh| mesh.bounds()).flatten();
    let [low, high] = bounds(corners)?.map(DVec3::from);
    let extent = |origin: DVec3| {
        (low - origin)
            .abs()
            .max((high - origin).abs())
            .max_element()
    };
    if extent(DVec3::ZERO) <= MAX_COORDINATE {
        return None;
    }
    // Subtracting a whole number towards zero is exact, and so is scaling by a power of two.
    let origin = DVec3::ZERO.clamp(low, high).trunc();
    let excess = extent(origin) / MAX_COORDINATE;
    let scale = excess.log2().ceil().max(0.0).exp2();
    let scaled = |factor| DAffine3::from_scale(DVec3::splat(factor));
    Some([
        scaled(1.0 / scale) * DAffine3::from_translation(-origin),
        DAffine3::from_translation(origin) * scaled(scale),
    ])
}

/// Rounds a value to a short decimal, as its file most likely had it, if that is within `error`.
fn snap_to_decimal(value: f64, error: f64) -> f64 {
    // A grid 100 times coarser than the error seldom attracts a value by chance. 10^22 is the
    // largest power of ten that an `f64` holds exactly.
    let decimals = (-(100.0 * error).log10()).floor().clamp(0.0, 22.0);
    let scale = 10f64.powi(decimals as i32);
    let short = (value * scale).round() / scale + 0.0;
    let is_within_error = (short - value).abs() <= error;
    if is_within_error { short } else { value }
}
