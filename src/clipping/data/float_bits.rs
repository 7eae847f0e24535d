//! These are the bit fields of an `f32`, as in `shaders/shared/floats.wgsl`.

pub const MANTISSA_BITS: u32 = 23;
pub const MANTISSA: u32 = (1 << MANTISSA_BITS) - 1;
/// The leading one that a normal number does not store.
pub const HIDDEN_BIT: u32 = 1 << MANTISSA_BITS;
const EXPONENT: u32 = 255 << MANTISSA_BITS;

#[inline(always)]
pub fn biased_exponent(value: f32) -> u32 {
    (value.to_bits() & EXPONENT) >> MANTISSA_BITS
}

/// The largest power of two that is no larger than a normal number's size.
#[inline(always)]
pub fn power_of_two_in(value: f32) -> f32 {
    f32::from_bits(value.to_bits() & EXPONENT)
}
