//! `clip` and `slice` share these pieces of their summaries and statistics.

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use clipspace::mesh::{FileSet, Model};
use clipspace::section::Outline;
use serde::Serialize;

/// The numbers of triangles, lines and points that went in and came out.
#[derive(Default, Serialize)]
pub struct Totals {
    pub triangles_in: usize,
    pub triangles_out: usize,
    lines_in: usize,
    lines_out: usize,
    points_in: usize,
    pub points_out: usize,
}

impl Totals {
    pub fn new(input: &Model) -> Self {
        let [triangles_in, lines_in, points_in] = primitives(input);
        Self {
            triangles_in,
            lines_in,
            points_in,
            ..Self::default()
        }
    }

    pub fn add(&mut self, output: &Model) {
        let [triangles, lines, points] = primitives(output);
        self.triangles_out += triangles;
        self.lines_out += lines;
        self.points_out += points;
    }

    pub fn is_empty(&self) -> bool {
        self.triangles_out + self.lines_out + self.points_out == 0
    }

    /// With the number of `loops` if a drawing is all that is written.
    pub fn summary(&self, loops: Option<usize>) -> String {
        let out = loops.map_or(self.triangles_out.to_string(), |n| plural(n, "loop"));
        let mut line = format!("{} in, {out} out", plural(self.triangles_in, "triangle"));
        if self.lines_in > 0 && loops.is_none() {
            let lines_in = plural(self.lines_in, "line");
            line += &format!("; {lines_in} in, {} out", self.lines_out);
        }
        if self.points_in > 0 {
            let points_in = plural(self.points_in, "point");
            line += &format!("; {points_in} in, {} out", self.points_out);
        }
        line
    }
}

fn primitives(model: &Model) -> [usize; 3] {
    [
        model.triangle_count(),
        model.total(|mesh| mesh.lines.len()),
        model.total(|mesh| mesh.points.len()),
    ]
}

/// Where the sections were open.
#[derive(Default, Serialize)]
pub struct Gaps {
    pub open_chains: usize,
    open_chain_length: f64,
    gaps_closed: usize,
    widest_gap: f64,
    /// How many of the closed gaps were wider than a crack.
    wide_gaps: usize,
    #[serde(skip)]
    widest_wide_gap: f64,
}

impl Gaps {
    /// From the lengths of the open chains, the widths of the closed gaps, and those of the wide ones.
    pub fn new(chains: &[f64], closed: &[f64], wide: &[f64]) -> Self {
        Self {
            open_chains: chains.len(),
            // `sum` of no floats is -0, which would be printed with its sign.
            open_chain_length: chains.iter().fold(0.0, |sum, length| sum + length),
            gaps_closed: closed.len(),
            widest_gap: closed.iter().copied().fold(0.0, f64::max),
            wide_gaps: wide.len(),
            widest_wide_gap: wide.iter().copied().fold(0.0, f64::max),
        }
    }

    pub fn of_outline(chains: &[f64], outline: &Outline) -> Self {
        let wide: Vec<_> = outline.wide_gaps.iter().map(|gap| gap.width).collect();
        Self::new(chains, &outline.closed_gaps, &wide)
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let open = (self.open_chains > 0).then_some(
            "the model is open where it is cut: the open chains have no cap. If it is meant to be \
             solid, give --max-gap DISTANCE to close wider gaps",
        );
        let wide = (self.wide_gaps > 0).then(|| {
            format!(
                "closed {} wider than a crack, the widest {}: the model has no surface there. A \
                 drawing marks each on its layer closed-gaps, and a smaller --max-gap leaves it open",
                plural(self.wide_gaps, "gap"),
                rounded(self.widest_wide_gap)
            )
        });
        open.map(String::from).into_iter().chain(wide)
    }

    pub fn summary(&self) -> String {
        let mut line = plural(self.open_chains, "open chain");
        if self.open_chains > 0 {
            line += &format!(" of length {}", rounded(self.open_chain_length));
        }
        if self.gaps_closed > 0 {
            let gaps = plural(self.gaps_closed, "gap");
            let widest = rounded(self.widest_gap);
            line += &format!("; {gaps} closed, the widest {widest}");
        }
        line
    }
}

#[derive(Default, Serialize)]
pub struct Times {
    pub read_ms: f64,
    pub clip_ms: f64,
    pub write_ms: f64,
}

/// Adds the milliseconds that `work` takes to `total`.
pub fn timed<T>(total: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let outcome = work();
    *total += started.elapsed().as_micros() as f64 / 1e3;
    outcome
}

pub fn add_stats(files: &mut FileSet, path: &Path, stats: &impl Serialize) -> anyhow::Result<()> {
    Ok(files.add(path, |out| {
        serde_json::to_writer_pretty(&mut *out, stats)?;
        writeln!(out)
    })?)
}

/// Prints to standard output, unless a file may be going there.
pub fn print_summary(summary: &str, to_stderr: bool) {
    // The files are in place, so a reader that has gone away is no failure.
    let _ = if to_stderr {
        writeln!(io::stderr(), "{summary}")
    } else {
        writeln!(io::stdout(), "{summary}")
    };
}

/// Describes a model's bounds, for a message about a plane or a camera that misses it.
pub fn describe_bounds(model: &Model) -> String {
    let Some([low, high]) = model.bounds() else {
        return "the model is empty".into();
    };
    let span = |axis: usize| format!("{} to {}", rounded(low[axis]), rounded(high[axis]));
    let [x, y, z] = [0, 1, 2].map(span);
    format!("the model's bounds are x {x}, y {y}, z {z}")
}

pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Seven digits, without the zeros at the end. A map's coordinates keep their thousandths.
pub fn rounded(value: f64) -> String {
    let digits = if (1e5..1e8).contains(&value.abs()) {
        9
    } else {
        6
    };
    let value = format!("{value:.digits$e}").parse().unwrap_or(value) + 0.0;
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}
