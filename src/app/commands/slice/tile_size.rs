//! Places the planes for `--tile-size`, which gives tiles of a fixed size, as for a print bed.

use anyhow::ensure;
use clipspace::section::Cutter;

use crate::app::flags::numbers::number;

/// A remainder under this share of a tile is rounding, and gets no tile of its own.
const ROUNDING: f64 = 1e-6;

pub fn parse(text: &str) -> Result<[f64; 3], String> {
    let sizes: Result<Vec<_>, _> = text.split([',', 'x']).map(number).collect();
    let sizes = <[f64; 3]>::try_from(sizes?).ok();
    let sizes = sizes.filter(|sizes| sizes.iter().all(|&size| size > 0.0));
    sizes.ok_or_else(|| "expected three sizes above zero, such as 220,220,250".into())
}

/// The planes along each axis, counted from the low corner of the bounds.
pub fn planes(sizes: [f64; 3], [low, high]: [[f64; 3]; 2]) -> anyhow::Result<[Vec<f64>; 3]> {
    let count = |axis: usize| {
        ((high[axis] - low[axis]) / sizes[axis] - ROUNDING)
            .ceil()
            .max(1.0)
    };
    let total: f64 = (0..3).map(count).product();
    ensure!(
        total <= Cutter::MAX_TILES as f64,
        "--tile-size gives {total} tiles, and the limit is {}",
        Cutter::MAX_TILES
    );
    Ok([0, 1, 2].map(|axis| {
        let steps = 1..count(axis) as u32;
        (steps.map(|step| low[axis] + sizes[axis] * f64::from(step))).collect()
    }))
}
