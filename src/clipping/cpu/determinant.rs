//! This computes the exact determinant of three boundaries, without allocating.
//!
//! Multiplied out it is at most 384 products of six input floats. Each is added at its own exponent
//! into one long integer, here with digits of 32 bits. So `2^100 + 1 - 2^100` adds to digit 3, to
//! digit 0, and takes from digit 3 again, which leaves exactly 1.
//!
//! `shaders/shared/determinant.wgsl` has the figure, and names the paper.

use crate::clipping::data::float_bits::{HIDDEN_BIT, MANTISSA, biased_exponent};

/// A linear function on a triangle's weights.
#[derive(Clone, Copy)]
pub(super) enum Boundary<'a> {
    /// The weight of one vertex, which is zero on the opposite edge.
    Weight(usize),
    /// The distance from a plane, and the vertices in the plane's space. They have no subnormals.
    Plane([f32; 4], &'a [[f32; 4]; 3]),
}

const DIGIT_BITS: usize = 32;
/// Six biased exponents sum to at most 1524, and a product takes six digits from there.
const DIGITS: usize = 1524 / DIGIT_BITS + 6;
/// A float is its mantissa times 2 to its biased exponent less 150.
const BIAS: usize = 6 * 150;

/// The determinant, rounded to about 50 bits. Its sign is exact: no determinant of `f32` overflows
/// or underflows an `f64`.
#[cold]
pub(super) fn determinant(boundaries: [Boundary; 3]) -> f64 {
    let mut sum = Sum {
        digits: [0; DIGITS],
        first: DIGITS,
        end: 0,
    };
    // These two loops go through the six permutations of the Leibniz formula.
    for [a, b, c] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
        for ([b, c], sign) in [([b, c], 1), ([c, b], -1)] {
            for first in terms(boundaries[0], a) {
                for second in terms(boundaries[1], b) {
                    for third in terms(boundaries[2], c) {
                        sum.add([first, second, third], sign);
                    }
                }
            }
        }
    }
    match sum.size(1) {
        Some(size) => size,
        None => -sum.size(-1).unwrap_or_default(),
    }
}

/// The product of two floats: `mantissa * 2^exponent`, biased.
#[derive(Clone, Copy)]
struct Term {
    mantissa: i64,
    exponent: usize,
}

/// The nonzero terms of a boundary's value at a vertex.
fn terms(boundary: Boundary, vertex: usize) -> impl Iterator<Item = Term> {
    let (coefficients, coordinates) = match boundary {
        Boundary::Weight(opposite) => ([f32::from(opposite == vertex), 0.0, 0.0, 0.0], [1.0; 4]),
        Boundary::Plane(plane, vertices) => (plane, vertices[vertex]),
    };
    let mantissa = |x: f32| i64::from(x.to_bits() & MANTISSA | HIDDEN_BIT) * x.signum() as i64;
    let exponent = |x: f32| biased_exponent(x) as usize;
    (0..4)
        .map(move |axis| (coefficients[axis], coordinates[axis]))
        .filter(|&(a, b)| a != 0.0 && b != 0.0)
        .map(move |(a, b)| Term {
            mantissa: mantissa(a) * mantissa(b),
            exponent: exponent(a) + exponent(b),
        })
}

/// Digits with their carries still in them, of which `first..end` are in use.
struct Sum {
    digits: [i64; DIGITS],
    first: usize,
    end: usize,
}

impl Sum {
    fn add(&mut self, [a, b, c]: [Term; 3], sign: i64) {
        let exponent = a.exponent + b.exponent + c.exponent;
        let at = exponent / DIGIT_BITS;
        // 96 bits, shifted by up to 31: this just fits.
        let mut left = (i128::from(a.mantissa) * i128::from(b.mantissa)) << (exponent % DIGIT_BITS);
        let mut carry = 0;
        for digit in &mut self.digits[at..at + 5] {
            carry += i128::from(left as u32) * i128::from(c.mantissa * sign);
            *digit += i64::from(carry as u32);
            carry >>= DIGIT_BITS;
            left >>= DIGIT_BITS;
        }
        carry += left * i128::from(c.mantissa * sign);
        self.digits[at + 5] += carry as i64;
        self.first = self.first.min(at);
        self.end = self.end.max(at + 6);
    }

    /// The sum times `sign`, unless that is negative.
    fn size(&self, sign: i64) -> Option<f64> {
        // This builds a power of two from the bits of an `f64`, whose exponent has a bias of 1023.
        let unit = |at: usize| f64::from_bits(((1023 + at * DIGIT_BITS - BIAS) as u64) << 52);
        let (mut size, mut carry) = (0.0, 0);
        for at in self.first..self.end {
            carry += sign * self.digits[at];
            size += f64::from(carry as u32) * unit(at);
            carry >>= DIGIT_BITS;
        }
        // With all digits made positive, the last carry has the sign of the whole.
        (carry >= 0).then(|| size + carry as f64 * unit(self.end))
    }
}
