//! From the triangles of a 3MF object to a mesh for each of their materials.

use super::looks::{self, Color, Group, Looks};
use super::package::Package;
use super::part::{Look, PartGeometry};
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

/// What a corner has beside its position: a colour, or the bits of texture coordinates.
type Detail = (Color, [u32; 2]);
const NO_DETAIL: Detail = ([0; 4], [0; 2]);

/// The materials that one part's meshes have been given so far.
#[derive(Default)]
pub struct Palette {
    known: QuickMap<Surface, Option<usize>>,
    colors: QuickMap<Color, usize>,
}

pub struct Context<'a, 'b> {
    pub looks: &'a Looks,
    pub palette: &'a mut Palette,
    pub materials: &'a mut Vec<Material>,
    pub package: &'a mut Package,
    pub reading: &'a mut Reading<'b>,
}

impl Context<'_, '_> {
    pub fn meshes(&mut self, geometry: PartGeometry) -> Vec<Mesh> {
        if geometry.looks.is_empty() {
            return vec![Mesh::new(geometry.positions, geometry.triangles)];
        }
        let (mut surfaces, mut numbers) = (Vec::new(), QuickMap::default());
        for (index, &corners) in geometry.triangles.iter().enumerate() {
            let look = geometry.looks.get(index).copied().flatten();
            let (surface, details) = look
                .map_or(Some((Surface::Plain, [NO_DETAIL; 3])), |look| {
                    self.resolve(look)
                })
                .unwrap_or_else(|| {
                    self.reading
                        .warn("triangles whose material or colour is not defined have none");
                    (Surface::Plain, [NO_DETAIL; 3])
                });
            let at = *numbers.entry(surface).or_insert_with(|| {
                surfaces.push((surface, Vec::new()));
                surfaces.len() - 1
            });
            surfaces[at]
                .1
                .push([0, 1, 2].map(|at| (corners[at], details[at])));
        }
        let mesh = |(surface, faces)| self.mesh(surface, faces, &geometry.positions);
        surfaces.into_iter().map(mesh).collect()
    }

    fn resolve(&self, (mut id, mut indices): Look) -> Option<(Surface, [Detail; 3])> {
        fn each<T: Copy>(all: &[T], [a, b, c]: [u32; 3]) -> Option<[T; 3]> {
            Some([
                *all.get(a as usize)?,
                *all.get(b as usize)?,
                *all.get(c as usize)?,
            ])
        }
        if let Group::Layers(top, all) = self.looks.groups.get(&id)? {
            (id, indices) = (*top, each(all, indices)?);
        }
        match self.looks.groups.get(&id)? {
            Group::Materials(all) => (all.get(indices[0] as usize))
                .map(|_| (Surface::Material(id, indices[0]), [NO_DETAIL; 3])),
            Group::Colors(all) => Some((
                Surface::Colors,
                each(all, indices)?.map(|color| (color, [0; 2])),
            )),
            Group::Uvs(texture, all) => {
                let details = each(all, indices)?.map(|uv| ([0; 4], uv.map(f32::to_bits)));
                Some((Surface::Texture(*texture), details))
            }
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
            let colors: Vec<_> = faces.iter().map(|[(_, (color, _)), ..]| *color).collect();
            self.color(&mut mesh, &colors);
            faces
                .as_flattened_mut()
                .iter_mut()
                .for_each(|corner| corner.1 = NO_DETAIL);
        }
        let mut vertices = faces.as_flattened().to_vec();
        vertices.sort_unstable();
        vertices.dedup();
        let number = |corner| vertices.partition_point(|&other| other < corner) as u32;
        mesh.triangles = faces.iter().map(|face| face.map(number)).collect();
        mesh.positions = vertices
            .iter()
            .map(|&(at, _)| positions[at as usize])
            .collect();
        if has_gradients {
            mesh.colors = vertices
                .iter()
                .map(|(_, detail)| looks::fractions(detail.0))
                .collect();
            mesh.color_space = ColorSpace::Srgb;
        } else if let Surface::Texture(_) = surface {
            mesh.uvs = vertices
                .iter()
                .map(|(_, detail)| detail.1.map(f32::from_bits))
                .collect();
        }
        mesh
    }

    /// Gives a mesh the colour of each face, or a material if all have the same.
    fn color(&mut self, mesh: &mut Mesh, colors: &[Color]) {
        if colors.iter().all(|&color| color == colors[0]) {
            mesh.material = Some(*self.palette.colors.entry(colors[0]).or_insert_with(|| {
                self.materials.push(looks::material("", colors[0]));
                self.materials.len() - 1
            }));
            return;
        }
        let count = if colors.iter().all(|color| color[3] == 0xff) {
            3
        } else {
            4
        };
        let channel = |at: usize| {
            Property::new(
                CHANNELS[at],
                1,
                &Vec::from_iter(colors.iter().map(|c| c[at])),
            )
        };
        mesh.face_properties = (0..count).map(channel).collect();
    }

    fn material(&mut self, surface: Surface) -> Option<usize> {
        if let Some(&known) = self.palette.known.get(&surface) {
            return known;
        }
        let material = match surface {
            Surface::Material(id, index) => match &self.looks.groups[&id] {
                Group::Materials(all) => all
                    .get(index as usize)
                    .map(|(name, color)| looks::material(name, *color)),
                _ => None,
            },
            Surface::Texture(id) => {
                images::or_warn(self.texture(id), self.reading).map(|texture| Material {
                    name: texture.name.clone(),
                    base_color_texture: Some(texture),
                    ..Material::default()
                })
            }
            Surface::Plain | Surface::Colors => None,
        };
        let index = material.is_some().then_some(self.materials.len());
        self.materials.extend(material);
        *self.palette.known.entry(surface).or_insert(index)
    }

    fn texture(&mut self, id: u32) -> Result<Texture> {
        let missing = || FileError::malformed(format!("texture {id} is not defined"));
        let texture = self.looks.textures.get(&id).ok_or_else(missing)?;
        let bytes = self.package.bytes(&texture.name, self.reading)?;
        images::extension_of(&bytes)
            .ok_or_else(|| FileError::unsupported(format!("texture {id} is not an image")))?;
        let stem = std::path::Path::new(&texture.name)
            .file_stem()
            .unwrap_or_default();
        Ok(Texture {
            name: short_name(&stem.to_string_lossy()).to_owned(),
            encoded: bytes.into(),
            ..texture.clone()
        })
    }
}
