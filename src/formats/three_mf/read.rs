//! Reading 3MF: each item of the build and each component is an object, and each mesh a shape.

use std::sync::Arc;

use glam::DAffine3;

use super::TYPE;
use super::meshes::{Context, Palette};
use super::package::{Package, key};
use super::part::{Part, Placement, Resource};
use super::slicers::{Helper, SlicerSettings};
use crate::formats::common::budget::OBJECT_SIZE;
use crate::formats::common::error::quoted;
use crate::formats::common::reading::Reading;
use crate::formats::common::stream::ByteStream;
use crate::formats::common::{FileError, QuickMap, Result, repair};
use crate::models::mesh::rounding::set_from_digits;
use crate::models::mesh::{Metadata, Model, Object, Shape, Up};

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
        numbers: QuickMap::default(),
        package,
    };
    for (number, item) in items.into_iter().enumerate() {
        (builder.add_item(item, &path, reading))
            .map_err(|error| error.at(format_args!("item {} of the build", number + 1)))?;
    }
    if builder.model.shapes().is_empty() {
        builder.package.refuse_gcode()?;
    }
    builder.slicer.report(reading);
    builder.package.name_unread(reading);
    Ok(builder.model)
}

/// An object of the file, with its mesh made.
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
    numbers: QuickMap<(String, u32), usize>,
}

impl Builder {
    /// Adds an item and all its components, with no recursion.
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
            if levels.len() > self.definitions.len() {
                let cause = "the components form a cycle: an object holds itself";
                return Err(FileError::malformed(cause));
            }
        }
        Ok(())
    }

    /// What a definition is to a slicer, if it is no solid.
    fn helper(&self, definition: &Definition, is_component: bool) -> Option<Helper> {
        // Bambu Studio gives its helpers this type, which tells where its settings are gone.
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
        // An object that only wraps a mesh is how a file names an instance.
        if let ([only], None) = (&definition.components[..], &definition.shape)
            && let inner = self.definition(only, &definition.path, reading)?
            && inner.components.is_empty()
            && self.helper(&inner, true).is_none()
        {
            transform *= only.transform;
            name = if name.is_empty() {
                inner.name.clone()
            } else {
                name
            };
            add_metadata(&mut metadata, &inner.metadata);
            definition = inner;
        }
        let entries = metadata
            .entries
            .iter()
            .map(|(name, value)| 48 + name.len() + value.len());
        let size = name.len()
            + metadata.copyright.len()
            + 512 * metadata.native.len()
            + entries.sum::<usize>();
        (reading.budget).spend(
            OBJECT_SIZE + size as u64,
            "with its components expanded, the build",
        )?;
        definition
            .shape
            .iter()
            .try_for_each(|shape| reading.place(shape))?;
        self.model.objects.push(Object {
            shape: definition.shape.clone(),
            metadata: metadata.shared(),
            name,
            parent,
            transform,
        });
        Ok(Some((self.model.objects.len() - 1, definition, 0)))
    }

    /// What a placement in the part at `path` refers to.
    fn definition(
        &mut self,
        placement: &Placement,
        path: &str,
        reading: &mut Reading,
    ) -> Result<Arc<Definition>> {
        let (path, id) = (placement.path.as_deref().unwrap_or(path), placement.id);
        if let Some(&known) = self.numbers.get(&(path.to_owned(), id)) {
            return Ok(self.definitions[known].clone());
        }
        let (part, palette) = match self.parts.entry(path.to_owned()) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            slot => slot.or_insert((
                Part::read(&mut self.package, path, reading)?,
                Palette::default(),
            )),
        };
        let missing = || {
            FileError::malformed(format!(
                "object {id} is used, but {} has none",
                quoted(path)
            ))
        };
        let mut resource = part.objects.remove(&id).ok_or_else(missing)?;
        if path == self.root {
            self.slicer.remove_helpers(id, &mut resource);
        }
        let Resource {
            name,
            metadata,
            geometry,
            components,
        } = resource;
        let mut context = Context {
            looks: &part.looks,
            materials: &mut self.model.materials,
            package: &mut self.package,
            palette,
            reading,
        };
        let mut meshes = context.meshes(geometry);
        set_from_digits(&mut meshes);
        if let Some((own, whole)) = part.unit.zip(self.model.unit) {
            let scale =
                DAffine3::from_scale(glam::DVec3::splat(own.millimetres() / whole.millimetres()));
            meshes.iter_mut().for_each(|mesh| mesh.transform(&scale));
        }
        let definition = Arc::new(Definition {
            shape: repair::shape_of(meshes, &mut reading.warnings),
            path: path.to_owned(),
            id,
            name,
            metadata,
            components,
        });
        self.numbers
            .insert((path.to_owned(), id), self.definitions.len());
        self.definitions.push(definition.clone());
        Ok(definition)
    }
}

/// Adds to `metadata` what only `more` says.
fn add_metadata(metadata: &mut Metadata, more: &Metadata) {
    if metadata.copyright.is_empty() {
        metadata.copyright.clone_from(&more.copyright);
    }
    let own: std::collections::HashSet<_> = metadata
        .entries
        .iter()
        .map(|(name, _)| name.clone())
        .collect();
    (metadata.entries).extend(
        more.entries
            .iter()
            .filter(|(name, _)| !own.contains(name))
            .cloned(),
    );
    for (key, value) in &more.native {
        metadata
            .native
            .entry(key.clone())
            .or_insert_with(|| value.clone());
    }
}
