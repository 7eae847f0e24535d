//! Writes an MTL material library, and the textures beside it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use glam::DAffine2;

use super::NO_MATERIAL;
use crate::formats::common::text::{one_line, split_word};
use crate::formats::common::writing::Writing;
use crate::formats::common::{QuickMap, Result};
use crate::models::mesh::{AlphaMode, Material, Model, Texture, Wrap};

/// The first line of the OBJ and MTL files written here.
pub const SIGNATURE: &str = "# Written by clipspace\n";

/// A material library that has been written.
pub struct Library {
    pub file_name: String,
    /// The name that it gives each material in use, by index.
    pub names: QuickMap<usize, String>,
}

/// Writes the materials that the model uses, if there are any.
pub fn write(model: &Model, writing: &mut Writing) -> Result<Option<Library>> {
    let meshes = model.stored_meshes().filter(|mesh| !mesh.is_empty());
    let mut used: Vec<_> = meshes.filter_map(|mesh| mesh.material).collect();
    used.sort_unstable();
    used.dedup();
    if used.is_empty() {
        return Ok(None);
    } else if writing.is_stream {
        writing.warn("materials are left out: a device or a pipe has no folder for an MTL file");
        return Ok(None);
    }

    let mut text = SIGNATURE.to_owned();
    let mut indices = QuickMap::<String, usize>::default();
    for index in used {
        let material = &model.materials[index];
        let mut name = one_line(&material.name);
        if name.is_empty() || name == NO_MATERIAL {
            name = format!("material{index}");
        }
        // `usemtl` goes by name, so the names must be distinct.
        while indices.contains_key(&name) {
            name = format!("{name}-{index}");
        }
        text += &format!("\nnewmtl {name}\n");
        text += &statements(material, writing)?;
        indices.insert(name, index);
    }
    // The library of the OBJ that is being replaced goes with it, if both were written here.
    let model_path = writing.path;
    let stale = |name: &str, path: &Path| {
        starts_with(model_path, &format!("{SIGNATURE}mtllib {name}\n"))
            && starts_with(path, SIGNATURE)
    };
    Ok(Some(Library {
        file_name: writing.companion((&writing.stem(), "mtl"), text.as_bytes(), stale)?,
        names: (indices.into_iter().map(|(name, index)| (index, name))).collect(),
    }))
}

fn starts_with(path: &Path, start: &str) -> bool {
    let mut found = vec![0; start.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut found));
    read.is_ok() && found == start.as_bytes()
}

fn statements(material: &Material, writing: &mut Writing) -> Result<String> {
    let [red, green, blue, alpha] = material.base_color;
    let mut text = format!("Kd {red} {green} {blue}\n");
    if material.alpha_mode != AlphaMode::Opaque {
        text += &format!("d {alpha}\n");
    }
    if material.emissive != [0.0; 3] {
        let [red, green, blue] = material.emissive;
        text += &format!("Ke {red} {green} {blue}\n");
    }
    if (material.metallic, material.roughness) != (0.0, 1.0) {
        text += &format!("Pm {}\nPr {}\n", material.metallic, material.roughness);
    }

    let maps = [
        ("map_Kd", &material.base_color_texture),
        ("map_Ke", &material.emissive_texture),
        ("norm", &material.normal_texture),
    ];
    let native = &material.native.mtl;
    let is_for = |start: &str, keyword: &str| split_word(start).0.eq_ignore_ascii_case(keyword);
    for (keyword, texture) in maps {
        let Some(texture) = texture else { continue };
        let matrix = texture.uv_transform.matrix2;
        // An MTL map can scale and offset the first UV set, but not rotate it or use another.
        if texture.uv_set != 0 || matrix.x_axis.y != 0.0 || matrix.y_axis.x != 0.0 {
            writing.lose("textures that are turned, or have coordinates of their own");
            continue;
        }
        // The statement as it was read has the map's options.
        let original = native.iter().rfind(|(start, _)| is_for(start, keyword));
        let start =
            original.map_or_else(|| map_start(keyword, texture), |(start, _)| start.clone());
        text += &format!("{start} {}\n", writing.texture_file(texture)?);
    }
    for (start, texture) in native {
        match texture {
            _ if maps.iter().any(|(keyword, _)| is_for(start, keyword)) => {}
            Some(texture) => text += &format!("{start} {}\n", writing.texture_file(texture)?),
            None => text += &format!("{start}\n"),
        }
    }
    Ok(text)
}

/// A map statement up to its file name: the keyword, and the options that the texture needs.
fn map_start(keyword: &str, texture: &Texture) -> String {
    let mut start = keyword.to_owned();
    if texture.wrap == [Wrap::Clamp; 2] {
        start += " -clamp on";
    }
    if texture.uv_transform != DAffine2::IDENTITY {
        let [across, _, _, down, u, v] = texture.uv_transform.to_cols_array();
        // The offset is converted to the file's `v`, which points up.
        start += &format!(" -s {across} {down} 1 -o {u} {} 0", 1.0 - down - v);
    }
    start
}
