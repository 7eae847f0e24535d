//! This file defines the metadata that passes from an input file to an output file.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Texture;

/// What a file says about a model or an object, apart from its geometry.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metadata {
    /// The credit line, or empty.
    pub copyright: String,
    /// Lines of free text, such as the comments of a PLY file.
    pub comments: Vec<String>,
    /// Named values, such as the `Title` of a 3MF file.
    pub entries: Vec<(String, String)>,
    /// glTF's `extras` as JSON, or empty.
    pub extras: String,
    /// Format-specific data, which is written back to a file of the same format. Each key starts
    /// with the name of that format.
    pub(crate) native: BTreeMap<String, Arc<[u8]>>,
    /// The textures that `native` refers to.
    pub(crate) textures: Vec<Texture>,
}

#[cfg(feature = "files")]
impl Metadata {
    pub(crate) fn set_native(&mut self, key: impl Into<String>, value: impl AsRef<[u8]>) {
        self.native.insert(key.into(), value.as_ref().into());
    }

    pub(crate) fn native_text(&self, key: &str) -> Option<&str> {
        str::from_utf8(self.native.get(key)?).ok()
    }

    /// Wraps it as an object or a mesh stores it, which is `None` if it is empty.
    pub(crate) fn shared(self) -> Option<Arc<Self>> {
        (self != Self::default()).then(|| Arc::new(self))
    }
}
