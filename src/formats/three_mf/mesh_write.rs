//! Writes the meshes of one 3MF object, and the property groups for their materials, colours and
//! textures.

use std::io::{self, Write};
use std::sync::Arc;

use glam::Vec4;

use super::part::PropertyRef;
use super::properties::{Color, WRAPS};
use super::solid::Solid;
use super::xml::escaped;
use crate::formats::common::QuickMap;
use crate::formats::common::atomic::Sink;
use crate::formats::common::images::{common_media_type, extension_of};
use crate::formats::common::text::{write_integer, write_number};
use crate::formats::common::warnings::Warnings;
use crate::models::mesh::edge_table::is_degenerate;
use crate::models::mesh::{ColorSpace, Material, Mesh, Texture, Wrap};

/// The colour of triangles that have none, in an object where others have.
const PLAIN: Color = [0xcc, 0xcc, 0xcc, 0xff];

pub struct MeshWriter<'a, 'b> {
    pub out: &'a mut Sink<'b>,
    materials: &'a [Material],
    pub warnings: &'a mut Warnings,
    last_id: u32,
    /// The id of each material that has been written, by the model's index.
    written: QuickMap<Option<usize>, u32>,
    /// The id of each texture, by the address of its bytes and how it is sampled.
    textures: QuickMap<(*const u8, [Wrap; 2], bool), u32>,
    /// The images to put in the file, with their paths.
    pub images: Vec<(String, Arc<[u8]>)>,
}

/// The indices that one mesh's triangles have into its property group.
enum Indices {
    First,
    ByFace(Vec<u32>),
    ByVertex(Vec<u32>),
}

impl<'a, 'b> MeshWriter<'a, 'b> {
    pub fn new(
        out: &'a mut Sink<'b>,
        materials: &'a [Material],
        warnings: &'a mut Warnings,
    ) -> Self {
        Self {
            out,
            materials,
            warnings,
            last_id: 0,
            written: QuickMap::default(),
            textures: QuickMap::default(),
            images: Vec::new(),
        }
    }

    pub fn next_id(&mut self) -> u32 {
        self.last_id += 1;
        self.last_id
    }

    /// Writes an object of these meshes. `kind` is the type that it came with, `start` has its other
    /// attributes, and `group` its metadata.
    pub fn object(
        &mut self,
        meshes: &[&Mesh],
        kind: &str,
        start: &str,
        group: &str,
    ) -> io::Result<Option<u32>> {
        let mut meshes = meshes.to_vec();
        meshes.retain(|mesh| !mesh.triangles.is_empty());
        let solid = Solid::new(&meshes, self.warnings);
        // The solid has one list of triangles, so each is paired with its mesh and its index there.
        let all = (meshes.iter().enumerate())
            .flat_map(|(at, mesh)| (0..mesh.triangles.len()).map(move |face| (at, face)));
        let faces = all.enumerate();
        let mut faces = (faces.filter(|&(at, _)| !is_degenerate(solid.triangles[at]))).peekable();
        let Some(&(_, first)) = faces.peek() else {
            return Ok(None);
        };
        let kind = solid.kind(kind, self.warnings);
        let has_property = |mesh: &&Mesh| {
            mesh.material.is_some() || !mesh.colors.is_empty() || mesh.has_face_colors()
        };
        let has_bare_uvs =
            |mesh: &&Mesh| !mesh.uvs.is_empty() && mesh.texture(self.materials).is_none();
        if meshes.iter().any(has_bare_uvs) {
            self.warnings.lose("texture coordinates with no texture");
        }
        // A resource must come before the object that uses it. If one mesh has a group, all get one.
        let mut groups = Vec::new();
        if meshes.iter().any(has_property) {
            for mesh in &meshes {
                groups.push(self.property_group(mesh)?);
            }
        }
        let property = |(mesh, face): (usize, usize)| -> Option<PropertyRef> {
            let (group, indices) = groups.get(mesh)?;
            let corners = match indices {
                Indices::First => [0; 3],
                Indices::ByFace(all) => [all[face]; 3],
                Indices::ByVertex(all) => meshes[mesh].triangles[face].map(|at| all[at as usize]),
            };
            Some((*group, corners))
        };

        let id = self.next_id();
        // The first triangle's property is the object's default, which others need not repeat.
        let default = property(first).map(|(group, [index, ..])| (group, [index; 3]));
        write!(self.out, r#"<object id="{id}" type="{kind}"{start}"#)?;
        if let Some((group, [index, ..])) = default {
            write!(self.out, r#" pid="{group}" pindex="{index}""#)?;
        }
        writeln!(self.out, ">{group}<mesh>\n<vertices>")?;
        for position in &solid.positions {
            let starts = ["<vertex x=\"", "\" y=\"", "\" z=\""];
            for (start, value) in starts.into_iter().zip(position.to_array()) {
                self.out.write_all(start.as_bytes())?;
                write_number(self.out, value)?;
            }
            self.out.write_all(b"\"/>\n")?;
        }
        self.out.write_all(b"</vertices>\n<triangles>\n")?;
        for (at, face) in faces {
            let stated = property(face).filter(|&found| Some(found) != default);
            let stated = stated.map(|(group, indices)| (group, solid.oriented(at, indices)));
            self.triangle(solid.oriented(at, solid.triangles[at]), stated)?;
        }
        self.out.write_all(b"</triangles>\n</mesh></object>\n")?;
        Ok(Some(id))
    }

    fn triangle(&mut self, corners: [u32; 3], property: Option<PropertyRef>) -> io::Result<()> {
        let mut fields = |starts: &[&str], values: &[u32]| {
            (starts.iter().zip(values))
                .try_for_each(|(start, &value)| write_integer(self.out, start, value.into()))
        };
        fields(&["<triangle v1=\"", "\" v2=\"", "\" v3=\""], &corners)?;
        if let Some((group, [a, b, c])) = property {
            // `p2` and `p3` default to `p1`.
            let count = if a == b && a == c { 2 } else { 4 };
            let starts = ["\" pid=\"", "\" p1=\"", "\" p2=\"", "\" p3=\""];
            fields(&starts, &[group, a, b, c][..count])?;
        }
        self.out.write_all(b"\"/>\n")
    }

    /// Writes a mesh's property group: its texture, or else its colours, or else its material.
    fn property_group(&mut self, mesh: &Mesh) -> io::Result<(u32, Indices)> {
        let material = mesh.material.map(|at| &self.materials[at]);
        let tint = material.map_or(Vec4::ONE, Material::tint);
        if let Some(texture) = mesh.texture(self.materials) {
            if common_media_type(&texture.encoded).is_some() {
                if tint != Vec4::ONE || !mesh.colors.is_empty() || mesh.has_face_colors() {
                    self.warnings.lose("colours under a texture");
                }
                return self.uvs(mesh, texture);
            }
            self.warnings.lose(texture.as_uncommon());
        }
        // A triangle has one property, so the material's colour is multiplied into the others.
        let tinted = |space: ColorSpace, color| {
            bytes(Vec4::from(space.convert(color, ColorSpace::Linear)) * tint)
        };
        if let Some(colors) = mesh.face_colors() {
            let (id, indices) =
                self.colors(colors.into_iter().map(|c| tinted(ColorSpace::Srgb, c)))?;
            return Ok((id, Indices::ByFace(indices)));
        } else if !mesh.colors.is_empty() {
            let (id, indices) =
                self.colors(mesh.colors.iter().map(|&c| tinted(mesh.color_space, c)))?;
            return Ok((id, Indices::ByVertex(indices)));
        }
        if !self.written.contains_key(&mesh.material) {
            let id = self.next_id();
            let (name, color) =
                material.map_or((String::new(), PLAIN), |m| (escaped(&m.name), bytes(tint)));
            let color = u32::from_be_bytes(color);
            let base = format!(r##"<base name="{name}" displaycolor="#{color:08X}"/>"##);
            let group = format!(r#"<basematerials id="{id}">{base}</basematerials>"#);
            writeln!(self.out, "{group}")?;
            self.written.insert(mesh.material, id);
        }
        Ok((self.written[&mesh.material], Indices::First))
    }

    /// Writes a group with each distinct colour once. Returns its id, and an index for each colour.
    fn colors(&mut self, colors: impl Iterator<Item = Color>) -> io::Result<(u32, Vec<u32>)> {
        let (id, mut known, mut indices) = (self.next_id(), QuickMap::default(), Vec::new());
        writeln!(self.out, r#"<m:colorgroup id="{id}">"#)?;
        for color in colors.map(u32::from_be_bytes) {
            let next = known.len() as u32;
            indices.push(*known.entry(color).or_insert(next));
            if indices.last() == Some(&next) {
                writeln!(self.out, r##"<m:color color="#{color:08X}"/>"##)?;
            }
        }
        writeln!(self.out, "</m:colorgroup>").map(|()| (id, indices))
    }

    fn uvs(&mut self, mesh: &Mesh, texture: &Texture) -> io::Result<(u32, Indices)> {
        let key = (texture.encoded.as_ptr(), texture.wrap, texture.nearest);
        if !self.textures.contains_key(&key) {
            let (id, bytes) = (self.next_id(), &texture.encoded);
            let stem = (texture.name).replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            let stem = if stem.is_empty() { "texture" } else { &stem };
            let extension = extension_of(bytes).unwrap_or_default();
            // A folder for each texture keeps equal names apart.
            let path = format!("/3D/Textures/{id}/{stem}.{extension}");
            let kind = common_media_type(bytes).unwrap_or_default();
            let [u, v] = (texture.wrap)
                .map(|wrap| WRAPS.iter().find(|w| w.0 == wrap).map_or("wrap", |w| w.1));
            let filter = if texture.nearest { "nearest" } else { "auto" };
            let image = format!(r#"path="{path}" contenttype="{kind}""#);
            let sampler = format!(r#"tilestyleu="{u}" tilestylev="{v}" filter="{filter}""#);
            writeln!(self.out, r#"<m:texture2d id="{id}" {image} {sampler}/>"#)?;
            self.images.push((path, bytes.clone()));
            self.textures.insert(key, id);
        }
        let id = self.next_id();
        let texid = self.textures[&key];
        writeln!(self.out, r#"<m:texture2dgroup id="{id}" texid="{texid}">"#)?;
        for &uv in &mesh.uvs {
            let [u, v] = texture.place_of(uv);
            writeln!(self.out, r#"<m:tex2coord u="{u}" v="{v}"/>"#)?;
        }
        writeln!(self.out, "</m:texture2dgroup>")?;
        Ok((id, Indices::ByVertex((0..mesh.uvs.len() as u32).collect())))
    }
}

/// Converts a linear colour to 8-bit sRGB.
fn bytes(linear: Vec4) -> Color {
    (ColorSpace::Linear.convert(linear.into(), ColorSpace::Srgb))
        .map(|value| (value * 255.0 + 0.5) as u8)
}
