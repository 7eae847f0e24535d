//! Textures in PLY, as MeshLab has them: coordinates on the corners of faces, and an image's number
//! on each face.

use super::element::Meaning;
use crate::formats::common::error::quoted;
use crate::formats::common::faces::Faces;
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
    let size = |row: Option<u32>| 8 + row.map_or(0, |row| property.row(row as usize).len() as u64);
    (reading.budget).spend(rows.clone().map(size).sum(), COPIES)?;
    Ok(property.gather(rows))
}

/// [`Mesh::with_vertices`], within the memory limit.
fn with_vertices(mesh: &Mesh, vertices: &[u32], reading: &mut Reading) -> Result<Mesh> {
    for property in &mesh.vertex_properties {
        let sizes = vertices.iter().map(|&at| property.row(at as usize).len());
        (reading.budget).spend(
            (size_of::<Property>() + sizes.sum::<usize>()) as u64,
            COPIES,
        )?;
    }
    Ok(mesh.with_vertices(vertices))
}

/// Moves texture coordinates from the corners of `faces`, whose `rows` they are in, to vertices.
///
/// A vertex keeps its number, and gets a copy at the end for each further coordinate that it has.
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
        let own = |at: usize| mesh.uvs.get(sources[at] as usize).copied();
        let uvs = (uvs.iter().enumerate()).map(|(at, uv)| uv.or(own(at)).unwrap_or([0.0, 1.0]));
        *mesh = Mesh {
            uvs: uvs.collect(),
            lines: std::mem::take(&mut mesh.lines),
            points: std::mem::take(&mut mesh.points),
            ..with_vertices(mesh, &sources, reading)?
        };
        (mesh.vertex_properties)
            .retain(|p| !p.is_original || !matches!(Meaning::of(&p.name, false), Meaning::Uv(_)));
    }
    Ok(())
}

/// Adds a mesh for each texture that the `numbers` of the triangles name, and one for the rest.
pub fn add_meshes(
    mut mesh: Mesh,
    numbers: Option<Property>,
    names: &[String],
    model: &mut Model,
    reading: &mut Reading,
) -> Result<()> {
    let mut groups = vec![Vec::new(); names.len() + 1];
    for (face, number) in numbers
        .iter()
        .flat_map(|all| (0..).map_while(|at| all.get(at, 0)))
        .enumerate()
    {
        let group = if number < 0.0 {
            names.len()
        } else {
            (number as usize).min(names.len() - 1)
        };
        groups[group].push(face as u32);
    }
    let has_uvs = !mesh.uvs.is_empty();
    let mut material = |number: usize, reading: &mut Reading| {
        let name = names.get(number).filter(|_| has_uvs)?;
        let texture = images::or_warn(images::load(name, None, reading), reading)?;
        model.materials.push(Material {
            name: texture.name.clone(),
            base_color_texture: Some(texture),
            ..Material::default()
        });
        Some(model.materials.len() - 1)
    };
    for (number, name) in names.iter().enumerate() {
        if !has_uvs || (groups[number].is_empty() && (number > 0 || numbers.is_some())) {
            reading.lose(format!("the unused texture {}", quoted(name)));
        }
    }
    if numbers.is_none() || groups[0].len() == mesh.triangles.len() {
        mesh.material = material(0, reading);
        model.meshes.push(mesh);
        return Ok(());
    }
    for (number, faces) in groups.iter().enumerate() {
        let (lines, points) = match number == names.len() {
            true => (&mesh.lines[..], &mesh.points[..]),
            false if faces.is_empty() => continue,
            false => (&[][..], &[][..]),
        };
        let triangles = || faces.iter().map(|&face| mesh.triangles[face as usize]);
        let others = lines.as_flattened().iter().chain(points).copied();
        let mut used: Vec<_> = triangles().flatten().chain(others).collect();
        used.sort_unstable();
        used.dedup();
        let renumber = |vertex: u32| used.partition_point(|&other| other < vertex) as u32;
        let rows = faces.iter().copied().map(Some);
        let properties = (mesh.face_properties.iter()).map(|p| gather(p, rows.clone(), reading));
        model.meshes.push(Mesh {
            triangles: triangles().map(|corners| corners.map(renumber)).collect(),
            lines: lines.iter().map(|ends| ends.map(renumber)).collect(),
            points: points.iter().copied().map(renumber).collect(),
            face_properties: properties.collect::<Result<_>>()?,
            material: material(number, reading),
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
    let (mut names, mut numbers) = (Vec::new(), vec![-1; meshes.len()]);
    for (mesh, number) in meshes.iter().zip(&mut numbers) {
        let Some(texture) = mesh.texture(&model.materials) else {
            continue;
        };
        if writing.is_stream {
            writing.warn("textures are left out: a device or a pipe has no folder for them");
            continue;
        }
        let name = writing.texture_file(texture)?;
        *number = names
            .iter()
            .position(|known| *known == name)
            .unwrap_or_else(|| {
                names.push(name);
                names.len() - 1
            }) as i32;
    }
    Ok((names, numbers))
}
