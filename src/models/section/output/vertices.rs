//! Interpolates the attributes of the vertices that a cut adds to a mesh.

use glam::{DVec3, Vec2, Vec3, Vec4};

use crate::models::mesh::{Mesh, Property, PropertyKind};
use crate::models::section::QuickMap;
use crate::models::section::graph::{Key, key};

/// A vertex with every attribute. The attributes that its mesh lacks are ignored.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vertex {
    pub position: DVec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub color: Vec4,
    /// The bytes of its row in each property.
    pub rows: Vec<Vec<u8>>,
}

/// Makes new vertices by interpolating those of a mesh.
pub(crate) struct Interpolator<'a> {
    mesh: &'a Mesh,
    pub properties: Vec<&'a Property>,
    /// Whether its vertices have nothing but their positions.
    is_bare: bool,
}

impl<'a> Interpolator<'a> {
    pub fn new(mesh: &'a Mesh, is_wanted: impl Fn(&Property) -> bool) -> Self {
        let properties: Vec<_> = mesh.vertex_properties().filter(|p| is_wanted(p)).collect();
        let lengths = [mesh.normals.len(), mesh.uvs.len(), mesh.colors.len()];
        Self {
            mesh,
            is_bare: lengths == [0; 3] && properties.is_empty(),
            properties,
        }
    }

    pub fn get(&self, index: u32) -> Vertex {
        let (mesh, index) = (self.mesh, index as usize);
        let row = |property: &&Property| property.row(index).to_vec();
        Vertex {
            position: mesh.positions[index].into(),
            normal: mesh.normals.get(index).map_or(Vec3::ZERO, |&n| n.into()),
            uv: mesh.uvs.get(index).map_or(Vec2::ZERO, |&uv| uv.into()),
            color: mesh.colors.get(index).map_or(Vec4::ONE, |&c| c.into()),
            rows: self.properties.iter().map(row).collect(),
        }
    }

    /// A vertex at `position` in a face, interpolated from the corners whose bits are set in
    /// `mask`.
    pub fn in_face(&self, face: u32, mask: u8, position: DVec3) -> Vertex {
        if self.is_bare {
            return Vertex {
                position,
                ..Vertex::default()
            };
        }
        let [a, b, c] = self.mesh.triangles[face as usize];
        let vertex = match mask {
            // A point on an edge uses only that edge's ends, so both faces on it get the same bits.
            0b011 => return self.on_edge([a, b], position),
            0b110 => return self.on_edge([b, c], position),
            0b101 => return self.on_edge([c, a], position),
            0b010 => self.get(b),
            0b100 => self.get(c),
            0b111 => {
                let mut corners = [a, b, c].map(|corner| self.get(corner));
                let offsets = corners.each_ref().map(|corner| corner.position - position);
                // The barycentric weight of a corner is the area of the triangle opposite it.
                let weight =
                    |at: usize| offsets[(at + 1) % 3].cross(offsets[(at + 2) % 3]).length();
                let mut weights = [0, 1, 2].map(weight);
                // The heaviest corner comes first, so that its labels win.
                let heaviest = DVec3::from(weights).max_position();
                corners.rotate_left(heaviest);
                weights.rotate_left(heaviest);
                let fraction = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
                let ([a, b, c], [u, v, w]) = (corners, weights);
                let on_edge = self.blend(&a, &b, fraction(v, u + v));
                self.blend(&on_edge, &c, fraction(w, u + v + w))
            }
            _ => self.get(a),
        };
        Vertex { position, ..vertex }
    }

    /// A vertex at `position`, which is on or very near an edge, with the edge's attributes there.
    pub fn on_edge(&self, ends: [u32; 2], position: DVec3) -> Vertex {
        self.between(ends.map(|end| self.get(end)), position)
    }

    pub fn between(&self, mut ends: [Vertex; 2], position: DVec3) -> Vertex {
        // A fixed order makes the bits independent of the edge's direction.
        if key(ends[1].position) < key(ends[0].position) {
            ends.reverse();
        }
        let [a, b] = ends;
        let span = b.position - a.position;
        // The axis along which the edge is longest gives the most accurate parameter.
        let axis = span.abs().max_position();
        let t = ((position[axis] - a.position[axis]) / span[axis]).clamp(0.0, 1.0);
        Vertex {
            position,
            ..self.blend(&a, &b, t)
        }
    }

    fn blend(&self, a: &Vertex, b: &Vertex, t: f64) -> Vertex {
        let row = |(at, property): (usize, &&Property)| {
            let mut row = Vec::new();
            property.blend([&a.rows[at], &b.rows[at]], t, &mut row);
            row
        };
        // Normalising again would change the bits of a flat face's normal.
        let normal = if a.normal == b.normal {
            a.normal
        } else {
            a.normal.lerp(b.normal, t as f32).normalize_or(a.normal)
        };
        // In this form an attribute that is constant along the edge keeps its bits.
        Vertex {
            position: a.position,
            normal,
            uv: a.uv + (b.uv - a.uv) * t as f32,
            color: a.color + (b.color - a.color) * t as f32,
            rows: self.properties.iter().enumerate().map(row).collect(),
        }
    }

    /// Gives a vertex of a cap the labels of a `face` along its boundary, and a tangent along
    /// `right`.
    pub fn set_cap_properties(&self, vertex: &mut Vertex, face: u32, right: DVec3) {
        let corner = self.mesh.triangles[face as usize][0] as usize;
        for (property, row) in self.properties.iter().zip(&mut vertex.rows) {
            match property.kind {
                PropertyKind::Label => *row = property.row(corner).to_vec(),
                PropertyKind::Tangent => {
                    let hand = property.get(corner, 3);
                    let mut tangent = property.gather([Some(corner as u32)]);
                    tangent.turn(|_, _| (right, hand.is_some_and(|hand| hand < 0.0)));
                    *row = tangent.row(0).to_vec();
                }
                _ => {}
            }
        }
    }
}

/// A mesh that is being built. Faces share a new vertex if all its attributes are equal, so seams
/// stay.
pub(crate) struct MeshBuilder {
    pub mesh: Mesh,
    /// Whether it has normals, texture coordinates and colours.
    attributes: [bool; 3],
    known: QuickMap<(Key, Vec<u8>), u32>,
}

impl MeshBuilder {
    pub fn new(mesh: Mesh, attributes: [bool; 3], room: usize) -> Self {
        Self {
            mesh,
            attributes,
            known: QuickMap::with_capacity_and_hasher(room, Default::default()),
        }
    }

    /// Lets [`add`](Self::add) reuse a vertex that the mesh has at `index`.
    pub fn offer(&mut self, vertex: &Vertex, index: u32) {
        self.known.entry(self.identity(vertex)).or_insert(index);
    }

    /// The index of a vertex equal to `vertex`, which is new if there was none.
    pub fn add(&mut self, vertex: &Vertex) -> u32 {
        let next = self.mesh.positions.len() as u32;
        let index = *self.known.entry(self.identity(vertex)).or_insert(next);
        if index == next {
            let [has_normals, has_uvs, has_colors] = self.attributes;
            let mesh = &mut self.mesh;
            mesh.positions.push(vertex.position.into());
            if has_normals {
                mesh.normals.push(vertex.normal.into());
            }
            if has_uvs {
                mesh.uvs.push(vertex.uv.into());
            }
            if has_colors {
                mesh.colors.push(vertex.color.into());
            }
            let properties = mesh.vertex_properties.iter_mut().zip(&vertex.rows);
            properties.for_each(|(property, row)| property.push(row));
        }
        index
    }

    /// The hash key of a vertex: its position, and the bytes of the attributes that the mesh has.
    fn identity(&self, vertex: &Vertex) -> (Key, Vec<u8>) {
        // Adding zero gives -0.0 the bytes of 0.0.
        let (normal, uv, color) = (vertex.normal + 0.0, vertex.uv + 0.0, vertex.color + 0.0);
        let all: [&[f32]; 3] = [&normal.to_array(), &uv.to_array(), &color.to_array()];
        let mut bytes = Vec::new();
        for (values, _) in all.into_iter().zip(self.attributes).filter(|a| a.1) {
            bytes.extend_from_slice(bytemuck::cast_slice(values));
        }
        vertex.rows.iter().for_each(|row| bytes.extend(row));
        (key(vertex.position), bytes)
    }
}
