//! Writing a model: the options, and what all the writers share.

use std::fs;
use std::path::{Path, PathBuf};

use super::atomic::{Sink, folder_of, regular_target};
use super::images::image_format;
use super::reading::Warnings;
use super::{Encoding, FileError, FileSet, Format, HashMap, Result, gltf, obj, ply, repair, stl};
use crate::mesh::{Model, Precision, Texture};

/// How to write a model.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    format: Option<Format>,
    encoding: Option<Encoding>,
    precision: Option<Precision>,
    preserve: Vec<PathBuf>,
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
    /// [`Loaded::files`](super::Loaded::files).
    #[must_use]
    pub fn with_preserved(mut self, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let real = |file: &Path| file.canonicalize().unwrap_or_else(|_| file.to_owned());
        (self.preserve).extend(files.into_iter().map(|file| real(file.as_ref())));
        self
    }

    /// How [`write()`] would store the positions of `model` at `path`.
    ///
    /// It fails as `write` would for an unknown extension or an encoding that the format lacks.
    pub fn precision_for(&self, path: impl AsRef<Path>, model: &Model) -> Result<Precision> {
        Ok(self.layout(path.as_ref(), model)?.precision)
    }

    fn layout(&self, path: &Path, model: &Model) -> Result<Layout> {
        let format = self
            .format
            .map_or_else(|| Format::required_from(path), Ok)?;
        let encodings = format.encodings();
        let mut encoding = self.encoding.unwrap_or(encodings[0]);
        if !encodings.contains(&encoding) {
            let names: Vec<_> = encodings.iter().map(|known| known.name()).collect();
            let names = names.join(" or ");
            let cause = format!("a .{format} file cannot be {encoding}, only {names}");
            return Err(FileError::unsupported(cause).in_file(path));
        }
        let single_will_do = || match self.precision {
            Some(precision) => precision == Precision::SINGLE,
            None => Precision::SINGLE.suits(model),
        };
        let precision = match (format, encoding, self.precision) {
            (Format::Gltf | Format::Glb, _, Some(single @ Precision::Single { .. })) => single,
            (Format::Gltf | Format::Glb, ..) => Precision::single_for(model),
            (_, Encoding::Text, _) => Precision::Double,
            (Format::Stl, ..) if self.encoding.is_some() => Precision::SINGLE,
            _ if single_will_do() => Precision::SINGLE,
            _ => Precision::Double,
        };
        if format == Format::Stl && precision == Precision::Double {
            encoding = Encoding::Text;
        }
        Ok(Layout {
            format,
            encoding,
            precision,
        })
    }
}

/// The options with every choice made.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub format: Format,
    pub encoding: Encoding,
    pub precision: Precision,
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

impl FileSet {
    /// Adds the files that [`write()`] would write, and returns its warnings.
    pub fn add_model(
        &mut self,
        model: &Model,
        path: impl AsRef<Path>,
        options: &WriteOptions,
    ) -> Result<Vec<String>> {
        let path = path.as_ref();
        self.all_or_none(|files| stage_model(model, path, options, files))
            .map_err(|error| error.in_file(path))
    }
}

fn stage_model(
    model: &Model,
    path: &Path,
    options: &WriteOptions,
    files: &mut FileSet,
) -> Result<Vec<String>> {
    model.validate().map_err(FileError::malformed)?;
    if let Some(mesh) = model.meshes.iter().position(|m| !repair::all_finite(m)) {
        let cause = format!("mesh {mesh} has a coordinate that is NaN or infinite");
        return Err(FileError::malformed(cause));
    }
    let mut writing = Writing {
        layout: options.layout(path, model)?,
        is_stream: regular_target(path).map_err(FileError::io)?.is_none(),
        warnings: Warnings::default(),
        textures: HashMap::default(),
        preserve: &options.preserve,
        path,
        files,
    };
    writing.check_precision(model)?;
    if writing.layout.format == Format::Stl
        && (options.encoding, writing.layout.encoding) == (None, Encoding::Text)
    {
        writing.warn("written as text, because the f32 of binary STL is too coarse for this model");
    }
    match writing.layout.format {
        Format::Obj => obj::write(model, &mut writing)?,
        Format::Stl => stl::write(model, &mut writing)?,
        Format::Ply => ply::write(model, &mut writing)?,
        Format::Gltf | Format::Glb => gltf::write(model, &mut writing)?,
    }
    Ok(writing.warnings.0)
}

/// One write in progress.
pub(super) struct Writing<'a> {
    pub layout: Layout,
    pub path: &'a Path,
    /// Whether the target is a device or a pipe, which has no folder for other files.
    pub is_stream: bool,
    warnings: Warnings,
    /// The file name that each image got, by the address of its bytes.
    textures: HashMap<*const u8, String>,
    preserve: &'a [PathBuf],
    files: &'a mut FileSet,
}

impl Writing<'_> {
    pub fn warn(&mut self, warning: impl AsRef<str>) {
        self.warnings.add(warning);
    }

    /// Writes the model's own file. It comes last, so that it never refers to a missing one.
    pub fn main_file(
        &mut self,
        contents: impl FnOnce(&mut Sink) -> std::io::Result<()>,
    ) -> Result<()> {
        self.files.stage(self.path, contents)
    }

    /// Writes a file beside the model, and returns the name that it got.
    ///
    /// A file with the same contents is shared. Another is replaced only if it is `stale`, given
    /// its name and contents, and not preserved. Otherwise the new file gets a numbered name.
    pub fn companion(
        &mut self,
        (stem, extension): (&str, &str),
        contents: &[u8],
        stale: impl Fn(&str, &Path) -> bool,
    ) -> Result<String> {
        // Readers split names at spaces, and a name from a model must not lead out of the folder.
        let plain = |c: char| {
            if c.is_alphanumeric() || c == '-' {
                c
            } else {
                '_'
            }
        };
        let stem: String = stem.chars().take(50).map(plain).collect();
        let stem = stem.trim_start_matches('-');
        let holds_contents = |path: &Path| {
            let size = fs::metadata(path).ok().filter(fs::Metadata::is_file);
            size.is_some_and(|found| found.len() == contents.len() as u64)
                && fs::read(path).is_ok_and(|found| found == contents)
        };
        let mut name = format!("{stem}.{extension}");
        for number in 2.. {
            let path = folder_of(self.path).join(&name);
            let staged = self.files.staged_for(&path);
            let existing = fs::symlink_metadata(&path).ok();
            let is_file = existing.as_ref().is_some_and(fs::Metadata::is_file);
            if (staged.is_some() || is_file) && holds_contents(staged.unwrap_or(&path)) {
                break;
            }
            let preserved =
                || (path.canonicalize()).is_ok_and(|real| self.preserve.contains(&real));
            let replaceable = || is_file && !preserved() && stale(&name, &path);
            if staged.is_none() && (existing.is_none() || replaceable()) {
                self.files.add(&path, |out| out.write_all(contents))?;
                break;
            }
            name = format!("{stem}-{number}.{extension}");
        }
        Ok(name)
    }

    /// Writes a texture beside the model, once, and returns its file name.
    pub fn texture_file(&mut self, texture: &Texture) -> Result<String> {
        let key = texture.encoded.as_ptr();
        if let Some(name) = self.textures.get(&key) {
            return Ok(name.clone());
        }
        let extension = image_format(&texture.encoded)
            .and_then(|format| format.extensions_str().first().copied())
            .unwrap_or("bin");
        let stem = match texture.name.chars().any(char::is_alphanumeric) {
            true => texture.name.clone(),
            false => format!("{}-texture{}", self.stem(), self.textures.len() + 1),
        };
        let stem = stem.strip_suffix(&format!(".{extension}")).unwrap_or(&stem);
        let name = self.companion((stem, extension), &texture.encoded, |_, _| false)?;
        self.textures.insert(key, name.clone());
        Ok(name)
    }

    /// The model's file name without its extension.
    pub fn stem(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default();
        stem.to_string_lossy().into_owned()
    }

    fn check_precision(&mut self, model: &Model) -> Result<()> {
        let precision = self.layout.precision;
        if precision.suits(model) {
            return Ok(());
        }
        let corners = model.bounds().unwrap_or_default();
        let moved = |position: &[f64; 3]| precision.round(*position) != *position;
        let rounded = corners.map(|corner| precision.round(corner));
        if !rounded.as_flattened().iter().all(|value| value.is_finite()) {
            let cause = "a coordinate is beyond the range of f32: write PLY, OBJ or text STL";
            return Err(FileError::too_large(cause));
        }
        if (model.meshes.iter()).any(|mesh| mesh.positions.iter().any(moved)) {
            self.warn(
                "positions were rounded to f32, which is coarse for detail this far from the \
                 origin: OBJ and text PLY or STL keep every digit",
            );
        }
        Ok(())
    }
}
