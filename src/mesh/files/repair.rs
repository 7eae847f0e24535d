//! What every reader's result goes through, so that users of a model need no checks of their own.

use glam::{DVec3, Vec3};

use super::reading::Warnings;
use crate::mesh::{Mesh, Model};

pub(super) fn repair(model: &mut Model, warnings: &mut Warnings) {
    let skipped: usize = model.meshes.iter_mut().map(drop_non_finite).sum();
    if skipped > 0 {
        warnings.add(format!(
            "primitives skipped for a coordinate that is NaN or infinite: {skipped}"
        ));
    }
    model.meshes.retain(|mesh| !mesh.is_empty());
    for mesh in &mut model.meshes {
        normalize_normals(mesh);
        let uvs = mesh.uvs.as_flattened_mut().iter_mut();
        for value in uvs.chain(mesh.colors.as_flattened_mut()) {
            *value = if value.is_finite() { *value } else { 0.0 };
        }
    }
}

pub(super) fn all_finite(mesh: &Mesh) -> bool {
    // With no early exit this is vectorised.
    let coordinates = mesh.positions.as_flattened().iter();
    coordinates.fold(true, |finite, value| finite & value.is_finite())
}

/// Removes vertices that are not finite, and returns how many primitives went with them.
fn drop_non_finite(mesh: &mut Mesh) -> usize {
    if all_finite(mesh) {
        return 0;
    }
    let mut kept = 0;
    let renumber = |&position| {
        DVec3::from(position).is_finite().then(|| {
            kept += 1;
            kept - 1
        })
    };
    let numbers: Vec<Option<u32>> = mesh.positions.iter().map(renumber).collect();
    retain_numbered(&mut mesh.positions, &numbers);
    retain_numbered(&mut mesh.normals, &numbers);
    retain_numbered(&mut mesh.uvs, &numbers);
    retain_numbered(&mut mesh.colors, &numbers);

    let mut skipped = 0;
    let mut survives = |corners: &mut [u32]| {
        let whole = (corners.iter_mut())
            .all(|corner| numbers[*corner as usize].map(|new| *corner = new).is_some());
        skipped += usize::from(!whole);
        whole
    };
    mesh.triangles.retain_mut(|corners| survives(corners));
    mesh.lines.retain_mut(|corners| survives(corners));
    (mesh.points).retain_mut(|point| survives(std::slice::from_mut(point)));
    skipped
}

fn retain_numbered<T>(values: &mut Vec<T>, numbers: &[Option<u32>]) {
    let mut numbers = numbers.iter();
    values.retain(|_| numbers.next().is_some_and(Option::is_some));
}

/// Scales normals to unit length, and replaces those with no direction from the faces around them.
fn normalize_normals(mesh: &mut Mesh) {
    let mut broken = Vec::new();
    for (index, normal) in mesh.normals.iter_mut().enumerate() {
        let vector = Vec3::from(*normal);
        if (vector.length_squared() - 1.0).abs() < 1e-6 {
            continue;
        }
        match vector.as_dvec3().try_normalize() {
            Some(unit) => *normal = unit.as_vec3().to_array(),
            None => broken.push(index),
        }
    }
    if broken.len() == mesh.normals.len() {
        mesh.normals = Vec::new();
    } else if !broken.is_empty() {
        let smooth = mesh.smooth_normals();
        for index in broken {
            mesh.normals[index] = smooth[index];
        }
    }
}

/// Brings colours to `0..=1` where a file has fractional numbers in `0..=255`.
pub(super) fn scale_byte_colors(colors: &mut [[f32; 4]]) {
    if colors
        .iter()
        .any(|color| color[..3].iter().any(|&value| value >= 2.0))
    {
        for [red, green, blue, alpha] in colors {
            [*red, *green, *blue] = [*red, *green, *blue].map(|value| value / 255.0);
            *alpha /= if *alpha > 1.0 { 255.0 } else { 1.0 };
        }
    }
}
