//! Opens the ZIP archive around a 3MF model, and reads its parts.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

use percent_encoding::percent_decode_str;
use zip::ZipArchive;
use zip::result::ZipError;

use super::DEFAULT_PATH;
use super::xml::{Node, walk};
use crate::formats::common::error::quoted;
use crate::formats::common::reading::Reading;
use crate::formats::common::stream::reserve;
use crate::formats::common::{FileError, Result, decode_text, foreign};

pub struct Package {
    archive: ZipArchive<Cursor<Vec<u8>>>,
    /// For each part, by its [`key`]: its index in the archive, and whether it has been read.
    parts: BTreeMap<String, (usize, bool)>,
}

/// Normalises a part's name, which may be percent-encoded, in any case, and with either slash.
pub fn key(path: &str) -> String {
    let path = percent_decode_str(path).decode_utf8_lossy();
    let path = path.replace('\\', "/").to_lowercase();
    let path = path.trim_start_matches("./").trim_start_matches('/');
    path.to_owned()
}

fn is_gcode(key: &str) -> bool {
    key.ends_with(".gcode") || key.ends_with(".bgcode")
}

fn zip_error(error: ZipError) -> FileError {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            FileError::unsupported(error)
        }
        _ => FileError::malformed(format!("not a whole ZIP file, as 3MF is: {error}")),
    }
}

impl Package {
    pub fn open(bytes: Vec<u8>) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes));
        let archive = archive.map_err(|error| zip_error(error).at("the list of parts"))?;
        let names = (0..archive.len())
            .filter_map(|at| Some((key(&archive.name_for_index(at)?.ok()?), (at, false))));
        Ok(Self {
            parts: names.filter(|(name, _)| !name.ends_with('/')).collect(),
            archive,
        })
    }

    pub fn has(&self, path: &str) -> bool {
        self.parts.contains_key(&key(path))
    }

    /// The [`key`] of each part.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.parts.keys().map(|key| &**key)
    }

    /// Fails if the archive has G-code. Call it once the file has turned out to have no geometry.
    pub fn refuse_gcode(&self) -> Result<()> {
        match self.keys().any(is_gcode) {
            true => Err(FileError::unsupported(
                "this file holds only G-code, and no model: open the project that it was sliced \
                 from, or export the model from the slicer as STL or 3MF",
            )),
            false => Ok(()),
        }
    }

    /// The bytes of a part, which stay counted against the memory limit.
    pub fn bytes(&mut self, path: &str, reading: &mut Reading) -> Result<Vec<u8>> {
        let mut attempt = || {
            let missing = || FileError::malformed("this part was not found in the file");
            let (index, was_read) = self.parts.get_mut(&key(path)).ok_or_else(missing)?;
            *was_read = true;
            let part = self.archive.by_index(*index).map_err(zip_error)?;
            let (size, mut bytes) = (part.size(), Vec::new());
            reading.budget.spend(size, "unpacked, this part")?;
            // The stated size may be a lie, as in a ZIP bomb. One byte more is enough to tell.
            reserve(&mut bytes, size + 1)?;
            let damaged =
                |error: io::Error| FileError::malformed(format!("this part is damaged: {error}"));
            let read = part.take(size + 1).read_to_end(&mut bytes);
            if read.map_err(damaged)? as u64 != size {
                let cause = "this part does not have its stated size";
                return Err(FileError::malformed(cause));
            }
            Ok(bytes)
        };
        attempt().map_err(|error| error.at(quoted(path)))
    }

    /// Calls `take` with each start and end in an XML part.
    pub fn walk(
        &mut self,
        path: &str,
        reading: &mut Reading,
        mut take: impl FnMut(Node, &mut Reading) -> Result<()>,
    ) -> Result<()> {
        let bytes = self.bytes(path, reading)?;
        let text = decode_text(&bytes);
        walk(&text, path, |node, done| {
            // Progress through a part of under 64 KiB says nothing about the whole file.
            if text.len() > 1 << 16 {
                reading.progress(done, text.len() as u64);
            }
            take(node, reading)
        })?;
        // The text is freed now. Half stays counted, as an estimate of what was parsed from it.
        reading.budget.refund(bytes.len() as u64 / 2);
        Ok(())
    }

    /// The name of the root part, which has the build.
    pub fn root(&mut self, reading: &mut Reading) -> Result<String> {
        let mut root = None;
        if self.has("_rels/.rels") {
            self.walk("_rels/.rels", reading, |node, _| {
                if let Node::Start(element) = node
                    && let Some(kind) = element.get("Type")
                    && kind.ends_with("/3dmodel")
                {
                    root = root.take().or(element.get("Target").map(str::to_owned));
                }
                Ok(())
            })?;
        }
        let root = root.or_else(|| self.has(DEFAULT_PATH).then(|| DEFAULT_PATH.to_owned()));
        // An archive with a model of another format gets the advice to unzip that, even if it has
        // G-code too.
        let has_other_model = self.keys().any(reading.is_model_name);
        if !has_other_model && !root.as_ref().is_some_and(|root| self.has(root)) {
            self.refuse_gcode()?;
        }
        root.ok_or_else(|| {
            let name =
                |&(at, _): &(usize, bool)| Some(self.archive.name_for_index(at)?.ok()?.into());
            let members = Vec::from_iter(self.parts.values().filter_map(name));
            foreign::zip_error(&members, reading.is_model_name)
        })
    }

    /// Reports the parts that were not read as lost.
    pub fn report_unread(&self, reading: &mut Reading) {
        for (name, _) in self.parts.iter().filter(|(_, (_, was_read))| !was_read) {
            match name.rsplit('.').next().unwrap_or_default() {
                _ if name == "[content_types].xml" => {}
                _ if is_gcode(name) => reading.lose("G-code"),
                "rels" => {}
                "png" | "jpg" | "jpeg" => reading.lose("thumbnails"),
                "config" | "json" | "md5" | "xml" | "txt" | "cfg" => {
                    reading.lose("a slicer's settings")
                }
                _ => reading.lose(format!("the part {}", quoted(name))),
            }
        }
    }
}
