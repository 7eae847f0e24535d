//! [`Reading`] is the context that every reader is given.

use std::borrow::Cow;

use super::budget::Budget;
use super::references::References;
use super::warnings::Warnings;
use super::{Result, text};
use crate::models::mesh::Shape;

/// Truncates a name to 512 bytes. Each mesh and instance gets a copy of its name, so an unbounded
/// one would let a small file take any amount of memory.
pub(crate) fn short_name(name: &str) -> &str {
    &name[..name.floor_char_boundary(512)]
}

/// One read in progress.
pub(crate) struct Reading<'a> {
    pub references: References,
    pub budget: Budget,
    /// Whether the model is flattened afterwards.
    pub flattens: bool,
    pub warnings: Warnings,
    /// Whether a file name has the extension of a supported format.
    pub is_model_name: fn(&str) -> bool,
    report: &'a (dyn Fn(f32) + Send + Sync),
    reported: f32,
}

impl<'a> Reading<'a> {
    pub fn new(
        references: References,
        budget: Budget,
        flattens: bool,
        is_model_name: fn(&str) -> bool,
        report: &'a (dyn Fn(f32) + Send + Sync),
    ) -> Self {
        Self {
            references,
            budget,
            flattens,
            warnings: Warnings::default(),
            is_model_name,
            report,
            reported: 0.0,
        }
    }

    pub fn warn(&mut self, warning: impl AsRef<str>) {
        self.warnings.add(warning);
    }

    /// Reports something that the file has and the model does not get.
    pub fn lose(&mut self, what: impl AsRef<str>) {
        self.warnings.lose(what);
    }

    /// Counts the copy of `shape` that flattening will make.
    pub fn place(&mut self, shape: &Shape) -> Result<()> {
        let size = if self.flattens { shape.memory() } else { 0 };
        (self.budget).spend(size, "with its instances expanded, the scene")
    }

    pub fn progress(&mut self, done: u64, total: u64) {
        // The last 5% is left for building meshes from what was parsed.
        let share = 0.95 * done as f32 / total as f32;
        // Steps of 1% keep the number of callbacks to about a hundred.
        if share >= self.reported + 0.01 {
            self.reported = share;
            (self.report)(share);
        }
    }

    /// Runs `read` on a companion file, whose progress says nothing about the whole.
    pub fn without_progress<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let reported = std::mem::replace(&mut self.reported, f32::INFINITY);
        let result = read(self);
        self.reported = reported;
        result
    }

    /// Decodes text, with a warning where the code page is a guess.
    pub fn decode<'b>(&mut self, bytes: &'b [u8]) -> Cow<'b, str> {
        let (text, guessed) = text::decode(bytes);
        if let Some(code_page) = guessed {
            self.warn(format!(
                "names that are not Unicode were read as {}: \
                 if they look wrong, save the file as UTF-8",
                code_page.name()
            ));
        }
        text::plain_spaces(text)
    }
}
