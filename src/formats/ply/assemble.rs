//! Assembles a model from the rows of a PLY file.

use super::element::{Element, Kind, Meaning};
use super::header::Header;
use super::read::whole_number;
use super::{CORNER_UVS, DOUBLES, NO_ALPHA, attributes, textures};
use crate::formats::common::error::quoted;
use crate::formats::common::faces::{Faces, strip_triangles};
use crate::formats::common::reading::Reading;
use crate::formats::common::stream::{reserve, vertex_index};
use crate::formats::common::{FileError, Result};
use crate::models::mesh::{Mesh, Model, Property, Scalar};

/// The values of one row that are not kept as properties.
#[derive(Default)]
pub struct Row {
    pub position: [f64; 3],
    pub ends: [f64; 2],
    pub corners: Vec<f64>,
    /// The bytes of the column at hand.
    pub bytes: Vec<u8>,
}

/// The kept columns of an element.
#[derive(Default)]
pub struct Table {
    pub meanings: Vec<Meaning>,
    pub properties: Vec<Property>,
}

impl Table {
    pub fn take(&mut self, meaning: Meaning) -> Option<Property> {
        let at = self.meanings.iter().position(|&other| other == meaning)?;
        self.meanings.remove(at);
        Some(self.properties.remove(at))
    }
}

/// What has been read so far.
#[derive(Default)]
pub struct Parts {
    /// Its triangles are the leading faces that were triangles already. From the first other face
    /// on, all go through `faces`, which keeps their order.
    pub mesh: Mesh,
    /// The element being read, and its columns if they are kept.
    pub kind: Kind,
    pub table: Table,
    /// This comes from the header, since faces may come before vertices.
    vertex_count: u32,
    vertex_table: Table,
    face_table: Option<Table>,
    /// The faces that are still to be triangulated, and the row of each.
    faces: Faces,
    face_rows: Vec<u32>,
    /// How many faces, of any size, have been read.
    pub face_count: usize,
    has_corner_uvs: bool,
    strips: Vec<[u32; 3]>,
}

impl Parts {
    pub fn new(header: &Header) -> Result<Self> {
        let mut parts = Self::default();
        for element in header.elements.iter().filter(|element| element.count > 0) {
            let fault = |cause: &str| Err(FileError::malformed(cause).at("header"));
            let lacks = |what| fault(&format!("the `{}` element has no {what}", element.name));
            match element.kind() {
                Kind::Vertices if !element.has_all(Meaning::Position, 2) => {
                    return lacks("x and y");
                }
                Kind::Vertices if parts.vertex_count > 0 => {
                    return fault("there are two `vertex` elements");
                }
                Kind::Vertices => {
                    parts.vertex_count =
                        vertex_index(element.count.try_into().unwrap_or(usize::MAX))?;
                }
                Kind::Faces | Kind::Strips if !element.has(Meaning::Corners) => {
                    return lacks("list `vertex_indices`");
                }
                _ => parts.has_corner_uvs |= element.has(Meaning::CornerUvs),
            }
        }
        Ok(parts)
    }

    /// Prepares for an element whose count the file can hold.
    pub fn start(&mut self, element: &Element, reading: &mut Reading) -> Result<()> {
        self.kind = element.kind();
        let name = quoted(&element.name);
        match self.kind {
            Kind::Vertices => reserve(&mut self.mesh.positions, element.count)?,
            Kind::Faces if self.takes_bare_triangles() => {
                reserve(&mut self.mesh.triangles, element.count)?;
            }
            Kind::Other => reading.lose(format!("the element {name}")),
            _ => {}
        }
        // A mesh has properties only on vertices and faces, and takes those of one `face` element.
        let keeps =
            self.kind == Kind::Vertices || (self.kind == Kind::Faces && self.face_count == 0);
        for column in element.columns.iter().filter(|column| column.is_kept()) {
            if keeps {
                let width = column.length.is_none().then_some(1);
                let mut property = Property::empty(column.name.clone(), column.scalar, width);
                // A list's size is not known ahead.
                let row_size = width.unwrap_or(0) * column.scalar.size();
                reserve(property.bytes_mut(), element.count * row_size as u64)?;
                self.table.properties.push(property);
                self.table.meanings.push(column.meaning);
            } else if self.kind != Kind::Other {
                reading.lose(format!("the {name} property {}", quoted(&column.name)));
            }
        }
        Ok(())
    }

    pub fn end(&mut self) {
        let table = std::mem::take(&mut self.table);
        match self.kind {
            Kind::Vertices => self.vertex_table = table,
            Kind::Faces => _ = self.face_table.get_or_insert(table),
            _ => {}
        }
    }

    /// Whether a triangle may go straight into the mesh.
    pub fn takes_bare_triangles(&self) -> bool {
        !self.has_corner_uvs && self.mesh.triangles.len() == self.face_count
    }

    pub fn add(&mut self, row: &Row) -> Result<()> {
        match self.kind {
            Kind::Vertices => self.mesh.positions.push(row.position),
            Kind::Faces => self.add_face(&row.corners)?,
            Kind::Strips => {
                // An index of -1 restarts the strip.
                for strip in row.corners.split(|&corner| corner == -1.0) {
                    let strip = strip.iter().map(|&corner| self.index(corner));
                    let strip = strip.collect::<Result<Vec<_>>>()?;
                    self.strips.extend(strip_triangles(&strip));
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

    fn add_face(&mut self, corners: &[f64]) -> Result<()> {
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
                self.face_rows.push(self.face_count as u32);
            }
        }
        self.face_count += 1;
        Ok(())
    }

    pub fn into_model(mut self, header: Header, reading: &mut Reading) -> Result<Model> {
        let mut model = Model {
            metadata: header.metadata,
            ..Model::default()
        };
        let mut table = self.face_table.take().unwrap_or_default();
        let corner_uvs = table.take(Meaning::CornerUvs);
        let is_double = |element: &Element| {
            let mut columns = element.columns.iter();
            columns.any(|c| matches!(c.meaning, Meaning::Position(_)) && c.scalar == Scalar::F64)
        };
        let meanings = &self.vertex_table.meanings;
        let has_channel = |channel| meanings.contains(&Meaning::Color(channel));
        // These marks let the writer give the file the form that it came in.
        for (key, holds) in [
            (DOUBLES, header.elements.iter().any(is_double)),
            (NO_ALPHA, has_channel(0) && !has_channel(3)),
            (CORNER_UVS, corner_uvs.is_some()),
        ] {
            if holds {
                model.metadata.set_native(key, []);
            }
        }
        attributes::derive(std::mem::take(&mut self.vertex_table), &mut self.mesh)?;
        if let Some(uvs) = corner_uvs {
            let rows = self.face_rows.iter().map(|&row| row as usize);
            textures::split_at_seams(&mut self.mesh, &mut self.faces, rows, &uvs, reading)?;
        }
        self.finish_faces(&mut table, reading)?;
        // With no images to refer to, `texnumber` stays an ordinary face property.
        let images = &header.textures;
        let numbers = match images.is_empty() {
            true => None,
            false => table.take(Meaning::TextureNumber),
        };
        let mut mesh = self.mesh;
        mesh.face_properties = table.properties;
        // A file with only vertices is a point cloud.
        if mesh.is_empty() {
            mesh.points = (0..mesh.positions.len() as u32).collect();
        }
        textures::add_meshes(mesh, numbers, images, &mut model, reading)?;
        Ok(model)
    }

    /// Triangulates the polygons, and gives each triangle the properties of its face.
    fn finish_faces(&mut self, table: &mut Table, reading: &mut Reading) -> Result<()> {
        let bare = self.mesh.triangles.len();
        let mut rows = Vec::new();
        let faces = std::mem::take(&mut self.faces);
        let mut triangles = faces.into_triangles(&self.mesh.positions, |face| {
            if !table.properties.is_empty() {
                rows.push(self.face_rows[face]);
            }
        });
        triangles.extend(&self.strips);
        self.mesh.triangles.extend(triangles);
        for property in &mut table.properties {
            if property.len() != bare || self.mesh.triangles.len() != bare {
                // Strips, and a second element of faces, have no rows.
                let known = (0..bare as u32).chain(rows.iter().copied());
                let known =
                    known.map(|row| Some(row).filter(|&row| (row as usize) < property.len()));
                let all = known.chain(std::iter::repeat_n(None, self.strips.len()));
                *property = textures::gather(property, all, reading)?;
            }
        }
        Ok(())
    }
}
