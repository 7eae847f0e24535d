//! Reads the body of a binary PLY file, with fast paths for vertices and triangles, which make up
//! nearly all of any file.

use std::slice::ChunksExact;

use super::assemble::Parts;
use super::element::{Element, Kind, Meaning};
use super::read::Values;
use crate::formats::common::Result;
use crate::formats::common::reading::Reading;
use crate::formats::common::stream::ByteStream;
use crate::models::mesh::{Property, Scalar};

/// The bytes of a triangle's list: a one-byte count and three 32-bit indices.
pub const TRIANGLE_SIZE: usize = 13;

pub struct BinaryValues<'a, const BIG_ENDIAN: bool>(pub ByteStream<'a>);

impl<const BIG_ENDIAN: bool> Values for BinaryValues<'_, BIG_ENDIAN> {
    #[inline]
    fn start_row(&mut self, reading: &mut Reading) -> Result<()> {
        reading.progress(self.0.offset(), self.0.size());
        Ok(())
    }

    #[inline]
    fn next(&mut self, scalar: Scalar, _: &mut Reading) -> Result<f64> {
        Ok(Self::decode(scalar, self.0.take(scalar.size())?))
    }

    fn copy_next(&mut self, scalar: Scalar, bytes: &mut Vec<u8>, _: &mut Reading) -> Result<()> {
        let number = self.0.take(scalar.size())?;
        match BIG_ENDIAN {
            true => bytes.extend(number.iter().rev()),
            false => bytes.extend(number),
        }
        Ok(())
    }

    fn bulk(
        &mut self,
        element: &Element,
        left: u64,
        parts: &mut Parts,
        reading: &mut Reading,
    ) -> Result<u64> {
        let left = usize::try_from(left).unwrap_or(usize::MAX);
        let done = match parts.kind {
            Kind::Vertices => self.vertices(element, left, parts)?,
            Kind::Faces if parts.takes_bare_triangles() => self.triangles(element, left, parts)?,
            _ => 0,
        };
        self.start_row(reading)?;
        Ok(done as u64)
    }

    fn place(&self) -> String {
        format!("byte {}", self.0.offset())
    }

    fn is_finished(&mut self, _: &mut Reading) -> bool {
        // Some programs end the data with a line break.
        self.0.remaining() <= 2
    }
}

impl<const BIG_ENDIAN: bool> BinaryValues<'_, BIG_ENDIAN> {
    /// The first `SIZE` bytes, in little-endian order.
    #[inline(always)]
    fn ordered<const SIZE: usize>(bytes: &[u8]) -> [u8; SIZE] {
        let mut ordered = [0; SIZE];
        ordered.copy_from_slice(&bytes[..SIZE]);
        if BIG_ENDIAN {
            ordered.reverse();
        }
        ordered
    }

    #[inline(always)]
    fn decode(scalar: Scalar, bytes: &[u8]) -> f64 {
        match scalar.size() {
            1 => scalar.read(bytes),
            2 => scalar.read(&Self::ordered::<2>(bytes)),
            4 => scalar.read(&Self::ordered::<4>(bytes)),
            _ => scalar.read(&Self::ordered::<8>(bytes)),
        }
    }

    /// Reads fixed-size rows a column at a time, so that each column's type is matched once per
    /// buffer and not once per value.
    fn vertices(&mut self, element: &Element, left: usize, parts: &mut Parts) -> Result<usize> {
        if (element.columns.iter()).any(|column| column.length.is_some()) {
            return Ok(0);
        }
        let size = element.least_binary_size();
        let rows = self.0.take_records(size, left)?.chunks_exact(size);
        let (first, count) = (parts.mesh.positions.len(), rows.len());
        let is_plain_float = |axis: usize| {
            let column = element.columns.get(axis);
            column.is_some_and(|c| (c.meaning, c.scalar) == (Meaning::Position(axis), Scalar::F32))
        };
        // Nearly every file starts a row with three floats, which get a loop of their own.
        let fast_columns = if (0..3).all(is_plain_float) { 3 } else { 0 };
        if fast_columns > 0 {
            let position = |row: &[u8]| {
                // Slicing once spares the reads below their bounds checks.
                let row = &row[..12];
                let at =
                    |offset: usize| f64::from(f32::from_le_bytes(Self::ordered(&row[offset..])));
                [at(0), at(4), at(8)]
            };
            parts.mesh.positions.extend(rows.clone().map(position));
        }
        parts.mesh.positions.resize(first + count, [0.0; 3]);
        let mut properties = parts.table.properties.iter_mut();
        let mut offset = 4 * fast_columns;
        for column in &element.columns[fast_columns..] {
            if let Meaning::Position(axis) = column.meaning {
                let pairs = parts.mesh.positions[first..].iter_mut().zip(rows.clone());
                for (position, row) in pairs {
                    position[axis] = Self::decode(column.scalar, &row[offset..]);
                }
            } else if let Some(property) = properties.next() {
                Self::copy_column(rows.clone(), offset, property);
            }
            offset += column.scalar.size();
        }
        Ok(count)
    }

    /// Adds the number at `offset` in each row to a property.
    fn copy_column(rows: ChunksExact<u8>, offset: usize, property: &mut Property) {
        let (numbers, size) = (rows.map(|row| &row[offset..]), property.scalar().size());
        let bytes = property.bytes_mut();
        match size {
            1 => bytes.extend(numbers.map(|number| number[0])),
            2 => bytes.extend(numbers.flat_map(Self::ordered::<2>)),
            4 => bytes.extend(numbers.flat_map(Self::ordered::<4>)),
            _ => bytes.extend(numbers.flat_map(Self::ordered::<8>)),
        }
    }

    /// Reads faces for as long as they are triangles with a one-byte count and 32-bit indices.
    fn triangles(&mut self, element: &Element, left: usize, parts: &mut Parts) -> Result<usize> {
        let [corners, others @ ..] = &element.columns[..] else {
            return Ok(0);
        };
        if corners.meaning != Meaning::Corners
            || !matches!(corners.length, Some(Scalar::U8 | Scalar::I8))
            || !matches!(corners.scalar, Scalar::U32 | Scalar::I32)
            || others.iter().any(|column| column.length.is_some())
            || parts.mesh.positions.is_empty()
        {
            return Ok(0);
        }
        // The smallest row has an empty list, to which a triangle adds three indices.
        let size = element.least_binary_size() + 12;
        // With this cap a negative `int` index, read as unsigned, is out of range too.
        let vertices = parts.mesh.positions.len().min(i32::MAX as usize) as u32;
        let triangles = &mut parts.mesh.triangles;
        let before = triangles.len();
        let rows = self.0.peek(size)?.chunks_exact(size).take(left);
        let triangle = |row: &[u8]| {
            let row = &row[..TRIANGLE_SIZE];
            let index = |at: usize| u32::from_le_bytes(Self::ordered(&row[at..]));
            [index(1), index(5), index(9)]
        };
        let count = rows.clone().take_while(|row| row[0] == 3).count();
        triangles.extend(rows.take(count).map(triangle));
        // Stop before a bad index: the general path takes that row, and reports it with its place.
        let is_beyond = |&index: &u32| index >= vertices;
        let indices = triangles[before..].as_flattened();
        // With no early exit this is vectorised.
        let has_bad_index = indices.iter().fold(false, |any, it| any | is_beyond(it));
        if has_bad_index {
            let good = indices.iter().position(is_beyond).unwrap_or(0) / 3;
            triangles.truncate(before + good);
        }
        let count = triangles.len() - before;
        let rows = self.0.take(count * size)?.chunks_exact(size);
        let mut offset = TRIANGLE_SIZE;
        for property in &mut parts.table.properties {
            Self::copy_column(rows.clone(), offset, property);
            offset += property.scalar().size();
        }
        parts.face_count += count;
        Ok(count)
    }
}
