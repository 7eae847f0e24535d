//! Reads MTL material libraries. A fault in one is only a warning, since the geometry does not
//! depend on it.

use std::path::{Path, PathBuf};

use glam::{DAffine2, DVec2};

use super::NO_MATERIAL;
use super::statements::{self, Statement};
use crate::formats::common::error::quoted;
use crate::formats::common::reading::Reading;
use crate::formats::common::text::{parse_numbers, split_word};
use crate::formats::common::{FileError, QuickMap, Result, images};
use crate::models::mesh::{AlphaMode, Material, Texture, Wrap};

/// Numeric statements that `Material` has no field for. They are kept for writing MTL again.
const KEPT: &str = "ka ks ns ni tf illum sharpness ps pc pcr aniso anisor";

/// The materials of all the libraries that a model names.
#[derive(Default)]
pub struct Libraries {
    materials: QuickMap<String, Material>,
    loaded: Vec<PathBuf>,
    /// Whether one could not be read, which explains any material that is missing.
    incomplete: bool,
}

impl Libraries {
    /// Loads what `mtllib` names: one file with spaces in its name, or several files.
    pub fn load(&mut self, names: &str, reading: &mut Reading) {
        let is_library = |name: &str| name.to_ascii_lowercase().ends_with(".mtl");
        let mut find = |name| reading.references.find(name, None);
        let mut files = vec![find(names.trim_matches('"'))];
        if files[0].is_err() && names.split_ascii_whitespace().all(is_library) {
            files = names.split_ascii_whitespace().map(find).collect();
        }
        for file in files {
            if let Err(error) = file.and_then(|path| self.load_file(&path, reading)) {
                reading.warn(format!("a material library is left out: {error}"));
                self.incomplete = true;
            }
        }
    }

    /// The material for a `usemtl`. One that no library has keeps its name, with the default look.
    pub fn material(&self, name: &str, reading: &mut Reading) -> Option<Material> {
        if let Some(material) = self.materials.get(name) {
            return Some(material.clone());
        } else if name == NO_MATERIAL {
            return None;
        } else if !self.incomplete {
            reading.warn(format!("the material {} is not defined", quoted(name)));
        }
        Some(named(name))
    }

    fn load_file(&mut self, path: &Path, reading: &mut Reading) -> Result<()> {
        if self.loaded.iter().any(|known| known == path) {
            return Ok(());
        }
        self.loaded.push(path.to_owned());
        let bytes = reading.references.load(path)?;
        let file_name = Path::new(path.file_name().unwrap_or_default());
        let mut materials = Vec::new();
        reading.without_progress(|reading| {
            statements::for_each(&reading.decode(&bytes), reading, |statement, reading| {
                if statement.keyword.eq_ignore_ascii_case("newmtl") {
                    materials.push(named(statement.name()));
                } else if let Some(material) = materials.last_mut()
                    && let Err(error) = apply(statement, material, path.parent(), reading)
                {
                    reading.warn(error.at_line(statement.line).in_file(file_name).to_string());
                }
                Ok(())
            })
        })?;
        for mut material in materials {
            // Programs in which a map replaces the colour leave it black, which would hide the map.
            if material.base_color_texture.is_some() && material.base_color[..3] == [0.0; 3] {
                material.base_color[..3].fill(1.0);
            }
            // The first definition of a name wins.
            let name = material.name.clone();
            self.materials.entry(name).or_insert(material);
        }
        Ok(())
    }
}

fn named(name: &str) -> Material {
    Material {
        name: name.to_owned(),
        ..Material::default()
    }
}

fn apply(
    statement: &Statement,
    material: &mut Material,
    folder: Option<&Path>,
    reading: &mut Reading,
) -> Result<()> {
    let keyword = statement.keyword.to_ascii_lowercase();
    if keyword.starts_with("map_") || ["bump", "norm", "disp", "decal", "refl"].contains(&&*keyword)
    {
        let (options, texture) = load_map(statement.name(), folder, reading);
        let slot = match &*keyword {
            "map_kd" => &mut material.base_color_texture,
            "map_ke" => &mut material.emissive_texture,
            "norm" => &mut material.normal_texture,
            _ => &mut None,
        };
        slot.clone_from(&texture);
        // The statement is kept verbatim where the fields alone could not reproduce it.
        if texture.is_some() && (!options.is_empty() || !has_field(&keyword)) {
            let start = format!("{} {options}", statement.keyword);
            (material.native.mtl).push((start.trim_end().to_owned(), texture));
        }
        return Ok(());
    }
    let mut values = || three_numbers(statement, reading);
    match &*keyword {
        "kd" => material.base_color[..3].copy_from_slice(&values()?.0),
        "ke" => material.emissive = values()?.0,
        "pm" => material.metallic = values()?.0[0],
        "pr" => material.roughness = values()?.0[0],
        "d" => set_opacity(material, values()?.0[0]),
        // `Tr` is transparency in some exporters and opacity in others. A value that would make the
        // surface invisible must be the latter, and is ignored. An earlier `d` wins.
        "tr" => match 1.0 - values()?.0[0] {
            opacity if opacity > 0.0 && material.base_color[3] == 1.0 => {
                set_opacity(material, opacity)
            }
            _ => {}
        },
        keyword if KEPT.split(' ').any(|known| known == keyword) => {
            let (values, count) = values()?;
            let values: Vec<_> = values[..count].iter().map(f32::to_string).collect();
            let line = format!("{} {}", statement.keyword, values.join(" "));
            material.native.mtl.push((line, None));
        }
        _ => reading.lose(format!("MTL's {}", quoted(statement.keyword))),
    }
    Ok(())
}

/// Whether a map is one that [`Material`] has a field for.
pub fn has_field(keyword: &str) -> bool {
    let mut fields = ["map_kd", "map_ke", "norm"].into_iter();
    fields.any(|field| field.eq_ignore_ascii_case(keyword))
}

fn set_opacity(material: &mut Material, opacity: f32) {
    material.base_color[3] = opacity.clamp(0.0, 1.0);
    material.alpha_mode = match opacity < 1.0 {
        true => AlphaMode::Blend,
        false => AlphaMode::Opaque,
    };
}

/// Parses a colour, in which one number stands for all three, and also returns the count of
/// numbers.
fn three_numbers(statement: &Statement, reading: &mut Reading) -> Result<([f32; 3], usize)> {
    let mut numbers = [0.0; 3];
    let count = parse_numbers(statement.arguments(), &mut numbers, 1, reading)?;
    let values = if count == 3 { numbers } else { [numbers[0]; 3] }.map(|value| value as f32);
    match values.iter().all(|value| value.is_finite()) {
        true => Ok((values, count)),
        false => Err(FileError::malformed("a number is not finite")),
    }
}

/// Splits a map's arguments into its options and its file, and loads the file.
fn load_map<'a>(
    arguments: &'a str,
    folder: Option<&Path>,
    reading: &mut Reading,
) -> (&'a str, Option<Texture>) {
    let (mut rest, mut wrap) = (arguments, Wrap::Repeat);
    let (mut scale, mut offset) = (DVec2::ONE, DVec2::ZERO);
    while let (option, after) = split_word(rest)
        && option.starts_with('-')
        && !after.is_empty()
    {
        // Every option has one value, and some have more numbers.
        let value;
        (value, rest) = split_word(after);
        if (option, value) == ("-clamp", "on") {
            wrap = Wrap::Clamp;
        }
        let number = |word: &str| word.replace(',', ".").parse::<f64>().ok();
        let mut numbers = Vec::from_iter(number(value));
        // The last word is the file's name, even if it looks like a number.
        while let (word, after) = split_word(rest)
            && let Some(found) = number(word).filter(|_| !after.is_empty())
        {
            numbers.push(found);
            rest = after;
        }
        // A third number is for 3D textures.
        let u_and_v = numbers.iter().enumerate().take(2);
        for (axis, &number) in u_and_v.filter(|pair| pair.1.is_finite()) {
            match option {
                "-s" => scale[axis] = number,
                "-o" => offset[axis] = number,
                _ => {}
            }
        }
    }
    // The file's `v` points up and a mesh's down, so the transform is flipped at both ends.
    offset.y = 1.0 - scale.y - offset.y;
    let options = arguments[..arguments.len() - rest.len()].trim_end();
    if rest.is_empty() {
        return (options, None);
    }
    let texture = images::load(rest.trim_matches('"'), folder, reading);
    let texture = images::or_warn(texture, reading).map(|texture| Texture {
        wrap: [wrap; 2],
        uv_transform: DAffine2::from_cols(scale * DVec2::X, scale * DVec2::Y, offset),
        ..texture
    });
    (options, texture)
}
