//! Warns of an SVG whose page is too large to print or too small to see.

use clipspace::mesh::Unit;

use super::notation::number;

/// The lengths in millimetres that the longer side of a page may have. PDF stops at 200 inches,
/// and few plotters and cutters reach as far.
const SANE_SIDE: std::ops::RangeInclusive<f64> = 1.0..=5080.0;
/// The paper that the suggested scale fits, in millimetres.
const A3: [f64; 2] = [420.0, 297.0];

/// How a command's user sets the scale and the unit.
#[cfg(not(target_family = "wasm"))]
pub const WITH_FLAGS: [&str; 2] = ["give --scale", "--units"];
/// How the viewer's user sets the scale and the unit.
pub const IN_THE_PANEL: [&str; 2] = ["choose the scale", "another unit"];

/// `size` is the page's in millimetres, as drawn with the model's `unit` and this `scale`.
pub fn page_warning(
    size: [f64; 2],
    unit: Option<Unit>,
    scale: Option<f64>,
    [set_scale, set_unit]: [&str; 2],
) -> Option<String> {
    let (longer, shorter) = (size[0].max(size[1]), size[0].min(size[1]));
    if SANE_SIDE.contains(&longer) {
        return None;
    }
    let fit = (A3[0] / longer).min(A3[1] / shorter) * scale.unwrap_or(1.0);
    let (divisor, symbol) = match longer > 1000.0 {
        true => (1000.0, "m"),
        false => (1.0, "mm"),
    };
    // Three digits are enough to see what is wrong.
    let [width, height] = size.map(|side| format!("{:.2e}", side / divisor));
    let [width, height] = [width, height].map(|side| number(side.parse().unwrap_or(f64::NAN)));
    let units = match unit {
        Some(unit) => format!("{set_unit} if the model is not in {unit}"),
        None => format!("{set_unit} if the model is not in mm: its file names no unit"),
    };
    Some(format!(
        "the SVG's page is {width} {symbol} by {height} {symbol}: {set_scale} {} to fit it on A3, or {units}",
        usual_scale(fit)
    ))
}

/// The largest scale that is no more than `most`, of those that rulers have: 1, 2 or 5 times a
/// power of ten.
fn usual_scale(most: f64) -> String {
    let decade = 10.0_f64.powf(most.log10().floor());
    let step = [5.0, 2.0].into_iter().find(|step| step * decade <= most);
    ratio(step.unwrap_or(1.0) * decade)
}

/// A scale as it is written on a drawing, such as `1:50`.
pub fn ratio(scale: f64) -> String {
    match scale < 1.0 {
        true => format!("1:{}", number(1.0 / scale)),
        false => format!("{}:1", number(scale)),
    }
}
