//! Decodes Draco and meshopt compression, within the memory limit.

use draco_core::geometry_indices::PointIndex;
use draco_core::{DataType, DecodeLimits, DecoderBuffer, DracoError, MeshDecoder};
use draco_gltf::meshopt::{MeshoptFilter, MeshoptMode, decode_buffer_view};
use serde_json::Value;

use super::asset::Asset;
use super::document::{Primitive, index, item};
use super::extensions::DRACO;
use crate::formats::common::budget::Budget;
use crate::formats::common::error::quoted;
use crate::formats::common::stream::reserve;
use crate::formats::common::{FileError, Result};
use crate::models::mesh::{Property, Scalar};

/// A compressed file's size counts this many more times towards the default memory limit, since it
/// is meant to expand.
pub const EXTRA_ROOM: u64 = 3;

/// The size of the buffer view that a meshopt extension describes.
pub fn meshopt_size(extension: &Value) -> u64 {
    let [count, stride] = ["count", "byteStride"].map(|key| index(&extension[key]).unwrap_or(0));
    count as u64 * stride as u64
}

pub fn decode_meshopt(extension: &Value, source: &[u8]) -> Result<Vec<u8>> {
    let damaged = |error| FileError::malformed(format!("its meshopt data is damaged: {error}"));
    let mode = MeshoptMode::from_name(extension["mode"].as_str().unwrap_or_default());
    let filter = MeshoptFilter::from_name(extension["filter"].as_str().unwrap_or("NONE"));
    let [count, stride] = ["count", "byteStride"].map(|key| index(&extension[key]).unwrap_or(0));
    let mut bytes = Vec::new();
    reserve(&mut bytes, meshopt_size(extension))?;
    bytes.resize(count * stride, 0);
    (mode.and_then(|mode| decode_buffer_view(&mut bytes, source, mode, filter?, count, stride)))
        .map_err(damaged)?;
    Ok(bytes)
}

/// A primitive's data as Draco decoded it.
#[derive(Default)]
pub struct Decoded {
    /// Empty for a cloud of points.
    pub indices: Vec<u32>,
    /// Each is named after its attribute.
    pub attributes: Vec<Property>,
}

/// Decodes a primitive, or returns `None` if it is not compressed.
pub fn decode_draco(
    asset: &Asset,
    primitive: &Primitive,
    budget: &mut Budget,
) -> Result<Option<Decoded>> {
    let extension = &primitive.extensions[DRACO];
    let Some(view) = index(&extension["bufferView"]) else {
        return Ok(None);
    };
    // The decoder's tables, and the mesh that is made of the result, take several times the result.
    let room = budget.left();
    let limits = (DecodeLimits::default().with_max_decoded_bytes(room / 8))
        .with_max_points(room / 128)
        .with_max_faces(room / 128);
    let mut buffer = DecoderBuffer::new(asset.view(view)?.0).with_limits(limits);
    let mut mesh = draco_core::Mesh::new();
    let failure = |error: DracoError| match error.kind() {
        draco_core::ErrorKind::LimitExceeded => budget.refusal("its Draco data"),
        _ => FileError::malformed(format!("its Draco data is damaged: {}", error.message())),
    };
    (MeshDecoder::new().decode(&mut buffer, &mut mesh)).map_err(failure)?;
    let count = mesh.num_points();
    // A face has three 32-bit indices.
    budget.spend(12 * mesh.num_faces() as u64, "its Draco data")?;
    let mut attributes = Vec::new();
    for (name, id) in extension["attributes"].as_object().into_iter().flatten() {
        let Some(&accessor) = primitive.attributes.get(name) else {
            continue;
        };
        let lacks = || FileError::malformed(format!("its Draco data lacks {}", quoted(name)));
        let values = index(id).and_then(|id| mesh.attribute_by_unique_id(id as u32));
        let values = values.filter(|values| values.num_components() > 0);
        let values = values.ok_or_else(lacks)?;
        let (scalar, width) = (scalar(values.data_type()), values.num_components().into());
        let mut property = Property::empty(name.clone(), scalar, Some(width));
        let stated = item(&asset.document.accessors, "accessors", accessor)?;
        property.normalized = stated.normalized && scalar.is_whole();
        budget.spend((count * (width * 8 + 8)) as u64, "its Draco data")?;
        for point in 0..count as u32 {
            // Draco lets points share a value, so each point has an index of its own.
            let at = values.mapped_index(PointIndex(point)).0 as usize;
            let start = at.saturating_mul(values.byte_stride() as usize);
            let rest = values.buffer().data().get(start..);
            let value = rest.and_then(|rest| rest.get(..width * scalar.size()));
            property.push(value.ok_or_else(lacks)?);
        }
        attributes.push(property);
    }
    let corners = mesh.faces().as_flattened().iter();
    Ok(Some(Decoded {
        indices: corners.map(|corner| corner.0).collect(),
        attributes,
    }))
}

fn scalar(kind: DataType) -> Scalar {
    match kind {
        DataType::Int8 => Scalar::I8,
        DataType::Int16 => Scalar::I16,
        DataType::Uint16 => Scalar::U16,
        DataType::Int32 => Scalar::I32,
        DataType::Uint32 => Scalar::U32,
        DataType::Int64 => Scalar::I64,
        DataType::Uint64 => Scalar::U64,
        DataType::Float32 => Scalar::F32,
        DataType::Float64 => Scalar::F64,
        DataType::Uint8 | DataType::Bool | DataType::Invalid => Scalar::U8,
    }
}
