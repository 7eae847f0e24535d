//! Gathers a model's meshes into a few large lists, since each list costs a compute pass.

use std::collections::HashMap;
use std::sync::Arc;

use clipspace::mesh::{AlphaMode, Material, Mesh, Model, Texture, TextureDecoder};
use clipspace::{Input, Topology};
use glam::{DVec3, Vec4};
use image::RgbaImage;
use image::imageops::{FilterType, resize};

/// The most corners in a part. Even if no two share a vertex, its buffers fit in their bindings.
const MAX_CORNERS: usize = 3 << 20;
/// The largest texture that every device takes, and that is worth its memory in a viewer.
const MAX_TEXTURE_SIDE: u32 = 4096;
/// The colour of a mesh that has none.
const PLAIN: [f32; 4] = [0.56, 0.62, 0.7, 1.0];

/// A decoded texture.
pub struct Image {
    pub source: Texture,
    /// The mipmaps, from the largest down to one texel.
    pub levels: Vec<RgbaImage>,
}

/// What the meshes in one part must have in common.
#[derive(Clone, Default)]
pub struct Surface {
    pub image: Option<Arc<Image>>,
    pub alpha_mode: AlphaMode,
}

/// Primitives of one kind with one surface.
pub struct Part {
    pub topology: Topology,
    pub surface: Surface,
    pub positions: Vec<[f32; 4]>,
    pub indices: Vec<u32>,
    /// For each vertex: a normal, texture coordinates and a colour.
    pub attributes: Vec<[f32; 9]>,
    pub has_normals: bool,
    /// The colour of all vertices, if they have the same. The shader then need not fetch it.
    pub color: Option<[f32; 4]>,
    /// The runs of primitives: where each starts here, its mesh, and where it starts in that.
    runs: Vec<[usize; 3]>,
}

impl Part {
    pub fn new(topology: Topology, surface: Surface) -> Self {
        Self {
            topology,
            surface,
            positions: Vec::new(),
            indices: Vec::new(),
            attributes: Vec::new(),
            has_normals: false,
            color: None,
            runs: Vec::new(),
        }
    }

    pub fn input(&self) -> Input<'_> {
        Input::new(self.topology, &self.positions).with_indices(&self.indices)
    }

    /// The mesh that a primitive came from, and its number there.
    pub fn origin(&self, primitive: usize) -> (usize, usize) {
        let after = self.runs.partition_point(|run| run[0] <= primitive);
        let [start, mesh, first] = self.runs[after - 1];
        (mesh, first + primitive - start)
    }

    /// The point with these weights in a primitive.
    pub fn point(&self, primitive: usize, weights: [f32; 3]) -> glam::DVec4 {
        let corners = self.topology.corners();
        let vertices = &self.indices[primitive * corners..][..corners];
        let term = |(&vertex, weight): (&u32, f32)| {
            Vec4::from(self.positions[vertex as usize]).as_dvec4() * f64::from(weight)
        };
        vertices.iter().zip(weights).map(term).sum()
    }

    /// The colour of a primitive's first corner.
    pub fn color_of(&self, primitive: usize) -> [f32; 4] {
        let vertex = self.indices[primitive * self.topology.corners()];
        let [.., red, green, blue, alpha] = self.attributes[vertex as usize];
        [red, green, blue, alpha]
    }

    /// Adds a vertex, and gives its index.
    pub fn push(
        &mut self,
        position: [f32; 4],
        normal: [f32; 3],
        uv: [f32; 2],
        color: [f32; 4],
    ) -> u32 {
        let ([x, y, z], [u, v], [red, green, blue, alpha]) = (normal, uv, color);
        let is_uniform = self.positions.is_empty() || self.color == Some(color);
        self.color = is_uniform.then_some(color);
        self.has_normals |= normal != [0.0; 3];
        self.positions.push(position);
        self.attributes
            .push([x, y, z, u, v, red, green, blue, alpha]);
        self.positions.len() as u32 - 1
    }

    fn takes(&self, topology: Topology, surface: &Surface, corners: usize) -> bool {
        let image = |surface: &Surface| surface.image.as_ref().map(Arc::as_ptr);
        self.topology == topology
            && self.surface.alpha_mode == surface.alpha_mode
            && image(&self.surface) == image(surface)
            && self.indices.len() + corners <= MAX_CORNERS
    }
}

pub fn arrange(
    model: &Model,
    weights: &[Vec<f64>],
    origin: DVec3,
    warnings: &mut Vec<String>,
) -> Vec<Arc<Part>> {
    let mut images = HashMap::new();
    let mut decoder = TextureDecoder::new().with_largest_side(MAX_TEXTURE_SIDE);
    let mut parts: Vec<Part> = Vec::new();
    for (number, mesh) in model.meshes.iter().enumerate() {
        let material = mesh.material.map(|material| &model.materials[material]);
        let texture = material.and_then(|material| material.base_color_texture.as_ref());
        let image = texture
            .filter(|_| !mesh.uvs.is_empty())
            .and_then(|texture| {
                let key = (texture.encoded.as_ptr(), texture.wrap, texture.nearest);
                let image = images
                    .entry(key)
                    .or_insert_with(|| decode(texture, &mut decoder, warnings));
                image.clone()
            });
        let alpha_mode = material
            .map(|material| material.alpha_mode)
            .unwrap_or_default();
        let surface = Surface { image, alpha_mode };
        let weights = weights.get(number).map_or(&[][..], Vec::as_slice);
        for (topology, indices) in [
            (Topology::Triangles, mesh.triangles.as_flattened()),
            (Topology::Lines, mesh.lines.as_flattened()),
            (Topology::Points, &mesh.points),
        ] {
            for (chunk, indices) in indices.chunks(MAX_CORNERS).enumerate() {
                let found =
                    (parts.iter()).position(|part| part.takes(topology, &surface, indices.len()));
                let at = found.unwrap_or_else(|| {
                    parts.push(Part::new(topology, surface.clone()));
                    parts.len() - 1
                });
                let part = &mut parts[at];
                let [start, first] =
                    [part.indices.len(), chunk * MAX_CORNERS].map(|n| n / topology.corners());
                part.runs.push([start, number, first]);
                append(part, mesh, indices, color_of(mesh, material), |vertex| {
                    let position = (DVec3::from(mesh.positions[vertex]) - origin).extend(1.0);
                    (position * *weights.get(vertex).unwrap_or(&1.0))
                        .as_vec4()
                        .into()
                });
            }
        }
    }
    parts.into_iter().map(Arc::new).collect()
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
    color: Vec4,
    position: impl Fn(usize) -> [f32; 4],
) {
    let mut renumbered = vec![None; mesh.positions.len()];
    for vertex in indices.iter().map(|&vertex| vertex as usize) {
        let index = *renumbered[vertex].get_or_insert_with(|| {
            part.push(
                position(vertex),
                mesh.normals.get(vertex).copied().unwrap_or_default(),
                mesh.uvs.get(vertex).copied().unwrap_or_default(),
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
