//! Parses the numbers and the lists of numbers that flags take.

use clipspace::glam::{DVec3, DVec4};

/// Parses one finite number, for clap.
pub fn number(text: &str) -> Result<f64, String> {
    let value = unbounded(text)?;
    (value.is_finite().then_some(value)).ok_or_else(|| format!("`{text}` is not finite"))
}

/// Parses any count of finite numbers with commas between them, for clap.
pub fn number_list(text: &str) -> Result<Vec<f64>, String> {
    text.split(',').map(number).collect()
}

/// Parses exactly `N` finite numbers with commas between them, for clap.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let count = text.split(',').count();
    let wrong_count = || format!("expected {N} numbers with commas between them, found {count}");
    // Text that starts with `--` is the next flag, for which `unbounded` has a better message.
    if count != N && !text.starts_with("--") {
        return Err(wrong_count());
    }
    number_list(text)?.try_into().map_err(|_| wrong_count())
}

/// Parses three numbers into a unit vector, for clap.
pub fn direction(text: &str) -> Result<DVec3, String> {
    let direction = DVec3::from(numbers::<3>(text)?).try_normalize();
    direction.ok_or_else(|| "a direction cannot be zero".into())
}

/// Parses a number that may be infinite, for clap.
pub fn unbounded(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(value) if !value.is_nan() => Ok(value),
        _ if text.starts_with("--") => Err("the value is missing before this flag".into()),
        _ if text.trim().is_empty() => Err("a number is missing".into()),
        _ => Err(format!("`{text}` is not a number")),
    }
}

/// The point that three numbers give, or four with its `w`.
pub fn corner(numbers: &[f64]) -> Option<DVec4> {
    match *numbers {
        [x, y, z] => Some(DVec4::new(x, y, z, 1.0)),
        [x, y, z, w] => Some(DVec4::new(x, y, z, w)),
        _ => None,
    }
}
