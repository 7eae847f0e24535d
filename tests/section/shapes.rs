//! Solids with known volumes.

use std::collections::HashMap;
use std::f64::consts::TAU;

use clipspace::glam::{DAffine3, DQuat, DVec3};
use clipspace::mesh::Mesh;
use fastrand::Rng;

/// A mesh of quads, each split in two, that share the vertices at one position.
pub fn from_quads(quads: impl IntoIterator<Item = [[f64; 3]; 4]>) -> Mesh {
    let (mut mesh, mut numbers) = (Mesh::default(), HashMap::new());
    for quad in quads {
        let [a, b, c, d] = quad.map(|corner| {
            let key = corner.map(|value| (value + 0.0).to_bits());
            *numbers.entry(key).or_insert_with(|| {
                mesh.positions.push(corner);
                mesh.positions.len() as u32 - 1
            })
        });
        mesh.triangles.extend([[a, b, c], [a, c, d]]);
    }
    mesh
}

/// The surface of the `solid` cells of a grid with these lines along each axis.
pub fn cells(lines: [&[f64]; 3], solid: impl Fn([usize; 3]) -> bool) -> Mesh {
    let [nx, ny, nz] = lines.map(|lines| lines.len() - 1);
    let filled = |cell: [usize; 3]| cell[0] < nx && cell[1] < ny && cell[2] < nz && solid(cell);
    let all = (0..nx * ny * nz).map(|i| [i % nx, i / nx % ny, i / nx / ny]);
    let mut quads = Vec::new();
    for cell in all.filter(|&cell| filled(cell)) {
        for (axis, high) in (0..6).map(|face| (face / 2, face % 2)) {
            let mut neighbour = cell;
            neighbour[axis] = (cell[axis] + 2 * high).wrapping_sub(1);
            let mut quad = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[u, v]| {
                let mut corner = cell;
                corner[axis] += high;
                corner[(axis + 1) % 3] += u;
                corner[(axis + 2) % 3] += v;
                [0, 1, 2].map(|axis| lines[axis][corner[axis]])
            });
            if high == 0 {
                quad.reverse();
            }
            quads.extend((!filled(neighbour)).then_some(quad));
        }
    }
    from_quads(quads)
}

pub fn cuboid(min: [f64; 3], max: [f64; 3]) -> Mesh {
    let [x, y, z] = [0, 1, 2].map(|axis| [min[axis], max[axis]]);
    cells([&x, &y, &z], |_| true)
}

pub fn cube() -> Mesh {
    cuboid([0.0; 3], [1.0; 3])
}

pub fn topless_cube() -> Mesh {
    let mut mesh = cube();
    let is_top = |t: &[u32; 3]| t.iter().all(|&v| mesh.positions[v as usize][2] == 1.0);
    mesh.triangles.retain(|triangle| !is_top(triangle));
    mesh
}

pub fn octahedron() -> Mesh {
    let axes = DVec3::AXES.into_iter();
    let positions = axes.flat_map(|axis| [axis, -axis + 0.0].map(Into::into));
    let triangles = (0..8u32).map(|octant| {
        let [x, y, z] = [0, 1, 2].map(|axis| 2 * axis + (octant >> axis & 1));
        [[x, y, z], [x, z, y]][octant.count_ones() as usize % 2]
    });
    Mesh::new(positions.collect(), triangles.collect())
}

/// [0,2]x[0,1]x[0,1] joined to [0,1]x[0,1]x[1,2].
pub fn ell() -> Mesh {
    let steps = [0.0, 1.0, 2.0];
    cells([&steps, &[0.0, 1.0], &steps], |[x, _, z]| x + z < 2)
}

/// An 8x8 prism, 2 high, with a 5x5 bore that holds a 1x1 post.
pub fn bored_prism() -> Mesh {
    let lines = [0.0, 1.5, 3.5, 4.5, 6.5, 8.0];
    let is_wall = |index: usize| index.is_multiple_of(4);
    cells([&lines, &lines, &[0.0, 2.0]], |[x, y, _]| {
        is_wall(x) || is_wall(y) || [x, y] == [2, 2]
    })
}

/// A flat open square in z = 0, facing up.
pub fn grid(side: u32) -> Mesh {
    from_quads((0..side * side).map(|cell| {
        let corner = |[u, v]: [u32; 2]| [cell % side + u, cell / side + v, 0].map(f64::from);
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(corner)
    }))
}

/// A closed `profile` of radii and heights, counter-clockwise, turned about z.
pub fn turned(profile: &[[f64; 2]], steps: usize) -> Mesh {
    let at = |step: usize, point: usize| {
        let [radius, z] = profile[point % profile.len()];
        let (sin, cos) = (TAU * (step % steps) as f64 / steps as f64).sin_cos();
        [radius * cos, radius * sin, z]
    };
    let cells = (0..steps).flat_map(|step| (0..profile.len()).map(move |point| (step, point)));
    from_quads(cells.map(|(s, p)| [at(s, p), at(s + 1, p), at(s + 1, p + 1), at(s, p + 1)]))
}

pub fn torus() -> Mesh {
    let angles = (0..12).map(|step| TAU * f64::from(step) / 12.0);
    let circle: Vec<_> = angles.map(|a| [2.0 + a.cos(), a.sin()]).collect();
    turned(&circle, 16)
}

/// A ring with steps, a knife edge, and a V-groove whose bottom is at z = 1.
pub fn pulley() -> Mesh {
    let radii = [1.0, 6.3, 4.0, 4.0, 3.0, 2.0, 1.4, 1.4, 1.0];
    let heights = [0.0, 0.0, 0.1, 2.0, 1.0, 2.0, 2.0, 0.7, 0.7];
    let profile: Vec<_> = radii.into_iter().zip(heights).map(Into::into).collect();
    turned(&profile, 24)
}

pub fn moved(mut mesh: Mesh, transform: DAffine3) -> Mesh {
    for position in &mut mesh.positions {
        *position = transform.transform_point3((*position).into()).into();
    }
    mesh
}

pub fn inside_out(mut mesh: Mesh) -> Mesh {
    (mesh.triangles.iter_mut()).for_each(|triangle| triangle.reverse());
    mesh
}

/// The triangles of both in one mesh, with no vertex shared between triangles.
pub fn soup(meshes: &[Mesh]) -> Mesh {
    let corners = meshes.iter().flat_map(|mesh| {
        (mesh.triangles.iter().flatten()).map(|&corner| mesh.positions[corner as usize])
    });
    let positions: Vec<_> = corners.collect();
    let triangles = (0..positions.len() as u32 / 3).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]);
    Mesh::new(positions, triangles.collect())
}

pub fn named(name: impl Into<String>, mut mesh: Mesh) -> Mesh {
    mesh.name = name.into();
    mesh
}

/// The triangles of all in one mesh, with each one's own vertices.
pub fn joined(meshes: &[Mesh]) -> Mesh {
    let mut all = Mesh::default();
    for mesh in meshes {
        let first = all.positions.len() as u32;
        (all.triangles).extend(
            mesh.triangles
                .iter()
                .map(|t| t.map(|corner| first + corner)),
        );
        all.positions.extend(&mesh.positions);
    }
    all
}

/// A cube of side 3 with a cavity of side 1.
pub fn hollow_cube() -> Mesh {
    joined(&[cuboid([-1.0; 3], [2.0; 3]), inside_out(cube())])
}

/// A ring with a square section, from radius 1 to 2, and 2 high.
pub fn tube(steps: usize) -> Mesh {
    turned(&[[1.0, -1.0], [2.0, -1.0], [2.0, 1.0], [1.0, 1.0]], steps)
}

/// One of the solids above, about 4 across and near the origin.
pub fn any_solid(random: &mut Rng) -> Mesh {
    let (mesh, size) = match random.u8(..6) {
        0 => (cube(), 3.0),
        1 => (ell(), 2.0),
        2 => (bored_prism(), 0.5),
        3 => (torus(), 0.7),
        4 => (hollow_cube(), 1.0),
        _ => (tube(12), 1.0),
    };
    let [low, high] = mesh.bounds().unwrap().map(DVec3::from);
    let centring = DAffine3::from_translation(-low.midpoint(high));
    moved(mesh, DAffine3::from_scale(DVec3::splat(size)) * centring)
}

/// A point within 1 of the origin along each axis.
pub fn any_point(random: &mut Rng) -> DVec3 {
    DVec3::from([(); 3].map(|()| 2.0 * random.f64() - 1.0))
}

pub fn any_placement(random: &mut Rng) -> DAffine3 {
    let turn = DQuat::from_scaled_axis(any_point(random) * 3.0);
    let scale = DVec3::splat(0.2 + random.f64());
    DAffine3::from_scale_rotation_translation(scale, turn, any_point(random))
}

/// A plane that passes near the origin.
pub fn any_plane(random: &mut Rng) -> [f64; 4] {
    (any_point(random)
        .normalize()
        .extend(0.6 * random.f64() - 0.3))
    .into()
}
