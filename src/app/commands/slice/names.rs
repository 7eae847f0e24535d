//! Makes the names of a series of files from a pattern with `{n}`, or `{x}`, `{y}` and `{z}`.

use std::path::{Path, PathBuf};

use anyhow::ensure;

const NUMBER: &str = "{n}";
const AXES: [&str; 3] = ["{x}", "{y}", "{z}"];

/// Numbers start at 0, and have as many digits as the largest, so that the names sort.
pub struct Names {
    pattern: PathBuf,
    /// One for slices or slabs, and three for tiles.
    counts: Vec<usize>,
}

impl Names {
    pub fn new(pattern: &Path, counts: Vec<usize>) -> Self {
        let pattern = pattern.to_owned();
        Self { pattern, counts }
    }

    /// Refuses a pattern that would give two files one name.
    pub fn check(pattern: &Path, grid: Option<[usize; 3]>) -> anyhow::Result<()> {
        let name = pattern.to_string_lossy();
        if !AXES.iter().any(|axis| name.contains(axis)) {
            return Ok(());
        }
        ensure!(
            grid.is_some(),
            "{name}: {{x}}, {{y}} and {{z}} need --grid or --tile-size: slices take {NUMBER}"
        );
        for (axis, count) in AXES.into_iter().zip(grid.unwrap_or_default()) {
            ensure!(
                count == 1 || name.contains(axis) || name.contains(NUMBER),
                "{name}: {count} tiles would get one name: put {axis} in it"
            );
        }
        Ok(())
    }

    pub fn is_series(&self) -> bool {
        let name = self.pattern.to_string_lossy();
        name.contains(NUMBER) || AXES.iter().any(|axis| name.contains(axis))
    }

    fn total(&self) -> usize {
        self.counts.iter().product()
    }

    /// Every file that may be written.
    pub fn paths(&self) -> Vec<PathBuf> {
        match self.is_series() {
            true => (0..self.total()).map(|index| self.path(index)).collect(),
            false => vec![self.pattern.clone()],
        }
    }

    pub fn path(&self, index: usize) -> PathBuf {
        let name = self
            .pattern
            .to_string_lossy()
            .replace(NUMBER, &padded(index, self.total()));
        let numbers = AXES.into_iter().zip(self.numbers(index));
        (numbers.fold(name, |name, (axis, number)| name.replace(axis, &number))).into()
    }

    /// What ends the names of a tile's objects, where all are in one file.
    pub fn label(&self, index: usize) -> String {
        let noun = if self.counts.len() == 1 {
            "slab"
        } else {
            "tile"
        };
        format!("{noun}-{}", self.numbers(index).join("-"))
    }

    fn numbers(&self, index: usize) -> Vec<String> {
        let number = |(axis, &count): (usize, &usize)| {
            let stride: usize = self.counts[axis + 1..].iter().product();
            padded(index / stride % count, count)
        };
        self.counts.iter().enumerate().map(number).collect()
    }
}

fn padded(number: usize, count: usize) -> String {
    let digits = count.saturating_sub(1).to_string().len();
    format!("{number:0digits$}")
}
