//! Splits the triangles of a 3MF object into a mesh for each of their materials.

use std::path::Path;

use super::package::Package;
use super::part::{PartGeometry, PropertyRef};
use super::properties::{self, Color, Group, PropertyGroups};
use crate::formats::common::reading::{Reading, short_name};
use crate::formats::common::{FileError, QuickMap, Result, images};
use crate::models::mesh::face_colors::CHANNELS;
use crate::models::mesh::{ColorSpace, Material, Mesh, Property, Texture};

/// What the triangles of one mesh have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Surface {
    Plain,
    /// The id of a group, and an index there.
    Material(u32, u32),
    Colors,
    /// The id of a texture.
    Texture(u32),
}

/// A corner's attribute: a colour, or the bits of its texture coordinates. Bits can be sorted.
type Detail = (Color, [u32; 2]);
const NO_DETAIL: Detail = ([0; 4], [0; 2]);

/// The materials that one part's meshes have been given so far.
#[derive(Default)]
pub struct Palette {
    known: QuickMap<Surface, Option<usize>>,
    colors: QuickMap<Color, usize>,
}

pub struct Context<'a, 'b> {
    pub properties: &'a PropertyGroups,
    pub palette: &'a mut Palette,
    pub materials: &'a mut Vec<Material>,
    pub package: &'a mut Package,
    pub reading: &'a mut Reading<'b>,
}

impl Context<'_, '_> {
    pub fn meshes(&mut self, geometry: PartGeometry) -> Vec<Mesh> {
        if geometry.properties.is_empty() {
            return vec![Mesh::new(geometry.positions, geometry.triangles)];
        }
        let (mut surfaces, mut surface_indices) = (Vec::new(), QuickMap::default());
        for (index, &corners) in geometry.triangles.iter().enumerate() {
            let property = geometry.properties.get(index).copied().flatten();
            let resolved = property.map(|property| self.resolve(property));
            if resolved == Some(None) {
                let warning = "triangles whose material or colour is not defined have none";
                self.reading.warn(warning);
            }
            let plain = (Surface::Plain, [NO_DETAIL; 3]);
            let (surface, details) = resolved.flatten().unwrap_or(plain);
            let at = *surface_indices.entry(surface).or_insert_with(|| {
                surfaces.push((surface, Vec::new()));
                surfaces.len() - 1
            });
            let face = [0, 1, 2].map(|corner| (corners[corner], details[corner]));
            surfaces[at].1.push(face);
        }
        let mesh = |(surface, faces)| self.mesh(surface, faces, &geometry.positions);
        surfaces.into_iter().map(mesh).collect()
    }

    /// Looks up a triangle's properties. Returns `None` if an id or an index is not defined.
    fn resolve(&self, (mut id, mut indices): PropertyRef) -> Option<(Surface, [Detail; 3])> {
        fn each<T: Copy>(all: &[T], indices: [u32; 3]) -> Option<[T; 3]> {
            let [a, b, c] = indices.map(|index| all.get(index as usize).copied());
            Some([a?, b?, c?])
        }
        if let Group::Layers(top, all) = self.properties.groups.get(&id)? {
            (id, indices) = (*top, each(all, indices)?);
        }
        match self.properties.groups.get(&id)? {
            // A material cannot vary across a triangle, so the first corner decides.
            Group::Materials(all) => (all.get(indices[0] as usize))
                .map(|_| (Surface::Material(id, indices[0]), [NO_DETAIL; 3])),
            Group::Colors(all) => {
                let details = each(all, indices)?.map(|color| (color, [0; 2]));
                Some((Surface::Colors, details))
            }
            Group::Uvs(texture, all) => {
                let details = each(all, indices)?.map(|uv| ([0; 4], uv.map(f32::to_bits)));
                Some((Surface::Texture(*texture), details))
            }
            // 3MF does not let a layer be layered itself.
            Group::Layers(..) => None,
        }
    }

    fn mesh(
        &mut self,
        surface: Surface,
        mut faces: Vec<[(u32, Detail); 3]>,
        positions: &[[f64; 3]],
    ) -> Mesh {
        let mut mesh = Mesh::default();
        let is_flat = |[a, b, c]: &[(u32, Detail); 3]| a.1 == b.1 && a.1 == c.1;
        let has_gradients = surface == Surface::Colors && !faces.iter().all(is_flat);
        if surface != Surface::Colors {
            mesh.material = self.material(surface);
        } else if !has_gradients {
            // If every triangle has one colour, they become face colours, and no vertex has to be
            // split.
            let colors: Vec<_> = faces.iter().map(|[(_, (color, _)), ..]| *color).collect();
            self.color(&mut mesh, &colors);
            for (_, detail) in faces.as_flattened_mut() {
                *detail = NO_DETAIL;
            }
        }
        // Each distinct pair of a position and an attribute becomes a vertex, in the file's order.
        let mut vertices = faces.as_flattened().to_vec();
        vertices.sort_unstable();
        vertices.dedup();
        let index_of = |corner| vertices.partition_point(|&other| other < corner) as u32;
        mesh.triangles = faces.iter().map(|face| face.map(index_of)).collect();
        mesh.positions = Vec::from_iter(vertices.iter().map(|&(at, _)| positions[at as usize]));
        let details = vertices.iter().map(|&(_, detail)| detail);
        if has_gradients {
            mesh.colors = Vec::from_iter(details.map(|(color, _)| properties::fractions(color)));
            mesh.color_space = ColorSpace::Srgb;
        } else if let Surface::Texture(_) = surface {
            mesh.uvs = details.map(|(_, uv)| uv.map(f32::from_bits)).collect();
        }
        mesh
    }

    /// Gives a mesh the colour of each face, or a material if all have the same.
    fn color(&mut self, mesh: &mut Mesh, colors: &[Color]) {
        if colors.iter().all(|&color| color == colors[0]) {
            mesh.material = Some(*self.palette.colors.entry(colors[0]).or_insert_with(|| {
                self.materials.push(properties::material("", colors[0]));
                self.materials.len() - 1
            }));
            return;
        }
        let is_opaque = colors.iter().all(|color| color[3] == 0xff);
        let count = if is_opaque { 3 } else { 4 };
        let channel = |at: usize| {
            let values = Vec::from_iter(colors.iter().map(|color| color[at]));
            Property::new(CHANNELS[at], 1, &values)
        };
        mesh.face_properties = (0..count).map(channel).collect();
    }

    fn material(&mut self, surface: Surface) -> Option<usize> {
        if let Some(&known) = self.palette.known.get(&surface) {
            return known;
        }
        let material = match surface {
            Surface::Material(id, index) => match &self.properties.groups[&id] {
                Group::Materials(all) => all
                    .get(index as usize)
                    .map(|(name, color)| properties::material(name, *color)),
                _ => None,
            },
            Surface::Texture(id) => {
                images::or_warn(self.texture(id), self.reading).map(Material::textured)
            }
            Surface::Plain | Surface::Colors => None,
        };
        let index = material.is_some().then_some(self.materials.len());
        self.materials.extend(material);
        *self.palette.known.entry(surface).or_insert(index)
    }

    fn texture(&mut self, id: u32) -> Result<Texture> {
        let missing = || FileError::malformed(format!("texture {id} is not defined"));
        let texture = self.properties.textures.get(&id).ok_or_else(missing)?;
        let bytes = self.package.bytes(&texture.name, self.reading)?;
        images::extension_of(&bytes)
            .ok_or_else(|| FileError::unsupported(format!("texture {id} is not an image")))?;
        let stem = Path::new(&texture.name).file_stem().unwrap_or_default();
        Ok(Texture {
            name: short_name(&stem.to_string_lossy()).to_owned(),
            encoded: bytes.into(),
            ..texture.clone()
        })
    }
}
