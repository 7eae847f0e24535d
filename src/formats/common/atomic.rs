//! Writes files atomically, through a temporary file and a rename, so that a failure leaves what
//! was there before.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{FileError, QuickMap, Result};

/// How the names of temporary files start.
const PREFIX: &str = ".clipspace-";

/// A larger buffer means fewer system calls, and a smaller one stays in the cache.
const BUFFER_SIZE: usize = 1 << 18;

/// Where the writers put their bytes. The buffer is a concrete type, so small writes are inlined.
pub(crate) type Sink<'a> = BufWriter<&'a mut dyn Write>;

/// Runs `contents` on a buffer in front of `out`, and flushes it.
pub(crate) fn buffered(
    out: &mut dyn Write,
    contents: impl FnOnce(&mut Sink) -> io::Result<()>,
) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(BUFFER_SIZE, out);
    contents(&mut sink).and_then(|()| sink.flush())
}

/// Writes a file whole or not at all.
///
/// The bytes go to a temporary file beside the target, which replaces it once `contents` has
/// succeeded. An existing file keeps its permissions, and a symbolic link keeps pointing to the
/// file. A device or a pipe, such as `/dev/stdout`, is written directly.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("note.txt");
/// clipspace::mesh::write_atomically(&path, |out| writeln!(out, "whole"))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_atomically(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let mut files = FileSet::new();
    files.add(path, contents)?;
    files.commit()
}

/// Files that appear together: none is in place before all are written.
///
/// Each is written as by [`write_atomically`]. Dropping the set discards them. None is held
/// open, so there may be thousands.
#[derive(Debug, Default)]
#[must_use = "nothing is in place until `commit`"]
pub struct FileSet {
    staged: Vec<(TempPath, PathBuf)>,
    /// The index in `staged` of each target.
    indices: QuickMap<PathBuf, usize>,
    standard_output: Option<PathBuf>,
}

impl FileSet {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a name, such as `-`, stand for standard output, which is written directly.
    pub fn with_standard_output(mut self, name: impl Into<PathBuf>) -> Self {
        self.standard_output = Some(name.into());
        self
    }

    /// Writes `contents` to a temporary file that [`commit`](Self::commit) moves to `path`.
    pub fn add(
        &mut self,
        path: impl AsRef<Path>,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.stage(path.as_ref(), |sink| contents(sink))
    }

    /// Moves the files into place, in the order in which they were added.
    ///
    /// If a move fails, the moves before it are undone.
    pub fn commit(self) -> Result<()> {
        let count = self.staged.len();
        let mut done: Vec<(PathBuf, Option<TempPath>)> = Vec::new();
        for (index, (temporary, target)) in self.staged.into_iter().enumerate() {
            // A backup is needed to undo a move if a later one fails, and nothing fails after the
            // last.
            let needs_backup = index + 1 < count && target.is_file();
            let backup = needs_backup.then(|| back_up(&target)).transpose();
            let moved =
                backup.and_then(|backup| Ok(temporary.persist(&target).map(|()| backup)?));
            match moved {
                Ok(backup) => done.push((target, backup)),
                Err(error) => {
                    for (path, backup) in done.into_iter().rev() {
                        // The failure to report is the first one.
                        let _ = match backup {
                            Some(backup) => backup.persist(path).map_err(io::Error::from),
                            None => fs::remove_file(path),
                        };
                    }
                    return Err(FileError::io(error).in_file(&target));
                }
            }
        }
        Ok(())
    }

    /// Whether `path` is written directly, and so has no folder for other files.
    pub(crate) fn is_stream(&self, path: &Path) -> io::Result<bool> {
        Ok(self.standard_output.as_deref() == Some(path) || regular_target(path)?.is_none())
    }

    pub(crate) fn stage(
        &mut self,
        path: &Path,
        contents: impl FnOnce(&mut Sink) -> io::Result<()>,
    ) -> Result<()> {
        let attempt = || {
            if self.standard_output.as_deref() == Some(path) {
                return buffered(&mut io::stdout().lock(), contents).map(|()| None);
            }
            let (mut file, staged) = match regular_target(path)? {
                Some(target) => {
                    let (file, temporary) = create_beside(&target)?;
                    (file, Some((temporary, target)))
                }
                None => (File::options().append(true).open(path)?, None),
            };
            buffered(&mut file, contents).map(|()| staged)
        };
        let staged = attempt().map_err(|error| FileError::io(error).in_file(path))?;
        if let Some((temporary, target)) = staged {
            self.indices.insert(target.clone(), self.staged.len());
            self.staged.push((temporary, target));
        }
        Ok(())
    }

    /// The temporary file that is to become `path`.
    pub(crate) fn staged_for(&self, path: &Path) -> Option<&Path> {
        let (temporary, target) = self.staged.get(*self.indices.get(path)?)?;
        // `all_or_none` may have dropped the entry, and its index may now be another file's.
        (target == path).then_some(temporary)
    }

    /// Adds all that `fill` adds, or nothing if it fails.
    pub(crate) fn all_or_none<T>(
        &mut self,
        fill: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let before = self.staged.len();
        fill(self).inspect_err(|_| self.staged.truncate(before))
    }
}

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}

/// The regular file, existing or not, at the end of any links; `None` for a device or a pipe.
fn regular_target(path: &Path) -> io::Result<Option<PathBuf>> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => return Ok(None),
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let mut target = path.to_owned();
    // The system has just followed these links without meeting a loop.
    loop {
        let folder = folder_of(&target);
        let folder = folder.canonicalize().map_err(|error| match error.kind() {
            kind @ io::ErrorKind::NotFound => {
                let cause = format!("the folder {} does not exist", folder.display());
                io::Error::new(kind, cause)
            }
            _ => error,
        })?;
        // A redirected `/dev/stdout` leads to a regular file, which the shell holds open.
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::read_link(&target) {
            Ok(next) => target = folder.join(next),
            Err(_) => return Ok(Some(target)),
        }
    }
}

/// A second name for a file, or a copy where the file system has no links.
fn back_up(target: &Path) -> io::Result<TempPath> {
    let link = |path: &Path| match fs::hard_link(target, path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            fs::copy(target, path).map(drop)
        }
        outcome => outcome,
    };
    let backup = tempfile::Builder::new()
        .prefix(PREFIX)
        .make_in(folder_of(target), link);
    Ok(backup?.into_temp_path())
}

/// Creates a temporary file in the target's folder, because a rename is atomic only within one file
/// system.
fn create_beside(target: &Path) -> io::Result<(File, TempPath)> {
    let permissions = fs::metadata(target).ok().map(|found| found.permissions());
    // A rename would replace a read-only file without complaint.
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        let kind = io::ErrorKind::PermissionDenied;
        return Err(io::Error::new(kind, "the file is read-only"));
    }
    // `create_new` gives the permissions of any new file, where `tempfile` would give private ones.
    let (file, temporary) = tempfile::Builder::new()
        .prefix(PREFIX)
        .make_in(folder_of(target), |path| File::create_new(path))?
        .into_parts();
    if let Some(permissions) = permissions {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(permissions);
    }
    Ok((file, temporary))
}
