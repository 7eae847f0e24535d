//! What slicers keep beside the model: the names of objects, and which parts are no solids.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::package::Package;
use super::part::{PartGeometry, Resource};
use super::xml::{Element, Node};
use crate::formats::common::error::quoted;
use crate::formats::common::reading::{Reading, short_name};
use crate::formats::common::{QuickMap, Result};
use crate::models::mesh::Metadata;

/// How many parts of each kind a warning names.
const MOST_NAMES: usize = 5;

/// A part that tells a slicer how to print the others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Helper {
    Modifier,
    Negative,
    SupportBlocker,
    SupportEnforcer,
}

impl Helper {
    /// From the type of a part in Bambu Studio and its relatives, or of a volume in PrusaSlicer.
    fn of_type(name: &str) -> Option<Self> {
        Some(match name.trim() {
            "" | "normal_part" | "ModelPart" => return None,
            "negative_part" | "NegativeVolume" => Self::Negative,
            "support_blocker" | "SupportBlocker" => Self::SupportBlocker,
            "support_enforcer" | "SupportEnforcer" => Self::SupportEnforcer,
            _ => Self::Modifier,
        })
    }

    /// From the settings that Cura keeps in an object's metadata.
    pub fn of_metadata(metadata: &Metadata) -> Option<Self> {
        let mut set = (metadata.entries.iter()).filter(|(_, value)| is_true(value));
        set.find_map(|(name, _)| match name.trim_start_matches("cura:") {
            "infill_mesh" | "cutting_mesh" => Some(Self::Modifier),
            "anti_overhang_mesh" => Some(Self::SupportBlocker),
            "support_mesh" => Some(Self::SupportEnforcer),
            _ => None,
        })
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Modifier => "modifier",
            Self::Negative => "negative part",
            Self::SupportBlocker => "support blocker",
            Self::SupportEnforcer => "support enforcer",
        }
    }
}

fn is_true(value: &str) -> bool {
    value.trim() == "1" || value.trim().eq_ignore_ascii_case("true")
}

/// A part of a slicer's object: one of its components, or a range of its triangles.
#[derive(Default)]
struct Volume {
    component: Option<u32>,
    triangles: Option<RangeInclusive<usize>>,
    name: String,
    helper: Option<Helper>,
}

impl Volume {
    fn new(element: &Element) -> Result<Self> {
        let ends = element
            .optional("firstid")?
            .zip(element.optional("lastid")?);
        Ok(Self {
            component: element.optional("id")?.filter(|_| ends.is_none()),
            triangles: ends.map(|(first, last)| first..=last),
            name: String::new(),
            helper: element.get("subtype").and_then(Helper::of_type),
        })
    }

    fn set(&mut self, key: &str, value: &str) {
        match key {
            "name" => self.name = short_name(value).to_owned(),
            "volume_type" | "part_type" => self.helper = Helper::of_type(value),
            "modifier" if is_true(value) => self.helper = self.helper.or(Some(Helper::Modifier)),
            _ => {}
        }
    }
}

#[derive(Default)]
pub struct SlicerSettings {
    /// Whether the file has any.
    pub are_present: bool,
    /// By the id of an object of the root part, and the id of its component if they are that one's.
    pub names: QuickMap<(u32, Option<u32>), String>,
    /// By the id of an object of the root part.
    volumes: QuickMap<u32, Vec<Volume>>,
    /// The names of the parts that have been left out.
    left_out: BTreeMap<Helper, Vec<String>>,
}

impl SlicerSettings {
    pub fn read(package: &mut Package, reading: &mut Reading) -> Self {
        // Bambu Studio and its relatives have the first, and each relative of Slic3r the second.
        let is_settings = |name: &&str| {
            *name == "metadata/model_settings.config"
                || (name.starts_with("metadata/") && name.ends_with("_model.config"))
        };
        let paths: Vec<_> = package
            .keys()
            .filter(is_settings)
            .map(str::to_owned)
            .collect();
        let mut settings = Self::default();
        for path in paths {
            settings.are_present = true;
            reading.lose("a slicer's settings");
            if let Err(error) = settings.read_part(package, &path, reading) {
                reading.warn(format!(
                    "the slicer's names are left out, and its modifiers may be read as solids: \
                     {error}"
                ));
            }
        }
        settings
    }

    fn read_part(
        &mut self,
        package: &mut Package,
        path: &str,
        reading: &mut Reading,
    ) -> Result<()> {
        let (mut object, mut volumes, mut open) = (None, Vec::new(), None::<Volume>);
        package.walk(path, reading, |node, _| {
            match (node, object) {
                (Node::Start(element), None) if element.name == "object" => {
                    object = element.optional("id")?;
                }
                (Node::Start(element), Some(id)) => {
                    let [key, value] = ["key", "value"].map(|n| element.get(n).unwrap_or_default());
                    match (element.name, &mut open) {
                        ("part" | "volume", _) => open = Some(Volume::new(&element)?),
                        ("metadata", Some(volume)) => volume.set(key, value),
                        ("metadata", None) if key == "name" => {
                            self.names.insert((id, None), short_name(value).to_owned());
                        }
                        _ => {}
                    }
                }
                (Node::End("part" | "volume", _), _) => volumes.extend(open.take()),
                (Node::End("object", _), Some(id)) => {
                    let named = |v: &&Volume| v.helper.is_none() && !v.name.is_empty();
                    for volume in volumes
                        .iter()
                        .filter(named)
                        .filter(|v| v.component.is_some())
                    {
                        self.names
                            .insert((id, volume.component), volume.name.clone());
                    }
                    self.volumes.insert(id, std::mem::take(&mut volumes));
                    object = None;
                }
                _ => {}
            }
            Ok(())
        })
    }

    /// Takes the helpers out of the object of the root part that has this `id`.
    pub fn remove_helpers(&mut self, id: u32, object: &mut Resource) {
        let volumes = self.volumes.remove(&id).unwrap_or_default();
        let by_id: QuickMap<_, _> = volumes.iter().map(|v| (v.component, v)).collect();
        let mut in_order = volumes.iter();
        object.components.retain(|component| {
            // Parts that share a mesh have one id, and only their order tells them apart.
            let own = in_order
                .next()
                .filter(|v| v.component == Some(component.id));
            let volume = own.or_else(|| by_id.get(&Some(component.id)).copied());
            volume.is_none_or(|volume| !self.leaves_out(volume.helper, &volume.name))
        });
        let mut ranges = Vec::new();
        for volume in &volumes {
            // An object with a mesh of its own may be its only part.
            let whole = (volume.component == Some(id)).then_some(0..=usize::MAX);
            if let Some(range) = volume.triangles.clone().or(whole)
                && *range.start() < object.geometry.triangles.len()
                && self.leaves_out(volume.helper, &volume.name)
            {
                ranges.push(range);
            }
        }
        if !ranges.is_empty() {
            remove_triangles(&mut object.geometry, ranges);
        }
    }

    /// Whether a part is a `helper`. If so, [`report`](Self::report) will name it.
    pub fn leaves_out(&mut self, helper: Option<Helper>, name: &str) -> bool {
        let names = helper.map(|helper| self.left_out.entry(helper).or_default());
        names.map(|names| names.push(name.to_owned())).is_some()
    }

    pub fn report(&self, reading: &mut Reading) {
        for (&helper, all) in &self.left_out {
            let named = all.iter().filter(|name| !name.is_empty());
            let mut names: Vec<_> = named.take(MOST_NAMES + 1).map(|n| quoted(n)).collect();
            (names.iter_mut().skip(MOST_NAMES)).for_each(|more| *more = "...".into());
            let names = match names.is_empty() {
                true => String::new(),
                false => format!(" ({})", names.join(", ")),
            };
            let (count, noun) = (all.len(), helper.noun());
            let (plural, was) = if count == 1 {
                ("", "was")
            } else {
                ("s", "were")
            };
            let remark = match helper {
                Helper::Negative => {
                    ", and not subtracted: for the shape that is printed, export an STL file from \
                     the slicer"
                }
                _ => ": only solids are read",
            };
            reading.warn(format!(
                "{count} {noun}{plural} of a slicer{names} {was} left out{remark}"
            ));
        }
    }
}

/// Removes the triangles in the `ranges`, and the vertices that only they used.
fn remove_triangles(geometry: &mut PartGeometry, mut ranges: Vec<RangeInclusive<usize>>) {
    ranges.sort_by_key(|range| *range.start());
    let mut ranges = ranges.into_iter().peekable();
    let is_kept = |face: usize| {
        while ranges.next_if(|range| *range.end() < face).is_some() {}
        !ranges.peek().is_some_and(|range| range.contains(&face))
    };
    let kept: Vec<_> = (0..geometry.triangles.len()).map(is_kept).collect();
    retain(&mut geometry.triangles, &kept);
    retain(&mut geometry.looks, &kept);

    let mut is_used = vec![false; geometry.positions.len()];
    let corners = geometry.triangles.as_flattened_mut();
    (corners.iter()).for_each(|&corner| is_used[corner as usize] = true);
    let numbers = is_used.iter().scan(0, |next, &is_used| {
        Some(std::mem::replace(next, *next + u32::from(is_used)))
    });
    let numbers: Vec<_> = numbers.collect();
    (corners.iter_mut()).for_each(|corner| *corner = numbers[*corner as usize]);
    retain(&mut geometry.positions, &is_used);
}

fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    items.retain(|_| is_kept.next() == Some(&true));
}
