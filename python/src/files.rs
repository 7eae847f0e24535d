//! Reading and writing models.

use std::io;
use std::panic::resume_unwind;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use clipspace::mesh::{self, FileError, FileErrorKind, FileSet, ReadOptions, WriteOptions};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::call::{Call, Reply, value_error};
use crate::model::Numbered;
use crate::work;

fn file_error(error: FileError) -> PyErr {
    match error.kind() {
        FileErrorKind::Io(kind) => io::Error::new(kind, error.to_string()).into(),
        FileErrorKind::TooLarge => PyMemoryError::new_err(error.to_string()),
        _ => value_error(error),
    }
}

pub fn read<'py>(call: &Call<'py>) -> Reply<'py> {
    let path: PathBuf = call.get("path")?;
    let options = ReadOptions::new().with_outside_files(call.get("allow_outside_files")?);
    let limit: Option<u64> = call.get("memory_limit")?;
    let options = (limit.into_iter()).fold(options, ReadOptions::with_memory_limit);
    let (model, warnings) = work::run(call.py, |cancel| {
        // A reader holds nothing but memory, so it can be left from its report of progress.
        let options = options.with_progress(move |_| {
            if cancel.load(Ordering::Relaxed) {
                resume_unwind(Box::new(()));
            }
        });
        let loaded = mesh::read(path, &options).map_err(file_error)?;
        Ok((Numbered::new(loaded.model), loaded.warnings))
    })?;
    call.reply((call.handle(model)?, warnings))
}

pub fn write<'py>(call: &Call<'py>) -> Reply<'py> {
    let (model, path) = (
        call.held::<Numbered>("model")?,
        call.get::<PathBuf>("path")?,
    );
    let (format, encoding) = (call.option("format")?, call.option("encoding")?);
    let options = (format.into_iter()).fold(WriteOptions::new(), WriteOptions::with_format);
    let options = (encoding.into_iter()).fold(options, WriteOptions::with_encoding);
    // This waits even after Ctrl+C: a process that ended in the middle would leave the staged files behind.
    let (mut files, pool) = (FileSet::new(), work::pool(call.py)?);
    let stage = || files.add_model(&model.without_numbers(), path, &options);
    let warnings = call.py.detach(|| pool.install(stage)).map_err(file_error)?;
    call.py.check_signals()?;
    call.py.detach(|| files.commit()).map_err(file_error)?;
    call.reply(warnings)
}
