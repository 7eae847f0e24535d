//! This file lists the numeric types that a property may have, and reads and writes their bytes.

/// The type of the numbers in a [`Property`](super::Property).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is the Rust type of its name")]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    /// The name of the Rust type.
    pub fn name(self) -> &'static str {
        [
            "i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64", "f32", "f64",
        ][self as usize]
    }

    /// How many bytes it takes.
    #[inline]
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// Whether it is an integer type.
    pub(crate) fn is_whole(self) -> bool {
        !matches!(self, Self::F32 | Self::F64)
    }

    /// The value that stands for 1 in a normalised integer of this type.
    pub(crate) fn one(self) -> f64 {
        match self {
            Self::I8 => i8::MAX.into(),
            Self::U8 => u8::MAX.into(),
            Self::I16 => i16::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::I32 => i32::MAX.into(),
            Self::U32 => u32::MAX.into(),
            Self::I64 | Self::U64 | Self::F32 | Self::F64 => 1.0,
        }
    }

    /// Reads the little-endian number at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn read(self, bytes: &[u8]) -> f64 {
        match self {
            Self::I8 => (bytes[0] as i8).into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes(bytes.as_chunks().0[0]).into(),
            Self::U16 => u16::from_le_bytes(bytes.as_chunks().0[0]).into(),
            Self::I32 => i32::from_le_bytes(bytes.as_chunks().0[0]).into(),
            Self::U32 => u32::from_le_bytes(bytes.as_chunks().0[0]).into(),
            Self::I64 => i64::from_le_bytes(bytes.as_chunks().0[0]) as f64,
            Self::U64 => u64::from_le_bytes(bytes.as_chunks().0[0]) as f64,
            Self::F32 => f32::from_le_bytes(bytes.as_chunks().0[0]).into(),
            Self::F64 => f64::from_le_bytes(bytes.as_chunks().0[0]),
        }
    }

    /// Puts the nearest number of this type at the start of `bytes`.
    #[inline]
    pub(crate) fn write(self, value: f64, bytes: &mut [u8]) {
        let (bytes, whole) = (&mut bytes[..self.size()], value.round());
        match self {
            Self::I8 => bytes[0] = whole as i8 as u8,
            Self::U8 => bytes[0] = whole as u8,
            Self::I16 => bytes.copy_from_slice(&(whole as i16).to_le_bytes()),
            Self::U16 => bytes.copy_from_slice(&(whole as u16).to_le_bytes()),
            Self::I32 => bytes.copy_from_slice(&(whole as i32).to_le_bytes()),
            Self::U32 => bytes.copy_from_slice(&(whole as u32).to_le_bytes()),
            Self::I64 => bytes.copy_from_slice(&(whole as i64).to_le_bytes()),
            Self::U64 => bytes.copy_from_slice(&(whole as u64).to_le_bytes()),
            Self::F32 => bytes.copy_from_slice(&(value as f32).to_le_bytes()),
            Self::F64 => bytes.copy_from_slice(&value.to_le_bytes()),
        }
    }
}

/// A type that a [`Property`](super::Property) can hold.
pub trait Number: bytemuck::Pod {
    /// The [`Scalar`] that stands for this type.
    const SCALAR: Scalar;
}

macro_rules! numbers {
    ($($number:ty: $scalar:ident),*) => {
        $(impl Number for $number {
            const SCALAR: Scalar = Scalar::$scalar;
        })*
    };
}
numbers!(i8: I8, u8: U8, i16: I16, u16: U16, i32: I32, u32: U32, i64: I64, u64: U64, f32: F32, f64: F64);
