//! [`FileError`] says why a file could not be read or written, and where in the file.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

/// Why a file could not be read or written. Its message has the file, the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct FileError(Box<Details>);

// These are boxed to keep a `Result` small, since the parsers return one for every number.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: FileErrorKind,
    path: Option<PathBuf>,
    place: Option<String>,
    cause: String,
}

/// The kinds of [`FileError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileErrorKind {
    /// The operating system refused.
    Io(io::ErrorKind),
    /// The file is damaged or cut short, or the model to write is inconsistent.
    Malformed,
    /// A format, a version, an extension or an encoding that is not supported.
    Unsupported,
    /// A size limit is exceeded.
    TooLarge,
    /// The model needs something that it may not read: a URL, or a file outside its folder.
    Forbidden,
}

impl FileError {
    /// What kind of failure it is.
    pub fn kind(&self) -> FileErrorKind {
        self.0.kind
    }

    /// The file at fault, unless the bytes came from memory.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// Where in the file, such as `line 12` or `accessors[3]`.
    pub fn place(&self) -> Option<&str> {
        self.0.place.as_deref()
    }

    #[cold]
    pub(crate) fn new(kind: FileErrorKind, cause: impl Display) -> Self {
        Self(Box::new(Details {
            kind,
            path: None,
            place: None,
            cause: cause.to_string(),
        }))
    }

    pub(crate) fn malformed(cause: impl Display) -> Self {
        Self::new(FileErrorKind::Malformed, cause)
    }

    pub(crate) fn unsupported(cause: impl Display) -> Self {
        Self::new(FileErrorKind::Unsupported, cause)
    }

    pub(crate) fn too_large(cause: impl Display) -> Self {
        Self::new(FileErrorKind::TooLarge, cause)
    }

    pub(crate) fn io(error: io::Error) -> Self {
        Self::new(FileErrorKind::Io(error.kind()), error)
    }

    /// Sets the place, unless a more exact one is known.
    #[cold]
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    pub(crate) fn at_line(self, line: usize) -> Self {
        self.at(format_args!("line {line}"))
    }

    /// Sets the file, unless it is known.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.path.get_or_insert_with(|| path.to_owned());
        self
    }
}

impl Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(formatter, "{}: ", path.display())?;
        }
        if let Some(place) = self.place() {
            write!(formatter, "{place}: ")?;
        }
        formatter.write_str(&self.0.cause)
    }
}

/// Quotes text from a file for a message. It is shortened, and control characters are replaced, so
/// that a file cannot send escape sequences to the terminal.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 100;
    let visible = |c: char| if c.is_control() { '\u{fffd}' } else { c };
    let shown: String = text.chars().take(LONGEST).map(visible).collect();
    let more = text.chars().nth(LONGEST).map_or("", |_| "...");
    format!("`{shown}{more}`")
}
