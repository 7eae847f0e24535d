//! The summary line, the warnings about a cut, and `--stats`.

use std::io::{self, Write};

use clipspace::Backend;
use clipspace::mesh::Model;
use clipspace::section::Cut;
use serde::Serialize;

#[derive(Default, Serialize)]
pub(super) struct Report {
    backend: &'static str,
    triangles_in: usize,
    triangles_out: usize,
    lines_in: usize,
    lines_out: usize,
    points_in: usize,
    points_out: usize,
    cap_area: f64,
    section_area: f64,
    open_chains: usize,
    open_chain_length: f64,
    pub read_ms: f64,
    pub clip_ms: f64,
    pub write_ms: f64,
    /// The number of closed loops, where only the outline is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    loops: Option<usize>,
}

impl Report {
    pub fn new(backend: Backend) -> Self {
        Self {
            backend: backend.name(),
            ..Self::default()
        }
    }

    /// Counts what went in and what came out, and returns what the user should be warned of.
    pub fn count(&mut self, input: &Model, cut: &Cut, outputs: &[&Model], cap: bool) -> Vec<&str> {
        [self.triangles_in, self.lines_in, self.points_in] = primitives(&[input]);
        [self.triangles_out, self.lines_out, self.points_out] = primitives(outputs);
        let chains = cut.open_chains();
        self.open_chains = chains.len();
        self.open_chain_length = chains.iter().fold(0.0, |sum, length| sum + length);
        self.section_area = cut.cap_area();
        if outputs.is_empty() {
            self.loops = Some(cut.outline().contours.len() - chains.len());
        }
        if cap || outputs.is_empty() {
            self.cap_area = self.section_area;
        }
        let warnings = [
            (
                cap && !chains.is_empty(),
                "the model is open where it is cut: the open chains have no cap",
            ),
            (
                cap && cut.has_overlaps(),
                "shells overlap at the cut: the cap covers their union, and the walls within it \
                 stay open",
            ),
            (
                self.loops == Some(0) && chains.is_empty(),
                "the outline is empty: no plane cuts the model's surface",
            ),
            (
                self.loops.is_none() && primitives(outputs) == [0; 3],
                "the output is empty",
            ),
        ];
        let warnings = warnings.into_iter().filter(|&(applies, _)| applies);
        warnings.map(|(_, warning)| warning).collect()
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *out, self)?;
        writeln!(out)
    }

    /// Prints to standard output, unless a file may be going there.
    pub fn print_summary(&self, to_stderr: bool) {
        // The files are in place, so a reader that has gone away is no failure.
        let _ = if to_stderr {
            writeln!(io::stderr(), "{}", self.summary())
        } else {
            writeln!(io::stdout(), "{}", self.summary())
        };
    }

    fn summary(&self) -> String {
        let out = (self.loops).map_or(self.triangles_out.to_string(), |n| plural(n, "loop"));
        let mut line = format!("{} in, {out} out", plural(self.triangles_in, "triangle"));
        let others = [
            ("line", self.lines_in, self.lines_out),
            ("point", self.points_in, self.points_out),
        ];
        for (what, before, after) in others {
            if before > 0 && self.loops.is_none() {
                line += &format!("; {} in, {after} out", plural(before, what));
            }
        }
        let chains = plural(self.open_chains, "open chain");
        line += &format!("; cap area {}; {chains}", rounded(self.cap_area));
        if self.open_chains > 0 {
            line += &format!(" of length {}", rounded(self.open_chain_length));
        }
        line
    }
}

/// The numbers of triangles, lines and points.
fn primitives(models: &[&Model]) -> [usize; 3] {
    let meshes = models.iter().flat_map(|model| &model.meshes);
    meshes.fold([0; 3], |[triangles, lines, points], mesh| {
        [
            triangles + mesh.triangles.len(),
            lines + mesh.lines.len(),
            points + mesh.points.len(),
        ]
    })
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Seven digits, without the zeros at the end.
fn rounded(value: f64) -> String {
    let value = format!("{value:.6e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-5..1e15).contains(&value) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}
