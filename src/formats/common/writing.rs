//! [`Writing`] is the context that every writer is given.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::atomic::{Sink, buffered};
use super::warnings::Warnings;
use super::{Encoding, FileError, FileSet, QuickMap, Result};
use crate::models::mesh::{Mesh, Model, Precision};

/// The native key that marks a model whose file had `double` positions.
pub(crate) const DOUBLES: &str = "ply.double";

pub(crate) fn had_doubles(model: &Model) -> bool {
    model.metadata.native.contains_key(DOUBLES)
}

/// The encoding and the precision that the caller asked for, if any.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub encoding: Option<Encoding>,
    pub precision: Option<Precision>,
}

impl Request {
    /// Whether plain `f32` was asked for or, with no request, is fine enough for the model.
    pub fn allows_single(self, model: &Model) -> bool {
        match self.precision {
            Some(precision) => precision == Precision::SINGLE,
            None => Precision::SINGLE.suits(model),
        }
    }
}

/// The encoding and the precision that a file is written with.
#[derive(Clone, Copy)]
pub(crate) struct Choices {
    pub encoding: Encoding,
    pub precision: Precision,
}

impl Choices {
    /// Text has as many digits as an `f64` needs to read back exactly.
    pub const TEXT: Self = Self::new(Encoding::Text, Precision::Double);

    pub const fn new(encoding: Encoding, precision: Precision) -> Self {
        Self {
            encoding,
            precision,
        }
    }
}

pub(crate) enum Destination<'a> {
    Files(&'a mut FileSet),
    Stream(&'a mut dyn Write),
}

/// One write in progress.
pub(crate) struct Writing<'a> {
    pub choices: Choices,
    pub path: &'a Path,
    /// Whether the target is a device or a pipe, which has no folder for other files.
    pub is_stream: bool,
    pub memory_limit: u64,
    pub warnings: Warnings,
    /// The file name that each image got, by the address of its bytes.
    pub textures: QuickMap<*const u8, String>,
    pub preserve: &'a [PathBuf],
    pub target: Destination<'a>,
}

impl Writing<'_> {
    pub fn warn(&mut self, warning: impl AsRef<str>) {
        self.warnings.add(warning);
    }

    /// Reports something that the model has and the file does not get.
    pub fn lose(&mut self, what: impl AsRef<str>) {
        self.warnings.lose(what);
    }

    /// Writes the model's own file. It comes last, so that it never refers to a missing one.
    pub fn main_file(&mut self, contents: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<()> {
        match &mut self.target {
            Destination::Files(files) => files.stage(self.path, contents),
            Destination::Stream(stream) => buffered(stream, contents).map_err(FileError::io),
        }
    }

    /// Warns if the chosen precision moves the vertices of `meshes`, and fails if they overflow it.
    pub fn check_precision(&mut self, model: &Model, meshes: &[&Mesh]) -> Result<()> {
        let precision = self.choices.precision;
        let had_doubles = precision != Precision::Double && had_doubles(model);
        let suits = precision.suits(model);
        if suits && !had_doubles {
            return Ok(());
        }
        // If the corners of the bounding boxes fit, so does every vertex.
        let corners = meshes.iter().filter_map(|mesh| mesh.bounds()).flatten();
        if !(corners.flat_map(|corner| precision.round(corner))).all(f64::is_finite) {
            return Err(beyond_single());
        }
        let moved = |position: &[f64; 3]| precision.round(*position) != *position;
        match meshes.iter().any(|mesh| mesh.positions.iter().any(moved)) {
            // The shape survives `f32`, but the input had more digits.
            true if suits => self.lose("the digits of `double` positions beyond f32"),
            true => self.warn(
                "positions were rounded to f32, which is coarse for detail this far from the \
                 origin: OBJ and text PLY or STL keep every digit",
            ),
            false => {}
        }
        Ok(())
    }
}

pub(crate) fn beyond_single() -> FileError {
    FileError::too_large("a coordinate is beyond the range of f32: write PLY, OBJ or text STL")
}
