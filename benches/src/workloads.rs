//! The geometry that is clipped.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result};
use clipspace::Input;
use clipspace::camera::LookAt;
use clipspace::glam::{DVec3, Mat4, Vec2, Vec4};
use clipspace::mesh::{self, Mesh, Model, ReadOptions};

/// Cells along a side of the grid, for 1,048,352 triangles, and for ten times as many.
const GRID: u32 = 724;
const LARGE_GRID: u32 = 2289;
const SOUP: usize = 262_144;

/// Indexed triangles in clip coordinates, so that no contender has a matrix to apply.
pub struct Workload {
    pub name: String,
    pub positions: Vec<[f32; 4]>,
    pub triangles: Vec<[u32; 3]>,
}

pub struct Workloads {
    pub mesh: Workload,
    pub soup: Workload,
    pub model: Workload,
    inside: Workload,
    outside: Workload,
    lattice: Workload,
}

impl Workloads {
    pub fn new(model: Option<&Path>) -> Result<Self> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut between = |low: f32, high: f32| low + (high - low) * random.f32();
        let ranges = [[-3.0, 3.0], [-3.0, 3.0], [-1.0, 2.0], [-0.5, 2.0]];
        let soup = Workload::loose("soup", SOUP, || ranges.map(|[a, b]| between(a, b)));
        let whole = |_| f32::from(random.i8(-2..=2));
        let mut coordinates = (0..).map(whole);
        let lattice = Workload::loose("lattice", SOUP, || {
            std::array::from_fn(|_| coordinates.next().unwrap_or_default())
        });
        let (name, model) = match model {
            Some(path) => (
                path.file_name().unwrap_or_default().to_string_lossy(),
                mesh::read(path, &ReadOptions::new())?.model,
            ),
            None => ("icosphere".into(), icosphere(7).into()),
        };
        Ok(Self {
            mesh: Workload::grid("mesh", GRID, 2f32.sqrt(), 0.0),
            soup,
            model: Workload::from_inside(&name, &model)?,
            inside: Workload::grid("all inside", GRID, 0.7, 0.0),
            outside: Workload::grid("all outside", GRID, 0.7, 3.0),
            lattice,
        })
    }

    /// Those without a target.
    pub fn others(&self) -> [&Workload; 4] {
        [&self.model, &self.inside, &self.outside, &self.lattice]
    }
}

impl Workload {
    pub fn ten_meshes() -> Self {
        Self::grid("10x mesh", LARGE_GRID, 2f32.sqrt(), 0.0)
    }

    pub fn input(&self) -> Input<'_> {
        Input::triangles(&self.positions).with_indices(self.triangles.as_flattened())
    }

    /// Rolling ground, turned so that the planes cross its rows at a slant.
    pub fn grid(name: &str, cells: u32, half_width: f32, shift: f32) -> Self {
        let points = |count: u32| (0..count).flat_map(move |y| (0..count).map(move |x| (x, y)));
        let position = |(x, y): (u32, u32)| {
            let flat = (Vec2::new(x as f32, y as f32) * 2.0 / cells as f32 - 1.0) * half_width;
            let [x, y] = Vec2::from_angle(0.2).rotate(flat).to_array();
            let height = (5.0 * x).sin() * (4.0 * y).cos();
            (Vec4::new(x + shift, y, 0.5 + 0.2 * height, 1.0) * (3.0 + y + 0.3 * height)).into()
        };
        let cell = |(x, y): (u32, u32)| {
            let [a, b] = [y, y + 1].map(|row| row * (cells + 1) + x);
            [[a, a + 1, b + 1], [a, b + 1, b]]
        };
        Self {
            name: name.into(),
            positions: points(cells + 1).map(position).collect(),
            triangles: points(cells).flat_map(cell).collect(),
        }
    }

    fn loose(name: &str, count: usize, position: impl FnMut() -> [f32; 4]) -> Self {
        Self {
            name: name.into(),
            positions: std::iter::repeat_with(position).take(3 * count).collect(),
            triangles: (0..count as u32)
                .map(|i| [3 * i, 3 * i + 1, 3 * i + 2])
                .collect(),
        }
    }

    fn from_inside(name: &str, model: &Model) -> Result<Self> {
        let [low, high] = model
            .bounds()
            .context("the model is empty")?
            .map(DVec3::from);
        let size = low.distance(high);
        let look = LookAt::new(low.lerp(high, 0.6), low.lerp(high, 0.2), DVec3::Y);
        let matrix: Mat4 = (look.with_near_and_far(size / 100.0, size).camera()?).clip_matrix();
        let (mut positions, mut triangles) = (Vec::new(), Vec::new());
        for mesh in &model.meshes {
            let first = positions.len() as u32;
            triangles.extend(mesh.triangles.iter().map(|row| row.map(|i| first + i)));
            let points = mesh
                .positions
                .iter()
                .map(|&point| DVec3::from(point).as_vec3());
            positions.extend(points.map(|point| (matrix * point.extend(1.0)).to_array()));
        }
        Ok(Self {
            name: format!("{name} from inside"),
            positions,
            triangles,
        })
    }
}

/// A unit sphere of `20 * 4^subdivisions` triangles.
pub fn icosphere(subdivisions: u32) -> Mesh {
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let mut points: Vec<DVec3> = Vec::new();
    for [a, b] in [
        [1.0, golden],
        [1.0, -golden],
        [-1.0, golden],
        [-1.0, -golden],
    ] {
        let corners = [[0.0, a, b], [b, 0.0, a], [a, b, 0.0]];
        points.extend(corners.map(|corner| DVec3::from(corner).normalize()));
    }
    // A face is three mutual neighbours. Each is taken once: from its least corner, facing out.
    let is_face = |&[a, b, c]: &[u32; 3]| {
        let [p, q, r] = [a, b, c].map(|i| points[i as usize]);
        let are_neighbours = [p.dot(q), q.dot(r), r.dot(p)].iter().all(|&cos| cos > 0.4);
        a < b.min(c) && are_neighbours && p.cross(q).dot(r) > 0.1
    };
    let triples = (0..12 * 12 * 12).map(|i| [i / 144, i / 12 % 12, i % 12]);
    let mut faces: Vec<_> = triples.filter(is_face).collect();

    for _ in 0..subdivisions {
        let mut middles = HashMap::new();
        let mut middle = |a: u32, b: u32| {
            *middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                points.push((points[a as usize] + points[b as usize]).normalize());
                points.len() as u32 - 1
            })
        };
        let split = |[a, b, c]: [u32; 3]| {
            let [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        faces = faces.into_iter().flat_map(split).collect();
    }
    // Rounded as a PLY file rounds them, so that every contender gets the same sphere.
    let rounded = |point: DVec3| point.as_vec3().as_dvec3().to_array();
    Mesh::new(points.into_iter().map(rounded).collect(), faces)
}
