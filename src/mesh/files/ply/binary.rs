//! Binary PLY, with bulk paths for the two elements that make up nearly all of any file.

use std::slice::ChunksExact;

use super::assemble::Parts;
use super::element::{Element, Kind, Meaning};
use super::read::Values;
use crate::mesh::files::Result;
use crate::mesh::files::reading::Reading;
use crate::mesh::files::source::Source;
use crate::mesh::{Property, Scalar};

pub struct BinaryValues<'a, const BIG_ENDIAN: bool>(pub Source<'a>);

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
    /// The first bytes, low byte first.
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

    /// Reads rows of one size a column at a time, so that types are looked at once a piece.
    fn vertices(&mut self, element: &Element, left: usize, parts: &mut Parts) -> Result<usize> {
        if (element.columns.iter()).any(|column| column.length.is_some()) {
            return Ok(0);
        }
        let size = element.least_binary_size();
        let rows = self.0.take_records(size, left)?.chunks_exact(size);
        let (first, count) = (parts.mesh.positions.len(), rows.len());
        parts.mesh.positions.resize(first + count, [0.0; 3]);
        let mut properties = parts.table.properties.iter_mut();
        let mut offset = 0;
        for column in &element.columns {
            if let Meaning::Position(axis) = column.meaning {
                let pairs = parts.mesh.positions[first..].iter_mut().zip(rows.clone());
                let copy = |scalar, (position, row): (&mut [f64; 3], &[u8])| {
                    position[axis] = Self::decode(scalar, &row[offset..]);
                };
                // The usual type gets a loop of its own.
                match column.scalar {
                    Scalar::F32 => pairs.for_each(|pair| copy(Scalar::F32, pair)),
                    scalar => pairs.for_each(|pair| copy(scalar, pair)),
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
        {
            return Ok(0);
        }
        let size = element.least_binary_size() + 12;
        let vertices = parts.mesh.positions.len().min(i32::MAX as usize) as u32;
        let triangles = &mut parts.mesh.triangles;
        let before = triangles.len();
        let rows = self.0.peek(size)?.chunks_exact(size).take(left);
        for [count, indices @ ..] in rows.filter_map(<[u8]>::first_chunk::<13>) {
            let index = |at: usize| u32::from_le_bytes(Self::ordered(&indices[at..]));
            let triangle = [index(0), index(4), index(8)];
            // The general path takes anything else, and knows what to say about it.
            if *count != 3 || triangle[0].max(triangle[1]).max(triangle[2]) >= vertices {
                break;
            }
            triangles.push(triangle);
        }
        let count = triangles.len() - before;
        let rows = self.0.take(count * size)?.chunks_exact(size);
        let mut offset = 13;
        for property in &mut parts.table.properties {
            Self::copy_column(rows.clone(), offset, property);
            offset += property.scalar().size();
        }
        parts.face_count += count;
        Ok(count)
    }
}
