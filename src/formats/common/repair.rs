//! Repairs every reader's result, so that the users of a model can rely on finite positions and
//! unit normals.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::warnings::Warnings;
use crate::models::mesh::{Instance, Mesh, Model, Property, Shape};

pub(crate) fn repair(model: &mut Model, warnings: &mut Warnings) {
    repair_meshes(&mut model.meshes, warnings);
    let instances = model.instances().into_iter();
    let lost: Vec<_> = (instances.filter(|i| !is_finite(i)).map(|i| i.object)).collect();
    if let count @ 1.. = lost.len() {
        let what = "instances skipped for a transform that is NaN or infinite";
        warnings.add(format!("{what}: {count}"));
    }
    for object in lost {
        model.objects[object].shape = None;
    }
}

/// Repairs the meshes and makes a shape of them, unless nothing is left.
pub(crate) fn shape_of(mut meshes: Vec<Mesh>, warnings: &mut Warnings) -> Option<Arc<Shape>> {
    repair_meshes(&mut meshes, warnings);
    (!meshes.is_empty()).then(|| Arc::new(Shape::new(meshes)))
}

fn repair_meshes(meshes: &mut Vec<Mesh>, warnings: &mut Warnings) {
    let skipped: usize = meshes.iter_mut().map(drop_non_finite).sum();
    if skipped > 0 {
        warnings.add(format!(
            "primitives skipped for a coordinate that is NaN or infinite: {skipped}"
        ));
    }
    meshes.retain(|mesh| !mesh.is_empty());
    for mesh in meshes {
        normalize_normals(mesh);
        let uvs = mesh.uvs.as_flattened_mut().iter_mut();
        for value in uvs.chain(mesh.colors.as_flattened_mut()) {
            *value = if value.is_finite() { *value } else { 0.0 };
        }
    }
}

/// Whether every vertex of an instance is finite in world space.
pub(crate) fn is_finite(instance: &Instance) -> bool {
    let [low, high] = instance.shape.bounds().unwrap_or_default().map(DVec3::from);
    let transform = instance.transform;
    // The absolute matrix times the largest coordinates bounds every transformed vertex.
    let magnitude = low.abs().max(high.abs());
    (transform.matrix3.abs() * magnitude + transform.translation.abs()).is_finite()
}

pub(crate) fn all_finite(mesh: &Mesh) -> bool {
    // With no early exit this is vectorised.
    let coordinates = mesh.positions.as_flattened().iter();
    coordinates.fold(true, |finite, value| finite & value.is_finite())
}

/// Removes vertices that are not finite, and returns how many primitives went with them.
fn drop_non_finite(mesh: &mut Mesh) -> usize {
    if all_finite(mesh) {
        return 0;
    }
    let is_finite = |vertex: &u32| DVec3::from(mesh.positions[*vertex as usize]).is_finite();
    // The list is sorted, so a vertex's position in it is its new index.
    let kept: Vec<_> = (0..mesh.positions.len() as u32).filter(is_finite).collect();
    let reindex = |vertex: u32| kept.binary_search(&vertex).ok().map(|new| new as u32);
    let triangle = |[a, b, c]: [u32; 3]| Some([reindex(a)?, reindex(b)?, reindex(c)?]);
    let line = |&[a, b]: &[u32; 2]| Some([reindex(a)?, reindex(b)?]);
    let faces = (0..).zip(&mesh.triangles);
    let (rows, triangles): (Vec<_>, _) =
        (faces.filter_map(|(row, &corners)| Some((Some(row), triangle(corners)?)))).unzip();
    let gather = |property: &Property| property.gather(rows.iter().copied());
    let repaired = Mesh {
        triangles,
        lines: mesh.lines.iter().filter_map(line).collect(),
        points: mesh.points.iter().copied().filter_map(reindex).collect(),
        face_properties: mesh.face_properties().map(gather).collect(),
        ..mesh.with_vertices(&kept)
    };
    let count = |mesh: &Mesh| mesh.triangles.len() + mesh.lines.len() + mesh.points.len();
    let skipped = count(mesh) - count(&repaired);
    *mesh = repaired;
    skipped
}

/// Scales normals to unit length, and replaces those with no direction from the faces around them.
fn normalize_normals(mesh: &mut Mesh) {
    let mut broken = Vec::new();
    for (index, normal) in mesh.normals.iter_mut().enumerate() {
        let vector = Vec3::from(*normal);
        // A normal that is of unit length to within `f32` rounding keeps its bits.
        if (vector.length_squared() - 1.0).abs() < 1e-6 {
            continue;
        }
        // In `f64` the squared length of an `f32` vector neither overflows nor underflows.
        match vector.as_dvec3().try_normalize() {
            Some(unit) => *normal = unit.as_vec3().to_array(),
            None => broken.push(index),
        }
    }
    // Normals that are all zero only fill a column, as in Gaussian splats.
    if broken.len() == mesh.normals.len() {
        mesh.normals = Vec::new();
    } else if !broken.is_empty() {
        let smooth = mesh.smooth_normals();
        for index in broken {
            mesh.normals[index] = smooth[index];
        }
    }
}

/// Scales colours to `0..=1` if a file gives them in `0..=255`.
pub(crate) fn scale_byte_colors(colors: &mut [[f32; 4]]) {
    // The threshold is 2, so that a colour slightly above 1 is not taken for a byte.
    let is_byte_range = |color: &[f32; 4]| color[..3].iter().any(|&value| value >= 2.0);
    if colors.iter().any(is_byte_range) {
        for [red, green, blue, alpha] in colors {
            [*red, *green, *blue] = [*red, *green, *blue].map(|value| value / 255.0);
            // A missing alpha was filled in as 1, and must stay opaque.
            *alpha /= if *alpha > 1.0 { 255.0 } else { 1.0 };
        }
    }
}
