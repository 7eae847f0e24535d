//! Binary PLY, with bulk paths for the two elements that make up nearly all of any file.

use std::slice::ChunksExact;

use super::assemble::{Kind, Parts};
use super::header::{Element, Meaning, Property, Scalar};
use super::read::Values;
use crate::mesh::files::Result;
use crate::mesh::files::reading::Reading;
use crate::mesh::files::source::Source;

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
        match scalar {
            Scalar::I8 => (bytes[0] as i8).into(),
            Scalar::U8 => bytes[0].into(),
            Scalar::I16 => i16::from_le_bytes(Self::ordered(bytes)).into(),
            Scalar::U16 => u16::from_le_bytes(Self::ordered(bytes)).into(),
            Scalar::I32 => i32::from_le_bytes(Self::ordered(bytes)).into(),
            Scalar::U32 => u32::from_le_bytes(Self::ordered(bytes)).into(),
            Scalar::I64 => i64::from_le_bytes(Self::ordered(bytes)) as f64,
            Scalar::U64 => u64::from_le_bytes(Self::ordered(bytes)) as f64,
            Scalar::F32 => f32::from_le_bytes(Self::ordered(bytes)).into(),
            Scalar::F64 => f64::from_le_bytes(Self::ordered(bytes)),
        }
    }

    /// Reads rows of one size a column at a time, so that types are looked at once a piece.
    fn vertices(&mut self, element: &Element, left: usize, parts: &mut Parts) -> Result<usize> {
        if (element.properties.iter()).any(|property| property.length.is_some()) {
            return Ok(0);
        }
        let size = element.least_binary_size();
        let rows = self.0.take_records(size, left)?.chunks_exact(size);
        let (first, count) = (parts.mesh.positions.len(), rows.len());
        parts.add_blank_vertices(count);
        let mesh = &mut parts.mesh;
        let mut offset = 0;
        for &property in &element.properties {
            let column = (rows.clone(), offset, property);
            let narrow = |value: f64| (value * property.scale()) as f32;
            match property.meaning {
                Meaning::Position(at) => Self::fill(&mut mesh.positions, first, at, column, |v| v),
                Meaning::Normal(at) => Self::fill(&mut mesh.normals, first, at, column, narrow),
                Meaning::Uv(at) => Self::fill(&mut mesh.uvs, first, at, column, narrow),
                Meaning::Color(at) => Self::fill(&mut mesh.colors, first, at, column, narrow),
                _ => {}
            }
            offset += property.scalar.size();
        }
        Ok(count)
    }

    /// Copies a column into one component of an attribute, from the vertex `first` on.
    fn fill<T, const N: usize>(
        attribute: &mut [[T; N]],
        first: usize,
        component: usize,
        (rows, offset, property): (ChunksExact<u8>, usize, Property),
        convert: impl Fn(f64) -> T,
    ) {
        let pairs = attribute
            .get_mut(first..)
            .unwrap_or_default()
            .iter_mut()
            .zip(rows);
        let copy = |scalar, (vertex, row): (&mut [T; N], &[u8])| {
            vertex[component] = convert(Self::decode(scalar, &row[offset..]));
        };
        // The usual type gets a loop of its own.
        match property.scalar {
            Scalar::F32 => pairs.for_each(|pair| copy(Scalar::F32, pair)),
            scalar => pairs.for_each(|pair| copy(scalar, pair)),
        }
    }

    /// Reads faces for as long as they are triangles with a one-byte count and 32-bit indices.
    fn triangles(&mut self, element: &Element, left: usize, parts: &mut Parts) -> Result<usize> {
        let [corners, others @ ..] = &element.properties[..] else {
            return Ok(0);
        };
        if corners.meaning != Meaning::Corners
            || !matches!(corners.length, Some(Scalar::U8 | Scalar::I8))
            || !matches!(corners.scalar, Scalar::U32 | Scalar::I32)
            || others.iter().any(|property| property.length.is_some())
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
        self.0.consume(count * size);
        Ok(count)
    }
}
