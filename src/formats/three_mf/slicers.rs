//! The names that slicers give their objects, which they keep beside the model and not in it.

use super::package::Package;
use super::xml::Node;
use crate::formats::common::QuickMap;
use crate::formats::common::reading::{Reading, short_name};

/// Those of Bambu Studio and its relatives, and of PrusaSlicer.
const SETTINGS: [&str; 2] = [
    "Metadata/model_settings.config",
    "Metadata/Slic3r_PE_model.config",
];

/// Names by the id of an object of the build, and the id of its component if they are that one's.
pub fn names(package: &mut Package, reading: &mut Reading) -> QuickMap<(u32, Option<u32>), String> {
    let mut names = QuickMap::default();
    let Some(path) = SETTINGS.into_iter().find(|path| package.has(path)) else {
        return names;
    };
    let (mut object, mut part, mut is_in_volume) = (None, None, false);
    let outcome = package.walk(path, reading, |node, reading| {
        match node {
            Node::Start(element) => {
                let (key, value) = (element.get("key"), element.get("value").unwrap_or_default());
                let kind = element
                    .get("subtype")
                    .or((key == Some("volume_type")).then_some(value));
                if kind.is_some_and(|kind| !["normal_part", "ModelPart"].contains(&kind)) {
                    reading.warn("a slicer's modifiers and negative parts were read as solids");
                }
                match (element.name, object) {
                    ("object", _) => object = element.optional("id")?,
                    ("part", _) => part = element.optional("id")?,
                    ("volume", _) => is_in_volume = true,
                    ("metadata", Some(object)) if key == Some("name") && !is_in_volume => {
                        names.insert((object, part), short_name(value).to_owned());
                    }
                    _ => {}
                }
            }
            Node::End("object", _) => object = None,
            Node::End("part" | "volume", _) => (part, is_in_volume) = (None, false),
            Node::End(..) => {}
        }
        Ok(())
    });
    reading.lose("a slicer's settings");
    if let Err(error) = outcome {
        reading.warn(format!("the slicer's names are left out: {error}"));
    }
    names
}
