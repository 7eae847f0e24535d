//! From the rows of a PLY file to a model.

use super::header::{Element, Header, Meaning};
use super::read::whole_number;
use crate::mesh::files::faces::{Faces, strip_triangles, triangulate};
use crate::mesh::files::reading::Reading;
use crate::mesh::files::repair::scale_byte_colors;
use crate::mesh::files::source::{reserve, vertex_index};
use crate::mesh::files::{FileError, HashMap, Result, images};
use crate::mesh::{ColorSpace, Material, Mesh, Model};

/// The values of one row, of any element.
#[derive(Default)]
pub struct Row {
    pub position: [f64; 3],
    pub normal: [f32; 3],
    pub uv: [f32; 2],
    pub color: [f32; 4],
    pub ends: [f64; 2],
    pub texture: u32,
    pub corners: Vec<f64>,
    pub corner_uvs: Vec<f32>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    Vertices,
    Faces,
    Strips,
    Edges,
    Points,
    #[default]
    Other,
}

impl Kind {
    fn of(element: &Element) -> Self {
        match &*element.name {
            "vertex" => Self::Vertices,
            "face" => Self::Faces,
            "tristrips" => Self::Strips,
            "edge" if element.has_all(Meaning::End, 2) => Self::Edges,
            "edge" if element.has(Meaning::Corners) => Self::Faces,
            "point" if element.has(Meaning::End(0)) => Self::Points,
            _ => Self::Other,
        }
    }
}

/// What a face says about all its corners.
#[derive(Clone, Copy)]
struct FaceLook {
    color: Option<[f32; 4]>,
    texture: u32,
}

/// What has been read so far.
#[derive(Default)]
pub struct Parts {
    /// Its triangles are the faces before the first that needs more than copying.
    pub mesh: Mesh,
    /// The element being read, and what it has.
    pub kind: Kind,
    has_normals: bool,
    has_uvs: bool,
    has_colors: bool,
    has_alpha: bool,
    /// From the header, since faces may come before vertices.
    vertex_count: u32,
    faces: Faces,
    /// Whether faces have colours or texture coordinates. Only then are the next two filled.
    has_looks: bool,
    looks: Vec<FaceLook>,
    corner_uvs: Vec<Option<[f32; 2]>>,
}

impl Parts {
    pub fn new(header: &Header) -> Result<Self> {
        let mut parts = Self::default();
        for element in header.elements.iter().filter(|element| element.count > 0) {
            let lacks = |what: &str| {
                let cause = format!("the `{}` element has no {what}", element.name);
                Err(FileError::malformed(cause).at("header"))
            };
            match Kind::of(element) {
                Kind::Vertices if !element.has_all(Meaning::Position, 2) => {
                    return lacks("x and y");
                }
                Kind::Vertices if parts.vertex_count > 0 => {
                    return Err(
                        FileError::malformed("there are two `vertex` elements").at("header")
                    );
                }
                Kind::Vertices => {
                    parts.vertex_count =
                        vertex_index(element.count.try_into().unwrap_or(usize::MAX))?;
                }
                Kind::Faces | Kind::Strips if !element.has(Meaning::Corners) => {
                    return lacks("list `vertex_indices`");
                }
                Kind::Faces => {
                    parts.has_looks |= element.has_all(Meaning::Color, 3)
                        || element.has(Meaning::CornerUvs)
                        || element.has(Meaning::TextureNumber);
                }
                _ => {}
            }
        }
        Ok(parts)
    }

    /// Prepares for an element whose count the file can hold.
    pub fn start(&mut self, element: &Element) -> Result<()> {
        self.kind = Kind::of(element);
        self.has_normals = element.has_all(Meaning::Normal, 3);
        self.has_uvs = element.has_all(Meaning::Uv, 2);
        self.has_colors = element.has_all(Meaning::Color, 3);
        self.has_alpha = element.has(Meaning::Color(3));
        let count_if = |present: bool| if present { element.count } else { 0 };
        if self.kind == Kind::Vertices {
            reserve(&mut self.mesh.positions, element.count)?;
            reserve(&mut self.mesh.normals, count_if(self.has_normals))?;
            reserve(&mut self.mesh.uvs, count_if(self.has_uvs))?;
            reserve(&mut self.mesh.colors, count_if(self.has_colors))?;
        } else if self.kind == Kind::Faces && self.takes_bare_triangles() {
            reserve(&mut self.mesh.triangles, element.count)?;
        }
        Ok(())
    }

    /// Whether a triangle may go straight into the mesh.
    pub fn takes_bare_triangles(&self) -> bool {
        !self.has_looks && self.faces.sizes.is_empty()
    }

    pub fn add_blank_vertices(&mut self, count: usize) {
        let total = self.mesh.positions.len() + count;
        let total_if = |present: bool| if present { total } else { 0 };
        self.mesh.positions.resize(total, [0.0; 3]);
        self.mesh
            .normals
            .resize(total_if(self.has_normals), [0.0; 3]);
        self.mesh.uvs.resize(total_if(self.has_uvs), [0.0; 2]);
        self.mesh.colors.resize(total_if(self.has_colors), [1.0; 4]);
    }

    pub fn add(&mut self, row: &Row) -> Result<()> {
        let [red, green, blue, alpha] = row.color;
        let color = [red, green, blue, if self.has_alpha { alpha } else { 1.0 }];
        let color = self.has_colors.then_some(color);
        match self.kind {
            Kind::Vertices => {
                self.mesh.positions.push(row.position);
                self.mesh
                    .normals
                    .extend(self.has_normals.then_some(row.normal));
                self.mesh.uvs.extend(self.has_uvs.then_some(row.uv));
                self.mesh.colors.extend(color);
            }
            Kind::Faces => {
                let texture = row.texture;
                self.add_face(&row.corners, &row.corner_uvs, FaceLook { color, texture })?;
            }
            Kind::Strips => {
                for strip in row.corners.split(|&corner| corner == -1.0) {
                    let strip = strip.iter().map(|&corner| self.index(corner));
                    let strip = strip.collect::<Result<Vec<_>>>()?;
                    self.mesh.triangles.extend(strip_triangles(&strip));
                }
            }
            Kind::Edges => {
                (self.mesh.lines).push([self.index(row.ends[0])?, self.index(row.ends[1])?])
            }
            Kind::Points => self.mesh.points.push(self.index(row.ends[0])?),
            Kind::Other => {}
        }
        Ok(())
    }

    #[inline]
    fn index(&self, value: f64) -> Result<u32> {
        let (index, count) = (whole_number(value, "a vertex index")?, self.vertex_count);
        if index >= count {
            let cause =
                format!("vertex {index} is used, but the file has {count}, numbered from 0");
            return Err(FileError::malformed(cause));
        }
        Ok(index)
    }

    fn add_face(&mut self, corners: &[f64], uvs: &[f32], look: FaceLook) -> Result<()> {
        match *corners {
            [] => {}
            [a] => self.mesh.points.push(self.index(a)?),
            [a, b] => self.mesh.lines.push([self.index(a)?, self.index(b)?]),
            [a, b, c] if self.takes_bare_triangles() => {
                (self.mesh.triangles).push([self.index(a)?, self.index(b)?, self.index(c)?]);
            }
            _ => {
                for &corner in corners {
                    self.faces.corners.push(self.index(corner)?);
                }
                self.faces.sizes.push(corners.len() as u32);
                if self.has_looks {
                    let uvs = uvs.as_chunks().0;
                    (self.corner_uvs).extend((0..corners.len()).map(|at| uvs.get(at).copied()));
                    self.looks.push(look);
                }
            }
        }
        Ok(())
    }

    pub fn into_model(mut self, textures: &[String], reading: &mut Reading) -> Model {
        if self.mesh.is_empty() && self.faces.sizes.is_empty() {
            self.mesh.points = (0..self.vertex_count).collect();
        }
        let mut model = Model::default();
        if self.has_looks {
            model.meshes = self.split_by_looks(textures.len().max(1));
        } else {
            let triangles = self.faces.into_triangles(&self.mesh.positions);
            self.mesh.triangles.extend(triangles);
            model.meshes.push(self.mesh);
        }
        for (number, mesh) in model.meshes.iter_mut().enumerate() {
            if !mesh.colors.is_empty() {
                mesh.color_space = ColorSpace::Srgb;
                scale_byte_colors(&mut mesh.colors);
            }
            mesh.uvs.iter_mut().for_each(|[_, v]| *v = 1.0 - *v);
            if let Some(name) = textures.get(number).filter(|_| !mesh.uvs.is_empty())
                && let Some(texture) = images::or_warn(images::load(name, None, reading), reading)
            {
                mesh.material = Some(model.materials.len());
                model.materials.push(Material {
                    name: texture.name.clone(),
                    base_color_texture: Some(texture),
                    ..Material::default()
                });
            }
        }
        model
    }

    /// A mesh for each texture, with a vertex for each look that faces give one of the file's.
    /// A last mesh has the primitives that have no look.
    fn split_by_looks(self, textures: usize) -> Vec<Mesh> {
        let shared = &self.mesh;
        let has_uvs = !shared.uvs.is_empty() || self.corner_uvs.iter().any(Option::is_some);
        let has_colors = !shared.colors.is_empty() || self.looks.iter().any(|l| l.color.is_some());
        let mut meshes = vec![Mesh::default(); textures];
        let mut indices = HashMap::default();
        let mut corners = self.faces.corners.iter().zip(&self.corner_uvs);
        let mut face = Vec::new();
        for (&size, look) in self.faces.sizes.iter().zip(&self.looks) {
            let texture = (look.texture as usize).min(textures - 1);
            let mesh = &mut meshes[texture];
            face.clear();
            for (&vertex, uv) in corners.by_ref().take(size as usize) {
                let at = vertex as usize;
                let uv = uv.or(shared.uvs.get(at).copied()).unwrap_or_default();
                let color = shared
                    .colors
                    .get(at)
                    .copied()
                    .or(look.color)
                    .unwrap_or([1.0; 4]);
                let key = (
                    texture,
                    vertex,
                    uv.map(f32::to_bits),
                    color.map(f32::to_bits),
                );
                face.push(*indices.entry(key).or_insert_with(|| {
                    mesh.positions.push(shared.positions[at]);
                    mesh.normals.extend(shared.normals.get(at));
                    mesh.uvs.extend(has_uvs.then_some(uv));
                    mesh.colors.extend(has_colors.then_some(color));
                    mesh.positions.len() as u32 - 1
                }));
            }
            triangulate(&mesh.positions, &face, &mut mesh.triangles);
        }
        meshes.push(self.mesh);
        meshes
    }
}
