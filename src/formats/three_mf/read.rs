//! Reads 3MF. Each item of the build and each component becomes an object, and each mesh a shape
//! that they share.

use std::collections::HashSet;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::TYPE;
use super::meshes::{Context, Palette};
use super::package::{Package, key};
use super::part::{Part, Placement};
use super::slicers::{Helper, SlicerSettings};
use crate::formats::common::budget::OBJECT_SIZE;
use crate::formats::common::error::quoted;
use crate::formats::common::reading::Reading;
use crate::formats::common::stream::ByteStream;
use crate::formats::common::{FileError, QuickMap, Result, repair};
use crate::models::mesh::rounding::set_from_digits;
use crate::models::mesh::{Metadata, Model, Object, Shape, Up};

/// An estimate of the bytes that a native entry takes, with its share of the map.
const NATIVE_ENTRY_SIZE: usize = 512;

pub fn read(source: ByteStream, reading: &mut Reading) -> Result<Model> {
    let mut package = Package::open(source.into_rest()?)?;
    let path = package.root(reading)?;
    let mut root = Part::read(&mut package, &path, reading)?;
    let (items, path) = (std::mem::take(&mut root.items), key(&path));
    if root.objects.is_empty() && items.iter().all(|item| item.path.is_none()) {
        package.refuse_gcode()?;
    } else if items.is_empty() {
        reading.warn("the build has no items, so none of the file's objects is in the model");
    }
    let mut builder = Builder {
        model: Model {
            unit: root.unit,
            up: Some(Up::Z),
            metadata: std::mem::take(&mut root.metadata),
            ..Model::default()
        },
        slicer: SlicerSettings::read(&mut package, reading),
        root: path.clone(),
        parts: QuickMap::from_iter([(path.clone(), (root, Palette::default()))]),
        definitions: Vec::new(),
        indices: QuickMap::default(),
        package,
    };
    for (index, item) in items.into_iter().enumerate() {
        (builder.add_item(item, &path, reading))
            .map_err(|error| error.at(format_args!("item {} of the build", index + 1)))?;
    }
    if builder.model.shapes().is_empty() {
        builder.package.refuse_gcode()?;
    }
    builder.slicer.report(reading);
    builder.package.report_unread(reading);
    Ok(builder.model)
}

/// An object resource of the file, with its mesh converted to a shape.
struct Definition {
    path: String,
    id: u32,
    name: String,
    metadata: Metadata,
    shape: Option<Arc<Shape>>,
    components: Vec<Placement>,
}

struct Builder {
    model: Model,
    package: Package,
    slicer: SlicerSettings,
    /// The part that has the build.
    root: String,
    parts: QuickMap<String, (Part, Palette)>,
    definitions: Vec<Arc<Definition>>,
    /// The index in `definitions`, by the part's path and the object's id.
    indices: QuickMap<(String, u32), usize>,
}

impl Builder {
    /// Adds an item and all its components. The stack is explicit, so that deep nesting in a file
    /// cannot overflow the real one.
    fn add_item(&mut self, item: Placement, root: &str, reading: &mut Reading) -> Result<()> {
        let top = item.id;
        // Each level's object, its definition, and how many of its components have been added.
        let mut levels = Vec::from_iter(self.add(&item, root, None, top, reading)?);
        while let Some((parent, definition, done)) = levels.last_mut() {
            let (parent, definition) = (*parent, definition.clone());
            let Some(component) = definition.components.get(*done) else {
                levels.pop();
                continue;
            };
            *done += 1;
            levels.extend(self.add(component, &definition.path, Some(parent), top, reading)?);
            // A chain that is longer than there are definitions must repeat one.
            if levels.len() > self.definitions.len() {
                let cause = "the components form a cycle: an object holds itself";
                return Err(FileError::malformed(cause));
            }
        }
        Ok(())
    }

    /// The kind of slicer helper that a definition is, if it is no solid.
    fn helper(&self, definition: &Definition, is_component: bool) -> Option<Helper> {
        // Bambu Studio gives its helpers this type, which identifies them if its settings are
        // missing.
        let is_other = definition.metadata.native_text(TYPE) == Some("other");
        let is_modifier = is_other && is_component && !self.slicer.are_present;
        Helper::of_metadata(&definition.metadata).or(is_modifier.then_some(Helper::Modifier))
    }

    /// Adds the object of a placement, unless that is a slicer's helper.
    fn add(
        &mut self,
        placement: &Placement,
        path: &str,
        parent: Option<usize>,
        top: u32,
        reading: &mut Reading,
    ) -> Result<Option<(usize, Arc<Definition>, usize)>> {
        let mut definition = self.definition(placement, path, reading)?;
        let helper = self.helper(&definition, parent.is_some());
        if self.slicer.leaves_out(helper, &definition.name) {
            return Ok(None);
        }
        let slicer_name = self.slicer.names.get(&(top, parent.map(|_| definition.id)));
        let mut name = slicer_name.unwrap_or(&definition.name).clone();
        let (mut transform, mut metadata) = (placement.transform, placement.metadata.clone());
        add_metadata(&mut metadata, &definition.metadata);
        // An object that only wraps a mesh is how a file names an instance, so the two are merged.
        if let ([only], None) = (&definition.components[..], &definition.shape)
            && let inner = self.definition(only, &definition.path, reading)?
            && inner.components.is_empty()
            && self.helper(&inner, true).is_none()
        {
            transform *= only.transform;
            if name.is_empty() {
                name.clone_from(&inner.name);
            }
            add_metadata(&mut metadata, &inner.metadata);
            definition = inner;
        }
        // Nested components multiply, so each object is counted with its copy of the metadata.
        let entry_size =
            |(name, value): &(String, String)| 2 * size_of::<String>() + name.len() + value.len();
        let entries: usize = metadata.entries.iter().map(entry_size).sum();
        let native = NATIVE_ENTRY_SIZE * metadata.native.len();
        let size = name.len() + metadata.copyright.len() + native + entries;
        let what = "with its components expanded, the build";
        reading.budget.spend(OBJECT_SIZE + size as u64, what)?;
        if let Some(shape) = &definition.shape {
            reading.place(shape)?;
        }
        self.model.objects.push(Object {
            shape: definition.shape.clone(),
            metadata: metadata.shared(),
            name,
            parent,
            transform,
        });
        Ok(Some((self.model.objects.len() - 1, definition, 0)))
    }

    /// The definition that a placement in the part at `path` refers to. It is built on first use.
    fn definition(
        &mut self,
        placement: &Placement,
        path: &str,
        reading: &mut Reading,
    ) -> Result<Arc<Definition>> {
        let (path, id) = (placement.path.as_deref().unwrap_or(path), placement.id);
        if let Some(&known) = self.indices.get(&(path.to_owned(), id)) {
            return Ok(self.definitions[known].clone());
        }
        let (part, palette) = match self.parts.entry(path.to_owned()) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            slot => {
                let part = Part::read(&mut self.package, path, reading)?;
                slot.or_insert((part, Palette::default()))
            }
        };
        let Some(mut resource) = part.objects.remove(&id) else {
            let cause = format!("object {id} is used, but {} has none", quoted(path));
            return Err(FileError::malformed(cause));
        };
        if path == self.root {
            self.slicer.remove_helpers(id, &mut resource);
        }

        let mut context = Context {
            properties: &part.properties,
            materials: &mut self.model.materials,
            package: &mut self.package,
            palette,
            reading,
        };
        let mut meshes = context.meshes(resource.geometry);
        set_from_digits(&mut meshes);
        // Each part states a unit of its own, and the model has that of the root part.
        if let Some((part_unit, unit)) = part.unit.zip(self.model.unit) {
            let factor = part_unit.millimetres() / unit.millimetres();
            let scale = DAffine3::from_scale(DVec3::splat(factor));
            meshes.iter_mut().for_each(|mesh| mesh.transform(&scale));
        }
        let definition = Arc::new(Definition {
            shape: repair::shape_of(meshes, &mut reading.warnings),
            path: path.to_owned(),
            id,
            name: resource.name,
            metadata: resource.metadata,
            components: resource.components,
        });
        let key = (path.to_owned(), id);
        self.indices.insert(key, self.definitions.len());
        self.definitions.push(definition.clone());
        Ok(definition)
    }
}

/// Adds to `metadata` what only `more` says.
fn add_metadata(metadata: &mut Metadata, more: &Metadata) {
    if metadata.copyright.is_empty() {
        metadata.copyright.clone_from(&more.copyright);
    }
    let present: HashSet<_> = metadata.entries.iter().map(|it| it.0.clone()).collect();
    let added = more.entries.iter().filter(|it| !present.contains(&it.0));
    metadata.entries.extend(added.cloned());
    for (key, value) in more.native.clone() {
        metadata.native.entry(key).or_insert(value);
    }
}
