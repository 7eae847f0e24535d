//! Builds indexed meshes from OBJ's separate lists of positions, texture coordinates and normals. A
//! mesh has one index per vertex, so each distinct triple of OBJ indices becomes a vertex.

use std::sync::Arc;

use super::{GROUP, SMOOTHING_GROUP};
use crate::formats::common::faces::Faces;
use crate::formats::common::stream::vertex_index;
use crate::formats::common::{QuickMap, Result};
use crate::models::mesh::{ColorSpace, Mesh, Property, PropertyKind};

/// The zero-based indices of a position, a texture coordinate and a normal.
pub type FaceCorner = [u32; 3];

/// In a [`FaceCorner`], no texture coordinate or no normal.
pub const ABSENT: u32 = u32::MAX;

/// The lists that corners refer to.
#[derive(Default)]
pub struct Lists {
    pub positions: Vec<[f64; 3]>,
    /// The colour of each position, up to the last that has one. NaN stands for none.
    pub colors: Vec<[f32; 4]>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
}

/// The primitives that become one mesh. All its corners have the same attributes.
#[derive(Default)]
pub struct Group {
    pub face_corners: Vec<FaceCorner>,
    pub face_sizes: Vec<u32>,
    /// For each run of consecutive faces with one group and one smoothing group: its first face,
    /// and those two values.
    pub runs: Vec<(usize, [u32; 2])>,
    pub line_ends: Vec<FaceCorner>,
    pub points: Vec<FaceCorner>,
}

/// Makes meshes from groups.
pub struct Indexer<'a> {
    lists: &'a Lists,
    group_names: Arc<[String]>,
    /// For each position, the mesh's first vertex there. This saves hashing most corners.
    first: Vec<u32>,
}

impl<'a> Indexer<'a> {
    pub fn new(lists: &'a Lists, group_names: Arc<[String]>) -> Self {
        let first = vec![ABSENT; lists.positions.len()];
        Self {
            lists,
            group_names,
            first,
        }
    }

    /// A mesh with a vertex for each distinct corner, in the order of the file's positions.
    pub fn mesh(&mut self, group: Group) -> Result<Mesh> {
        // First collect the distinct corners. Only those at a seam go through the hash map.
        let mut vertices: Vec<FaceCorner> = Vec::new();
        let mut others = QuickMap::<FaceCorner, u32>::default();
        let corners = [&group.face_corners, &group.line_ends, &group.points];
        for &corner in corners.into_iter().flatten() {
            let first = &mut self.first[corner[0] as usize];
            if *first == ABSENT {
                *first = vertex_index(vertices.len())?;
                vertices.push(corner);
            } else if vertices[*first as usize] != corner {
                others.insert(corner, ABSENT);
            }
        }
        vertices.extend(others.keys());
        // Sorting restores the file's vertex order, and hides the hash map's order.
        vertices.sort_unstable();
        vertex_index(vertices.len())?;
        // The sort moved the vertices, so both lookup tables get their indices anew.
        for (index, corner) in vertices.iter().enumerate() {
            let first = &mut self.first[corner[0] as usize];
            *others.get_mut(corner).unwrap_or(first) = index as u32;
        }

        let index = |corner: &FaceCorner| match self.first[corner[0] as usize] {
            first if vertices[first as usize] == *corner => first,
            _ => others[corner],
        };
        let mut mesh = self.vertices(&vertices);
        let faces = Faces {
            corners: group.face_corners.iter().map(index).collect(),
            sizes: group.face_sizes,
        };
        let [has_groups, has_smoothing] =
            [0, 1].map(|slot| group.runs.iter().any(|run| run.1[slot] != 0));
        let (mut groups, mut smoothing) = (Vec::new(), Vec::new());
        mesh.triangles = faces.into_triangles(&mesh.positions, |face| {
            if has_groups || has_smoothing {
                let run = group.runs.partition_point(|run| run.0 <= face) - 1;
                let (_, [named, smooth]) = group.runs[run];
                groups.push(named);
                smoothing.push(smooth);
            }
        });
        if has_groups {
            let mut property = Property::new(GROUP, 1, &groups);
            property.labels = self.group_names.clone();
            mesh.face_properties.push(property);
        }
        if has_smoothing {
            let mut property = Property::new(SMOOTHING_GROUP, 1, &smoothing);
            property.kind = PropertyKind::Smoothing;
            mesh.face_properties.push(property);
        }
        let lines = group.line_ends.as_chunks::<2>().0.iter();
        mesh.lines = lines.map(|ends| ends.each_ref().map(index)).collect();
        mesh.points = group.points.iter().map(index).collect();

        // Resetting only what was used keeps a file of many small meshes from taking quadratic
        // time.
        for corner in &vertices {
            self.first[corner[0] as usize] = ABSENT;
        }
        Ok(mesh)
    }

    fn vertices(&self, vertices: &[FaceCorner]) -> Mesh {
        let lists = self.lists;
        let mut mesh = Mesh {
            positions: gather(&lists.positions, vertices, 0),
            uvs: gather(&lists.uvs, vertices, 1),
            normals: gather(&lists.normals, vertices, 2),
            ..Mesh::default()
        };
        let color = |corner: &FaceCorner| {
            let color = lists.colors.get(corner[0] as usize).copied();
            color.filter(|color| !color[0].is_nan())
        };
        if vertices.iter().any(|corner| color(corner).is_some()) {
            let colors = vertices.iter().map(|at| color(at).unwrap_or([1.0; 4]));
            mesh.colors = colors.collect();
            mesh.color_space = ColorSpace::Srgb;
        }
        mesh
    }
}

/// One attribute of each vertex, or nothing where it is [`ABSENT`].
fn gather<T: Copy>(list: &[T], vertices: &[FaceCorner], slot: usize) -> Vec<T> {
    let value = |corner: &FaceCorner| list.get(corner[slot] as usize).copied();
    let values: Option<_> = vertices.iter().map(value).collect();
    values.unwrap_or_default()
}
