//! Packs a model's meshes into parts. A shape that many objects share is stored once, and instanced.

use std::collections::HashMap;
use std::sync::Arc;

use clipspace::Topology;
use clipspace::mesh::{Material, Mesh, Model, Texture, TextureDecoder, Wrap};
use glam::{Affine2, DAffine3, DMat4, DVec3, Mat4, Vec4};
use image::RgbaImage;
use image::imageops::{FilterType, resize};

use super::Owners;
use super::parts::{Image, InstanceSource, Part, Surface};

/// The most corners in a part. Even if no two share a vertex, its buffers fit in their bindings.
const MAX_CORNERS: usize = 3 << 20;
/// The largest texture that every device takes, and that is worth its memory in a viewer.
const MAX_TEXTURE_SIDE: u32 = 4096;
/// The colour of a mesh that has none.
const PLAIN: [f32; 4] = [0.56, 0.62, 0.7, 1.0];

/// Some of a mesh's primitives, as a mesh of one of the parts.
struct Stored {
    part: usize,
    mesh: u32,
    material: u32,
    first: usize,
}

type ImageKey = (*const u8, [Wrap; 2], bool);

struct Arranger<'a> {
    model: &'a Model,
    parts: Vec<Part>,
    images: HashMap<ImageKey, Option<Arc<Image>>>,
    decoder: TextureDecoder,
    warnings: &'a mut Vec<String>,
}

/// `weights` holds the `w` of each mesh's vertices, or nothing where they are all one. The parts' world
/// has its origin at `origin`.
pub fn arrange(
    model: &Model,
    weights: &[Vec<f64>],
    owners: &Owners,
    origin: DVec3,
    warnings: &mut Vec<String>,
) -> Vec<Arc<Part>> {
    let mut arranger = Arranger {
        model,
        parts: Vec::new(),
        images: HashMap::new(),
        decoder: TextureDecoder::new().with_largest_side(MAX_TEXTURE_SIDE),
        warnings,
    };
    for (number, mesh) in model.meshes.iter().enumerate() {
        let stored = arranger.store(mesh, weights.get(number).map_or(&[], Vec::as_slice), origin);
        arranger.place(&stored, Mat4::IDENTITY, owners.of_meshes[number]);
    }
    let mut shapes = HashMap::new();
    for instance in model.instances() {
        let [low, high] = instance.shape.bounds().unwrap_or_default().map(DVec3::from);
        // A shape is stored about its own centre, and the offset goes into the matrix in f64. That keeps f32
        // precise for a model that is far from the origin.
        let middle = low.midpoint(high);
        let stored = shapes
            .entry(Arc::as_ptr(instance.shape))
            .or_insert_with(|| {
                let meshes = instance.shape.meshes().iter();
                meshes
                    .flat_map(|mesh| arranger.store(mesh, &[], middle))
                    .collect::<Vec<_>>()
            });
        let placed = DAffine3::from_translation(-origin)
            * instance.transform
            * DAffine3::from_translation(middle);
        let object = owners.of_instances[instance.object];
        arranger.place(stored, DMat4::from(placed).as_mat4(), object);
    }
    arranger.parts.into_iter().map(Part::finish).collect()
}

impl Arranger<'_> {
    fn store(&mut self, mesh: &Mesh, weights: &[f64], origin: DVec3) -> Vec<Stored> {
        let colored = mesh.with_face_colors_on_vertices();
        let mesh = colored.as_ref().unwrap_or(mesh);
        let material = mesh.material.map(|index| &self.model.materials[index]);
        let surface = self.surface_of(mesh, material);
        let mut stored = Vec::new();
        for (topology, indices) in [
            (Topology::Triangles, mesh.triangles.as_flattened()),
            (Topology::Lines, mesh.lines.as_flattened()),
            (Topology::Points, &mesh.points),
        ] {
            for (portion, indices) in indices.chunks(MAX_CORNERS).enumerate() {
                let takes = |part: &Part| {
                    part.topology == topology && part.indices.len() + indices.len() <= MAX_CORNERS
                };
                let at = self.parts.iter().position(takes).unwrap_or_else(|| {
                    self.parts.push(Part::new(topology));
                    self.parts.len() - 1
                });
                let part = &mut self.parts[at];
                append(part, mesh, indices, material, |vertex| {
                    let position = (DVec3::from(mesh.positions[vertex]) - origin).extend(1.0);
                    let w = weights.get(vertex).copied().unwrap_or(1.0);
                    (position * w).as_vec4().into()
                });
                stored.push(Stored {
                    part: at,
                    mesh: part.end_mesh(),
                    material: part.material_of(&surface),
                    first: portion * MAX_CORNERS / topology.corners(),
                });
            }
        }
        stored
    }

    fn place(&mut self, stored: &[Stored], matrix: Mat4, object: Option<usize>) {
        for one in stored {
            let first = one.first;
            self.parts[one.part].place(
                one.mesh,
                one.material,
                matrix,
                InstanceSource { object, first },
            );
        }
    }

    fn surface_of(&mut self, mesh: &Mesh, material: Option<&Material>) -> Surface {
        let texture = material.and_then(|material| material.base_color_texture.as_ref());
        let image = texture
            .filter(|_| !mesh.uvs.is_empty())
            .and_then(|texture| {
                // Materials share their encoded images, so the address identifies one.
                let key = (texture.encoded.as_ptr(), texture.wrap, texture.nearest);
                let decoded = || decode(texture, &mut self.decoder, self.warnings);
                self.images.entry(key).or_insert_with(decoded).clone()
            });
        let alpha_mode = material
            .map(|material| material.alpha_mode)
            .unwrap_or_default();
        Surface { image, alpha_mode }
    }
}

fn color_of(mesh: &Mesh, material: Option<&Material>) -> Vec4 {
    match material {
        Some(material) => material.base_color.into(),
        None if mesh.colors.is_empty() => PLAIN.into(),
        None => Vec4::ONE,
    }
}

fn append(
    part: &mut Part,
    mesh: &Mesh,
    indices: &[u32],
    material: Option<&Material>,
    position: impl Fn(usize) -> [f32; 4],
) {
    let color = color_of(mesh, material);
    let texture = material.and_then(|material| material.base_color_texture.as_ref());
    let tiling = texture.map_or(Affine2::IDENTITY, |texture| {
        texture.uv_transform.as_affine2()
    });
    // Only the vertices that these indices use are copied.
    let mut renumbered = vec![None; mesh.positions.len()];
    for vertex in indices.iter().map(|&vertex| vertex as usize) {
        let index = *renumbered[vertex].get_or_insert_with(|| {
            let uv = mesh.uvs.get(vertex).copied().unwrap_or_default();
            part.push(
                position(vertex),
                mesh.normals.get(vertex).copied().unwrap_or_default(),
                tiling.transform_point2(uv.into()).into(),
                (color * Vec4::from(mesh.linear_color(vertex))).into(),
            )
        });
        part.indices.push(index);
    }
}

fn decode(
    texture: &Texture,
    decoder: &mut TextureDecoder,
    warnings: &mut Vec<String>,
) -> Option<Arc<Image>> {
    let warn = |error| warnings.push(format!("texture `{}` is not shown: {error}", texture.name));
    let pixels = decoder.decode(texture).map_err(warn).ok()?;
    let largest = RgbaImage::from_raw(pixels.width, pixels.height, pixels.rgba);
    let halve = |level: &RgbaImage| {
        let [width, height] = [level.width(), level.height()].map(|side| (side / 2).max(1));
        (level.dimensions() != (1, 1)).then(|| resize(level, width, height, FilterType::Triangle))
    };
    Some(Arc::new(Image {
        source: texture.clone(),
        levels: std::iter::successors(largest, halve).collect(),
    }))
}
