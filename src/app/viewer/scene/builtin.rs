//! Builds the scenes in `assets/`, which are JSON lists of shapes with the flags that show them best.

use anyhow::Context;
use clipspace::mesh::{Material, Mesh, Model, Up};
use glam::{DAffine3, DQuat, DVec2, DVec3, DVec4, EulerRot};
use serde::Deserialize;

use super::solids::{PlateOutline, Solid};
use super::{Scene, SceneSource, bounds_to_frame};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Builtin {
    /// A still life that the frustum cuts through
    #[default]
    Shapes,
    /// A bearing housing with bores, in section
    Part,
    /// A hall to walk through
    Interior,
    /// A floor 2,000 km wide
    Floor,
    /// A million triangles
    Stress,
    /// A triangle through infinity
    Infinity,
    /// A negated matrix
    Negated,
    /// A rational curve with a negative weight
    Curve,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Description {
    about: String,
    flags: Vec<String>,
    /// Positions and weights, to label with their `w`.
    #[serde(default)]
    labelled: Vec<[f64; 4]>,
    shapes: Vec<ShapeDescription>,
}

#[derive(Deserialize)]
struct ShapeDescription {
    name: String,
    /// sRGB, as `#rrggbb`.
    color: String,
    #[serde(flatten)]
    form: Form,
    #[serde(default)]
    at: [f64; 3],
    /// Degrees about x, then z, then y.
    #[serde(default)]
    turn: [f64; 3],
    /// Copies in rows: a count and a step for each direction.
    #[serde(default)]
    rows: Vec<(u32, [f64; 3])>,
    /// The number of copies around the y axis.
    round: Option<u32>,
    /// Leaves the shape out of the scene's bounds.
    #[serde(default)]
    backdrop: bool,
    /// What the legend says of its colour.
    legend: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Form {
    Box([f64; 3]),
    /// Radius and sides.
    Sphere(f64, u32),
    /// Radius, the tube's radius, and sides.
    Torus(f64, f64, u32),
    /// Sides and profile.
    Lathe(u32, Vec<[f64; 2]>),
    /// Height and outlines.
    Plate(f64, Vec<PlateOutline>),
    /// The arguments of [`Solid::knot`].
    Knot([f64; 2], f64, f64, [u32; 2]),
    /// Columns and rows, the size of one, and which colour of the two.
    Tiles([u32; 2], f64, bool),
    /// Corners, each a position and a weight.
    Triangle([[f64; 4]; 3]),
    /// Segments, and the weighted control points of a rational Bézier curve.
    Curve(u32, Vec<[f64; 4]>),
    Polyline(Vec<[f64; 3]>),
    Points(Vec<[f64; 3]>),
}

impl Builtin {
    pub fn name(self) -> String {
        crate::app::viewer::value_name(self)
    }

    fn text(self) -> &'static str {
        match self {
            Self::Shapes => include_str!("../../../../assets/shapes.json"),
            Self::Part => include_str!("../../../../assets/part.json"),
            Self::Interior => include_str!("../../../../assets/interior.json"),
            Self::Floor => include_str!("../../../../assets/floor.json"),
            Self::Stress => include_str!("../../../../assets/stress.json"),
            Self::Infinity => include_str!("../../../../assets/infinity.json"),
            Self::Negated => include_str!("../../../../assets/negated.json"),
            Self::Curve => include_str!("../../../../assets/curve.json"),
        }
    }

    pub fn build(self) -> anyhow::Result<Scene> {
        let description: Description = serde_json::from_str(self.text())?;
        let (mut model, mut weights) = (Model::default(), Vec::new());
        let mut framed = Vec::new();
        for shape in &description.shapes {
            let (original, shape_weights) = shape.form.mesh()?;
            for placement in shape.placements() {
                let mut mesh = placed(&original, placement);
                mesh.name.clone_from(&shape.name);
                mesh.material = Some(model.materials.len());
                if !shape.backdrop {
                    framed.extend(mesh.bounds());
                }
                model.meshes.push(mesh);
                weights.push(shape_weights.clone());
            }
            model.materials.push(shape.material()?);
        }
        model.up = Some(Up::Y);
        let bounds = bounds_to_frame(framed);
        let mut scene = Scene::new(SceneSource::Builtin(self), model, bounds).with_parts(&weights);
        for shape in &description.shapes {
            let color = shape.color()?;
            scene
                .legend
                .extend(shape.legend.clone().map(|text| (color, text)));
        }
        scene.about = description.about;
        scene.flags = description.flags;
        scene.labelled = description.labelled.iter().map(lift).collect();
        Ok(scene)
    }
}

impl ShapeDescription {
    fn placements(&self) -> Vec<DAffine3> {
        let [x, y, z] = self.turn.map(f64::to_radians);
        let turn = DQuat::from_euler(EulerRot::YZX, y, z, x);
        let mut all = vec![DAffine3::from_rotation_translation(turn, self.at.into())];
        let mut repeat = |count: u32, copy: &dyn Fn(f64) -> DAffine3| {
            let copies = |&first| (0..count).map(move |number| copy(number.into()) * first);
            all = all.iter().flat_map(copies).collect();
        };
        for &(count, step) in &self.rows {
            repeat(count, &|n| {
                DAffine3::from_translation(n * DVec3::from(step))
            });
        }
        if let Some(count) = self.round {
            let angle = std::f64::consts::TAU / f64::from(count);
            repeat(count, &|n| DAffine3::from_rotation_y(n * angle));
        }
        all
    }

    fn color(&self) -> anyhow::Result<egui::Color32> {
        let color = egui::Color32::from_hex(&self.color).ok();
        color.with_context(|| format!("{} is not a colour", self.color))
    }

    fn material(&self) -> anyhow::Result<Material> {
        let mut material = Material::default();
        material.name.clone_from(&self.name);
        material.base_color = egui::Rgba::from(self.color()?).to_array();
        Ok(material)
    }
}

fn placed(original: &Mesh, placement: DAffine3) -> Mesh {
    let mut mesh = original.clone();
    for position in &mut mesh.positions {
        // Adding zero gives zero one sign, so that the copies of a pole are the same bits.
        *position = (placement.transform_point3((*position).into()) + 0.0).into();
    }
    let turn = placement.matrix3.as_mat3();
    for normal in &mut mesh.normals {
        *normal = (turn * glam::Vec3::from(*normal)).into();
    }
    mesh
}

impl Form {
    /// The mesh, and each vertex's weight where they are not all one.
    fn mesh(&self) -> anyhow::Result<(Mesh, Vec<f64>)> {
        let surface = match self {
            Self::Box(size) => Solid::cuboid(*size)?,
            Self::Sphere(radius, sides) => Solid::sphere(*radius, *sides),
            Self::Torus(radius, tube, sides) => Solid::torus(*radius, *tube, *sides),
            Self::Lathe(sides, profile) => {
                let profile: Vec<_> = profile.iter().copied().map(DVec2::from).collect();
                Solid::lathe(&profile, *sides)
            }
            Self::Plate(height, outlines) => Solid::plate(outlines, *height)?,
            Self::Knot(winding, tube, braid, grid) => Solid::knot(*winding, *tube, *braid, *grid),
            Self::Tiles(count, size, odd) => Solid::tiles(*count, *size, *odd),
            Self::Triangle(corners) => {
                let mut mesh = loose(corners.iter().map(|&[x, y, z, _]| [x, y, z]));
                mesh.triangles.push([0, 1, 2]);
                return Ok((mesh, corners.map(|corner| corner[3]).into()));
            }
            Self::Curve(segments, control) => return Ok(rational_curve(*segments, control)),
            Self::Polyline(points) => return Ok((polyline(points.iter().copied()), Vec::new())),
            Self::Points(points) => {
                let mut mesh = loose(points.iter().copied());
                mesh.points.extend(0..points.len() as u32);
                return Ok((mesh, Vec::new()));
            }
        };
        let (surface, normals) = surface.with_normals();
        let mut mesh = loose(surface.positions.iter().map(DVec3::to_array));
        mesh.normals = normals.iter().map(|n| n.as_vec3().into()).collect();
        mesh.triangles = surface.triangles;
        Ok((mesh, Vec::new()))
    }
}

fn loose(positions: impl Iterator<Item = [f64; 3]>) -> Mesh {
    let mut mesh = Mesh::default();
    mesh.positions.extend(positions);
    mesh
}

fn polyline(points: impl Iterator<Item = [f64; 3]>) -> Mesh {
    let mut mesh = loose(points);
    let ends = 1..mesh.positions.len() as u32;
    mesh.lines.extend(ends.map(|end| [end - 1, end]));
    mesh
}

fn lift(&[x, y, z, weight]: &[f64; 4]) -> DVec4 {
    DVec4::new(x, y, z, 1.0) * weight
}

/// De Casteljau's construction in homogeneous coordinates, where the curve is a polynomial.
fn rational_curve(segments: u32, control: &[[f64; 4]]) -> (Mesh, Vec<f64>) {
    let sample = |step: u32| {
        let t = f64::from(step) / f64::from(segments);
        let mut points: Vec<_> = control.iter().map(lift).collect();
        while points.len() > 1 {
            points = points.windows(2).map(|p| p[0].lerp(p[1], t)).collect();
        }
        points[0]
    };
    let samples: Vec<_> = (0..=segments).map(sample).collect();
    let mesh = polyline(samples.iter().map(|p| (p.truncate() / p.w).into()));
    (mesh, samples.iter().map(|p| p.w).collect())
}
