//! Formats numbers, planes and lists for people to read.

use clipspace::glam::DVec4;

/// Six significant digits, or all that come before the point, and no trailing zeros.
pub fn number(value: f64) -> String {
    // Rust formats to significant digits only in scientific notation, so round by way of that.
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-4..1e6 => rounded.to_string(),
        1e6..1e15 => format!("{value:.0}"),
        _ => format!("{rounded:e}"),
    }
}

/// With the decimals that tell values a `step` apart, and no trailing zeros.
pub fn to_step(value: f64, step: f64) -> String {
    let decimals = (-step.abs().log10()).ceil();
    if !(decimals <= 12.0 && value.abs() < 1e15) {
        return number(value);
    }
    let rounded = format!("{value:.*}", decimals.max(0.0) as usize);
    (rounded.parse().unwrap_or(value) + 0.0).to_string()
}

/// Numbers that belong together. What is only the rounding of the largest shows as zero.
pub fn cells(values: &[f64]) -> Vec<String> {
    let largest = values.iter().fold(0.0, |most, value| value.abs().max(most));
    let is_noise = |value: f64| value.abs() < (4.0 * f64::EPSILON * largest).min(1e-9);
    let cell = |&value: &f64| number(if is_noise(value) { 0.0 } else { value });
    values.iter().map(cell).collect()
}

pub fn tuple(values: &[f64]) -> String {
    format!("({})", cells(values).join(", "))
}

/// The inequality that a face of the frustum stands for, such as `x >= -w`.
pub fn inequality(plane: DVec4, has_w: bool) -> String {
    let axis = (0..3).find(|&axis| plane[axis] != 0.0).unwrap_or(3);
    let other = (axis + 1..4).find(|&other| plane[other] != 0.0);
    let names = ["x", "y", "z", "w"];
    let bound = match other.map(|other| (other, -plane[other] / plane[axis])) {
        None => "0".into(),
        Some((3, factor)) if !has_w => number(factor),
        Some((other, factor)) => format!("{}{}", if factor < 0.0 { "-" } else { "" }, names[other]),
    };
    let relation = if plane[axis] > 0.0 { ">=" } else { "<=" };
    format!("{} {relation} {bound}", names[axis])
}

/// A plane's distance as a sum of coordinates, such as `-x + w`.
pub fn linear_form(plane: DVec4) -> String {
    let mut text = String::new();
    for (factor, name) in plane.to_array().into_iter().zip(["x", "y", "z", "w"]) {
        text += match (factor, text.is_empty()) {
            (0.0, _) => continue,
            (..0.0, true) => "-",
            (..0.0, false) => " - ",
            (_, true) => "",
            (_, false) => " + ",
        };
        if factor.abs() != 1.0 {
            text += &format!("{} ", number(factor.abs()));
        }
        text += name;
    }
    text
}

/// `a`, `a and b`, or `a, b and c`.
pub fn listed(words: &[&str]) -> String {
    match words {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => words.concat(),
    }
}

/// The name of a corner: A, B, C and so on.
pub fn letter(index: usize) -> String {
    let letter = char::from(b'A' + (index % 26) as u8);
    format!("{letter}{}", "'".repeat(index / 26))
}
