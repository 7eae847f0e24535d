//! Colours a scene by a property, a coordinate or its objects.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use anyhow::ensure;
use clipspace::mesh::{Mesh, Model, Property, PropertyKind, Shape, Wrap};
use egui::Color32;
use glam::DAffine3;
use image::RgbImage;

use super::row_texture_material;
use crate::app::notation::number;
use crate::app::viewer::palette::{self, linear};
use crate::app::viewer::scene::{Part, Scene};

/// The choice that gives each object a colour. It is applied per instance, and needs no new geometry.
pub const BY_OBJECT: &str = "object";
const AXES: [&str; 3] = ["x", "y", "z"];
/// A property with up to this many components is offered one component at a time.
const MAX_WIDTH: usize = 4;
/// The share of a property's values that is left beyond each end of its colours, so that a few
/// outliers do not make all the others one colour.
const TAIL: f64 = 0.02;

#[derive(Default)]
pub struct Coloring {
    /// The recoloured parts, which are drawn in place of the scene's.
    pub parts: Option<Vec<Arc<Part>>>,
    pub scale: Option<Scale>,
    /// The least and the greatest value.
    pub extremes: [f64; 2],
}

/// What the colours mean.
#[derive(Debug, PartialEq)]
pub enum Scale {
    /// The values at the two ends of [`ramp`].
    Range([f64; 2]),
    /// The names of the first values, whose colours are [`palette::CLASSES`], and how many there are.
    Classes(Vec<String>, usize),
}

/// The colour of the fraction `t` of a range.
pub fn ramp(t: f32) -> Color32 {
    let place = t.clamp(0.0, 1.0) * (palette::RAMP.len() - 1) as f32;
    let stop = (place as usize).min(palette::RAMP.len() - 2);
    palette::RAMP[stop].lerp_to_gamma(palette::RAMP[stop + 1], place - stop as f32)
}

/// One component of a vertex or face property.
struct Column<'a> {
    name: String,
    property: &'a Property,
    component: usize,
    is_on_faces: bool,
}

fn columns(mesh: &Mesh) -> Vec<Column<'_>> {
    let mut columns = Vec::new();
    for (properties, rows, is_on_faces) in [
        (&mesh.vertex_properties, mesh.positions.len(), false),
        (&mesh.face_properties, mesh.triangles.len(), true),
    ] {
        for property in properties.iter().filter(|property| property.len() == rows) {
            let Some(width @ ..=MAX_WIDTH) = property.width() else {
                continue;
            };
            columns.extend((0..width).map(|component| Column {
                name: match width {
                    1 => property.name.clone(),
                    _ => format!("{}.{component}", property.name),
                },
                property,
                component,
                is_on_faces,
            }));
        }
    }
    columns
}

/// The names of everything that a scene can be coloured by.
pub fn choices(scene: &Scene) -> Vec<String> {
    let model = &scene.model;
    let mut choices = vec![BY_OBJECT.to_owned()];
    if scene.is_projective {
        return choices;
    }
    // Instances of one shape share their vertices, so they cannot be coloured by world coordinates.
    if model.shapes().len() == model.instances().len() {
        choices.extend(AXES.map(String::from));
    }
    let mut seen: BTreeSet<_> = choices.iter().cloned().collect();
    let columns = model.stored_meshes().flat_map(columns);
    let names = columns.map(|column| column.name);
    choices.extend(names.filter(|name| seen.insert(name.clone())));
    choices
}

/// A value for each vertex of a mesh, or for each face.
struct Values {
    values: Vec<f64>,
    is_on_faces: bool,
}

fn values_of(mesh: &Mesh, name: &str, transform: DAffine3) -> Option<Values> {
    if let Some(axis) = AXES.iter().position(|&axis| axis == name) {
        let coordinate = |&position: &[f64; 3]| transform.transform_point3(position.into())[axis];
        return Some(Values {
            values: mesh.positions.iter().map(coordinate).collect(),
            is_on_faces: false,
        });
    }
    let column = columns(mesh).into_iter().find(|one| one.name == name)?;
    let property = column.property;
    let value = |row| property.get(row, column.component).unwrap_or(f64::NAN);
    Some(Values {
        values: (0..property.len()).map(value).collect(),
        is_on_faces: column.is_on_faces,
    })
}

impl Coloring {
    pub fn new(scene: &Scene, name: Option<&str>, range: Option<[f64; 2]>) -> anyhow::Result<Self> {
        let Some(name) = name.filter(|&name| name != BY_OBJECT) else {
            return Ok(Self::default());
        };
        let source = &scene.model;
        let mut transforms = HashMap::new();
        for placed in source.instances() {
            transforms.insert(Arc::as_ptr(placed.shape), placed.transform);
        }
        let shapes = source.shapes();
        let placed = shapes.iter().flat_map(|shape| {
            let transform = transforms[&Arc::as_ptr(shape)];
            shape.meshes().iter().map(move |mesh| (mesh, transform))
        });
        let meshes = source.meshes.iter().map(|mesh| (mesh, DAffine3::IDENTITY));
        let meshes: Vec<_> = (meshes.chain(placed))
            .map(|(mesh, transform)| (mesh, values_of(mesh, name, transform)))
            .collect();

        let mut found = Vec::new();
        for of_mesh in meshes.iter().filter_map(|(_, values)| values.as_ref()) {
            let finite = of_mesh.values.iter().filter(|value| value.is_finite());
            // Adding zero turns -0 into 0, which would otherwise be a class of its own.
            found.extend(finite.map(|value| value + 0.0));
        }
        ensure!(
            !found.is_empty(),
            "`{name}` has no finite value to colour by"
        );
        found.sort_unstable_by(f64::total_cmp);
        let column = (source.stored_meshes().flat_map(columns)).find(|column| column.name == name);
        let property = column.map(|column| column.property);
        let extremes = [found[0], found[found.len() - 1]];
        // A coordinate is not clamped to percentiles, since its extremes are the model's bounds.
        let usual = property
            .and_then(|_| percentiles(&found))
            .unwrap_or(extremes);
        found.dedup();
        let scale =
            match property.filter(|mesh_values| mesh_values.kind != PropertyKind::Continuous) {
                Some(property) if range.is_none() => classes(&found, property),
                _ => Scale::Range(range.unwrap_or(usual)),
            };

        // This yields the loose meshes and then each shape's, and is consumed in that order below.
        let mut painted = meshes
            .iter()
            .map(|(mesh, mesh_values)| painted(mesh, mesh_values.as_ref(), &found, &scale));
        let mut model = Model::default();
        model
            .meshes
            .extend(painted.by_ref().take(source.meshes.len()));
        let mut copy = |shape: &&Arc<Shape>| {
            let meshes = painted.by_ref().take(shape.meshes().len()).collect();
            (Arc::as_ptr(shape), Arc::new(Shape::new(meshes)))
        };
        let copies: HashMap<_, _> = shapes.iter().map(&mut copy).collect();
        model.objects.clone_from(&source.objects);
        for object in &mut model.objects {
            if let Some(shape) = &mut object.shape {
                *shape = Arc::clone(&copies[&Arc::as_ptr(shape)]);
            }
        }
        model.materials.push(ramp_material()?);
        Ok(Self {
            parts: Some(scene.arrange(&model, &scene.objects.owners)),
            scale: Some(scale),
            extremes,
        })
    }
}

/// The range of `sorted` without its tails, unless that is one value.
fn percentiles(sorted: &[f64]) -> Option<[f64; 2]> {
    let tail = (TAIL * sorted.len() as f64) as usize;
    Some([sorted[tail], sorted[sorted.len() - 1 - tail]]).filter(|[low, high]| low < high)
}

/// Makes a class of each value in `found`, which is sorted and has no duplicates.
fn classes(found: &[f64], property: &Property) -> Scale {
    let name = |&value: &f64| {
        let label = property.labels.get(value as usize).filter(|_| value >= 0.0);
        label.cloned().unwrap_or_else(|| number(value))
    };
    let names = found.iter().take(palette::CLASSES.len()).map(name);
    Scale::Classes(names.collect(), found.len())
}

/// The colour map as a texture. With vertex colours, a large triangle would skip the colours between those
/// of its corners.
fn ramp_material() -> anyhow::Result<clipspace::mesh::Material> {
    let texel = |x: u32, _| {
        let [red, green, blue, _] = ramp(x as f32 / 255.0).to_array();
        [red, green, blue].into()
    };
    let mut material = row_texture_material("ramp", RgbImage::from_fn(256, 1, texel))?;
    material
        .base_color_texture
        .iter_mut()
        .for_each(|texture| texture.wrap = [Wrap::Clamp; 2]);
    Ok(material)
}

/// The geometry of `mesh` with its values as colours. What has no value is grey.
fn painted(mesh: &Mesh, mesh_values: Option<&Values>, found: &[f64], scale: &Scale) -> Mesh {
    let mut copy = Mesh::new(mesh.positions.clone(), mesh.triangles.clone());
    (copy.lines, copy.points) = (mesh.lines.clone(), mesh.points.clone());
    copy.normals.clone_from(&mesh.normals);
    let mut values = vec![f64::NAN; mesh.positions.len()];
    match mesh_values {
        None => {}
        Some(mesh_values) if !mesh_values.is_on_faces => values.clone_from(&mesh_values.values),
        Some(mesh_values) => {
            // A value on a face needs vertices that no other face shares.
            for (triangle, &value) in copy.triangles.iter_mut().zip(&mesh_values.values) {
                for corner in triangle {
                    copy.positions.push(mesh.positions[*corner as usize]);
                    copy.normals.extend(mesh.normals.get(*corner as usize));
                    *corner = values.len() as u32;
                    values.push(value);
                }
            }
        }
    }
    let grey = linear(palette::GHOST, 1.0);
    match scale {
        Scale::Range([low, high]) if mesh_values.is_some() => {
            // Beyond the ends the texture is clamped, but a sampler takes no coordinate that is huge.
            let fraction = |value: f64| match ((value - low) / (high - low)).clamp(-1e3, 1e3) {
                // The value is NaN, or the range is empty. Either way, the sampler needs a number.
                t if t.is_nan() => 0.5,
                t => t as f32,
            };
            let shade = |value: &f64| if value.is_finite() { [1.0; 4] } else { grey };
            copy.uvs = values.iter().map(|&value| [fraction(value), 0.5]).collect();
            copy.colors = values.iter().map(shade).collect();
            copy.material = Some(0);
        }
        _ => {
            let color = |value: &f64| {
                let class = found.binary_search_by(|other| other.total_cmp(&(value + 0.0)));
                class.map_or(grey, |class| linear(palette::class(class), 1.0))
            };
            copy.colors = values.iter().map(color).collect();
        }
    }
    copy
}
