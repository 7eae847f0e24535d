//! Reads accessors, which are glTF's typed views of buffers. Every range is checked when one is
//! opened, so reading an element cannot fail.

use std::ops::RangeInclusive;

use gltf::json::accessor::{ComponentType, sparse::Sparse};

use super::asset::{Asset, range};
use super::document::{item, valid};
use crate::formats::common::{FileError, Result};
use crate::models::mesh::{Property, Scalar};

pub const COMPONENTS: [(ComponentType, Scalar); 6] = [
    (ComponentType::I8, Scalar::I8),
    (ComponentType::U8, Scalar::U8),
    (ComponentType::I16, Scalar::I16),
    (ComponentType::U16, Scalar::U16),
    (ComponentType::U32, Scalar::U32),
    (ComponentType::F32, Scalar::F32),
];

fn scalar(component: ComponentType) -> Scalar {
    let found = COMPONENTS.into_iter().find(|pair| pair.0 == component);
    found.map_or(Scalar::F32, |pair| pair.1)
}

pub struct Accessor<'a> {
    pub count: usize,
    /// Absent where all values are zero, but for the sparse ones.
    dense: Option<Elements<'a>>,
    /// The ascending indices of the elements that are replaced, and their values.
    sparse: Option<(Vec<usize>, Elements<'a>)>,
    format: ElementFormat,
}

#[derive(Clone, Copy)]
struct ElementFormat {
    component: Scalar,
    width: usize,
    normalized: bool,
}

/// The index of a buffer view, and a byte offset into it.
type Start = (usize, u64);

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
                component: scalar(valid(accessor.component_type, "componentType")?.0),
                width: valid(accessor.type_, "type")?.multiplicity(),
                normalized: accessor.normalized,
            };
            format.check(&widths)?;
            // A buffer that is missing also makes the count look too large.
            let sparse_view = accessor.sparse.as_ref().map(|it| it.values.buffer_view);
            if let Some(view) = accessor.buffer_view.or(sparse_view) {
                asset.view(view.value())?;
            }
            let count = accessor.count.0;
            // An accessor with no buffer view takes no bytes, so nothing else bounds its count.
            if count > asset.size.min(u32::MAX.into()) {
                let size = asset.size;
                let cause = format!("its count of {count} is more than {size} bytes can hold");
                return Err(FileError::malformed(cause));
            }
            let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
            let dense = (accessor.buffer_view)
                .map(|view| format.elements(asset, (view.value(), offset), count));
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

    /// An accessor over the values that Draco decoded for an attribute.
    pub fn over(values: &'a Property, widths: RangeInclusive<usize>) -> Result<Self> {
        let format = ElementFormat {
            component: values.scalar(),
            width: values.width().unwrap_or(0),
            normalized: values.normalized,
        };
        format.check(&widths)?;
        let (bytes, stride) = (values.bytes(), format.size());
        Ok(Self {
            count: values.len(),
            dense: Some(Elements { bytes, stride }),
            sparse: None,
            format,
        })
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
        match self.element(index) {
            Some((elements, index)) => self.format.decode(elements, index),
            None => std::array::from_fn(|at| if at < self.format.width { 0.0 } else { 1.0 }),
        }
    }

    #[inline]
    fn element(&self, index: usize) -> Option<(&Elements<'a>, usize)> {
        let replaced = (self.sparse.as_ref())
            .and_then(|(indices, values)| Some((values, indices.binary_search(&index).ok()?)));
        replaced.or(self.dense.as_ref().map(|dense| (dense, index)))
    }

    /// Copies the elements at `indices` into a property, in the type that they have.
    pub fn property(&self, name: &str, indices: &[u32]) -> Property {
        let format = self.format;
        let mut property = Property::empty(name.to_owned(), format.component, Some(format.width));
        property.normalized = format.normalized && format.component.is_whole();
        for &index in indices {
            match self.element(index as usize) {
                Some((all, at)) => property.push(&all.bytes[at * all.stride..][..format.size()]),
                None => property.push_blank(),
            }
        }
        property
    }

    pub fn width(&self) -> usize {
        self.format.width
    }

    pub fn holds_integers(&self) -> bool {
        self.format.component.is_whole() && !self.format.normalized
    }
}

impl ElementFormat {
    fn size(self) -> usize {
        self.width * self.component.size()
    }

    fn check(self, widths: &RangeInclusive<usize>) -> Result<()> {
        if widths.contains(&self.width) {
            return Ok(());
        }
        let (found, needed) = (self.width, self.width.clamp(*widths.start(), *widths.end()));
        let cause = format!("its `type` has {found} components, but its use needs {needed}");
        Err(FileError::malformed(cause))
    }

    fn elements<'a>(self, asset: &'a Asset, start: Start, count: u64) -> Result<Elements<'a>> {
        let (view, offset) = start;
        let (bytes, stride) = asset.view(view)?;
        let size = self.size();
        let stride = stride.unwrap_or(size);
        if stride < size {
            let cause = format!("its elements have {size} bytes, but its `byteStride` is {stride}");
            return Err(FileError::malformed(cause));
        }
        // The last element needs only its own size, not a whole stride.
        let span = |last: u64| {
            last.saturating_mul(stride as u64)
                .saturating_add(size as u64)
        };
        let length = count.checked_sub(1).map_or(0, span);
        let bytes = range(bytes, offset, length, "buffer view")?;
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
            component: scalar(valid(indices.component_type, "sparse.indices.componentType")?.0),
            width: 1,
            normalized: false,
        };
        let start = (indices.buffer_view.value(), indices.byte_offset.0);
        let stored = index_format.elements(asset, start, count)?;
        let index = |at| index_format.decode::<1>(&stored, at)[0] as usize;
        let indices: Vec<_> = (0..count as usize).map(index).collect();
        // `element` finds them by binary search.
        let ascends = indices.is_sorted_by(|a, b| a < b);
        if !ascends || indices.last().is_some_and(|&at| at as u64 >= total) {
            let cause = "its sparse indices do not rise, or pass its count";
            return Err(FileError::malformed(cause));
        }
        let start = (values.buffer_view.value(), values.byte_offset.0);
        Ok((indices, self.elements(asset, start, count)?))
    }

    #[inline]
    fn decode<const N: usize>(self, elements: &Elements, index: usize) -> [f64; N] {
        let bytes = &elements.bytes[index * elements.stride..];
        std::array::from_fn(|at| {
            if at >= self.width {
                return 1.0;
            }
            if self.component == Scalar::F32 {
                return f32::from_le_bytes(bytes.as_chunks().0[at]).into();
            }
            let value = self.component.read(&bytes[at * self.component.size()..]);
            match self.normalized {
                // The lowest signed value is below -1 after scaling, and glTF says to clamp it.
                true => (value / self.component.one()).max(-1.0),
                false => value,
            }
        })
    }
}
