//! Parses one XML part of a 3MF file into its resources and its build.

use glam::DAffine3;

use super::package::Package;
use super::properties::PropertyGroups;
use super::xml::{Element, Node};
use super::{CORE, MATERIALS, NAMESPACE, OBJECT_UUID, PART_NUMBER, PRODUCTION, TYPE, UNITS, UUID};
use crate::formats::common::budget::OBJECT_SIZE;
use crate::formats::common::error::quoted;
use crate::formats::common::reading::{Reading, short_name};
use crate::formats::common::{FileError, QuickMap, Result};
use crate::models::mesh::{Metadata, Unit};

#[derive(Default)]
pub struct Part {
    pub unit: Option<Unit>,
    pub metadata: Metadata,
    pub properties: PropertyGroups,
    pub objects: QuickMap<u32, Resource>,
    pub items: Vec<Placement>,
}

/// An object as the file defines it: a mesh, or components.
#[derive(Default)]
pub struct Resource {
    pub name: String,
    pub metadata: Metadata,
    pub geometry: PartGeometry,
    pub components: Vec<Placement>,
}

#[derive(Default)]
pub struct PartGeometry {
    pub positions: Vec<[f64; 3]>,
    pub triangles: Vec<[u32; 3]>,
    /// The properties of each triangle, up to the last that has any.
    pub properties: Vec<Option<PropertyRef>>,
}

/// The id of a property group, and an index into that group for each corner.
pub type PropertyRef = (u32, [u32; 3]);

/// A component or an item of the build.
#[derive(Clone)]
pub struct Placement {
    /// The part that defines the object, if that is another.
    pub path: Option<String>,
    pub id: u32,
    pub transform: DAffine3,
    pub metadata: Metadata,
}

impl Part {
    pub fn read(package: &mut Package, path: &str, reading: &mut Reading) -> Result<Self> {
        let mut parser = Parser::default();
        package.walk(path, reading, |node, reading| match node {
            _ if parser.skipped > 0 => {
                let is_start = matches!(node, Node::Start(_));
                parser.skipped += if is_start { 1 } else { -1 };
                Ok(())
            }
            Node::Start(element) => parser.start(&element, reading),
            Node::End(name, text) => parser.end(name, text),
        })?;
        match parser.part.unit {
            Some(_) => Ok(parser.part),
            None => Err(FileError::malformed("it has no `model` element").at(quoted(path))),
        }
    }
}

#[derive(Default)]
struct Parser {
    part: Part,
    /// The object being read, with its id and the properties of triangles that state none.
    object: Option<(u32, Option<PropertyRef>, Resource)>,
    is_in_item: bool,
    /// The name of the `metadata` being read.
    entry: String,
    /// The nesting depth inside an unknown element, whose children are skipped with it.
    skipped: i64,
}

impl Parser {
    fn start(&mut self, element: &Element, reading: &mut Reading) -> Result<()> {
        // A few bytes of XML for one of these take far more in memory.
        if let "object" | "component" | "item" | "metadata" | "base" = element.name {
            reading.budget.spend(OBJECT_SIZE, "its objects")?;
        }
        match (element.name, &mut self.object) {
            ("vertex", Some((.., object))) => {
                let [x, y, z] = ["x", "y", "z"].map(|axis| element.required(axis));
                object.geometry.positions.push([x?, y?, z?]);
            }
            ("triangle", Some((_, default, object))) => {
                triangle(element, *default, &mut object.geometry, reading)?
            }
            ("component", Some((.., object))) => object.components.push(placement(element)?),
            ("object", None) => {
                let index = element.optional("pindex")?.unwrap_or(0);
                let default = element.optional("pid")?.map(|group| (group, [index; 3]));
                let mut metadata = identity(element, OBJECT_UUID);
                if let Some(kind @ ("solidsupport" | "support" | "surface" | "other")) =
                    element.get("type")
                {
                    metadata.set_native(TYPE, kind);
                }
                let object = Resource {
                    name: short_name(element.get("name").unwrap_or_default()).to_owned(),
                    metadata,
                    ..Resource::default()
                };
                self.object = Some((element.required("id")?, default, object));
            }
            ("item", None) => {
                self.part.items.push(placement(element)?);
                self.is_in_item = true;
            }
            ("model", None) => self.model(element)?,
            ("build", None) => (self.part.metadata.native).extend(identity(element, UUID).native),
            ("metadata", _) => self.entry = element.get("name").unwrap_or_default().to_owned(),
            (
                "resources" | "mesh" | "vertices" | "triangles" | "components" | "metadatagroup",
                _,
            ) => {}
            _ if self.part.properties.take(element, reading)? => {}
            (name, _) => {
                reading.lose(format!("the 3MF element {}", quoted(name)));
                self.skipped = 1;
            }
        }
        Ok(())
    }

    fn model(&mut self, element: &Element) -> Result<()> {
        let name = element.get("unit").unwrap_or("millimeter").trim();
        let unit = UNITS.iter().find(|pair| pair.1.eq_ignore_ascii_case(name));
        let unknown = || FileError::malformed(format!("{} is not a 3MF unit", quoted(name)));
        self.part.unit = Some(unit.ok_or_else(unknown)?.0);
        // The names of metadata use these prefixes, so the writer has to declare them again.
        for (key, namespace) in element.attributes {
            if let Some(prefix) = key.strip_prefix("xmlns:") {
                (self.part.metadata).set_native(format!("{NAMESPACE}{prefix}"), &**namespace);
            }
        }
        let required = element.get("requiredextensions").unwrap_or_default();
        for prefix in required.split_ascii_whitespace() {
            let key = format!("{NAMESPACE}{prefix}");
            let namespace = self.part.metadata.native_text(&key);
            let name = namespace.unwrap_or(prefix);
            // Slices come beside the mesh that they were made from.
            if ![CORE, MATERIALS, PRODUCTION].contains(&name) && !name.contains("/slice/") {
                let name = quoted(name);
                let cause =
                    format!("the required extension {name} is not supported: export plain meshes");
                return Err(FileError::unsupported(cause));
            }
        }
        Ok(())
    }

    fn end(&mut self, name: &str, text: &str) -> Result<()> {
        match name {
            "item" => self.is_in_item = false,
            "object" => {
                if let Some((id, _, object)) = self.object.take()
                    && self.part.objects.insert(id, object).is_some()
                {
                    let cause = format!("two objects have the id {id}");
                    return Err(FileError::malformed(cause));
                }
            }
            "metadata" if !text.trim().is_empty() => {
                let metadata = match (&mut self.object, self.part.items.last_mut()) {
                    (Some((.., object)), _) => &mut object.metadata,
                    (_, Some(item)) if self.is_in_item => &mut item.metadata,
                    _ => &mut self.part.metadata,
                };
                match std::mem::take(&mut self.entry) {
                    name if name == "Copyright" => metadata.copyright = text.to_owned(),
                    name => metadata.entries.push((name, text.to_owned())),
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn triangle(
    element: &Element,
    default: Option<PropertyRef>,
    geometry: &mut PartGeometry,
    reading: &mut Reading,
) -> Result<()> {
    let [a, b, c] = ["v1", "v2", "v3"].map(|name| element.required::<u32>(name));
    let (corners, count) = ([a?, b?, c?], geometry.positions.len());
    if let Some(index) = corners.into_iter().find(|&index| index as usize >= count) {
        let cause = format!("vertex {index} is used, but the mesh has {count}, numbered from 0");
        return Err(FileError::malformed(cause));
    }
    let mut property = default;
    // Most triangles have only their three vertices.
    if element.attributes.len() > 3 {
        let group = element.optional("pid")?.or(default.map(|(id, _)| id));
        if let (Some(group), Some(first)) = (group, element.optional("p1")?) {
            // A corner with no index of its own takes the first corner's.
            let second = element.optional("p2")?.unwrap_or(first);
            let third = element.optional("p3")?.unwrap_or(first);
            property = Some((group, [first, second, third]));
        }
        let known = ["v1", "v2", "v3", "pid", "p1", "p2", "p3"];
        for (name, _) in element
            .attributes
            .iter()
            .filter(|it| !known.contains(&it.0))
        {
            let name = quoted(name);
            reading.lose(format!("what a slicer painted on faces as {name}"));
        }
    }
    if property.is_some() {
        geometry.properties.resize(geometry.triangles.len(), None);
        geometry.properties.push(property);
    }
    geometry.triangles.push(corners);
    Ok(())
}

/// Metadata with an element's part number, and with its UUID under the native `key`.
fn identity(element: &Element, key: &str) -> Metadata {
    let mut metadata = Metadata::default();
    if let Some(uuid) = element.get("UUID") {
        metadata.set_native(key, short_name(uuid));
    }
    let number = element.get(PART_NUMBER).filter(|number| !number.is_empty());
    (metadata.entries).extend(number.map(|number| (PART_NUMBER.to_owned(), number.to_owned())));
    metadata
}

fn placement(element: &Element) -> Result<Placement> {
    let text = element.get("transform").unwrap_or_default();
    let words = text.split_ascii_whitespace();
    let numbers: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
    let transform = match numbers.as_deref() {
        Some([]) => DAffine3::IDENTITY,
        // 3MF multiplies row vectors, so its four rows are our four columns.
        Some(numbers) if numbers.len() == 12 => DAffine3::from_cols_slice(numbers),
        _ => {
            let cause = format!("a transform needs 12 numbers, and is {}", quoted(text));
            return Err(FileError::malformed(cause));
        }
    };
    Ok(Placement {
        path: element.get("path").map(super::package::key),
        id: element.required("objectid")?,
        metadata: identity(element, UUID),
        transform,
    })
}
