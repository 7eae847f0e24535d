//! Parses the ways to write a plane, or a coordinate along an axis.

use clipspace::glam::DVec3;

use super::numbers::{number, numbers};

/// What `--help` says of every flag that takes a plane.
pub const FORMS: &str = "Keep one side of a plane: 'z<10', 'x>50%' (of the model's bounds), a point \
    and a normal that points into what is kept (X,Y,Z:NX,NY,NZ), or A,B,C,D for \
    ax + by + cz + d >= 0. May be repeated";

/// A coordinate, which may be relative to the model's bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coordinate {
    At(f64),
    /// Of the way through the model's bounds.
    Percent(f64),
}

impl Coordinate {
    pub fn parse(text: &str) -> Result<Self, String> {
        match text.trim().strip_suffix('%') {
            Some(percent) => number(percent).map(Self::Percent),
            None => number(text).map(Self::At),
        }
    }

    pub fn list<const N: usize>(text: &str) -> Result<[Self; N], String> {
        // This is only for its error messages about the count and the numbers.
        numbers::<N>(&text.replace('%', ""))?;
        let places = text
            .split(',')
            .map(Self::parse)
            .collect::<Result<Vec<_>, _>>()?;
        Ok(std::array::from_fn(|at| places[at]))
    }

    pub fn within(self, low: f64, high: f64) -> f64 {
        match self {
            Self::At(value) => value,
            // In this form 0% and 100% are the very bounds.
            Self::Percent(percent) => low * (1.0 - percent / 100.0) + high * (percent / 100.0),
        }
    }
}

pub fn point_within(places: &[Coordinate], [low, high]: [DVec3; 2]) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| places[axis].within(low[axis], high[axis])))
}

/// A plane as it was typed, which may depend on the model's bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TypedPlane {
    Numbers([f64; 4]),
    Through {
        point: [Coordinate; 3],
        normal: DVec3,
    },
}

impl TypedPlane {
    pub fn parse(text: &str) -> Result<Self, String> {
        let plane = if text.contains(['<', '>', '=']) && !text.starts_with("--") {
            Self::comparison(text)?
        } else if let Some((point, normal)) = text.split_once([':', '@']) {
            let point = Coordinate::list(point)?;
            let normal = numbers::<3>(normal)?.into();
            Self::Through { point, normal }
        } else if let Ok([x, y, z, normal @ ..]) = numbers::<6>(text) {
            let point = [x, y, z].map(Coordinate::At);
            let normal = normal.into();
            // An unquoted z<10 reaches the command as a lone z.
            Self::Through { point, normal }
        } else if axis(text).is_some() {
            return Err(format!(
                "the shell took < or > for itself: quote it, as in '{text}<10'"
            ));
        } else {
            let forms = |cause| format!("{cause}; a plane may also be 'z<10' or X,Y,Z:NX,NY,NZ");
            Self::Numbers(numbers(text).map_err(forms)?)
        };
        match plane.within([DVec3::ZERO; 2]) {
            [0.0, 0.0, 0.0, _] => {
                Err("a plane needs a normal whose numbers are not all zero".into())
            }
            _ => Ok(plane),
        }
    }

    /// `z=10` keeps what is below, as a plan does.
    fn comparison(text: &str) -> Result<Self, String> {
        let is_sign = |letter| "<>=".contains(letter);
        let (left, rest) = text.split_at(text.find(is_sign).unwrap_or_default());
        let (sign, right) = rest.split_at(rest.len() - rest.trim_start_matches(is_sign).len());
        let keeps_above = match sign {
            "<" | "<=" | "=" => false,
            ">" | ">=" => true,
            _ => return Err(format!("`{sign}` is no comparison: use < or >")),
        };
        let (axis, place, keeps_above) = match (axis(left), axis(right)) {
            _ if right.contains(is_sign) => {
                return Err("a plane has one comparison: give --plane twice for a slab".into());
            }
            (Some(axis), _) => (axis, right, keeps_above),
            (None, Some(axis)) => (axis, left, !keeps_above && sign != "="),
            (None, None) => return Err(format!("`{}` is no axis: use x, y or z", left.trim())),
        };
        let mut point = [Coordinate::At(0.0); 3];
        point[axis] = Coordinate::parse(place)?;
        let normal = DVec3::AXES[axis] * if keeps_above { 1.0 } else { -1.0 } + 0.0;
        Ok(Self::Through { point, normal })
    }

    /// Its four numbers, for a model with these bounds.
    pub fn within(self, bounds: [DVec3; 2]) -> [f64; 4] {
        match self {
            Self::Numbers(numbers) => numbers,
            Self::Through { point, normal } => {
                (normal.extend(0.0 - normal.dot(point_within(&point, bounds)))).into()
            }
        }
    }
}

fn axis(text: &str) -> Option<usize> {
    (["x", "y", "z"].iter()).position(|name| text.trim().eq_ignore_ascii_case(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_gives_its_four_numbers() {
        let bounds = [DVec3::new(2.0, 0.0, -1.0), DVec3::new(6.0, 0.3, 1.0)];
        for (text, expected) in [
            ("z<10", [0.0, 0.0, -1.0, 10.0]),
            (" Z <= -1e1", [0.0, 0.0, -1.0, -10.0]),
            ("z=10", [0.0, 0.0, -1.0, 10.0]),
            ("x>50%", [1.0, 0.0, 0.0, -4.0]),
            ("y<100%", [0.0, -1.0, 0.0, 0.3]),
            ("3<x", [1.0, 0.0, 0.0, -3.0]),
            ("1,2,3:0,-2,1", [0.0, -2.0, 1.0, 1.0]),
            ("1,2,3,0,-2,1", [0.0, -2.0, 1.0, 1.0]),
            ("25%,0,50%:1,1,1", [1.0, 1.0, 1.0, -3.0]),
            ("-1,0,0,2", [-1.0, 0.0, 0.0, 2.0]),
        ] {
            assert_eq!(
                TypedPlane::parse(text).unwrap().within(bounds),
                expected,
                "{text}"
            );
        }
    }

    #[test]
    fn a_mistake_is_named() {
        for (text, cause) in [
            ("z", "quote it"),
            ("w<1", "no axis"),
            ("z<", "missing"),
            ("z<>1", "no comparison"),
            ("1<z<2", "twice"),
            ("1,2,3:0,0,0", "not all zero"),
            ("1,2:0,0,1", "expected 3"),
            ("1,2,3", "'z<10'"),
        ] {
            assert!(
                TypedPlane::parse(text).unwrap_err().contains(cause),
                "{text}"
            );
        }
    }
}
