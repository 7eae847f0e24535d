//! A job's numbers are read as `f64` and then rounded to `f32`. Those that are not finite are let through,
//! so that the clipper skips their primitives and counts them.

use std::fmt;

use clipspace::glam::Mat4;
use serde::de::{self, Deserializer, Unexpected, Visitor};
use serde::{Deserialize, Serializer};

/// Stands in for what JSON cannot hold. With its quotes it is no longer than `NaN`.
const NOT_FINITE: &str = "?";

/// Marks `NaN`, `Infinity` and numbers beyond `f64`, which the JSON parser would refuse. Every byte
/// keeps its place, so errors still point to the right column.
pub fn mark_non_finite(text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    let is_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    let (mut at, mut in_string) = (0, false);
    while let Some(&byte) = bytes.get(at) {
        in_string ^= byte == b'"';
        if in_string {
            at += if byte == b'\\' { 2 } else { 1 };
            continue;
        }
        let length = bytes[at..].iter().take_while(is_word).count();
        let word = &mut bytes[at..at + length];
        let value = str::from_utf8(word).ok().and_then(|w| w.parse().ok());
        if value.is_some_and(|value: f64| !value.is_finite()) {
            word.copy_from_slice(format!("{:length$}", format!("{NOT_FINITE:?}")).as_bytes());
        }
        at += length.max(1);
    }
    bytes
}

/// A coordinate or a coefficient.
pub struct Coordinate(pub f32);

/// An index. One that no list can have becomes `u32::MAX`, which is out of range too.
pub struct Index(pub u32);

impl<'de> Deserialize<'de> for Coordinate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = deserializer.deserialize_any(JobNumber("a number"))?;
        Ok(Self(value as f32))
    }
}

impl<'de> Deserialize<'de> for Index {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let expected = JobNumber("an index, which is a whole number");
        let value = deserializer.deserialize_any(expected)?;
        if value.is_finite() && value.fract() != 0.0 {
            return Err(de::Error::invalid_value(
                Unexpected::Float(value),
                &expected,
            ));
        }
        Ok(Self(if value >= 0.0 { value as u32 } else { u32::MAX }))
    }
}

/// Reads any number, and says what it is for if it meets something else.
#[derive(Clone, Copy)]
struct JobNumber(&'static str);

impl Visitor<'_> for JobNumber {
    type Value = f64;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0)
    }

    fn visit_f64<E>(self, value: f64) -> Result<f64, E> {
        Ok(value)
    }

    fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    /// JavaScript and serde write `null` for what is not finite.
    fn visit_unit<E>(self) -> Result<f64, E> {
        Ok(f64::NAN)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<f64, E> {
        match text {
            NOT_FINITE | "NaN" | "Infinity" | "-Infinity" => Ok(f64::NAN),
            _ => Err(E::invalid_type(Unexpected::Str(text), &self)),
        }
    }
}

/// Writes rows of numbers that come back the same whether a reader rounds once or twice.
pub fn write_rows<S: Serializer>(
    rows: &[impl AsRef<[f32]>],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let rows = rows.iter().map(|row| row.as_ref().iter().map(faithful));
    serializer.collect_seq(rows.map(Vec::from_iter))
}

/// Writes a matrix row by row.
pub fn write_matrix<S: Serializer>(
    matrix: &Option<Mat4>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let rows = matrix.unwrap_or_default().transpose().to_cols_array();
    serializer.collect_seq(rows.iter().map(faithful))
}

pub fn write_matrices<S: Serializer>(
    all: &Option<Vec<Mat4>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let rows = all
        .iter()
        .flatten()
        .map(|matrix| matrix.transpose().to_cols_array());
    write_rows(&rows.collect::<Vec<_>>(), serializer)
}

/// The shortest decimal for `value`, unless reading it as `f64` and rounding again would give another `f32`.
fn faithful(&value: &f32) -> f64 {
    let shortest = format!("{value:e}").parse::<f64>().ok();
    let shortest = shortest.filter(|&shortest| shortest as f32 == value);
    shortest.unwrap_or(value.into())
}
