//! Finds and opens the files that a model refers to. All readers go through here, so this is the
//! one place that keeps a model from reading outside its folder.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::atomic::folder_of;
use super::error::quoted;
use super::stream::ByteStream;
use super::{FileError, FileErrorKind, QuickMap, Result, decode_text};

/// Files in memory, by their bare names in lower case.
#[derive(Clone)]
pub(crate) struct MemoryFiles(QuickMap<String, Arc<[u8]>>);

impl MemoryFiles {
    pub fn new(files: impl IntoIterator<Item = (String, Arc<[u8]>)>) -> Self {
        let entry = |(name, bytes): (String, _)| (Self::key(&name), bytes);
        Self(files.into_iter().map(entry).collect())
    }

    fn key(name: &str) -> String {
        (name.rsplit(['/', '\\']).next().unwrap_or(name)).to_lowercase()
    }

    pub fn get(&self, name: &str) -> Result<&Arc<[u8]>> {
        self.0.get(&Self::key(name)).ok_or_else(|| {
            let cause = format!("{} is not among the files that were given", quoted(name));
            FileError::new(FileErrorKind::Io(io::ErrorKind::NotFound), cause)
        })
    }
}

#[derive(Default)]
pub(crate) struct References {
    /// The model's folder with links resolved, or `None` for a model in memory.
    folder: Option<PathBuf>,
    allow_outside: bool,
    in_memory: Option<MemoryFiles>,
    /// Each file is read once, however often it is named.
    contents: QuickMap<PathBuf, Arc<[u8]>>,
    /// For each folder searched, its entries by their names in lower case.
    listings: QuickMap<PathBuf, QuickMap<String, OsString>>,
}

impl References {
    pub fn beside(model: &Path, allow_outside: bool) -> Self {
        Self {
            folder: folder_of(model).canonicalize().ok(),
            allow_outside,
            ..Self::default()
        }
    }

    pub fn among(files: MemoryFiles) -> Self {
        Self {
            in_memory: Some(files),
            ..Self::default()
        }
    }

    pub fn into_files(self) -> Vec<PathBuf> {
        let mut files: Vec<_> = self.contents.into_keys().collect();
        files.sort();
        files
    }

    pub fn bytes_loaded(&self) -> u64 {
        self.contents.values().map(|bytes| bytes.len() as u64).sum()
    }

    /// Finds the file `name`, relative to the folder `base` or else to the model's.
    pub fn find(&mut self, name: &str, base: Option<&Path>) -> Result<PathBuf> {
        let forbidden =
            |why: &str| FileError::new(FileErrorKind::Forbidden, format!("{} {why}", quoted(name)));
        let missing = || {
            let kind = FileErrorKind::Io(io::ErrorKind::NotFound);
            FileError::new(kind, format!("{} was not found", quoted(name)))
        };
        // Files from Windows have backslashes, which other systems take as part of a name.
        let portable = name.replace('\\', "/");
        let local = local_path(&portable)
            .ok_or_else(|| forbidden("is a network address, which is never opened"))?;
        if let Some(files) = &self.in_memory {
            return files.get(local).map(|_| local.into());
        }
        let folder = self.folder.clone().ok_or_else(missing)?;
        let base = base.unwrap_or(&folder);
        // Exporters write paths of the author's machine for files that then travel beside the model.
        let file_name = local.rsplit('/').next().unwrap_or(local);
        let mut outside = false;
        for (base, path) in [(base, local), (&folder, local), (base, file_name)] {
            // Even looking can reach the network, where the system mounts folders on demand.
            if !self.allow_outside && !without_dots(&base.join(path)).starts_with(&folder) {
                outside = true;
                continue;
            }
            // A symbolic link may lead outside, so the resolved path is checked as well.
            match self.resolve(base, Path::new(path)) {
                Some(found) if self.allow_outside || found.starts_with(&folder) => {
                    return Ok(found);
                }
                found => outside |= found.is_some(),
            }
        }
        Err(match outside {
            true => forbidden(
                "is outside the model's folder: move it there, or allow it with --allow-outside-files",
            ),
            false => missing(),
        })
    }

    /// The contents of a file that [`find`](Self::find) gave.
    pub fn load(&mut self, path: &Path) -> Result<Arc<[u8]>> {
        if let Some(known) = self.contents.get(path) {
            return Ok(known.clone());
        }
        let bytes = match &self.in_memory {
            Some(files) => files.get(&path.to_string_lossy()).cloned(),
            None => ByteStream::open(path)
                .and_then(ByteStream::into_rest)
                .map(Arc::from),
        };
        let bytes = bytes.map_err(|error| error.in_file(path))?;
        self.contents.insert(path.to_owned(), bytes.clone());
        Ok(bytes)
    }

    /// The real path, ignoring letter case and code page as the author's system did.
    fn resolve(&mut self, base: &Path, path: &Path) -> Option<PathBuf> {
        let mut found = base.to_owned();
        for component in path.components() {
            let exact = found.join(component);
            found = match component {
                Component::Normal(name) if !exact.exists() => {
                    let listing = (self.listings.entry(found.canonicalize().ok()?))
                        .or_insert_with_key(|folder| list(folder));
                    found.join(listing.get(&name.to_string_lossy().to_lowercase())?)
                }
                _ => exact,
            };
        }
        found.canonicalize().ok()
    }
}

/// Resolves `..` in a path without touching the disk.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = plain.pop(),
            _ => plain.push(component),
        }
    }
    plain
}

fn list(folder: &Path) -> QuickMap<String, OsString> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.map(|entry| entry.file_name());
    names
        .map(|name| (decode_text(name.as_encoded_bytes()).to_lowercase(), name))
        .collect()
}

/// The path in a reference, or `None` for a URL or a Windows share.
fn local_path(reference: &str) -> Option<&str> {
    let path = match reference.split_once("://") {
        Some((scheme, path)) if scheme.eq_ignore_ascii_case("file") && path.starts_with('/') => {
            path
        }
        // A scheme of one letter is a Windows drive.
        Some((scheme, _)) if scheme.len() > 1 => return None,
        _ => reference,
    };
    // Windows reaches shares by `//host` and by `/??/UNC/host`.
    (!path.starts_with("//") && !path.starts_with("/??/")).then_some(path)
}
