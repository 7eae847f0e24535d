//! Writes the files that go beside a model: material libraries and textures.

use std::fs;
use std::path::Path;

use super::atomic::folder_of;
use super::images::extension_of;
use super::writing::{Destination, Writing};
use super::{FileError, Result};
use crate::models::mesh::Texture;

/// In characters. At four bytes each, a name still fits the usual limit of 255 bytes.
const MAX_STEM_LENGTH: usize = 50;

impl Writing<'_> {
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
        let Destination::Files(files) = &mut self.target else {
            return Err(FileError::unsupported(
                "a stream has no folder for other files",
            ));
        };
        // Readers split names at spaces, and a name from a model must not lead out of the folder.
        let stem: String = stem.chars().take(MAX_STEM_LENGTH).collect();
        let stem = stem.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
        // In an MTL file, a name that starts with a dash would be read as an option.
        let stem = stem.trim_start_matches('-');
        let holds_contents = |path: &Path| {
            let size = fs::metadata(path).ok().filter(fs::Metadata::is_file);
            size.is_some_and(|found| found.len() == contents.len() as u64)
                && fs::read(path).is_ok_and(|found| found == contents)
        };
        let mut name = format!("{stem}.{extension}");
        for number in 2.. {
            let path = folder_of(self.path).join(&name);
            let staged = files.staged_for(&path);
            // Links are not followed, so that a link at this name is never written through.
            let existing = fs::symlink_metadata(&path).ok();
            let is_file = existing.as_ref().is_some_and(fs::Metadata::is_file);
            if (staged.is_some() || is_file) && holds_contents(staged.unwrap_or(&path)) {
                break;
            }
            let preserved =
                || (path.canonicalize()).is_ok_and(|real| self.preserve.contains(&real));
            let replaceable = || is_file && !preserved() && stale(&name, &path);
            if staged.is_none() && (existing.is_none() || replaceable()) {
                files.add(&path, |out| out.write_all(contents))?;
                break;
            }
            name = format!("{stem}-{number}.{extension}");
        }
        Ok(name)
    }

    /// Writes a texture beside the model, once, and returns its file name.
    pub fn texture_file(&mut self, texture: &Texture) -> Result<String> {
        // Materials share one allocation for an image, so its address identifies it.
        let key = texture.encoded.as_ptr();
        if let Some(name) = self.textures.get(&key) {
            return Ok(name.clone());
        }
        let extension = extension_of(&texture.encoded).unwrap_or("bin");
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
}
