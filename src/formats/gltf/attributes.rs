//! Converts between vertex properties and glTF attributes, which allow fewer names and types.

use gltf::json::accessor::ComponentType;
use serde_json::{Value, json};

use super::accessor::{Accessor, COMPONENTS};
use super::extensions::QUANTIZATION;
use super::output::GltfOutput;
use super::texture_read::UvMapping;
use crate::formats::common::error::quoted;
use crate::formats::common::reading::short_name;
use crate::models::mesh::Scalar::{F64, I32, I64, U32, U64};
use crate::models::mesh::{Property, PropertyKind, Scalar};

/// The `n` of an attribute `PREFIX_n`.
pub fn set_of(name: &str, prefix: &str) -> Option<u32> {
    name.strip_prefix(prefix)?.strip_prefix('_')?.parse().ok()
}

/// The attribute that a property of this name is written as.
fn attribute_name(property: &Property) -> String {
    let (name, width) = (&property.name, property.width().unwrap_or(0));
    let is_standard = (name == "TANGENT" && width == 4)
        || (set_of(name, "TEXCOORD").is_some_and(|set| set > 0) && width == 2)
        || (set_of(name, "COLOR").is_some_and(|set| set > 0) && width >= 3);
    // Any other attribute must start with an underscore, or with an extension's name and a colon.
    match is_standard || name.starts_with('_') || name.contains(':') {
        true => name.clone(),
        false => custom_name(name),
    }
}

fn custom_name(name: &str) -> String {
    format!("_{}", name.to_uppercase())
}

/// Reads the `used` rows of an attribute as a property.
pub fn read(
    name: &str,
    accessor_name: Option<&str>,
    accessor: &Accessor,
    used: &[u32],
    mapping: UvMapping,
) -> Property {
    // An accessor written here is named `intensity`, or `class as i32` if its type had to change.
    let accessor_name = accessor_name.unwrap_or_default();
    let (accessor_name, original_type) = accessor_name
        .rsplit_once(" as ")
        .unwrap_or((accessor_name, ""));
    let is_ours = custom_name(accessor_name) == name || accessor_name == name;
    let uv_set = set_of(name, "TEXCOORD").map(|set| format!("TEXCOORD_{}", mapping.renumber(set)));
    let plain_name = if is_ours { accessor_name } else { name };
    let property_name = uv_set.as_deref().unwrap_or(plain_name);
    let mut property = accessor.property(short_name(property_name), used);
    let mut wide = [I32, U32, I64, U64, F64].into_iter();
    if let Some(scalar) = wide.find(|scalar| is_ours && scalar.name() == original_type) {
        property = converted(&property, scalar).0;
    }
    if name == "TANGENT" {
        property.kind = PropertyKind::Tangent;
    } else if property.normalized || uv_set.is_some() {
        property.kind = PropertyKind::Continuous;
    }
    property
}

/// The property in another type, and whether that holds every value.
fn converted(property: &Property, scalar: Scalar) -> (Property, bool) {
    let mut result = Property::empty(property.name.clone(), scalar, property.width());
    let (source, mut is_exact) = (property.scalar(), true);
    for bytes in property.bytes().chunks_exact(source.size()) {
        let (value, mut number) = (source.read(bytes), [0; 8]);
        scalar.write(value, &mut number);
        is_exact &= scalar.read(&number) == value || value.is_nan();
        result.bytes_mut().extend(&number[..scalar.size()]);
    }
    (result, is_exact)
}

/// Writes a property's values. Returns its attribute's name and its accessor, if glTF can hold it.
pub fn write(property: &Property, output: &mut GltfOutput) -> Option<(String, Value)> {
    let (name, shown) = (attribute_name(property), quoted(&property.name));
    let Some(width @ ..=4) = property.width() else {
        output.writing.lose(format!("the vertex property {shown}"));
        return None;
    };
    let found = COMPONENTS.into_iter().find(|it| it.1 == property.scalar());
    let mut accessor_name = property.name.clone();
    let narrowed;
    // An attribute may not have 32-bit integers.
    let (values, component) = match found.filter(|pair| pair.0 != ComponentType::U32) {
        Some((component, _)) => (property, component),
        None => {
            narrowed = converted(property, Scalar::F32);
            match narrowed.1 {
                true => accessor_name += &format!(" as {}", property.scalar().name()),
                false => (output.writing).lose(format!("the digits of {shown} beyond f32")),
            }
            (&narrowed.0, ComponentType::F32)
        }
    };
    let mut accessor = output.vertices(values.bytes(), component, width);
    let is_fraction = values.normalized && values.scalar().is_whole();
    if is_fraction {
        accessor["normalized"] = true.into();
    }
    if accessor_name != name {
        accessor["name"] = json!(accessor_name);
    }
    let is_unsigned = matches!(component, ComponentType::U8 | ComponentType::U16);
    let is_plain = component == ComponentType::F32 || (is_fraction && is_unsigned);
    // Core glTF allows only floats and normalised unsigned integers for these.
    if !is_plain && (name == "TANGENT" || name.starts_with("TEXCOORD")) {
        output.require(QUANTIZATION);
    }
    Some((name, accessor))
}
