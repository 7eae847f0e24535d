//! Typed views of buffers. Every range is checked when one is opened, so reading cannot fail.

use std::ops::RangeInclusive;

use gltf::json::accessor::{ComponentType, sparse::Sparse};

use super::document::{Asset, item, range, valid};
use crate::mesh::files::{FileError, Result};

pub struct Accessor<'a> {
    pub count: usize,
    /// Absent where all values are zero, but for the sparse ones.
    dense: Option<Elements<'a>>,
    /// Rising indices, and the values that they get.
    sparse: Option<(Vec<usize>, Elements<'a>)>,
    format: ElementFormat,
}

#[derive(Clone, Copy)]
struct ElementFormat {
    component: ComponentType,
    width: usize,
    normalized: bool,
}

struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Accessor<'a> {
    /// Opens an accessor whose elements must have a number of components in `widths`.
    pub fn open(asset: &'a Asset, index: usize, widths: RangeInclusive<usize>) -> Result<Self> {
        let accessor = item(&asset.document.accessors, "accessors", index)?;
        let open = || {
            let format = ElementFormat {
                component: valid(accessor.component_type, "componentType")?.0,
                width: valid(accessor.type_, "type")?.multiplicity(),
                normalized: accessor.normalized,
            };
            if !widths.contains(&format.width) {
                let (found, needed) = (format.width, widths.start());
                let cause =
                    format!("its `type` has {found} components, but its use needs {needed}");
                return Err(FileError::malformed(cause));
            }
            let count = accessor.count.0;
            if count > asset.size.min(u32::MAX.into()) {
                let size = asset.size;
                let cause = format!("its count of {count} is more than {size} bytes can hold");
                return Err(FileError::malformed(cause));
            }
            let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
            let dense = (accessor.buffer_view)
                .map(|view| format.elements(asset, view.value(), offset, count));
            let sparse =
                (accessor.sparse.as_ref()).map(|sparse| format.sparse(asset, sparse, count));
            Ok(Self {
                count: count as usize,
                dense: dense.transpose()?,
                sparse: sparse.transpose()?,
                format,
            })
        };
        open().map_err(|error| error.at(format_args!("accessors[{index}]")))
    }

    /// Opens an accessor that must have a value for each of `count` vertices or instances.
    pub fn open_for(
        asset: &'a Asset,
        index: usize,
        widths: RangeInclusive<usize>,
        count: usize,
    ) -> Result<Self> {
        let accessor = Self::open(asset, index, widths)?;
        if accessor.count < count {
            let cause = format!("its count is {}, but {count} are needed", accessor.count);
            return Err(FileError::malformed(cause).at(format_args!("accessors[{index}]")));
        }
        Ok(accessor)
    }

    /// The element at an index below `count`. Components that it lacks, such as alpha, are 1.
    #[inline]
    pub fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let replaced = (self.sparse.as_ref())
            .and_then(|(indices, values)| Some((values, indices.binary_search(&index).ok()?)));
        match replaced.or(self.dense.as_ref().map(|dense| (dense, index))) {
            Some((elements, index)) => self.format.decode(elements, index),
            None => std::array::from_fn(|at| if at < self.format.width { 0.0 } else { 1.0 }),
        }
    }

    pub fn holds_integers(&self) -> bool {
        self.format.component != ComponentType::F32 && !self.format.normalized
    }
}

impl ElementFormat {
    fn elements<'a>(
        self,
        asset: &'a Asset,
        view: usize,
        offset: u64,
        count: u64,
    ) -> Result<Elements<'a>> {
        let (bytes, stride) = asset.view(view)?;
        let size = self.width * self.component.size();
        let stride = stride.unwrap_or(size);
        if stride < size {
            let cause = format!("its elements have {size} bytes, but its `byteStride` is {stride}");
            return Err(FileError::malformed(cause));
        }
        let span = |last: u64| {
            last.saturating_mul(stride as u64)
                .saturating_add(size as u64)
        };
        let bytes = range(
            bytes,
            offset,
            count.checked_sub(1).map_or(0, span),
            "buffer view",
        )?;
        Ok(Elements { bytes, stride })
    }

    fn sparse<'a>(
        self,
        asset: &'a Asset,
        sparse: &Sparse,
        total: u64,
    ) -> Result<(Vec<usize>, Elements<'a>)> {
        let (indices, values, count) = (&sparse.indices, &sparse.values, sparse.count.0);
        let index_format = Self {
            component: valid(indices.component_type, "sparse.indices.componentType")?.0,
            width: 1,
            normalized: false,
        };
        let stored = index_format.elements(
            asset,
            indices.buffer_view.value(),
            indices.byte_offset.0,
            count,
        )?;
        let index = |at| index_format.decode::<1>(&stored, at)[0] as usize;
        let indices: Vec<_> = (0..count as usize).map(index).collect();
        if !indices.is_sorted_by(|a, b| a < b)
            || indices.last().is_some_and(|&at| at as u64 >= total)
        {
            return Err(FileError::malformed(
                "its sparse indices do not rise, or pass its count",
            ));
        }
        let values = self.elements(
            asset,
            values.buffer_view.value(),
            values.byte_offset.0,
            count,
        )?;
        Ok((indices, values))
    }

    #[inline]
    fn decode<const N: usize>(self, elements: &Elements, index: usize) -> [f64; N] {
        let bytes = &elements.bytes[index * elements.stride..];
        std::array::from_fn(|at| {
            if at >= self.width {
                return 1.0;
            }
            let (value, largest): (f64, u32) = match self.component {
                ComponentType::F32 => return f32::from_le_bytes(bytes.as_chunks().0[at]).into(),
                ComponentType::I8 => ((bytes[at] as i8).into(), 127),
                ComponentType::U8 => (bytes[at].into(), 255),
                ComponentType::I16 => (i16::from_le_bytes(bytes.as_chunks().0[at]).into(), 32767),
                ComponentType::U16 => (u16::from_le_bytes(bytes.as_chunks().0[at]).into(), 65535),
                ComponentType::U32 => {
                    (u32::from_le_bytes(bytes.as_chunks().0[at]).into(), u32::MAX)
                }
            };
            if self.normalized {
                (value / f64::from(largest)).max(-1.0)
            } else {
                value
            }
        })
    }
}
