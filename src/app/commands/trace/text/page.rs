//! Numbers, matrices and tables as text.

use clipspace::glam::{DMat4, DVec4};

/// Lines of text in numbered sections.
#[derive(Default)]
pub struct Page {
    pub text: String,
    sections: usize,
}

impl Page {
    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref().trim_end();
        self.text.push('\n');
    }

    pub fn section(&mut self, title: impl AsRef<str>) {
        self.sections += 1;
        self.line(format!("\n{}. {}", self.sections, title.as_ref()));
    }

    pub fn indented(&mut self, line: impl AsRef<str>) {
        self.line(format!("   {}", line.as_ref()));
    }

    /// Rows of cells, in columns that start under one another.
    pub fn table(&mut self, rows: &[Vec<String>]) {
        for row in rows {
            let cells = row.iter().enumerate();
            let cells = cells.map(|(column, cell)| format!("{cell:0$}   ", width(rows, column)));
            self.indented(cells.collect::<String>());
        }
    }

    /// A matrix, with lines of text beside it.
    pub fn matrix(&mut self, matrix: DMat4, beside: &[String]) {
        let rows = [0, 1, 2, 3].map(|row| cells(&matrix.row(row).to_array()));
        for (index, row) in rows.iter().enumerate() {
            let cells = row.iter().enumerate();
            let cells = cells.map(|(column, cell)| format!(" {cell:>0$} ", width(&rows, column)));
            let beside = beside.get(index).map_or("", String::as_str);
            self.indented(format!("|{}|    {beside}", cells.collect::<String>()));
        }
        let across: usize = (0..4).map(|column| width(&rows, column) + 2).sum();
        for line in beside.iter().skip(rows.len()) {
            self.indented(format!(" {:across$}     {line}", ""));
        }
    }
}

fn width(rows: &[Vec<String>], column: usize) -> usize {
    let cells = rows.iter().filter_map(|row| row.get(column));
    cells.map(String::len).max().unwrap_or(0)
}

/// Six significant digits, or all that come before the point, and no trailing zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-4..1e6 => rounded.to_string(),
        1e6..1e15 => format!("{value:.0}"),
        _ => format!("{rounded:e}"),
    }
}

/// Numbers that belong together. What is only the rounding of the largest shows as zero.
fn cells(values: &[f64]) -> Vec<String> {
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

/// `a`, `a and b`, or `a, b and c`.
pub fn listed(words: &[&str]) -> String {
    match words {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => words.concat(),
    }
}
