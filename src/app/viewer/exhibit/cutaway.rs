//! The caps and the outline of a section, ready to draw.

use std::io::Cursor;
use std::sync::Arc;

use clipspace::Backend;
use clipspace::mesh::{Material, Mesh, Model, Texture};
use clipspace::section::{Cutter, Region};
use glam::{DVec3, Vec4};
use image::{GrayImage, ImageFormat};

use super::palette::{self, linear};
use super::scene::{Part, Scene};
use super::state::Section;

#[derive(Default)]
pub struct Cutaway {
    /// They lie in the section's planes, so only the frustum may clip them.
    pub parts: Vec<Arc<Part>>,
    pub cap_area: f64,
    pub loops: usize,
    pub open_chains: usize,
}

pub fn region(section: &Section) -> anyhow::Result<Region> {
    let mut planes = section.all_planes().into_iter();
    Ok(planes.try_fold(Region::new(), |region, plane| {
        region.with_plane(plane.into())
    })?)
}

impl Cutaway {
    pub fn new(scene: &Scene, section: &Section) -> anyhow::Result<Self> {
        // What runs through infinity has no place in a model's section.
        if section.is_empty() || scene.is_projective {
            return Ok(Self::default());
        }
        let mut cutter = Cutter::new(Backend::Cpu)?.with_thickness(0.0);
        let cut = cutter.cut(&scene.model, &region(section)?)?;
        let mut model = Model::default();
        if !section.open {
            let caps = cut.visible_caps().meshes.into_iter().enumerate();
            model
                .meshes
                .extend(caps.map(|(number, cap)| hatched(cap, number, scene)));
            model.materials.push(hatching()?);
        }
        let section_outline = cut.outline();
        let (outline_area, contours) = (section_outline.area(), section_outline.contours);
        let mut outline = Mesh::default();
        for contour in &contours {
            let (first, count) = (outline.positions.len() as u32, contour.points.len() as u32);
            let segments = 0..count.saturating_sub(u32::from(!contour.closed));
            outline
                .lines
                .extend(segments.map(|at| [first + at, first + (at + 1) % count]));
            outline.positions.extend(&contour.points);
            let is_capped = contour.closed && !section.open;
            let color = if is_capped {
                palette::OUTLINE
            } else {
                palette::OPEN_CHAIN
            };
            outline
                .colors
                .resize(outline.positions.len(), linear(color, 1.0));
        }
        model.meshes.push(outline);
        let loops = contours.iter().filter(|contour| contour.closed).count();
        Ok(Self {
            parts: scene.arrange(&model),
            cap_area: outline_area,
            loops,
            open_chains: contours.len() - loops,
        })
    }
}

/// Stripes along `v`, as in a drawing of a section.
fn hatching() -> anyhow::Result<Material> {
    let stripe = GrayImage::from_fn(16, 1, |x, _| [if x < 3 { 196 } else { 255 }].into());
    let mut encoded = Cursor::new(Vec::new());
    stripe.write_to(&mut encoded, ImageFormat::Png)?;
    let mut material = Material::default();
    material.base_color_texture = Some(Texture::new("hatching", encoded.into_inner()));
    Ok(material)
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
