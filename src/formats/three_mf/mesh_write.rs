//! Writing the meshes of one 3MF object, and the resources that give them their looks.

use std::io::{self, Write};
use std::sync::Arc;

use glam::Vec4;

use super::looks::{Color, WRAPS};
use super::part::Look;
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

/// Where the corners of one mesh's triangles find their looks: in a group, at these indices.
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
        let meshes: Vec<_> = meshes
            .iter()
            .copied()
            .filter(|m| !m.triangles.is_empty())
            .collect();
        let solid = Solid::new(&meshes, self.warnings);
        let all = (meshes.iter().enumerate())
            .flat_map(|(at, mesh)| (0..mesh.triangles.len()).map(move |face| (at, face)));
        let faces = all.enumerate();
        let mut faces = (faces.filter(|&(at, _)| !is_degenerate(solid.triangles[at]))).peekable();
        let Some(&(_, first)) = faces.peek() else {
            return Ok(None);
        };
        let kind = solid.kind(kind, self.warnings);
        let has_look = |mesh: &&Mesh| {
            mesh.material.is_some() || !mesh.colors.is_empty() || mesh.has_face_colors()
        };
        if meshes
            .iter()
            .any(|mesh| !mesh.uvs.is_empty() && mesh.texture(self.materials).is_none())
        {
            self.warnings.lose("texture coordinates with no texture");
        }
        let has_looks = meshes.iter().any(has_look);
        let looks = meshes.iter().filter(|_| has_looks);
        let looks = looks
            .map(|mesh| self.looks(mesh))
            .collect::<io::Result<Vec<_>>>()?;
        let look = |(mesh, face): (usize, usize)| -> Option<Look> {
            let (group, indices) = looks.get(mesh)?;
            Some((
                *group,
                match indices {
                    Indices::First => [0; 3],
                    Indices::ByFace(all) => [all[face]; 3],
                    Indices::ByVertex(all) => {
                        meshes[mesh].triangles[face].map(|at| all[at as usize])
                    }
                },
            ))
        };

        let (id, usual) = (
            self.next_id(),
            look(first).map(|(group, [index, ..])| (group, [index; 3])),
        );
        write!(self.out, r#"<object id="{id}" type="{kind}"{start}"#)?;
        if let Some((group, [index, ..])) = usual {
            write!(self.out, r#" pid="{group}" pindex="{index}""#)?;
        }
        writeln!(self.out, ">{group}<mesh>\n<vertices>")?;
        for position in &solid.positions {
            for (start, value) in ["<vertex x=\"", "\" y=\"", "\" z=\""]
                .into_iter()
                .zip(position.to_array())
            {
                self.out.write_all(start.as_bytes())?;
                write_number(self.out, value)?;
            }
            self.out.write_all(b"\"/>\n")?;
        }
        self.out.write_all(b"</vertices>\n<triangles>\n")?;
        for (at, face) in faces {
            let own = look(face).filter(|&own| Some(own) != usual);
            self.triangle(
                solid.turned(at, solid.triangles[at]),
                own.map(|(group, indices)| (group, solid.turned(at, indices))),
            )?;
        }
        self.out.write_all(b"</triangles>\n</mesh></object>\n")?;
        Ok(Some(id))
    }

    fn triangle(&mut self, corners: [u32; 3], look: Option<Look>) -> io::Result<()> {
        let mut fields = |starts: &[&str], values: &[u32]| {
            (starts.iter().zip(values))
                .try_for_each(|(start, &value)| write_integer(self.out, start, value.into()))
        };
        fields(&["<triangle v1=\"", "\" v2=\"", "\" v3=\""], &corners)?;
        if let Some((group, [a, b, c])) = look {
            let count = if a == b && a == c { 2 } else { 4 };
            fields(
                &["\" pid=\"", "\" p1=\"", "\" p2=\"", "\" p3=\""],
                &[group, a, b, c][..count],
            )?;
        }
        self.out.write_all(b"\"/>\n")
    }

    /// Writes the group that gives a mesh its look.
    fn looks(&mut self, mesh: &Mesh) -> io::Result<(u32, Indices)> {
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
            let base = format!(
                r##"<base name="{name}" displaycolor="#{:08X}"/>"##,
                u32::from_be_bytes(color)
            );
            writeln!(
                self.out,
                r#"<basematerials id="{id}">{base}</basematerials>"#
            )?;
            self.written.insert(mesh.material, id);
        }
        Ok((self.written[&mesh.material], Indices::First))
    }

    /// Writes a group with each colour once, and returns it with the index of each.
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
            let stem = texture
                .name
                .replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            let stem = if stem.is_empty() { "texture" } else { &stem };
            let path = format!(
                "/3D/Textures/{id}/{stem}.{}",
                extension_of(bytes).unwrap_or_default()
            );
            let kind = common_media_type(bytes).unwrap_or_default();
            let [u, v] = (texture.wrap)
                .map(|wrap| WRAPS.iter().find(|w| w.0 == wrap).map_or("wrap", |w| w.1));
            let filter = if texture.nearest { "nearest" } else { "auto" };
            write!(
                self.out,
                r#"<m:texture2d id="{id}" path="{path}" contenttype="{kind}""#
            )?;
            writeln!(
                self.out,
                r#" tilestyleu="{u}" tilestylev="{v}" filter="{filter}"/>"#
            )?;
            self.images.push((path, bytes.clone()));
            self.textures.insert(key, id);
        }
        let (id, texture_id) = (self.next_id(), self.textures[&key]);
        writeln!(
            self.out,
            r#"<m:texture2dgroup id="{id}" texid="{texture_id}">"#
        )?;
        for &uv in &mesh.uvs {
            let [u, v] = texture.place_of(uv);
            writeln!(self.out, r#"<m:tex2coord u="{u}" v="{v}"/>"#)?;
        }
        writeln!(self.out, "</m:texture2dgroup>")?;
        Ok((id, Indices::ByVertex((0..mesh.uvs.len() as u32).collect())))
    }
}

/// A linear colour in sRGB.
fn bytes(linear: Vec4) -> Color {
    (ColorSpace::Linear.convert(linear.into(), ColorSpace::Srgb))
        .map(|value| (value * 255.0 + 0.5) as u8)
}
