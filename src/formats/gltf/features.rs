//! Makes feature ids and their schema explicit. A file may leave the ids to the order of its
//! vertices, which a cut changes, and the schema to another file, which does not move with the
//! output.

use serde_json::{Value, json};

use super::asset::contents;
use super::attributes::set_of;
use super::document::{Document, Primitive, index};
use crate::formats::common::reading::Reading;
use crate::formats::common::{FileError, Result, decode_text};
use crate::models::mesh::Property;

const ATTRIBUTE: &str = "_FEATURE_ID";

/// Feature ids that follow from the index of each vertex in its file.
#[derive(Clone, Copy)]
pub struct ImplicitIds {
    /// They become the attribute `_FEATURE_ID_n` with this `n`.
    set: u64,
    first: usize,
    /// How many vertices in a row have one id.
    run: usize,
}

impl ImplicitIds {
    /// The ids of the `used` vertices.
    pub fn property(self, used: &[u32]) -> Property {
        let id = |&vertex: &u32| (self.first + vertex as usize / self.run) as f64;
        let (name, ids) = (format!("{ATTRIBUTE}_{}", self.set), used.iter().map(id));
        // An attribute may not have 32-bit integers. The writer tells if ids are too large for `f32`.
        match ids.clone().all(|id| f64::from(id as f32) == id) {
            true => Property::new(name, 1, &Vec::from_iter(ids.map(|id| id as f32))),
            false => Property::new(name, 1, &Vec::from_iter(ids)),
        }
    }
}

pub fn make_explicit(document: &mut Document, reading: &mut Reading) {
    let primitives = document.meshes.iter_mut().flat_map(|m| &mut m.primitives);
    primitives.for_each(name_implicit_ids);
    for name in ["EXT_structural_metadata", "EXT_feature_metadata"] {
        let extension = document.extensions.get_mut(name);
        if let Some(fields) = extension.and_then(Value::as_object_mut)
            && let Some(uri) = fields.get("schemaUri").and_then(Value::as_str)
        {
            match load_schema(uri, reading) {
                Ok(schema) => {
                    fields.remove("schemaUri");
                    fields.insert("schema".into(), schema);
                }
                Err(error) => reading.warn(format!(
                    "the schema of the metadata is not embedded, and its `schemaUri` stays as it \
                     is: {error}"
                )),
            }
        }
    }
}

/// Points each implicit set of ids to an attribute, which reading the primitive will make.
fn name_implicit_ids(primitive: &mut Primitive) {
    let sets = (primitive.attributes.keys()).filter_map(|name| set_of(name, ATTRIBUTE));
    let unused = sets.max().map_or(0, |last| u64::from(last) + 1);
    let (extensions, implicit) = (&mut primitive.extensions, &mut primitive.implicit_ids);
    let mut add = |first, run| {
        let set = unused + implicit.len() as u64;
        implicit.push(ImplicitIds { set, first, run });
        set
    };
    for ids in objects(extensions, "/EXT_mesh_features/featureIds") {
        if ids.get("attribute").or(ids.get("texture")).is_none() {
            ids["attribute"] = add(0, 1).into();
        }
    }
    for entry in objects(extensions, "/EXT_feature_metadata/featureIdAttributes") {
        // With no divisor all vertices have one id, which no cut changes.
        if let Some(run @ 1..) = index(&entry["featureIds"]["divisor"]) {
            let set = add(index(&entry["featureIds"]["constant"]).unwrap_or(0), run);
            entry["featureIds"] = json!({"attribute": format!("{ATTRIBUTE}_{set}")});
        }
    }
}

/// The objects in the array at a JSON pointer.
fn objects<'a>(json: &'a mut Value, pointer: &str) -> impl Iterator<Item = &'a mut Value> {
    let items = json.pointer_mut(pointer).and_then(Value::as_array_mut);
    items.into_iter().flatten().filter(|item| item.is_object())
}

fn load_schema(uri: &str, reading: &mut Reading) -> Result<Value> {
    let bytes = contents(uri, reading)?;
    let schema = serde_json::from_str(&decode_text(&bytes)).ok();
    (schema.filter(Value::is_object)).ok_or_else(|| FileError::malformed("it is no JSON object"))
}
