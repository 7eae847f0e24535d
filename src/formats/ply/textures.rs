//! Reads and writes textures by MeshLab's convention for PLY: each face has a list of coordinates
//! for its corners, and the index of its image.

use super::element::Meaning;
use crate::formats::common::error::quoted;
use crate::formats::common::faces::Faces;
use crate::formats::common::indices::compact;
use crate::formats::common::reading::Reading;
use crate::formats::common::writing::Writing;
use crate::formats::common::{QuickMap, Result, images};
use crate::models::mesh::{Material, Mesh, Model, Property};

const COPIES: &str = "the properties of split faces and vertices";

/// [`Property::gather`], within the memory limit.
pub fn gather(
    property: &Property,
    rows: impl Iterator<Item = Option<u32>> + Clone,
    reading: &mut Reading,
) -> Result<Property> {
    // The 8 bytes allow for a list's offset. A long list on a face of many corners is copied to
    // each of its triangles.
    let size = |row: Option<u32>| 8 + row.map_or(0, |row| property.row(row as usize).len() as u64);
    (reading.budget).spend(rows.clone().map(size).sum(), COPIES)?;
    Ok(property.gather(rows))
}

/// [`Mesh::with_vertices`], within the memory limit.
fn with_vertices(mesh: &Mesh, vertices: &[u32], reading: &mut Reading) -> Result<Mesh> {
    for property in &mesh.vertex_properties {
        let sizes = vertices.iter().map(|&at| property.row(at as usize).len());
        let size = size_of::<Property>() + sizes.sum::<usize>();
        reading.budget.spend(size as u64, COPIES)?;
    }
    Ok(mesh.with_vertices(vertices))
}

/// Moves texture coordinates from the corners of `faces`, whose `rows` they are in, to vertices.
///
/// A vertex keeps its index, and gets a copy at the end for each further coordinate that it has.
pub fn split_at_seams(
    mesh: &mut Mesh,
    faces: &mut Faces,
    rows: impl Iterator<Item = usize>,
    corner_uvs: &Property,
    reading: &mut Reading,
) -> Result<()> {
    let mut sources: Vec<_> = (0..mesh.positions.len() as u32).collect();
    let mut uvs = vec![None; sources.len()];
    let mut copies = QuickMap::default();
    let mut corners = faces.corners.iter_mut();
    for (&size, row) in faces.sizes.iter().zip(rows) {
        for (at, vertex) in corners.by_ref().take(size as usize).enumerate() {
            let [Some(u), Some(v)] = [0, 1].map(|axis| corner_uvs.get(row, 2 * at + axis)) else {
                continue;
            };
            let uv = [u as f32, 1.0 - v as f32];
            // The first corner at a vertex sets its coordinates. One that differs is on a seam.
            if *uvs[*vertex as usize].get_or_insert(uv) != uv {
                *vertex = *(copies.entry((*vertex, uv.map(f32::to_bits)))).or_insert_with(|| {
                    sources.push(*vertex);
                    uvs.push(Some(uv));
                    sources.len() as u32 - 1
                });
            }
        }
    }
    if uvs.iter().any(Option::is_some) {
        let existing = |at: usize| mesh.uvs.get(sources[at] as usize).copied();
        let uvs =
            (uvs.iter().enumerate()).map(|(at, uv)| uv.or(existing(at)).unwrap_or([0.0, 1.0]));
        *mesh = Mesh {
            uvs: uvs.collect(),
            lines: std::mem::take(&mut mesh.lines),
            points: std::mem::take(&mut mesh.points),
            ..with_vertices(mesh, &sources, reading)?
        };
        // The file's per-vertex coordinates have been replaced, so their columns are stale.
        (mesh.vertex_properties)
            .retain(|p| !p.is_original || !matches!(Meaning::of(&p.name, false), Meaning::Uv(_)));
    }
    Ok(())
}

/// Adds a mesh for each texture that the `image_indices` of the triangles name, and one for the rest.
pub fn add_meshes(
    mut mesh: Mesh,
    image_indices: Option<Property>,
    names: &[String],
    model: &mut Model,
    reading: &mut Reading,
) -> Result<()> {
    // The last group is for what has no texture.
    let mut groups = vec![Vec::new(); names.len() + 1];
    let image_of = |face| image_indices.as_ref()?.get(face, 0);
    for (face, image) in (0..).map_while(image_of).enumerate() {
        let clamped = (image as usize).min(names.len() - 1);
        let group = if image < 0.0 { names.len() } else { clamped };
        groups[group].push(face as u32);
    }
    let has_uvs = !mesh.uvs.is_empty();
    let mut material = |image_index: usize, reading: &mut Reading| {
        let name = names.get(image_index).filter(|_| has_uvs)?;
        let texture = images::or_warn(images::load(name, None, reading), reading)?;
        model.materials.push(Material::textured(texture));
        Some(model.materials.len() - 1)
    };
    for (image_index, name) in names.iter().enumerate() {
        // With no indices at all, the first image is the mesh's texture.
        let is_default = image_index == 0 && image_indices.is_none();
        if !has_uvs || (groups[image_index].is_empty() && !is_default) {
            reading.lose(format!("the unused texture {}", quoted(name)));
        }
    }
    // With one texture for everything the mesh need not be split.
    if image_indices.is_none() || groups[0].len() == mesh.triangles.len() {
        mesh.material = material(0, reading);
        model.meshes.push(mesh);
        return Ok(());
    }
    for (image_index, faces) in groups.iter().enumerate() {
        let (lines, points) = match image_index == names.len() {
            true => (&mesh.lines[..], &mesh.points[..]),
            false if faces.is_empty() => continue,
            false => (&[][..], &[][..]),
        };
        let corners = faces.iter().flat_map(|&face| mesh.triangles[face as usize]);
        let others = lines.as_flattened().iter().chain(points).copied();
        let (indices, used) = compact(corners.chain(others).collect(), mesh.positions.len());
        let (corners, others) = indices.split_at(3 * faces.len());
        let (ends, points) = others.split_at(2 * lines.len());
        let rows = faces.iter().copied().map(Some);
        let properties = (mesh.face_properties.iter()).map(|p| gather(p, rows.clone(), reading));
        model.meshes.push(Mesh {
            triangles: corners.as_chunks().0.to_vec(),
            lines: ends.as_chunks().0.to_vec(),
            points: points.to_vec(),
            face_properties: properties.collect::<Result<_>>()?,
            material: material(image_index, reading),
            ..with_vertices(&mesh, &used, reading)?
        });
    }
    Ok(())
}

/// Writes the textures. Returns their file names, and for each mesh an index into those, or -1.
pub fn write(
    model: &Model,
    meshes: &[&Mesh],
    writing: &mut Writing,
) -> Result<(Vec<String>, Vec<i32>)> {
    let (mut names, mut image_indices) = (Vec::new(), vec![-1; meshes.len()]);
    for (mesh, image_index) in meshes.iter().zip(&mut image_indices) {
        let Some(texture) = mesh.texture(&model.materials) else {
            continue;
        };
        if writing.is_stream {
            writing.warn("textures are left out: a device or a pipe has no folder for them");
            continue;
        }
        let name = writing.texture_file(texture)?;
        let known = names.iter().position(|known| *known == name);
        *image_index = known.unwrap_or(names.len()) as i32;
        if known.is_none() {
            names.push(name);
        }
    }
    Ok((names, image_indices))
}
