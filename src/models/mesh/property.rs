//! This file defines custom attributes: named, typed values on vertices and faces.

use std::sync::Arc;

use glam::DVec3;

use super::property_kind::guess_kind;
use super::{Number, PropertyKind, Scalar};

/// A named value for each vertex or each triangle, in the type that its file has.
///
/// A row has [`width`](Self::width) numbers, or any number of them in a list.
///
/// ```
/// use clipspace::mesh::{Property, PropertyKind};
///
/// let class = Property::new("classification", 1, &[2u8, 2, 6]);
/// assert_eq!((class.len(), class.get(2, 0)), (3, Some(6.0)));
/// assert_eq!(class.kind, PropertyKind::Label);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Property {
    /// Its name, such as `intensity` or `TEXCOORD_1`.
    pub name: String,
    /// What a cut and a transform do to it.
    pub kind: PropertyKind,
    /// Whether integers stand for fractions of their type's range, as glTF allows.
    pub normalized: bool,
    /// What the values 0, 1, 2 and so on are called, or nothing.
    pub labels: Arc<[String]>,
    /// Whether it is a file's own encoding of the normals, texture coordinates or colours. That is
    /// kept only so that a file of the same format can be written with the same bits.
    pub(crate) is_original: bool,
    scalar: Scalar,
    rows: Rows,
    /// The values, little-endian.
    bytes: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq)]
enum Rows {
    /// Every row has this many numbers.
    Fixed(usize),
    /// The rows vary in length, and end at these byte offsets.
    Lists(Vec<usize>),
}

impl Property {
    /// A property with `width` of the `values` in each row, whose kind is guessed.
    ///
    /// Integers are labels and floats are continuous, unless the name says otherwise, as
    /// `intensity` and `class` do. Values that do not fill a last row are left out.
    pub fn new<T: Number>(name: impl Into<String>, width: usize, values: &[T]) -> Self {
        let mut property = Self::empty(name.into(), T::SCALAR, Some(width.max(1)));
        let whole_rows = &values[..values.len() - values.len() % width.max(1)];
        property.bytes = bytemuck::cast_slice(whole_rows).to_vec();
        if cfg!(target_endian = "big") {
            (property.bytes.chunks_mut(size_of::<T>())).for_each(<[u8]>::reverse);
        }
        property
    }

    /// A property with no rows yet. With no `width`, its rows are lists.
    pub(crate) fn empty(name: String, scalar: Scalar, width: Option<usize>) -> Self {
        Self {
            kind: width.map_or(PropertyKind::Label, |_| guess_kind(&name, scalar)),
            name,
            normalized: false,
            is_original: false,
            labels: Arc::default(),
            scalar,
            rows: width.map_or(Rows::Lists(Vec::new()), Rows::Fixed),
            bytes: Vec::new(),
        }
    }

    /// The same property with no rows.
    pub(crate) fn empty_like(&self) -> Self {
        Self {
            name: self.name.clone(),
            labels: self.labels.clone(),
            rows: self.width().map_or(Rows::Lists(Vec::new()), Rows::Fixed),
            bytes: Vec::new(),
            ..*self
        }
    }

    /// The type of its numbers.
    pub fn scalar(&self) -> Scalar {
        self.scalar
    }

    /// How many numbers each row has, or `None` if the rows are lists.
    pub fn width(&self) -> Option<usize> {
        match self.rows {
            Rows::Fixed(width) => Some(width),
            Rows::Lists(_) => None,
        }
    }

    /// How many rows it has.
    pub fn len(&self) -> usize {
        match &self.rows {
            Rows::Fixed(width) => self.bytes.len() / (width * self.scalar.size()),
            Rows::Lists(ends) => ends.len(),
        }
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One number of a row, as it is stored.
    pub fn get(&self, row: usize, component: usize) -> Option<f64> {
        let bytes = (row < self.len()).then(|| self.row(row))?;
        let mut numbers = bytes.chunks_exact(self.scalar.size());
        numbers.nth(component).map(|bytes| self.scalar.read(bytes))
    }

    /// The bytes of all its numbers, little-endian.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bytes, for a reader to add whole rows of a fixed width to.
    #[cfg(feature = "files")]
    pub(crate) fn bytes_mut(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }

    /// The bytes of a row below [`len`](Self::len).
    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[u8] {
        match &self.rows {
            Rows::Fixed(width) => {
                let size = width * self.scalar.size();
                &self.bytes[row * size..][..size]
            }
            Rows::Lists(ends) => {
                &self.bytes[row.checked_sub(1).map_or(0, |before| ends[before])..ends[row]]
            }
        }
    }

    /// Adds the bytes of one row.
    #[inline]
    pub(crate) fn push(&mut self, row: &[u8]) {
        self.bytes.extend_from_slice(row);
        if let Rows::Lists(ends) = &mut self.rows {
            ends.push(self.bytes.len());
        }
    }

    /// Adds a row of zeros, or an empty list.
    pub(crate) fn push_blank(&mut self) {
        let size = self.width().unwrap_or(0) * self.scalar.size();
        self.bytes.resize(self.bytes.len() + size, 0);
        self.push(&[]);
    }

    /// A property with these rows of this one. `None` gives a blank row.
    pub(crate) fn gather(&self, rows: impl IntoIterator<Item = Option<u32>>) -> Self {
        let mut gathered = self.empty_like();
        for row in rows {
            match row {
                Some(row) => gathered.push(self.row(row as usize)),
                None => gathered.push_blank(),
            }
        }
        gathered
    }

    /// Interpolates from the row `a` to the row `b` by `t`, and appends the result to `out`.
    ///
    /// A label is that of the nearer row, or of `a` halfway. A value that is equal in both keeps its bits.
    pub(crate) fn blend(&self, [a, b]: [&[u8]; 2], t: f64, out: &mut Vec<u8>) {
        let (scalar, size, start) = (self.scalar, self.scalar.size(), out.len());
        out.extend_from_slice(if t <= 0.5 { a } else { b });
        let count = match (self.kind, self.width()) {
            _ if a == b || t <= 0.0 || t >= 1.0 => return,
            (PropertyKind::Continuous, Some(width)) => width,
            // The fourth number of a tangent is its handedness, which is a sign and cannot be blended.
            (PropertyKind::Tangent, Some(3..)) => 3,
            _ => return,
        };
        let pairs = a.chunks_exact(size).zip(b.chunks_exact(size));
        for (slot, (a, b)) in out[start..].chunks_exact_mut(size).zip(pairs).take(count) {
            let (from, to) = (scalar.read(a), scalar.read(b));
            let between = from + (to - from) * t;
            if a != b && between.is_finite() {
                scalar.write(between, slot);
            }
        }
        if self.kind == PropertyKind::Tangent {
            // A blend of unit vectors is too short, so it is normalised again.
            transform_tangent(scalar, &mut out[start..], |direction| (direction, false));
        }
    }

    /// Transforms the rows if they are tangents. `turn` gives a row's new direction, and whether it
    /// is mirrored.
    pub(crate) fn turn(&mut self, turn: impl Fn(usize, DVec3) -> (DVec3, bool)) {
        if let (PropertyKind::Tangent, Some(width @ 3..)) = (self.kind, self.width()) {
            let rows = self.bytes.chunks_exact_mut(width * self.scalar.size());
            for (at, row) in rows.enumerate() {
                transform_tangent(self.scalar, row, |direction| turn(at, direction));
            }
        }
    }
}

fn transform_tangent(scalar: Scalar, row: &mut [u8], turn: impl Fn(DVec3) -> (DVec3, bool)) {
    let size = scalar.size();
    let stored = [0, 1, 2].map(|at| scalar.read(&row[at * size..]));
    let (direction, is_mirrored) = turn(stored.into());
    let unit = direction.try_normalize().unwrap_or(DVec3::X) * scalar.one();
    for (slot, value) in row.chunks_exact_mut(size).zip(unit.to_array()) {
        scalar.write(value, slot);
    }
    if let Some(handedness) = row.get_mut(3 * size..4 * size).filter(|_| is_mirrored) {
        scalar.write(-scalar.read(handedness), handedness);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn blended(property: &Property, t: f64) -> Vec<f64> {
        let (mut row, mut result) = (Vec::new(), property.empty_like());
        property.blend([0, 1].map(|at| property.row(at)), t, &mut row);
        result.push(&row);
        (0..).map_while(|at| result.get(0, at)).collect()
    }

    #[test]
    fn measures_are_blended_and_labels_are_not() {
        let between = |property| blended(&property, 0.75);
        assert_eq!(between(Property::new("intensity", 1, &[0u16, 9])), [7.0]);
        assert_eq!(between(Property::new("gps_time", 1, &[1.0, 2.0])), [1.75]);
        assert_eq!(between(Property::new("anything", 1, &[0u8, 8])), [8.0]);
        for name in [
            "_FEATURE_ID_0",
            "_BATCHID",
            "scalar_Classification",
            "partId",
        ] {
            assert_eq!(between(Property::new(name, 1, &[0f32, 8.0])), [8.0]);
        }
    }

    #[test]
    fn a_blended_tangent_has_unit_length_and_one_hand() {
        let mut tangent = Property::new("TANGENT", 4, &[1.0, 0.0, 0.0, -1.0, 0.0, 1.0, 0.0, 1.0]);
        tangent.kind = PropertyKind::Tangent;
        let row = blended(&tangent, 0.5);
        assert!((row[0] - 0.5f64.sqrt()).abs() < 1e-15 && row[0] == row[1]);
        assert_eq!(row[2..], [0.0, -1.0]);
    }
}
