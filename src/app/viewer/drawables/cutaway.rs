//! Builds the caps and the outline of a section as geometry to draw. The GPU clips the model itself.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use clipspace::mesh::{Mesh, Model};
use clipspace::section::{Contour, Cutter, Outline, SectionMeasures, Side};
use glam::{DVec3, Vec4};
use image::RgbImage;

use super::row_texture_material;
use crate::app::viewer::palette::{self, linear};
use crate::app::viewer::scene::{Owners, Part, Scene};
use crate::app::viewer::state::Section;

/// How far the hatching of a face in the section plane is lifted to avoid z-fighting, in radii of the scene.
const LIFT: f64 = 2e-4;

#[derive(Default)]
pub struct Cutaway {
    /// Everything to draw. It lies in the section's planes, so only the frustum may clip it.
    pub parts: Vec<Arc<Part>>,
    /// The caps alone, for picking: without the outline and the hatching of coplanar faces.
    pub caps: Vec<Arc<Part>>,
    pub outline: Outline,
    pub measures: SectionMeasures,
    pub loops: usize,
    pub open_chains: usize,
    /// Whether the section leaves nothing of the objects that are shown.
    pub removes_all: bool,
}

impl Cutaway {
    pub fn new(scene: &Scene, section: &Section, hidden: &BTreeSet<usize>) -> anyhow::Result<Self> {
        // The cutter works in 3D, and cannot take geometry that runs through infinity.
        if section.is_empty() || scene.is_projective {
            return Ok(Self::default());
        }
        let shown = scene.model_without(hidden);
        // A thickness of zero skips the search for points near the plane, which are not drawn here.
        let mut cutter = Cutter::default().with_thickness(0.0);
        let cut = cutter.cut(&shown, &section.region()?)?;
        let (mut caps, mut parts) = (Vec::new(), Vec::new());
        if !section.open {
            let objects = objects_left(&scene.model, hidden);
            let mut cap_meshes = cut.visible_caps().meshes;
            let mut faces = cut.coplanar_faces().meshes;
            faces
                .iter_mut()
                .for_each(|face| lift(face, LIFT * scene.bounds.radius()));
            // Neighbours slant their stripes apart, and a face slants as its object's cap does.
            let mut turns = BTreeMap::new();
            let mut arrange = |meshes: &mut Vec<Mesh>| {
                let (mut model, mut owners) = (Model::default(), Owners::default());
                for mesh in meshes.drain(..) {
                    let next = turns.len();
                    let turn = *turns.entry(mesh.object).or_insert(next);
                    owners.of_meshes.push(mesh.object.map(|body| objects[body]));
                    model.meshes.push(hatched_cap(mesh, turn, scene));
                }
                let stripe =
                    RgbImage::from_fn(16, 1, |x, _| [if x < 3 { 196 } else { 255 }; 3].into());
                model
                    .materials
                    .push(row_texture_material("hatching", stripe)?);
                anyhow::Ok(scene.arrange(&model, &owners))
            };
            caps = arrange(&mut cap_meshes)?;
            parts = [caps.clone(), arrange(&mut faces)?].concat();
        }
        let outline = cut.outline();
        let (mut lines, mut owners) = (Model::default(), Owners::default());
        lines.meshes.push(drawn(&outline.contours, section));
        owners.of_meshes.push(None);
        parts.extend(scene.arrange(&lines, &owners));
        let loops = outline
            .contours
            .iter()
            .filter(|base_color| base_color.closed)
            .count();
        Ok(Self {
            parts,
            caps,
            measures: outline.plane_measures().into_iter().sum(),
            loops,
            open_chains: outline.contours.len() - loops,
            outline,
            removes_all: cut.is_empty(Side::Inside) && !cut.is_empty(Side::Outside),
        })
    }
}

/// Moves a flat mesh toward its front.
fn lift(mesh: &mut Mesh, distance: f64) {
    let area_vector = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|corner| DVec3::from(mesh.positions[corner as usize]));
        (b - a).cross(c - a)
    };
    let normal = mesh.triangles.iter().map(area_vector).sum::<DVec3>();
    for position in &mut mesh.positions {
        *position = (DVec3::from(*position) + normal.normalize_or_zero() * distance).into();
    }
}

/// Maps the index of a body in the model without the `hidden` objects to its index in `model`.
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

/// The contours as lines. Those that have no cap are red.
fn drawn(contours: &[Contour], section: &Section) -> Mesh {
    let mut mesh = Mesh::default();
    for contour in contours {
        let (first, count) = (mesh.positions.len() as u32, contour.points.len() as u32);
        // An open chain has no segment from its last point back to its first.
        let segments = 0..count.saturating_sub(if contour.closed { 0 } else { 1 });
        mesh.lines
            .extend(segments.map(|at| [first + at, first + (at + 1) % count]));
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
fn hatched_cap(cap: Mesh, number: usize, scene: &Scene) -> Mesh {
    let materials = &scene.model.materials;
    let base_color = cap.material.filter(|_| materials.len() > 1);
    let base_color = base_color.map(|material| Vec4::from(materials[material].base_color));
    // A cap is lighter than its object, so that the two can be told apart.
    let color = base_color.map_or(linear(palette::CAP, 1.0).into(), |base_color| {
        base_color * 1.7 + 0.08
    });
    let slant = [1.0, -1.0][number % 2];
    // The stripes are parallel planes in space. Their normal is skew, so they cross any axis-aligned cap.
    let across = DVec3::new(slant, 1.0, 0.9 * slant) * 32.0 / scene.bounds.radius();
    let center = scene.bounds.center();
    let uv = |&point: &[f64; 3]| [across.dot(DVec3::from(point) - center) as f32, 0.5];

    let mut mesh = Mesh::new(cap.positions, cap.triangles);
    mesh.material = Some(0);
    mesh.uvs = mesh.positions.iter().map(uv).collect();
    mesh.colors = vec![color.with_w(1.0).into(); mesh.positions.len()];
    mesh
}
