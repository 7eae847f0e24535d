//! These flags say how `clip` and `slice` cut and cap.

use anyhow::bail;
use clipspace::Backend;
use clipspace::mesh::{ColorSpace, Material, Mesh, Model};
use clipspace::section::Cutter;

use crate::app::builder::WithSome;
use crate::app::flags::numbers;

pub const CAPS: &str = "Caps";
const REPAIRS: &str = "Models that are not watertight";

#[derive(clap::Args, Default, PartialEq)]
#[group(skip)]
pub struct CuttingFlags {
    /// Cap the cut, so that a solid stays watertight
    #[arg(long, help_heading = CAPS)]
    cap: bool,
    /// Cap it in this colour: RRGGBB, or R,G,B from 0 to 1
    #[arg(long, alias = "cap-colour", value_name = "COLOUR", value_parser = color, help_heading = CAPS)]
    cap_color: Option<[f32; 4]>,
    /// Cap it in this material of the model; with --cap-color, names a new one
    #[arg(long, value_name = "NAME", help_heading = CAPS)]
    cap_material: Option<String>,

    /// Close the gaps in a section up to this wide; 0 closes none [default: cracks and small holes]
    #[arg(long, value_name = "DISTANCE", value_parser = distance, allow_hyphen_values = true, help_heading = REPAIRS)]
    max_gap: Option<f64>,
    /// Take a vertex this near a plane to be on it [default: what the files can hold]
    #[arg(long, value_name = "DISTANCE", value_parser = distance, allow_hyphen_values = true, help_heading = REPAIRS)]
    tolerance: Option<f64>,
}

impl CuttingFlags {
    pub fn has_caps(&self) -> bool {
        self.cap || self.cap_color.is_some() || self.cap_material.is_some()
    }

    /// All that can be set up before the model is read.
    pub fn cutter(&self, backend: Backend) -> anyhow::Result<Cutter> {
        Ok(Cutter::new(backend)?
            .with_caps(self.has_caps())
            .with_some(self.tolerance, Cutter::with_tolerance)
            .with_some(self.max_gap, Cutter::with_max_gap))
    }

    pub fn with_material(&self, cutter: Cutter, model: &Model) -> anyhow::Result<Cutter> {
        let mut material = Material::default();
        match (self.cap_color, &self.cap_material) {
            (None, None) => return Ok(cutter),
            (Some(color), name) => {
                material.name = name.as_deref().unwrap_or("cap").into();
                material.base_color = color;
            }
            (None, Some(name)) => match model.materials.iter().find(|known| known.name == *name) {
                Some(known) => material = known.clone(),
                None => {
                    let names = model.materials.iter().map(|known| &*known.name);
                    let names: Vec<_> = names.filter(|name| !name.is_empty()).take(20).collect();
                    let known = match names[..] {
                        [] => "none".into(),
                        _ => names.join(", "),
                    };
                    bail!(
                        "--cap-material: the model has no material `{name}` (it has {known}): \
                         add --cap-color to make one"
                    );
                }
            },
        }
        Ok(cutter.with_cap_material(material))
    }
}

pub fn distance(text: &str) -> Result<f64, String> {
    let value = numbers::number(text)?;
    (value >= 0.0)
        .then_some(value)
        .ok_or_else(|| "a distance cannot be negative".into())
}

/// Parses an sRGB colour into a linear one.
fn color(text: &str) -> Result<[f32; 4], String> {
    let digits = text.trim_start_matches('#');
    let is_hexadecimal = digits.len() == 6 && digits.chars().all(|d| d.is_ascii_hexdigit());
    let channels = match u32::from_str_radix(digits, 16) {
        Ok(bits) if is_hexadecimal => {
            Some([16, 8, 0].map(|at| f64::from(bits >> at & 255) / 255.0))
        }
        _ => numbers::numbers::<3>(text).ok(),
    };
    let [red, green, blue] = channels
        .filter(|channels| channels.iter().all(|channel| (0.0..=1.0).contains(channel)))
        .ok_or("expected six hexadecimal digits, such as d02020, or R,G,B from 0 to 1")?;
    // The library's conversion from sRGB is reached through a mesh's colours.
    let mut swatch = Mesh::default();
    swatch.color_space = ColorSpace::Srgb;
    swatch
        .colors
        .push([red as f32, green as f32, blue as f32, 1.0]);
    Ok(swatch.linear_color(0))
}
