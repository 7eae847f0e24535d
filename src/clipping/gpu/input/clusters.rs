//! This builds a meshlet, which the API calls a cluster, from each run of 32 triangles. The layout is that of
//! `shaders/shared/clusters.wgsl`.
//!
//! A cluster has its own copy of its vertices, so that each is loaded and transformed once, and a cone around
//! its normals, so that it can be culled whole.

use std::ops::Range;

use glam::{DVec3, Vec4};
use rayon::prelude::*;

use crate::clipping::data::error::check_size;
use crate::clipping::data::prepared::{LANES, RUN};
use crate::{Error, Input, Prepared, Topology};

/// Marks a triangle with a bad index or position, which is skipped and counted. A triangle's word has a byte
/// for each corner, and these flags above them.
pub(crate) const IS_BAD_TRIANGLE: u32 = 1 << 24;
/// Marks the padding after a mesh's last triangle.
pub(crate) const IS_NO_TRIANGLE: u32 = 1 << 25;

/// What a cone is widened by, in radians. It is far more than 16 bits and the shader's floats lose.
const CONE_SLACK: f64 = 0.01;

type Row = [u32; 4];

struct Cluster {
    /// The normal cone's axis and the sine of half its angle, as `snorm16`.
    cone: [i16; 4],
    triangles: [u32; RUN],
    vertices: Vec<Row>,
}

/// Lays out all clusters, in the order of the AABBs of `prepared`. More than `most_rows` rows are an error.
pub(crate) fn cluster_rows(
    input: &Input,
    prepared: &Prepared,
    most_rows: u64,
) -> Result<Vec<Row>, Error> {
    let has_other_w = |vertex| {
        let position = Vec4::from(input.position(vertex));
        position.is_finite() && position.w != 1.0
    };
    // A vertex's row has its index in place of w.
    if input.topology != Topology::Triangles || (0..input.vertex_count()).any(has_other_w) {
        return Err(Error::NotSupported(
            "clusters are for triangles whose positions have w = 1",
        ));
    }
    // The AABBs are padded to whole groups of lanes. The clusters are padded alike, so that both share an
    // index.
    let runs = (prepared.meshes.iter()).flat_map(|bounds| {
        let runs = 0..bounds.runs.len() * LANES;
        runs.map(|run| (bounds.range, run * RUN..(run + 1) * RUN))
    });
    // A scene that is plainly too large is refused before any cluster is built.
    let mut triangles = 0;
    for bounds in prepared.meshes.iter().filter(|mesh| !mesh.runs.is_empty()) {
        triangles += u64::from(bounds.range.index_count / 3);
    }
    // A row holds the words of four triangles.
    check_size("rows of clusters", triangles / 4, most_rows)?;
    let clusters: Vec<_> = (runs.collect::<Vec<_>>().into_par_iter())
        .map(|(range, triangles)| {
            let mesh = match input.scene {
                Some(_) => input.mesh(range).expect("a mesh with bounds is valid"),
                None => *input,
            };
            let is_used = triangles.start < mesh.primitive_count();
            is_used.then(|| Cluster::new(&mesh, range.base_vertex, triangles))
        })
        .collect();

    // A header row for each cluster comes first, and points at its triangles and vertices further on.
    let mut rows = vec![Row::default(); clusters.len()];
    for (index, cluster) in clusters.iter().enumerate() {
        let Some(cluster) = cluster else { continue };
        let [first, second]: [u32; 2] = bytemuck::cast(cluster.cone);
        let vertex_count = cluster.vertices.len() as u32;
        rows[index] = [first, second, rows.len() as u32, vertex_count];
        rows.extend_from_slice(cluster.triangles.as_chunks().0);
        rows.extend(&cluster.vertices);
        check_size("rows of clusters", rows.len() as u64, most_rows)?;
    }
    Ok(rows)
}

impl Cluster {
    fn new(mesh: &Input, base_vertex: u32, triangles: Range<usize>) -> Self {
        let position = |vertex: u32| Vec4::from(mesh.position(vertex as usize));
        let is_good =
            |&vertex: &u32| (vertex as usize) < mesh.vertex_count() && position(vertex).is_finite();
        let mut words = [IS_NO_TRIANGLE; RUN];
        let mut vertices = Vec::new();
        let mut normals = Vec::new();
        let triangles = triangles.start..triangles.end.min(mesh.primitive_count());
        for (word, corners) in words.iter_mut().zip(triangles.map(|at| mesh.primitive(at))) {
            if !corners.iter().all(is_good) {
                *word = IS_BAD_TRIANGLE;
                continue;
            }
            // A cluster has at most 96 vertices, so a byte holds a local index and a linear search is enough.
            let [a, b, c] = corners.map(|vertex| {
                let known = vertices.iter().position(|&known| known == vertex);
                known.unwrap_or_else(|| {
                    vertices.push(vertex);
                    vertices.len() - 1
                }) as u8
            });
            *word = u32::from_le_bytes([a, b, c, 0]);
            let [a, b, c] = corners.map(|vertex| position(vertex).truncate().as_dvec3());
            // A triangle with no area is seen edge on from everywhere.
            normals.extend((b - a).cross(c - a).try_normalize());
        }
        // A bad triangle must be looked at to be counted.
        let cone = bounding_cone(&normals).filter(|_| !words.contains(&IS_BAD_TRIANGLE));
        // A cone without an axis culls nothing.
        let (axis, sine) = cone.unwrap_or((DVec3::ZERO, 1.0));
        let row = |&vertex: &u32| {
            let [x, y, z, _] = position(vertex).to_array().map(f32::to_bits);
            [x, y, z, base_vertex + vertex]
        };
        Self {
            cone: (axis.extend(sine).to_array())
                .map(|value| (value * f64::from(i16::MAX)).round() as i16),
            triangles: words,
            vertices: vertices.iter().map(row).collect(),
        }
    }
}

/// The axis of a narrow cone around unit vectors, and the sine of half its angle, if that is acute.
fn bounding_cone(normals: &[DVec3]) -> Option<(DVec3, f64)> {
    // More steps give a slightly narrower cone. The angle is measured afterwards, so any number is safe.
    const STEPS: u32 = 16;

    let farthest = |axis: DVec3| {
        let order = |a: &&DVec3, b: &&DVec3| axis.dot(**a).total_cmp(&axis.dot(**b));
        normals.iter().min_by(order).copied()
    };
    // Ever shorter steps toward the farthest point approach the centre of the smallest ball.
    let mut centre = normals.iter().sum::<DVec3>() / normals.len() as f64;
    for step in 0..STEPS {
        centre += (farthest(centre)? - centre) / f64::from(step + 4);
    }
    let axis = centre.try_normalize()?;
    let angle = axis.dot(farthest(axis)?).min(1.0).acos() + CONE_SLACK;
    (angle < std::f64::consts::FRAC_PI_2).then(|| (axis, angle.sin()))
}
