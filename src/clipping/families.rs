//! These are seeded generators of degenerate test cases, for `clipspace verify` and the tests. Each kind of
//! case is called a family. They may change in any release.

mod facing;
mod placed;
mod setting;

use std::array::from_fn;
use std::f32::consts::TAU;

use crate::{Cull, Depth, NegativeW};
use fastrand::Rng;
use glam::Mat4;

use self::facing::{edge_on, edge_on_mixed, grazing_runs, mirrored, specks};
use self::placed::{bounded_runs, instances, most_corners, overflow, world_planes};

type ClipPoint = [f32; 4];

/// Triangles and planes. The first edge and the first corner of each triangle serve as lines and points.
#[derive(Default)]
pub struct Case {
    pub positions: Vec<ClipPoint>,
    pub triangles: Vec<[u32; 3]>,
    pub planes: Vec<ClipPoint>,
    pub depth: Depth,
    pub negative_w: NegativeW,
    pub cull: Cull,
    pub world_planes: Vec<ClipPoint>,
    /// The matrix of each instance, if it is a scene.
    pub instances: Option<Vec<Mat4>>,
    pub matrix: Option<Mat4>,
    pub is_prepared: bool,
}

pub struct Family {
    pub name: &'static str,
    fill: fn(&mut Case, &mut Rng),
}

/// This many rounds go through each depth range with each treatment of negative W.
pub const ROUNDS: u32 = 8;
const TRIANGLES: usize = 120;

macro_rules! families {
    ($($fill:ident),*) => {
        pub const FAMILIES: &[Family] = &[$(Family { name: stringify!($fill), fill: $fill }),*];
    };
}

families! {
    soup, lattice, near_lattice, regions, huge, tiny, mixed, coincident_planes, floor, terrain,
    through_the_eye, degenerate, many_sided, bad_numbers, halfway, overflow, bounded_runs, instances,
    world_planes, most_corners, edge_on, edge_on_mixed, specks, grazing_runs, mirrored
}

impl Family {
    pub fn case(&self, seed: u64, round: u32) -> Case {
        let mut case = Case {
            depth: Depth::ALL[round as usize % Depth::ALL.len()],
            negative_w: NegativeW::ALL[(round + round / 4) as usize % NegativeW::ALL.len()],
            ..Case::default()
        };
        (self.fill)(&mut case, &mut random_for(seed, round));
        case
    }
}

pub fn random_for(seed: u64, round: u32) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ u64::from(round))
}

impl Case {
    pub fn lines(&self) -> Vec<[u32; 2]> {
        self.triangles.iter().map(|&[a, b, _]| [a, b]).collect()
    }

    pub fn points(&self) -> Vec<u32> {
        self.triangles.iter().map(|&[a, ..]| a).collect()
    }

    fn push(&mut self, corners: [ClipPoint; 3]) {
        let first = self.positions.len() as u32;
        self.positions.extend(corners);
        self.triangles.push([first, first + 1, first + 2]);
    }

    /// Loose triangles and up to three planes, all of the same kind of numbers.
    fn scatter(&mut self, random: &mut Rng, mut point: impl FnMut(&mut Rng) -> ClipPoint) {
        for _ in 0..TRIANGLES {
            self.push(from_fn(|_| point(random)));
        }
        for _ in 0..random.u8(..4) {
            let [a, b, c, d] = point(random);
            self.planes.push([a, b, c, d.abs()]);
        }
    }

    /// The middle of the depth range, after the divide.
    fn middle_z(&self) -> f32 {
        self.depth.range().map_or(0.0, |[a, b]| (a + b) / 2.0)
    }
}

fn between(random: &mut Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * random.f32()
}

fn ordinary(random: &mut Rng) -> ClipPoint {
    [[-2.0, 2.0], [-2.0, 2.0], [-1.5, 1.5], [-1.0, 2.0]].map(|[a, b]| between(random, a, b))
}

fn whole(random: &mut Rng) -> ClipPoint {
    from_fn(|_| random.i8(-2..=2).into())
}

fn scaled(point: ClipPoint, exponent: i32) -> ClipPoint {
    point.map(|value| (f64::from(value) * 2f64.powi(exponent)) as f32)
}

/// Moves a number by up to two units in its last place, and zero to something very small.
fn nudged(random: &mut Rng, value: f32) -> f32 {
    let steps = random.i32(-2..=2);
    match value == 0.0 {
        true => steps as f32 * 2f32.powi(random.i32(-60..-20)),
        false => f32::from_bits(value.to_bits().wrapping_add_signed(steps)),
    }
}

fn soup(case: &mut Case, random: &mut Rng) {
    case.scatter(random, ordinary);
}

/// Vertices on planes, on edges and corners of the volume, and at `w = 0`.
fn lattice(case: &mut Case, random: &mut Rng) {
    case.scatter(random, whole);
}

fn near_lattice(case: &mut Case, random: &mut Rng) {
    case.scatter(random, |random| {
        whole(random).map(|value| {
            if random.bool() {
                value
            } else {
                nudged(random, value)
            }
        })
    });
}

/// One, two and three vertices in each of the 26 regions around the frustum.
fn regions(case: &mut Case, random: &mut Rng) {
    const INSIDE: i32 = 13;
    let middle = [0.0, 0.0, case.middle_z()];
    for region in (0..27).filter(|&region| region != INSIDE) {
        for (count, others_are_inside) in [(1, true), (1, false), (2, true), (2, false), (3, true)]
        {
            let sign = [1.0, 1.0, -1.0][random.usize(..3)];
            let mut corners: [ClipPoint; 3] = from_fn(|corner| {
                let other = if others_are_inside {
                    INSIDE
                } else {
                    random.i32(0..27)
                };
                let region = if corner < count { region } else { other };
                let sides = [region % 3, region / 3 % 3, region / 9];
                let w = sign * between(random, 0.1, 3.0);
                let [x, y, z] = from_fn(|axis| match sides[axis] - 1 {
                    0 => middle[axis] + between(random, -0.5, 0.5),
                    side => side as f32 * between(random, 1.01, 3.0),
                });
                [x * w, y * w, z * w, w]
            });
            corners.rotate_left(random.usize(..3));
            case.push(corners);
        }
    }
}

fn huge(case: &mut Case, random: &mut Rng) {
    case.scatter(random, |random| {
        scaled(ordinary(random), random.i32(120..=126))
    });
}

fn tiny(case: &mut Case, random: &mut Rng) {
    case.scatter(random, |random| {
        scaled(ordinary(random), random.i32(-122..-112))
    });
}

/// Vertices, or single coordinates, of wholly different sizes.
fn mixed(case: &mut Case, random: &mut Rng) {
    let spread = [12, 40, 120][random.usize(..3)];
    case.scatter(random, |random| match random.bool() {
        true => scaled(ordinary(random), random.i32(-spread..spread)),
        false => ordinary(random).map(|value| value * 2f32.powi(random.i32(-spread..spread))),
    });
}

/// Planes that repeat each other and the frustum's faces, exactly or all but.
fn coincident_planes(case: &mut Case, random: &mut Rng) {
    for _ in 0..TRIANGLES / 4 {
        case.push(from_fn(|_| ordinary(random)));
        case.push(from_fn(|_| whole(random)));
    }
    let [a, b, c, _] = ordinary(random);
    let slanted = [a, b, c, 1.0];
    let faces = [
        [1.0, 0.0, 0.0, 1.0],
        [0.0, -3.0, 0.0, 3.0],
        [1.0, 1.0, 0.0, 2.0],
    ];
    case.planes = vec![
        slanted,
        slanted,
        scaled(slanted, 30),
        [0.0; 4],
        [0.0, 0.0, 0.0, 1.0],
    ];
    case.planes.extend(faces);
    case.planes.push(slanted.map(|value| value * 3.0));
    case.planes.push(slanted.map(|value| nudged(random, value)));
    case.planes
        .push(faces[0].map(|value| nudged(random, value)));
    if random.u8(..8) == 0 {
        // Only what lies in the plane is left.
        case.planes = vec![[1.0, -1.0, 0.0, 0.0], [-1.0, 1.0, 0.0, 0.0]];
        case.positions[..60]
            .iter_mut()
            .for_each(|point| point[1] = point[0]);
    }
    random.shuffle(&mut case.planes);
}

/// Floors up to 2,000 km wide, seen from 1.7 m.
fn floor(case: &mut Case, random: &mut Rng) {
    let [near, far] = case.depth.range().unwrap_or([0.0, 1.0]);
    for _ in 0..TRIANGLES / 2 {
        let radius = 10f32.powf(between(random, 2.0, 6.0));
        let (turn, pitch) = (between(random, 0.0, TAU), between(random, -1.2, 0.3));
        let [a, b, c, d] = from_fn(|corner| {
            let (x, ahead) = (turn + corner as f32 * TAU / 4.0).sin_cos();
            let y = -1.7 * pitch.cos() - radius * ahead * pitch.sin();
            let w = -1.7 * pitch.sin() + radius * ahead * pitch.cos();
            [radius * x, 1.8 * y, far * w + 0.1 * (near - far), w]
        });
        case.push([a, b, c]);
        case.push([a, c, d]);
    }
}

/// Shared edges, by index and by position alone, walked both ways.
fn terrain(case: &mut Case, random: &mut Rng) {
    const SIDE: u32 = 9;
    let middle = case.middle_z();
    for i in 0..SIDE * SIDE {
        let [x, y] =
            [i % SIDE, i / SIDE].map(|cell| cell as f32 - 4.0 + between(random, -0.3, 0.3));
        let w = 1.0 + 0.45 * y;
        let z = middle * w + between(random, -1.0, 1.0);
        case.positions
            .push([0.9 * x, between(random, -2.0, 2.0), z, w]);
    }
    for i in (0..SIDE * (SIDE - 1)).filter(|i| i % SIDE != SIDE - 1) {
        for mut corners in [[i, i + 1, i + SIDE], [i + 1, i + SIDE + 1, i + SIDE]] {
            random.shuffle(&mut corners);
            match random.bool() {
                true => case.triangles.push(corners),
                false => case.push(corners.map(|vertex| case.positions[vertex as usize])),
            }
        }
    }
    let [a, b, c, _] = ordinary(random);
    case.planes.push([a, b, c, 1.5]);
}

/// Edges and faces that pass through the origin, or miss it by a rounding error.
fn through_the_eye(case: &mut Case, random: &mut Rng) {
    for _ in 0..TRIANGLES {
        let point = [ordinary, whole][random.usize(..2)];
        let [p, q] = [point(random), point(random)];
        let factor = [1.0, 0.5, 3.0, 0.7][random.usize(..4)];
        let share = f32::from(random.u8(..2));
        let mut opposite: ClipPoint = from_fn(|axis| -factor * (p[axis] + share * q[axis]));
        if random.bool() {
            opposite = opposite.map(|value| nudged(random, value));
        }
        case.push([p, opposite, q]);
    }
}

/// Repeated indices, equal and collinear corners, zero vectors, and triangles in a face.
fn degenerate(case: &mut Case, random: &mut Rng) {
    for i in 0..TRIANGLES {
        let [p, q, r] = from_fn(|_| [ordinary, whole][random.usize(..2)](random));
        let mut corners = match i % 5 {
            0 => [p, p, q],
            1 => [p, q, from_fn(|axis| (p[axis] + q[axis]) / 2.0)],
            2 => [p, q, [0.0, -0.0, 0.0, -0.0]],
            3 => [p, q, r].map(|[_, y, z, w]| [w, y, z, w]),
            _ => [p, scaled(p, 3), q],
        };
        random.shuffle(&mut corners);
        case.push(corners);
        if i % 3 == 0 {
            let last = case.positions.len() as u32 - 1;
            case.triangles.push(from_fn(|_| last - random.u32(..2)));
        }
    }
}

/// Every user plane adds a corner, no float decides anything, and the exponents span their whole range.
fn many_sided(case: &mut Case, random: &mut Rng) {
    let inward = if case.middle_z() < 0.0 { -1.0 } else { 1.0 };
    for exponent in [4, 30, 126] {
        let turn = between(random, 0.0, TAU);
        case.push(from_fn(|corner| {
            let (x, y) = (turn + corner as f32 * TAU / 3.0).sin_cos();
            let [x, y, ..] = scaled([x, y, 0.0, 0.0], exponent);
            let z = inward * between(random, 1.0, 2.0) * 2f32.powi(-exponent);
            [x, y, z, between(random, 1.0, 2.0)]
        }));
    }
    // Tangents of a circle that the frustum's four sides also cut.
    for side in 0..16 {
        let (a, b) = ((side as f32 + 0.5) * TAU / 16.0).sin_cos();
        let [a, b, _, d] = scaled([a, b, 0.0, 1.01], 120);
        case.planes
            .push([a, b, between(random, 1.0, 2.0) * f32::MIN_POSITIVE, d]);
    }
    random.shuffle(&mut case.planes);
}

/// NaNs, infinities, subnormals and indices out of range, among good triangles.
fn bad_numbers(case: &mut Case, random: &mut Rng) {
    soup(case, random);
    let odd = [
        f32::NAN,
        f32::INFINITY,
        f32::NEG_INFINITY,
        1e-40,
        -1e-45,
        -0.0,
        f32::MAX,
    ];
    let count = case.positions.len();
    for i in 0..TRIANGLES / 2 {
        case.positions[random.usize(..count)][random.usize(..4)] = odd[i % odd.len()];
    }
    for index in [count as u32, count as u32 + 64, 1 << 31, u32::MAX] {
        case.triangles[random.usize(..TRIANGLES)][random.usize(..3)] = index;
    }
}

/// Cuts whose values lie midway between two floats, or miss that by far less than 70 bits can tell,
/// down to where `w` is no longer a normal number.
fn halfway(case: &mut Case, random: &mut Rng) {
    let middle = case.middle_z();
    for i in 0..TRIANGLES {
        let [p, q, r] = [[0.5, 0.25], [1.5, -0.25], [0.75, -0.25]].map(|[x, y]| {
            let z = middle + between(random, -0.4, 0.4);
            [
                [x, between(random, -1.0, 1.0), z, 1.0],
                [between(random, -1.0, 1.0), y, z, 1.0],
            ][i % 2]
        });
        let behind = [r[0], r[1], -r[2], -between(random, 0.5, 1.0)];
        match i % 3 {
            0 => case.push([p, q, behind].map(|point| scaled(point, random.i32(-125..-122)))),
            _ => case.push([p, q, r]),
        }
    }
    let hair = [0.0, 1.0, -1.0][random.usize(..3)] * 2f32.powi(-90);
    case.planes.push([0.0, -1.0, hair, 0.0]);
}
