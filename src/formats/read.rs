//! Reads a model: finds its format, runs that format's reader, and repairs the result.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::common::budget::Budget;
use super::common::codec::{Evidence, Sample};
use super::common::foreign::Foreign;
use super::common::reading::Reading;
use super::common::references::{MemoryFiles, References};
use super::common::stream::{ByteStream, read_all};
use super::common::{FileError, Result, repair};
use super::table::Format;
use crate::models::mesh::Model;

/// How to read a model.
#[derive(Clone, Default)]
pub struct ReadOptions<'a> {
    outside_files: bool,
    keeps_structure: bool,
    standard_input: Option<PathBuf>,
    memory_limit: Option<u64>,
    files: Option<MemoryFiles>,
    progress: Option<Arc<dyn Fn(f32) + Send + Sync + 'a>>,
}

impl<'a> ReadOptions<'a> {
    /// The defaults: only files in the model's folder, and no progress reports.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets the model use materials, textures and buffers from outside its folder.
    ///
    /// Export copies what was read, so leave this off for a model that you do not trust.
    #[must_use]
    pub fn with_outside_files(mut self, allow: bool) -> Self {
        self.outside_files = allow;
        self
    }

    /// Sets whether the model is [flattened](Model::flatten), as it is by default.
    ///
    /// Without that, an instance stays an [`Object`](crate::mesh::Object) with a shared shape, so
    /// memory follows the unique geometry, and a face's colour stays a property of the face.
    #[must_use]
    pub fn with_flattening(mut self, flatten: bool) -> Self {
        self.keeps_structure = !flatten;
        self
    }

    /// Makes a name, such as `-`, stand for standard input.
    #[must_use]
    pub fn with_standard_input(mut self, name: impl Into<PathBuf>) -> Self {
        self.standard_input = Some(name.into());
        self
    }

    /// Gives files in memory, by name, which take the place of the disk, as in a browser.
    ///
    /// [`read`] looks for the model among them, and for all that it refers to. Folders and letter
    /// case count for nothing.
    #[must_use]
    pub fn with_files(mut self, files: impl IntoIterator<Item = (String, Arc<[u8]>)>) -> Self {
        self.files = Some(MemoryFiles::new(files));
        self
    }

    /// The most bytes that instances, compressed data and images may expand to.
    ///
    /// The default is 1 GiB plus 16 times the size of the file and its buffers, with compressed
    /// data counted four times.
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = Some(bytes);
        self
    }

    /// Calls `report` with the share that is done, rising to 1, about a hundred times at most.
    #[must_use]
    pub fn with_progress(mut self, report: impl Fn(f32) + Send + Sync + 'a) -> Self {
        self.progress = Some(Arc::new(report));
        self
    }
}

impl fmt::Debug for ReadOptions<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("ReadOptions"))
            .field("outside_files", &self.outside_files)
            .field("flattening", &!self.keeps_structure)
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}

/// A model, and what there is to know about reading it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Loaded {
    /// The model. Its positions are finite, and it passes [`Model::validate`].
    pub model: Model,
    /// What was missing, left out or guessed, each as a line for the user.
    pub warnings: Vec<String>,
    /// The materials, textures and buffers that were read, for
    /// [`WriteOptions::with_preserved`](crate::mesh::WriteOptions::with_preserved).
    pub files: Vec<PathBuf>,
    /// The format that it was read as.
    pub format: Option<Format>,
}

/// Reads a model in the [`Format`] that its content has, or else that its extension names.
///
/// `path` may be a named pipe, which is read to its end.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded> {
    let path = path.as_ref();
    if options.standard_input.as_deref() == Some(path) {
        let name = Path::new("standard input");
        return read_from(std::io::stdin(), options).map_err(|error| error.in_file(name));
    }
    let attempt = || {
        let in_memory = options.files.as_ref();
        // Files that were given in memory replace the disk altogether.
        let bytes = in_memory
            .map(|files| files.get(&path.to_string_lossy()))
            .transpose()?;
        let mut source = match bytes {
            Some(bytes) => ByteStream::new(&bytes[..], bytes.len() as u64),
            None => ByteStream::open_input(path)?,
        };
        let size = source.size();
        let sample = Sample::new(source.peek(Sample::MAX_SIZE)?, size);
        refuse_foreign(&sample, Some(path))?;
        let named = Format::from_path(path);
        // The content wins over the name, since files get misnamed, unless the content is only a
        // guess.
        let format = match (named, Format::detect(&sample)) {
            (Some(named), Some((_, Evidence::Guess)) | None) => named,
            (_, Some((found, _))) => found,
            (None, None) => {
                let unknown = || Format::unknown("neither name nor content is that of");
                return Err(Foreign::by_name(path).map_or_else(unknown, Foreign::error));
            }
        };
        let references = match in_memory {
            Some(files) => References::among(files.clone()),
            None => References::beside(path, options.outside_files),
        };
        let mut loaded = load(source, format, references, options)?;
        let aliases = format.codec().aliases;
        if named.is_some_and(|named| named != format && !aliases.contains(&named.name())) {
            let warning = format!("the file was read as .{format}, whatever its name says");
            loaded.warnings.insert(0, warning);
        }
        Ok(loaded)
    };
    attempt().map_err(|error| error.in_file(path))
}

/// Reads a model from memory. It has no folder, so any file that it refers to counts as missing.
pub fn read_bytes(bytes: &[u8], format: Format, options: &ReadOptions) -> Result<Loaded> {
    refuse_foreign(&Sample::new(bytes, bytes.len() as u64), None)?;
    let source = ByteStream::new(bytes, bytes.len() as u64);
    load(source, format, References::default(), options)
}

/// Reads a stream, such as standard input, to its end, in the [`Format`] that its content has.
///
/// It has no folder, so any file that it refers to counts as missing.
pub fn read_from(stream: impl Read, options: &ReadOptions) -> Result<Loaded> {
    let bytes = read_all(stream)?;
    refuse_foreign(&Sample::new(&bytes, bytes.len() as u64), None)?;
    let format = Format::from_content(&bytes).ok_or_else(|| match bytes.is_empty() {
        true => FileError::malformed("the input is empty"),
        false => Format::unknown("the content is not that of"),
    })?;
    read_bytes(&bytes, format, options)
}

/// Refuses a file that has the signature of an unsupported format, and says what to do with it.
fn refuse_foreign(sample: &Sample, name: Option<&Path>) -> Result<()> {
    match Foreign::by_content(sample.start, name) {
        Some(foreign) if Format::detect_by(Evidence::Size, sample).is_none() => {
            Err(foreign.error())
        }
        _ => Ok(()),
    }
}

fn load(
    source: ByteStream,
    format: Format,
    references: References,
    options: &ReadOptions,
) -> Result<Loaded> {
    if source.size() == 0 {
        return Err(FileError::malformed("the file is empty").at("byte 0"));
    }
    let budget = Budget::new(options.memory_limit, source.size());
    let report = options.progress.as_deref().unwrap_or(&|_| ());
    let flattens = !options.keeps_structure;
    let is_model_name = |name: &str| Format::from_path(name).is_some();
    let mut reading = Reading::new(references, budget, flattens, is_model_name, report);
    let mut model = (format.codec().read)(source, &mut reading)?;
    // This comes first, so that flattening never applies a transform that is not finite.
    repair::repair(&mut model, &mut reading.warnings);
    if reading.flattens {
        model.flatten();
    }
    report(1.0);
    Ok(Loaded {
        model,
        warnings: reading.warnings.finish("left out on reading"),
        files: reading.references.into_files(),
        format: Some(format),
    })
}
