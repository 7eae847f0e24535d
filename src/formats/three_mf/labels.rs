//! Writes what a 3MF file says about itself and its objects: metadata, part numbers and UUIDs.

use std::cell::Cell;
use std::collections::{BTreeMap, HashSet};
use std::hash::BuildHasher;

use super::xml::{escaped, escaped_text};
use super::{MATERIALS, NAMESPACE, PART_NUMBER, PRODUCTION, TYPE, UUID};
use crate::formats::common::reading::short_name;
use crate::models::mesh::{Metadata, Model};

/// The names of metadata that need no namespace.
const STANDARD: &str = "Title Designer Description Copyright LicenseTerms Rating CreationDate \
    ModificationDate Application";
/// The prefix and the namespace for names that came with none, since 3MF requires one.
const DEFAULT_NAMESPACE: (&str, &str) = ("clipspace", "urn:clipspace:metadata");
/// lib3mf reads no tag or text of over 64 KiB. These keep a text, and the tag with all namespaces,
/// below that.
const MAX_TEXT_SIZE: usize = 60_000;
const MAX_NAMESPACES: usize = 16;

pub struct Labels<'a> {
    namespaces: BTreeMap<&'a str, &'a str>,
    /// The UUIDs written so far. It is `None` unless the model came with the production extension,
    /// which requires one on every object and placement.
    uuids: Option<HashSet<String>>,
    /// Keeps the new UUIDs of one model from being those of another.
    seed: String,
    /// Whether a text was too long to be written whole.
    pub has_cut_text: Cell<bool>,
}

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-.".contains(c)
}

fn is_xml_name(name: &str) -> bool {
    name.chars().all(is_plain) && name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

impl<'a> Labels<'a> {
    pub fn new(model: &'a Model) -> Self {
        let metadata = &model.metadata;
        let keys = metadata.native.keys();
        let declared =
            keys.filter_map(|key| Some((key.strip_prefix(NAMESPACE)?, metadata.native_text(key)?)));
        // XML reserves prefixes that start with `xml`, and 3MF's own extensions are declared below.
        let is_usable = |(prefix, namespace): &(&str, &str)| {
            is_xml_name(prefix)
                && !prefix.starts_with("xml")
                && short_name(prefix) == *prefix
                && !namespace.is_empty()
                && !namespace.contains("/3dmanufacturing/")
        };
        // Under two prefixes for one namespace, two names could be the same.
        let mut seen = HashSet::from([DEFAULT_NAMESPACE.1.to_owned()]);
        let distinct = (declared.filter(is_usable)).filter(|(_, name)| seen.insert(escaped(name)));
        let mut namespaces: BTreeMap<_, _> = distinct.take(MAX_NAMESPACES).collect();
        namespaces.extend([("m", MATERIALS), ("p", PRODUCTION), DEFAULT_NAMESPACE]);
        let build = metadata.native_text(UUID);
        Self {
            namespaces,
            uuids: build.map(|_| HashSet::new()),
            seed: build.unwrap_or_default().to_owned(),
            has_cut_text: Cell::new(false),
        }
    }

    /// The attributes that declare the namespaces.
    pub fn namespaces(&self) -> String {
        let used =
            (self.namespaces.iter()).filter(|(prefix, _)| **prefix != "p" || self.uuids.is_some());
        used.map(|(prefix, name)| format!(" xmlns:{prefix}=\"{}\"", escaped(name)))
            .collect()
    }

    /// A `metadata` element for each entry. Comments become the description.
    pub fn entries(&self, metadata: &Metadata) -> String {
        let comments = metadata.comments.join("\n");
        let entries = metadata.entries.iter().map(|it| (&*it.0, &it.1));
        let fields = [
            ("Copyright", &metadata.copyright),
            ("Description", &comments),
        ];
        // A name may occur only once, so the values of repeated names are joined.
        let mut values = BTreeMap::<_, Vec<&str>>::new();
        for (name, value) in entries.chain(fields) {
            // A slicer that found its own name here would look for its settings.
            let is_application = name == "Application";
            let value = if is_application { "clipspace" } else { value };
            if !value.is_empty() && name != PART_NUMBER {
                let name = self.qualified(short_name(name));
                values.entry(name).or_default().push(value);
            }
        }
        let element = |(name, values): (String, Vec<&str>)| {
            let text = self.shortened(escaped_text(&values.join("\n")));
            format!("<metadata name=\"{name}\">{text}</metadata>\n")
        };
        values.into_iter().map(element).collect()
    }

    fn shortened(&self, mut text: String) -> String {
        if text.len() > MAX_TEXT_SIZE {
            text.truncate(text.floor_char_boundary(MAX_TEXT_SIZE));
            // No half of a reference such as `&amp;` may be left.
            let open = text.rfind('&').filter(|&at| !text[at..].contains(';'));
            text.truncate(open.unwrap_or(text.len()));
            self.has_cut_text.set(true);
        }
        text
    }

    /// Makes a valid name for metadata: a standard one, or one with a declared prefix.
    fn qualified(&self, name: &str) -> String {
        let is_declared = |(prefix, rest)| {
            prefix != "p" && self.namespaces.contains_key(prefix) && is_xml_name(rest)
        };
        if STANDARD.split(' ').any(|known| known == name)
            || name.split_once(':').is_some_and(is_declared)
        {
            return name.to_owned();
        }
        let plain = name.replace(|c| !is_plain(c), "_");
        let lead = if is_xml_name(&plain) { "" } else { "_" };
        format!("{}:{lead}{plain}", DEFAULT_NAMESPACE.0)
    }

    /// An object's `metadatagroup`, or nothing.
    pub fn group(&self, metadata: Option<&Metadata>) -> String {
        match metadata.map(|metadata| self.entries(metadata)) {
            Some(entries) if !entries.is_empty() => {
                format!("<metadatagroup>{entries}</metadatagroup>")
            }
            _ => String::new(),
        }
    }

    /// The `type` that an object came with.
    pub fn kind(metadata: Option<&Metadata>) -> &str {
        let kind = metadata.and_then(|m| m.native_text(TYPE));
        // The build may not hold an object of the type `other`.
        kind.filter(|&kind| kind != "other").unwrap_or("model")
    }

    /// An object's `partnumber`, or nothing.
    pub fn part_number(metadata: Option<&Metadata>) -> String {
        let number = metadata.and_then(|m| m.entries.iter().find(|entry| entry.0 == PART_NUMBER));
        let number = number.map(|entry| format!(" {PART_NUMBER}=\"{}\"", escaped(&entry.1)));
        number.unwrap_or_default()
    }

    /// The attribute with the UUID under `key`, or with a new one if that is absent or taken.
    pub fn uuid(&mut self, metadata: Option<&Metadata>, key: &str) -> String {
        let Some(taken) = &mut self.uuids else {
            return String::new();
        };
        let is_valid = |uuid: &&str| {
            uuid.split('-').map(str::len).eq([8, 4, 4, 4, 12])
                && uuid.chars().all(|c| c.is_ascii_hexdigit() || c == '-')
        };
        let original = metadata.and_then(|m| m.native_text(key)).filter(is_valid);
        let original = original.map(str::to_ascii_lowercase);
        let original = original.filter(|uuid| !taken.contains(uuid));
        let uuid = original.unwrap_or_else(|| {
            // New UUIDs are hashed and not random, so that the same model gives the same file.
            let hash = |half: u64| {
                foldhash::quality::FixedState::with_seed(half).hash_one((&self.seed, taken.len()))
            };
            let digits = format!("{:016x}{:016x}", hash(0), hash(1));
            let [a, b, c, d, e] = [0..8, 8..12, 13..16, 17..20, 20..32].map(|range| &digits[range]);
            // The 4 and the 8 are the version and variant digits of RFC 4122.
            format!("{a}-{b}-4{c}-8{d}-{e}")
        });
        let attribute = format!(" p:UUID=\"{uuid}\"");
        taken.insert(uuid);
        attribute
    }
}
