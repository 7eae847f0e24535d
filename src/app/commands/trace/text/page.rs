//! Lays out lines, matrices and tables as plain text.

use clipspace::glam::DMat4;

use crate::app::notation::cells;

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
