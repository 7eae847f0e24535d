//! Writes the rows of a PLY file. [`Rows`] hides whether they are text or binary.

use std::io::{self, Write};

use crate::formats::common::atomic::Sink;
use crate::formats::common::text::write_number;
use crate::models::mesh::{Number, Scalar};

pub trait Rows {
    /// Adds numbers from their bytes, low byte first.
    fn put_bytes(&mut self, scalar: Scalar, bytes: &[u8]) -> io::Result<()>;

    fn end(&mut self) -> io::Result<()>;

    /// The file, if its rows are binary, low byte first, and so can be written many at once.
    fn raw(&mut self) -> Option<&mut dyn Write> {
        None
    }

    #[inline(always)]
    fn put<T: Number, const N: usize>(&mut self, mut values: [T; N]) -> io::Result<()> {
        if cfg!(target_endian = "big") {
            (values.iter_mut()).for_each(|value| bytemuck::bytes_of_mut(value).reverse());
        }
        self.put_bytes(T::SCALAR, bytemuck::cast_slice(&values))
    }

    /// Adds the nearest number of a type.
    #[inline]
    fn put_as(&mut self, scalar: Scalar, value: f64) -> io::Result<()> {
        let mut bytes = [0; 8];
        scalar.write(value, &mut bytes);
        self.put_bytes(scalar, &bytes[..scalar.size()])
    }
}

/// Writes a binary row for each item. The rows are made in batches, so that there is one dynamic
/// call for 512 of them.
pub fn write_all<T, const SIZE: usize>(
    out: &mut dyn Write,
    items: &[T],
    fill: impl Fn(&T, &mut [u8; SIZE]),
) -> io::Result<()> {
    let mut rows = [[0; SIZE]; 512];
    for items in items.chunks(rows.len()) {
        (items.iter().zip(&mut rows)).for_each(|(item, row)| fill(item, row));
        out.write_all(rows[..items.len()].as_flattened())?;
    }
    Ok(())
}

pub struct TextRows<'a, 'b> {
    pub out: &'a mut Sink<'b>,
    pub separator: &'static str,
}

impl Rows for TextRows<'_, '_> {
    #[inline]
    fn put_bytes(&mut self, scalar: Scalar, bytes: &[u8]) -> io::Result<()> {
        for bytes in bytes.chunks_exact(scalar.size()) {
            (self.out).write_all(std::mem::replace(&mut self.separator, " ").as_bytes())?;
            let mut digits = itoa::Buffer::new();
            let digits = match scalar {
                Scalar::F32 => write_number(self.out, scalar.read(bytes) as f32).map(|()| "")?,
                Scalar::F64 => write_number(self.out, scalar.read(bytes)).map(|()| "")?,
                Scalar::I64 => digits.format(i64::from_le_bytes(bytes.as_chunks().0[0])),
                Scalar::U64 => digits.format(u64::from_le_bytes(bytes.as_chunks().0[0])),
                _ => digits.format(scalar.read(bytes) as i64),
            };
            self.out.write_all(digits.as_bytes())?;
        }
        Ok(())
    }

    fn end(&mut self) -> io::Result<()> {
        self.separator = "";
        self.out.write_all(b"\n")
    }
}

pub struct BinaryRows<'a, 'b, const BIG_ENDIAN: bool>(pub &'a mut Sink<'b>);

impl<const BIG_ENDIAN: bool> Rows for BinaryRows<'_, '_, BIG_ENDIAN> {
    #[inline(always)]
    fn put_bytes(&mut self, scalar: Scalar, bytes: &[u8]) -> io::Result<()> {
        if !BIG_ENDIAN {
            return self.0.write_all(bytes);
        }
        let mut numbers = bytes
            .chunks_exact(scalar.size())
            .flat_map(|n| n.iter().rev());
        numbers.try_for_each(|&byte| self.0.write_all(&[byte]))
    }

    fn raw(&mut self) -> Option<&mut dyn Write> {
        (!BIG_ENDIAN).then_some(self.0 as &mut dyn Write)
    }

    #[inline(always)]
    fn end(&mut self) -> io::Result<()> {
        Ok(())
    }
}
