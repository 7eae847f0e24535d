//! Reads what slicers keep beside the model: the names of objects, and which parts are only
//! instructions for printing and must not be read as solids.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::package::Package;
use super::part::{PartGeometry, Resource};
use super::xml::{Element, Node};
use crate::formats::common::error::quoted;
use crate::formats::common::indices::compact;
use crate::formats::common::reading::{Reading, short_name};
use crate::formats::common::{QuickMap, Result};
use crate::models::mesh::Metadata;

/// How many parts of each kind a warning names.
const MAX_NAMES: usize = 5;

/// A part that is not printed, and only tells a slicer how to print the others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Helper {
    Modifier,
    Negative,
    SupportBlocker,
    SupportEnforcer,
}

impl Helper {
    /// Parses the type of a part in Bambu Studio and its relatives, or of a volume in PrusaSlicer.
    fn of_type(name: &str) -> Option<Self> {
        Some(match name.trim() {
            "" | "normal_part" | "ModelPart" => return None,
            "negative_part" | "NegativeVolume" => Self::Negative,
            "support_blocker" | "SupportBlocker" => Self::SupportBlocker,
            "support_enforcer" | "SupportEnforcer" => Self::SupportEnforcer,
            _ => Self::Modifier,
        })
    }

    /// Finds the kind in the settings that Cura keeps in an object's metadata.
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
        let first = element.optional("firstid")?;
        let ends = first.zip(element.optional("lastid")?);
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
    /// Whether the file has a slicer's settings.
    pub are_present: bool,
    /// Names by the id of an object of the root part and, for a component, by its id too.
    pub names: QuickMap<(u32, Option<u32>), String>,
    /// The volumes of each object of the root part, by its id.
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
        let paths = Vec::from_iter(package.keys().filter(is_settings).map(str::to_owned));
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
                    for volume in volumes.iter().filter(|v| v.helper.is_none()) {
                        if volume.component.is_some() && !volume.name.is_empty() {
                            let key = (id, volume.component);
                            self.names.insert(key, volume.name.clone());
                        }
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
            let next = in_order.next();
            let by_order = next.filter(|v| v.component == Some(component.id));
            let volume = by_order.or_else(|| by_id.get(&Some(component.id)).copied());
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
        let Some(helper) = helper else { return false };
        self.left_out.entry(helper).or_default().push(name.into());
        true
    }

    pub fn report(&self, reading: &mut Reading) {
        for (&helper, all) in &self.left_out {
            let named = all.iter().filter(|name| !name.is_empty());
            let mut names: Vec<_> = named.take(MAX_NAMES + 1).map(|n| quoted(n)).collect();
            (names.iter_mut().skip(MAX_NAMES)).for_each(|more| *more = "...".into());
            let names = match names.is_empty() {
                true => String::new(),
                false => format!(" ({})", names.join(", ")),
            };
            let (count, noun) = (all.len(), helper.noun());
            let plural = if count == 1 { "" } else { "s" };
            let was = if count == 1 { "was" } else { "were" };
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
        // Faces and ranges are both in order, so one pass over each is enough.
        while ranges.next_if(|range| *range.end() < face).is_some() {}
        !ranges.peek().is_some_and(|range| range.contains(&face))
    };
    let kept: Vec<_> = (0..geometry.triangles.len()).map(is_kept).collect();
    retain(&mut geometry.triangles, &kept);
    retain(&mut geometry.properties, &kept);

    let corners = geometry.triangles.as_flattened().to_vec();
    let (corners, used) = compact(corners, geometry.positions.len());
    geometry.triangles = corners.as_chunks().0.to_vec();
    geometry.positions = Vec::from_iter(used.iter().map(|&at| geometry.positions[at as usize]));
}

fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    items.retain(|_| is_kept.next() == Some(&true));
}
