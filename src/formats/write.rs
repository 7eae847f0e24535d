//! Writes a model: checks it, chooses the format, encoding and precision, and runs the writer.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::common::warnings::Warnings;
use super::common::writing::{Choices, Destination, Request, Writing};
use super::common::{Encoding, FileError, FileSet, QuickMap, Result, repair};
use super::losses;
use super::table::Format;
use crate::models::mesh::{Model, Precision};

/// How to write a model.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    format: Option<Format>,
    encoding: Option<Encoding>,
    precision: Option<Precision>,
    preserve: Vec<PathBuf>,
    memory_limit: Option<u64>,
}

impl WriteOptions {
    /// The defaults: the format that the extension names, and binary where that keeps the shape.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes this format whatever the extension, as a path like `/dev/stdout` needs.
    #[must_use]
    pub fn with_format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Chooses text or binary. Writing fails if the format has no such encoding.
    #[must_use]
    pub fn with_encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// Asks for a precision, which is used as far as the format and the encoding have it.
    ///
    /// Give the parts of a model the [`precision_for`](Self::precision_for) the whole, and they
    /// are all rounded alike.
    #[must_use]
    pub fn with_precision(mut self, precision: Precision) -> Self {
        self.precision = Some(precision);
        self
    }

    /// Names files that no material library or texture may replace, such as
    /// [`Loaded::files`](crate::mesh::Loaded::files).
    #[must_use]
    pub fn with_preserved(mut self, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let real = |file: &Path| file.canonicalize().unwrap_or_else(|_| file.to_owned());
        (self.preserve).extend(files.into_iter().map(|file| real(file.as_ref())));
        self
    }

    /// The most bytes that instances may expand to, for a format that has none.
    ///
    /// The default is [`Model::memory_limit`].
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = Some(bytes);
        self
    }

    /// How [`write()`] would store the positions of `model` at `path`.
    ///
    /// It fails as `write` would for an unknown extension or an encoding that the format lacks.
    pub fn precision_for(&self, path: impl AsRef<Path>, model: &Model) -> Result<Precision> {
        Ok(self.choices(path.as_ref(), model)?.1.precision)
    }

    fn choices(&self, path: &Path, model: &Model) -> Result<(Format, Choices)> {
        let format = self.format.or_else(|| Format::from_path(path));
        let format = format.ok_or_else(|| Format::unknown("the name must end in").in_file(path))?;
        let encodings = format.encodings();
        if let Some(encoding) = self.encoding.filter(|asked| !encodings.contains(asked)) {
            let names: Vec<_> = encodings.iter().map(|known| known.name()).collect();
            let names = names.join(" or ");
            let cause = format!("a .{format} file cannot be {encoding}, only {names}");
            return Err(FileError::unsupported(cause).in_file(path));
        }
        let request = Request {
            encoding: self.encoding,
            precision: self.precision,
        };
        Ok((format, (format.codec().choose)(request, model)))
    }
}

/// Writes a model in the [`Format`] that the extension names, with its materials and textures.
///
/// All files appear whole or not at all. The result has warnings for the user, about what the
/// format cannot hold.
pub fn write(model: &Model, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Vec<String>> {
    let mut files = FileSet::new();
    let warnings = files.add_model(model, path, options)?;
    files.commit().map(|()| warnings)
}

/// Writes a model to a stream, such as standard output or a `Vec<u8>`, and returns warnings.
///
/// A stream has no folder, so OBJ and PLY get no materials or textures.
pub fn write_to(
    model: &Model,
    mut stream: impl Write,
    format: Format,
    options: &WriteOptions,
) -> Result<Vec<String>> {
    let options = options.clone().with_format(format);
    let target = Destination::Stream(&mut stream);
    write_model(model, Path::new("stream"), &options, target)
}

impl FileSet {
    /// Adds the files that [`write()`] would write, and returns its warnings.
    pub fn add_model(
        &mut self,
        model: &Model,
        path: impl AsRef<Path>,
        options: &WriteOptions,
    ) -> Result<Vec<String>> {
        let path = path.as_ref();
        self.all_or_none(|files| write_model(model, path, options, Destination::Files(files)))
            .map_err(|error| error.in_file(path))
    }
}

fn write_model<'a>(
    model: &Model,
    path: &'a Path,
    options: &'a WriteOptions,
    target: Destination<'a>,
) -> Result<Vec<String>> {
    // The writers index without checks of their own, and not every format can spell a NaN.
    model.validate().map_err(FileError::malformed)?;
    if let Some(mesh) = model.stored_meshes().position(|m| !repair::all_finite(m)) {
        let cause = format!("mesh {mesh} has a coordinate that is NaN or infinite");
        return Err(FileError::malformed(cause));
    }
    if let Some(instance) = model.instances().iter().find(|i| !repair::is_finite(i)) {
        let object = instance.object;
        let cause = format!("object {object} has a transform that is NaN or infinite");
        return Err(FileError::malformed(cause));
    }
    let (format, choices) = options.choices(path, model)?;
    let mut writing = Writing {
        choices,
        is_stream: match &target {
            Destination::Files(files) => files.is_stream(path).map_err(FileError::io)?,
            Destination::Stream(_) => true,
        },
        memory_limit: options.memory_limit.unwrap_or_else(|| model.memory_limit()),
        warnings: Warnings::default(),
        textures: QuickMap::default(),
        preserve: &options.preserve,
        path,
        target,
    };
    // A codec departs from its default encoding only to keep the model's precision.
    let default = format.encodings()[0];
    if options.encoding.is_none() && choices.encoding != default {
        writing.warn(format!(
            "written as {}, because the f32 of {default} {} is too coarse for this model",
            choices.encoding,
            format.title()
        ));
    }
    let codec = format.codec();
    losses::report(model, codec, choices.encoding, &mut writing.warnings);
    (codec.write)(model, &mut writing)?;
    let lead = format!("left out, since a .{format} file cannot hold it");
    Ok(writing.warnings.finish(&lead))
}
