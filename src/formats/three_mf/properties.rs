//! Parses 3MF's property groups, which give triangles their materials, colours and texture
//! coordinates.

use super::xml::Element;
use crate::formats::common::error::quoted;
use crate::formats::common::reading::{Reading, short_name};
use crate::formats::common::{QuickMap, Result};
use crate::models::mesh::{AlphaMode, ColorSpace, Material, Texture, Wrap};

/// Red, green, blue and alpha in sRGB.
pub type Color = [u8; 4];

/// A property group: the list that the indices on a triangle's corners point into.
pub enum Group {
    Materials(Vec<(String, Color)>),
    Colors(Vec<Color>),
    /// The id of a texture, and coordinates in it.
    Uvs(u32, Vec<[f32; 2]>),
    /// The id of the group of the top layer, and indices into that.
    Layers(u32, Vec<u32>),
}

pub const WRAPS: [(Wrap, &str); 4] = [
    (Wrap::Repeat, "wrap"),
    (Wrap::Mirror, "mirror"),
    (Wrap::Clamp, "clamp"),
    (Wrap::Clamp, "none"),
];

#[derive(Default)]
pub struct PropertyGroups {
    pub groups: QuickMap<u32, Group>,
    /// The textures by id. Each has the path of its image as its name, and no image yet.
    pub textures: QuickMap<u32, Texture>,
    /// The group being read.
    current: u32,
    /// Where the top layer is in the lists of the layered group being read.
    top_layer: usize,
}

impl PropertyGroups {
    /// Parses an element if it belongs to a property group, and returns whether it did.
    pub fn take(&mut self, element: &Element, reading: &mut Reading) -> Result<bool> {
        let text = |name| element.get(name).unwrap_or_default();
        let words = |name| text(name).split_ascii_whitespace();
        // A list may be shorter than there are layers, and then the rest is zero.
        let entry = |name, at| words(name).nth(at).map_or(0, |w| w.parse().unwrap_or(0));
        let group = match (element.name, self.groups.get_mut(&self.current)) {
            ("basematerials", _) => Group::Materials(Vec::new()),
            ("colorgroup", _) => Group::Colors(Vec::new()),
            ("texture2dgroup", _) => Group::Uvs(element.required("texid")?, Vec::new()),
            ("multiproperties", _) => {
                reading.lose("all but the top layer of layered materials");
                self.top_layer = words("pids").count().saturating_sub(1);
                Group::Layers(entry("pids", self.top_layer), Vec::new())
            }
            ("texture2d", _) => {
                let id = element.required("id")?;
                self.textures.insert(id, texture(element)?);
                return Ok(true);
            }
            (name, group) => {
                match (name, group) {
                    ("base", Some(Group::Materials(all))) => {
                        let name = short_name(text("name"));
                        all.push((name.to_owned(), color(text("displaycolor"), reading)));
                    }
                    ("color", Some(Group::Colors(all))) => all.push(color(text("color"), reading)),
                    ("tex2coord", Some(Group::Uvs(_, all))) => {
                        // 3MF's `v` points up, and a mesh's points down.
                        all.push([element.required("u")?, 1.0 - element.required::<f32>("v")?]);
                    }
                    ("multi", Some(Group::Layers(_, all))) => {
                        all.push(entry("pindices", self.top_layer))
                    }
                    _ => return Ok(false),
                }
                return Ok(true);
            }
        };
        self.current = element.required("id")?;
        self.groups.insert(self.current, group);
        Ok(true)
    }
}

fn texture(element: &Element) -> Result<Texture> {
    let wrap = |name| WRAPS.iter().find(|pair| Some(pair.1) == element.get(name));
    Ok(Texture {
        name: element.required("path")?,
        wrap: ["tilestyleu", "tilestylev"]
            .map(|name| wrap(name).map_or(Wrap::Repeat, |pair| pair.0)),
        nearest: element.get("filter") == Some("nearest"),
        ..Texture::default()
    })
}

/// Parses `#RRGGBB` or `#RRGGBBAA`.
fn color(text: &str, reading: &mut Reading) -> Color {
    let text = text.trim();
    let digits = text.trim_start_matches('#');
    match (digits.len(), u32::from_str_radix(digits, 16)) {
        (6, Ok(value)) => (value << 8 | 0xff).to_be_bytes(),
        (8, Ok(value)) => value.to_be_bytes(),
        _ => {
            let text = quoted(text);
            reading.warn(format!("{text} is not a colour, and was read as white"));
            [0xff; 4]
        }
    }
}

pub fn fractions(color: Color) -> [f32; 4] {
    color.map(|channel| f32::from(channel) / 255.0)
}

pub fn material(name: &str, color: Color) -> Material {
    Material {
        name: name.to_owned(),
        base_color: ColorSpace::Srgb.convert(fractions(color), ColorSpace::Linear),
        alpha_mode: match color[3] {
            0xff => AlphaMode::Opaque,
            _ => AlphaMode::Blend,
        },
        ..Material::default()
    }
}
