//! Writes PLY. The format has no objects or materials, so all meshes are joined, and the colours of
//! their materials are baked into vertex colours.

use std::collections::HashSet;
use std::io::{self, Write};

use super::attributes::Attribute;
use super::binary::TRIANGLE_SIZE;
use super::columns::{AttributeColumns, PropertyColumns, file_uv};
use super::element::type_name;
use super::header::encoding_name;
use super::rows::{BinaryRows, Rows, TextRows, write_all};
use super::{CORNER_UVS, NOTES, SIGNATURE, textures};
use crate::formats::common::atomic::Sink;
use crate::formats::common::budget::over_limit;
use crate::formats::common::error::quoted;
use crate::formats::common::expansion::{all_meshes, expand, move_face_colors};
use crate::formats::common::stream::vertex_index;
use crate::formats::common::text::comment_lines;
use crate::formats::common::writing::{Choices, Writing};
use crate::formats::common::{Encoding, QuickMap, Result};
use crate::models::mesh::{Mesh, Model, Precision};

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    let mut objects = expand(model, writing)?;
    // All meshes share their columns, so face colours stay on faces only if every mesh has them.
    let lacks_face_colors = |mesh: &Mesh| !mesh.triangles.is_empty() && !mesh.has_face_colors();
    if all_meshes(&objects).into_iter().any(lacks_face_colors) {
        move_face_colors(&mut objects);
    }
    let meshes = all_meshes(&objects);
    writing.check_precision(model, &meshes)?;
    let mut plan = PlyPlan::new(model, meshes, writing)?;
    if plan.has_corner_uvs {
        plan.join_seams();
    }
    writing.main_file(|out| {
        plan.header(out)?;
        match plan.choices.encoding {
            Encoding::Text => plan.body(&mut TextRows { out, separator: "" }),
            Encoding::Binary => plan.body(&mut BinaryRows::<false>(out)),
            Encoding::BigEndian => plan.body(&mut BinaryRows::<true>(out)),
        }
    })
}

/// Whether the mesh is a point cloud: each vertex is a point, and there is nothing else.
fn is_cloud(mesh: &Mesh) -> bool {
    let in_order = (mesh.points.iter().copied()).eq(0..mesh.positions.len() as u32);
    mesh.triangles.is_empty() && mesh.lines.is_empty() && in_order
}

struct PlyPlan<'a> {
    model: &'a Model,
    meshes: Vec<&'a Mesh>,
    choices: Choices,
    vertices: u32,
    attributes: Vec<AttributeColumns<'a>>,
    vertex_columns: Vec<PropertyColumns<'a>>,
    face_columns: Vec<PropertyColumns<'a>>,
    /// Whether points need an element of their own to be told from other vertices.
    lists_points: bool,
    textures: Vec<String>,
    texture_indices: Vec<i32>,
    has_corner_uvs: bool,
    /// For each mesh, the row of each vertex. It is empty where every vertex has a row of its own.
    joined: Vec<Vec<u32>>,
}

impl<'a> PlyPlan<'a> {
    fn new(model: &'a Model, meshes: Vec<&'a Mesh>, writing: &mut Writing) -> Result<Self> {
        let any = |has: &dyn Fn(&Mesh) -> bool| meshes.iter().any(|mesh| has(mesh));
        let (textures, texture_indices) = textures::write(model, &meshes, writing)?;
        // Several textures need MeshLab's form, with coordinates and an image index on each face.
        let has_corner_uvs = (textures.len() > 1 || model.metadata.native.contains_key(CORNER_UVS))
            && any(&|mesh| !mesh.uvs.is_empty() && !mesh.triangles.is_empty());
        let attributes: Vec<_> = [Attribute::Normal, Attribute::Uv, Attribute::Color]
            .into_iter()
            .filter(|&attribute| attribute != Attribute::Uv || !has_corner_uvs)
            .filter_map(|attribute| AttributeColumns::plan(attribute, model, &meshes))
            .collect();
        let names = |names: &mut dyn Iterator<Item = &str>| {
            names.map(str::to_owned).collect::<HashSet<_>>()
        };
        let standard = attributes.iter().flat_map(|a| &a.columns).map(|c| c.0);
        let indexed = || meshes.iter().copied().enumerate();
        let vertex_columns = PropertyColumns::plan(
            indexed().flat_map(|(at, mesh)| mesh.vertex_properties().map(move |p| (at, p))),
            names(&mut standard.chain(["x", "y", "z"])),
        );
        let reserved = ["vertex_indices", "texcoord", "texnumber"];
        let reserved = &reserved[..if has_corner_uvs { 3 } else { 1 }];
        let face_columns = PropertyColumns::plan(
            indexed().flat_map(|(at, mesh)| mesh.face_properties().map(move |p| (at, p))),
            names(&mut reserved.iter().copied()),
        );
        for mesh in &meshes {
            let properties = mesh.vertex_properties().chain(mesh.face_properties());
            for labelled in properties.filter(|property| !property.labels.is_empty()) {
                let name = quoted(&labelled.name);
                writing.lose(format!("the names of the values of {name}"));
            }
        }
        let vertices = vertex_index(meshes.iter().map(|mesh| mesh.positions.len()).sum())?;
        // Padding every mesh to every other's columns can make the output quadratic in the input.
        let row: usize = vertex_columns.iter().map(PropertyColumns::size).sum();
        if meshes.len() > 1 && u64::from(vertices) * row as u64 > writing.memory_limit {
            let what = "every property on every vertex";
            return Err(over_limit(what, writing.memory_limit));
        }
        Ok(Self {
            model,
            choices: writing.choices,
            vertices,
            lists_points: any(&|mesh| !mesh.points.is_empty()) && any(&|mesh| !is_cloud(mesh)),
            attributes,
            vertex_columns,
            face_columns,
            textures,
            texture_indices,
            has_corner_uvs,
            joined: Vec::new(),
            meshes,
        })
    }

    /// Welds the vertices that differ only in their texture coordinates, which go on the faces
    /// instead.
    fn join_seams(&mut self) {
        let mut rows = QuickMap::<Vec<u8>, u32>::default();
        for (mesh_index, mesh) in self.meshes.iter().enumerate() {
            let mut row = |vertex: usize| {
                // The key has all that is written in a vertex's row.
                let mut key = bytemuck::bytes_of(&mesh.positions[vertex]).to_vec();
                key.extend(mesh.normals.get(vertex).map_or(&[][..], bytemuck::bytes_of));
                key.extend(mesh.colors.get(vertex).map_or(&[][..], bytemuck::bytes_of));
                let tint = mesh.material.map(|at| self.model.materials[at].base_color);
                key.extend(bytemuck::bytes_of(&tint.unwrap_or([1.0; 4])));
                let columns = self.vertex_columns.iter();
                let sources = columns.filter_map(|column| column.source(mesh_index));
                key.extend(sources.flat_map(|property| property.row(vertex)));
                let next = rows.len() as u32;
                *rows.entry(key).or_insert(next)
            };
            let mesh_rows = (0..mesh.positions.len()).map(&mut row).collect();
            self.joined.push(mesh_rows);
        }
        self.vertices = rows.len() as u32;
    }

    fn header(&self, out: &mut Sink) -> io::Result<()> {
        let total = |count: fn(&Mesh) -> usize| self.meshes.iter().map(|m| count(m)).sum::<usize>();
        let is_double = self.choices.precision == Precision::Double;
        let coordinate = if is_double { "double" } else { "float" };
        // Some readers know only signed indices.
        let fits_signed = self.vertices <= i32::MAX as u32;
        let index = if fits_signed { "int" } else { "uint" };

        let encoding = encoding_name(self.choices.encoding);
        writeln!(out, "ply\nformat {encoding} 1.0")?;
        writeln!(out, "comment {SIGNATURE}")?;
        for line in comment_lines(&self.model.metadata) {
            // Some readers search for `end_header` anywhere, and a comment that starts with
            // `TextureFile` would name an image.
            let line = line.replace("end_header", "end header");
            let is_texture = line.to_ascii_lowercase().starts_with("texturefile");
            writeln!(out, "comment {}{line}", if is_texture { "- " } else { "" })?;
        }
        for name in &self.textures {
            writeln!(out, "comment TextureFile {name}")?;
        }
        let notes = self.model.metadata.native_text(NOTES);
        for line in notes.unwrap_or_default().lines() {
            writeln!(out, "obj_info {line}")?;
        }
        writeln!(out, "element vertex {}", self.vertices)?;
        for axis in ["x", "y", "z"] {
            writeln!(out, "property {coordinate} {axis}")?;
        }
        for &(name, scalar, _) in self.attributes.iter().flat_map(|a| &a.columns) {
            writeln!(out, "property {} {name}", type_name(scalar))?;
        }
        (self.vertex_columns.iter()).try_for_each(|columns| columns.declare(out))?;
        let triangles = total(|mesh| mesh.triangles.len());
        if triangles > 0 || self.vertices == 0 {
            writeln!(out, "element face {triangles}")?;
            writeln!(out, "property list uchar {index} vertex_indices")?;
            if self.has_corner_uvs {
                writeln!(out, "property list uchar float texcoord")?;
            }
            if self.has_texture_indices() {
                writeln!(out, "property int texnumber")?;
            }
            (self.face_columns.iter()).try_for_each(|columns| columns.declare(out))?;
        }
        if let lines @ 1.. = total(|mesh| mesh.lines.len()) {
            writeln!(out, "element edge {lines}")?;
            writeln!(out, "property {index} vertex1\nproperty {index} vertex2")?;
        }
        if self.lists_points {
            writeln!(out, "element point {}", total(|mesh| mesh.points.len()))?;
            writeln!(out, "property {index} vertex")?;
        }
        writeln!(out, "end_header")
    }

    fn has_texture_indices(&self) -> bool {
        self.has_corner_uvs
            && !self.textures.is_empty()
            && self.texture_indices.iter().any(|&n| n != 0)
    }

    fn body(&self, rows: &mut impl Rows) -> io::Result<()> {
        let mut written = 0;
        for mesh_index in 0..self.meshes.len() {
            self.vertices(mesh_index, &mut written, rows)?;
        }
        self.primitives(|mesh| &mesh.triangles, rows)?;
        self.primitives(|mesh| &mesh.lines, rows)?;
        if self.lists_points {
            self.primitives(|mesh| mesh.points.as_chunks::<1>().0, rows)?;
        }
        Ok(())
    }

    fn vertices(
        &self,
        mesh_index: usize,
        written: &mut u32,
        rows: &mut impl Rows,
    ) -> io::Result<()> {
        let mesh = self.meshes[mesh_index];
        let joined = self.joined.get(mesh_index);
        let attributes = self.attributes.iter();
        let attributes = Vec::from_iter(attributes.map(|a| (a, a.values(self.model, mesh))));
        let columns = self.vertex_columns.iter();
        let properties = Vec::from_iter(columns.map(|c| (c, c.source(mesh_index))));
        // Rows of three floats and nothing else are written in bulk.
        let is_bare = attributes.is_empty() && properties.is_empty() && joined.is_none();
        let is_single = self.choices.precision != Precision::Double;
        if let Some(out) = rows.raw().filter(|_| is_bare && is_single) {
            return write_all(out, &mesh.positions, |position, row: &mut [u8; 12]| {
                for (bytes, &value) in row.as_chunks_mut().0.iter_mut().zip(position) {
                    *bytes = (value as f32).to_le_bytes();
                }
            });
        }
        for (index, &position) in mesh.positions.iter().enumerate() {
            // Rows are numbered in order of first use, so a lower one has been written already.
            if joined.is_some_and(|rows| rows[index] < *written) {
                continue;
            }
            *written += 1;
            match self.choices.precision {
                Precision::Double => rows.put(position)?,
                Precision::Single { .. } => rows.put(position.map(|value| value as f32))?,
            }
            for (columns, values) in &attributes {
                columns.put(values, index, rows)?;
            }
            for &(columns, source) in &properties {
                columns.put(source, index, rows)?;
            }
            rows.end()?;
        }
        Ok(())
    }

    fn primitives<const CORNERS: usize>(
        &self,
        of: fn(&Mesh) -> &[[u32; CORNERS]],
        rows: &mut impl Rows,
    ) -> io::Result<()> {
        let (mut first, has_texture_indices) = (0, self.has_texture_indices());
        for (mesh_index, mesh) in self.meshes.iter().enumerate() {
            let joined = self.joined.get(mesh_index);
            let texture = mesh.texture(&self.model.materials);
            let properties =
                Vec::from_iter(self.face_columns.iter().map(|c| (c, c.source(mesh_index))));
            let mut primitives = of(mesh);
            let is_bare = CORNERS == 3 && properties.is_empty() && !self.has_corner_uvs;
            if let Some(out) = rows.raw().filter(|_| is_bare) {
                write_all(out, primitives, |corners, row: &mut [u8; TRIANGLE_SIZE]| {
                    row[0] = 3;
                    for (bytes, vertex) in row[1..].as_chunks_mut().0.iter_mut().zip(corners) {
                        *bytes = (first + vertex).to_le_bytes();
                    }
                })?;
                primitives = &[];
            }
            for (index, primitive) in primitives.iter().enumerate() {
                if CORNERS == 3 {
                    rows.put([3u8])?;
                }
                rows.put(match joined {
                    Some(joined) => primitive.map(|vertex| joined[vertex as usize]),
                    None => primitive.map(|vertex| first + vertex),
                })?;
                if CORNERS == 3 && self.has_corner_uvs {
                    // The list has `u` and `v` for each of three corners.
                    rows.put([6u8])?;
                    (primitive.iter())
                        .try_for_each(|&at| rows.put(file_uv(mesh, at as usize, texture)))?;
                    if has_texture_indices {
                        rows.put([self.texture_indices[mesh_index]])?;
                    }
                }
                for &(columns, source) in properties.iter().filter(|_| CORNERS == 3) {
                    columns.put(source, index, rows)?;
                }
                rows.end()?;
            }
            first += mesh.positions.len() as u32;
        }
        Ok(())
    }
}
