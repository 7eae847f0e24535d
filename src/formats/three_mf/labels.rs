//! Writing what a 3MF file says about itself and its objects: metadata, part numbers and UUIDs.

use std::collections::{BTreeMap, HashSet};
use std::hash::BuildHasher;

use super::xml::escaped;
use super::{MATERIALS, NAMESPACE, PART_NUMBER, PRODUCTION, TYPE, UUID};
use crate::models::mesh::{Metadata, Model};

/// The names of metadata that need no namespace.
const STANDARD: &str = "Title Designer Description Copyright LicenseTerms Rating CreationDate \
    ModificationDate Application";
/// The prefix and the namespace of all names that came with none.
const OWN: (&str, &str) = ("clipspace", "urn:clipspace:metadata");

pub struct Labels<'a> {
    namespaces: BTreeMap<&'a str, &'a str>,
    /// Those given out, if the model came with the production extension, which wants them everywhere.
    uuids: Option<HashSet<String>>,
    /// Keeps the new UUIDs of one model from being those of another.
    seed: String,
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
        let declared = metadata
            .native
            .keys()
            .filter_map(|key| Some((key.strip_prefix(NAMESPACE)?, metadata.native_text(key)?)));
        let is_usable = |(prefix, namespace): &(&str, &str)| {
            is_xml_name(prefix)
                && !prefix.starts_with("xml")
                && !namespace.is_empty()
                && !namespace.contains("/3dmanufacturing/")
        };
        let mut namespaces: BTreeMap<_, _> = declared.filter(is_usable).collect();
        namespaces.extend([("m", MATERIALS), ("p", PRODUCTION), OWN]);
        let build = metadata.native_text(UUID);
        Self {
            namespaces,
            uuids: build.map(|_| HashSet::new()),
            seed: build.unwrap_or_default().to_owned(),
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
        let entries = metadata
            .entries
            .iter()
            .map(|(name, value)| (&**name, value));
        let mut values = BTreeMap::<_, Vec<&str>>::new();
        for (name, value) in entries.chain([
            ("Copyright", &metadata.copyright),
            ("Description", &comments),
        ]) {
            // A slicer that found its own name here would look for its settings.
            let value = if name == "Application" {
                "clipspace"
            } else {
                value
            };
            if !value.is_empty() && name != PART_NUMBER {
                values.entry(self.qualified(name)).or_default().push(value);
            }
        }
        let element = |(name, values): (String, Vec<&str>)| {
            format!(
                "<metadata name=\"{name}\">{}</metadata>\n",
                escaped(&values.join("\n"))
            )
        };
        values.into_iter().map(element).collect()
    }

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
        format!(
            "{}:{}{plain}",
            OWN.0,
            if is_xml_name(&plain) { "" } else { "_" }
        )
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
            uuid.len() == 36 && uuid.chars().all(|c| c.is_ascii_hexdigit() || c == '-')
        };
        let own = metadata.and_then(|m| m.native_text(key)).filter(is_valid);
        let uuid = own.filter(|&uuid| !taken.contains(uuid)).map_or_else(
            || {
                let hash = |half: u64| {
                    foldhash::quality::FixedState::with_seed(half)
                        .hash_one((&self.seed, taken.len()))
                };
                let digits = format!("{:016x}{:016x}", hash(0), hash(1));
                let [a, b, c, d, e] =
                    [0..8, 8..12, 13..16, 17..20, 20..32].map(|range| &digits[range]);
                format!("{a}-{b}-4{c}-8{d}-{e}")
            },
            str::to_owned,
        );
        let attribute = format!(" p:UUID=\"{uuid}\"");
        taken.insert(uuid);
        attribute
    }
}
