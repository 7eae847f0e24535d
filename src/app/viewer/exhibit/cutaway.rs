//! The caps and the outline of a section, ready to draw.

use std::collections::BTreeSet;
use std::sync::Arc;

use clipspace::mesh::{Mesh, Model};
use clipspace::section::{Contour, Cutter};
use glam::{DVec3, Vec4};
use image::RgbImage;

use super::striped;
use crate::app::viewer::palette::{self, linear};
use crate::app::viewer::scene::{Owners, Part, Scene};
use crate::app::viewer::state::Section;

#[derive(Default)]
pub struct Cutaway {
    /// They lie in the section's planes, so only the frustum may clip them.
    pub parts: Vec<Arc<Part>>,
    pub contours: Vec<Contour>,
    pub cap_area: f64,
    pub loops: usize,
    pub open_chains: usize,
}

impl Cutaway {
    pub fn new(scene: &Scene, section: &Section, hidden: &BTreeSet<usize>) -> anyhow::Result<Self> {
        // What runs through infinity has no place in a model's section.
        if section.is_empty() || scene.is_projective {
            return Ok(Self::default());
        }
        let shown = scene.model_without(hidden);
        let mut cutter = Cutter::default().with_thickness(0.0);
        let cut = cutter.cut(&shown, &section.region()?)?;
        let (mut model, mut owners) = (Model::default(), Owners::default());
        if !section.open {
            let objects = objects_left(&scene.model, hidden);
            for (number, cap) in cut.visible_caps().meshes.into_iter().enumerate() {
                owners.of_meshes.push(cap.object.map(|body| objects[body]));
                model.meshes.push(hatched(cap, number, scene));
            }
            // Stripes, as in a drawing of a section.
            let stripe = RgbImage::from_fn(16, 1, |x, _| [if x < 3 { 196 } else { 255 }; 3].into());
            model.materials.push(striped("hatching", stripe)?);
        }
        let outline = cut.outline();
        model.meshes.push(drawn(&outline.contours, section));
        owners.of_meshes.push(None);
        let loops = outline
            .contours
            .iter()
            .filter(|contour| contour.closed)
            .count();
        Ok(Self {
            parts: scene.arrange(&model, &owners),
            cap_area: outline.area(),
            loops,
            open_chains: outline.contours.len() - loops,
            contours: outline.contours,
        })
    }
}

/// The object of `model` that each body is, once the `hidden` are gone.
fn objects_left(model: &Model, hidden: &BTreeSet<usize>) -> Vec<usize> {
    let bodies = model.bodies();
    let mut left: Vec<_> = (0..bodies.len())
        .filter(|at| !hidden.contains(at))
        .collect();
    // Meshes of one name that no object owns become one body when what stood between them goes.
    let loose_name = |at: usize| bodies[at].object.is_none().then_some(bodies[at].name);
    left.dedup_by(|a, b| loose_name(*a).is_some() && loose_name(*a) == loose_name(*b));
    left
}

fn drawn(contours: &[Contour], section: &Section) -> Mesh {
    let mut mesh = Mesh::default();
    for contour in contours {
        let (first, count) = (mesh.positions.len() as u32, contour.points.len() as u32);
        let segments = 0..count.saturating_sub(u32::from(!contour.closed));
        (mesh.lines).extend(segments.map(|at| [first + at, first + (at + 1) % count]));
        mesh.positions.extend(&contour.points);
        let color = match contour.closed && !section.open {
            true => palette::OUTLINE,
            false => palette::OPEN_CHAIN,
        };
        mesh.colors.resize(mesh.positions.len(), linear(color, 1.0));
    }
    mesh
}

/// Caps are red, but those of an assembly keep their parts' colours and alternate their stripes.
fn hatched(cap: Mesh, number: usize, scene: &Scene) -> Mesh {
    let materials = &scene.model.materials;
    let own = cap.material.filter(|_| materials.len() > 1);
    let own = own.map(|material| Vec4::from(materials[material].base_color));
    let color = own.map_or(linear(palette::CAP, 1.0).into(), |own| own * 1.7 + 0.08);
    let slant = if number.is_multiple_of(2) { 1.0 } else { -1.0 };
    let across = DVec3::new(slant, 1.0, 0.9 * slant) * 32.0 / scene.bounds.radius();
    let uv = |&point: &[f64; 3]| {
        [
            across.dot(DVec3::from(point) - scene.bounds.center()) as f32,
            0.5,
        ]
    };

    let mut mesh = Mesh::new(cap.positions, cap.triangles);
    mesh.material = Some(0);
    mesh.uvs = mesh.positions.iter().map(uv).collect();
    mesh.colors = vec![color.with_w(1.0).into(); mesh.positions.len()];
    mesh
}
