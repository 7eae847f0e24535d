//! Writing what is shown as a mesh or a drawing.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clipspace::camera::frustum_planes;
use clipspace::mesh::{self, Mesh, Model, WriteOptions};
use clipspace::section::{Cutter, Region, Side};
use clipspace::{Backend, Clipper, Topology};
use glam::{DVec3, DVec4, Vec4};

use super::cutaway::region;
use super::scene::Scene;
use super::state::Shot;

/// `path` if nothing is there, and else the same with a number, so that no file is ever replaced.
pub fn unused_path(path: &Path) -> PathBuf {
    let mut candidate = path.to_owned();
    let mut number = 1;
    while candidate.symlink_metadata().is_ok() {
        number += 1;
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        candidate = path.with_file_name(name);
        candidate.add_extension(path.extension().unwrap_or_default());
    }
    candidate
}

pub fn write_outline(scene: &Scene, shot: &Shot, path: &Path) -> anyhow::Result<()> {
    let mut cutter = Cutter::new(Backend::Cpu)?.with_caps(true);
    let outline = cutter.cut(&scene.model, &region(&shot.section)?)?.outline();
    ensure!(
        !outline.contours.is_empty(),
        "there is no outline to export: put a section plane or box through the model"
    );
    let is_dxf = path.extension().is_some_and(|extension| extension == "dxf");
    let text = if is_dxf {
        outline.to_dxf()
    } else {
        outline.to_svg()
    };
    Ok(mesh::write_atomically(path, |file| {
        file.write_all(text.as_bytes())
    })?)
}

/// Writes the section, and if `in_view` only as much of it as the camera keeps.
pub fn write_mesh(
    scene: &Scene,
    shot: &Shot,
    in_view: bool,
    path: &Path,
) -> anyhow::Result<Vec<String>> {
    let options = WriteOptions::new();
    let precision = options.precision_for(path, &scene.model)?;
    let is_projective = scene.is_projective || shot.negate;
    let model = if is_projective && in_view {
        clipped_parts(scene, shot)?
    } else {
        ensure!(
            !scene.is_projective,
            "this scene is unbounded: export only what the camera keeps"
        );
        let mut cutter = Cutter::new(Backend::Cpu)?
            .with_precision(precision)
            .with_caps(!shot.section.open);
        let section = cutter
            .cut(&scene.model, &region(&shot.section)?)?
            .model(Side::Inside);
        match in_view {
            true => cutter
                .with_caps(false)
                .cut(&section, &frustum(shot)?)?
                .model(Side::Inside),
            false => section,
        }
    };
    ensure!(
        !model.meshes.iter().all(Mesh::is_empty),
        "nothing is shown, so there is nothing to export"
    );
    Ok(mesh::write(&model, path, &options.precision(precision))?)
}

/// The frustum and the cuboid, in the world.
fn frustum(shot: &Shot) -> anyhow::Result<Region> {
    let camera = shot.rig.camera();
    let planes: Vec<_> = match shot.cuboid {
        None => frustum_planes(camera.matrix(), camera.depth()),
        Some(_) => {
            let to_world = |plane| camera.matrix().transpose() * Vec4::from(plane).as_dvec4();
            shot.frustum()?.planes().map(to_world).collect()
        }
    };
    let mut planes = planes
        .into_iter()
        .filter(|plane| plane.truncate() != DVec3::ZERO);
    Ok(planes.try_fold(Region::new(), |region, plane| {
        region.with_plane(plane.into())
    })?)
}

/// What the clipper keeps on either sheet, taken back to the world.
fn clipped_parts(scene: &Scene, shot: &Shot) -> anyhow::Result<Model> {
    let camera = shot.rig.camera();
    let matrix = (shot.matrix(camera) * scene.placement()).as_mat4();
    let mut model = Model::default();
    for part in &scene.parts {
        let input = part.input().with_matrix(matrix);
        let clipped = Clipper::new(Backend::Cpu)?.clip(&input, &shot.volume(camera)?)?;
        let (mut mesh, corners) = (Mesh::default(), part.topology.corners());
        for piece in clipped.primitives(&input) {
            let source = piece.source.index();
            let points = piece
                .weights
                .map(|weights| scene.placement() * part.point(source, weights));
            let points = points.map(|point: DVec4| point.truncate() / point.w);
            if !points[..corners].iter().all(|point| point.is_finite()) {
                continue;
            }
            let first = mesh.positions.len() as u32;
            mesh.positions
                .extend(points[..corners].iter().map(DVec3::to_array));
            mesh.colors
                .resize(mesh.positions.len(), part.color_of(source));
            match part.topology {
                Topology::Points => mesh.points.push(first),
                Topology::Lines => mesh.lines.push([first, first + 1]),
                _ => mesh.triangles.push([first, first + 1, first + 2]),
            }
        }
        model.meshes.push(mesh);
    }
    Ok(model)
}
