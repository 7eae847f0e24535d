//! An opening that was modelled stays open, and damage that is closed is reported.

use std::f64::consts::TAU;

use clipspace::glam::{DAffine3, DVec3};
use clipspace::mesh::{Mesh, Model};
use clipspace::section::{Cutter, Outline};
use fastrand::Rng;

use crate::checks::{assert_near, cut, region, seeds};
use crate::shapes::{self, from_quads, inside_out, soup};

/// Walls with no thickness around a `plan`, in storeys between `levels`, without the `open` panels.
fn walls(plan: &[[f64; 2]], levels: &[f64], open: &[[usize; 2]]) -> Mesh {
    let at = |corner: usize, level: usize| {
        let [x, y] = plan[corner % plan.len()];
        [x, y, levels[level]]
    };
    let panels = (0..plan.len()).flat_map(|c| (0..levels.len() - 1).map(move |l| [c, l]));
    let panels = panels.filter(|panel| !open.contains(panel));
    from_quads(panels.map(|[c, l]| [at(c, l), at(c + 1, l), at(c + 1, l + 1), at(c, l + 1)]))
}

/// A plan whose sides 1 and 5 are 0.9 long, and face each other.
fn plan([x, y]: [f64; 2]) -> [[f64; 2]; 8] {
    let mut plan = [0.0, 1.55, 2.45, x, x, 2.45, 1.55, 0.0].map(|x| [x, 0.0]);
    plan[4..].iter_mut().for_each(|corner| corner[1] = y);
    plan
}

/// A room of 6 by 5 with a doorway of 0.9.
pub fn room() -> Mesh {
    walls(&plan([6.0, 5.0]), &[0.0, 0.01, 2.0, 2.5], &[[1, 1]])
}

fn circle(radius: f64, steps: u32) -> Vec<[f64; 2]> {
    let angles = (0..steps).map(|step| TAU * f64::from(step) / f64::from(steps));
    (angles.map(|angle| [radius * angle.cos(), radius * angle.sin()])).collect()
}

/// A ball of 64 by 32 quads, without those that are `open`. It has holes at its poles.
fn ball(open: impl Fn([u32; 2]) -> bool) -> Mesh {
    let at = |east: u32, north: u32| {
        let [turn, rise] = [east % 64, north].map(|step| TAU * f64::from(step) / 64.0);
        [
            rise.sin() * turn.cos(),
            rise.sin() * turn.sin(),
            -rise.cos(),
        ]
    };
    let quads = (0..64).flat_map(|east| (1..31).map(move |north| [east, north]));
    let quads = quads.filter(|&quad| !open(quad));
    from_quads(quads.map(|[e, n]| [at(e, n), at(e + 1, n), at(e + 1, n + 1), at(e, n + 1)]))
}

/// The section at a `height`, by a cut and by a slice.
fn sections(mesh: Mesh, height: f64, placement: DAffine3) -> [Outline; 2] {
    let model = Model::from(shapes::moved(mesh, placement));
    let up = placement.transform_vector3(DVec3::Z).normalize();
    let at = up.dot(placement.transform_point3(DVec3::Z * height));
    let slice = Cutter::default().slices(&model, up.into(), &[at]).unwrap();
    [
        cut(&model, &region(&[(-up).extend(at).into()])).outline(),
        slice,
    ]
}

#[track_caller]
fn assert_open(name: &str, mesh: Mesh, height: f64, chains: usize) {
    let turned = DAffine3::from_translation(DVec3::splat(70.0)) * DAffine3::from_rotation_z(0.6);
    let forms = [
        soup(std::slice::from_ref(&mesh)),
        inside_out(mesh.clone()),
        mesh,
    ];
    for (form, placement) in forms.into_iter().zip([turned, turned, DAffine3::IDENTITY]) {
        for outline in sections(form, height, placement) {
            let found = (outline.area(), outline.contours.len(), outline.closed_gaps);
            assert_eq!(found, (0.0, chains, vec![]), "{name}");
        }
    }
}

#[test]
fn doorways_and_windows_stay_open() {
    for outline in sections(room(), 1.2, DAffine3::IDENTITY) {
        assert_near(outline.contours[0].length(), 21.1);
    }
    // In the hall a doorway is a smaller share of the loop than a crack may be.
    for size in [[6.0, 5.0], [70.0, 40.0]] {
        let (plan, levels) = (plan(size), [0.0, 0.8, 1.2, 2.0, 2.5]);
        for (name, open, chains) in [
            ("a window", &[[1, 1], [1, 2]][..], 1),
            ("a doorway to the floor", &[[1, 0], [1, 1], [1, 2]], 1),
            ("two windows", &[[1, 1], [1, 2], [5, 1], [5, 2]], 2),
            (
                "two breaks",
                &[0, 1, 2, 3].map(|l| [[1, l], [5, l]]).concat(),
                2,
            ),
        ] {
            // The second plane passes through corners.
            for height in [1.0, 1.2] {
                assert_open(name, walls(&plan, &levels, open), height, chains);
            }
        }
    }
}

#[test]
fn openings_of_other_shapes_stay_open() {
    let mut slit = plan([6.0, 5.0]);
    slit[2][0] = 1.65;
    assert_open(
        "a slit",
        walls(&slit, &[0.0, 0.2, 2.2, 2.5], &[[1, 1]]),
        1.2,
        1,
    );
    let tower = |open: &[[usize; 2]]| walls(&circle(5.0, 60), &[0.0, 0.1, 2.0, 9.0], open);
    assert_open("a tower's door", tower(&[[7, 1]]), 1.2, 1);
    assert_open(
        "a door to the ground",
        tower(&[[7, 0], [7, 1], [8, 0], [8, 1]]),
        1.2,
        1,
    );
    let hatch = ball(|[east, north]| east < 2 && (20..24).contains(&north));
    assert_open("a dome's hatch", hatch, 0.5, 1);
    let mut gable = room();
    let lintel = gable
        .positions
        .iter_mut()
        .filter(|at| at[1] == 0.0 && at[2] == 2.0);
    lintel.for_each(|at| at[0] += if at[0] == 1.55 { 0.3 } else { 0.0 });
    assert_open("a doorway that tapers", gable, 1.2, 1);
}

#[test]
fn a_doorway_stays_open_while_the_cracks_beside_it_close() {
    for seed in seeds(10) {
        let (mut mesh, mut random) = (soup(&[room()]), Rng::with_seed(seed));
        for position in &mut mesh.positions {
            *position = (DVec3::from(*position) + shapes::any_point(&mut random) * 1e-4).into();
        }
        for outline in sections(mesh, 1.2, DAffine3::IDENTITY) {
            assert_eq!((outline.contours.len(), outline.wide_gaps.len()), (1, 0));
            assert!(
                (outline.contours[0].length() - 21.1).abs() < 0.01,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_crack_that_follows_a_curve_is_closed() {
    // A wall is slit along a sixth of its circumference, and the slit's upper lip is drawn up a little.
    let plan = circle(1.0, 60);
    let [low, mut high] = [[-9.0, 0.0], [0.0, 9.0]].map(|levels| walls(&plan, &levels, &[]));
    let lip = high
        .positions
        .iter_mut()
        .filter(|at| at[2] == 0.0 && at[0] > 0.85);
    lip.for_each(|at| at[2] = 0.02);
    let slant = region(&[[0.0, 0.5, -1.0, 0.03]]);
    let outline = cut(&soup(&[low, high]).into(), &slant).outline();
    assert!(outline.area() > 3.0 && outline.closed_gaps.len() == 1);
}

#[test]
fn damage_is_closed_and_listed_if_it_is_wider_than_a_crack() {
    let ragged = [
        [1, 20],
        [0, 21],
        [1, 21],
        [1, 22],
        [2, 22],
        [2, 23],
        [2, 20],
    ];
    for (lost, height) in [(&[[0, 21]][..], 0.5), (&[[0, 16]], 0.05), (&ragged, 0.5)] {
        let damaged = ball(|quad| lost.contains(&quad));
        for outline in sections(damaged, height, DAffine3::IDENTITY) {
            assert!((outline.area() / (TAU / 2.0 * (1.0 - height * height)) - 1.0).abs() < 0.01);
            let ([gap], [width]) = (&outline.wide_gaps[..], &outline.closed_gaps[..]) else {
                panic!("{lost:?}: {:?}", outline.closed_gaps);
            };
            assert_near(
                DVec3::from(gap.ends[0]).distance(gap.ends[1].into()),
                *width,
            );
        }
    }
}

#[test]
fn a_doorway_that_is_closed_on_request_is_listed_as_far_as_the_region_goes() {
    let model = Model::from(room());
    let mut cutter = Cutter::default().with_caps(true).with_max_gap(1.0);
    let corner = region(&[[0.0, 0.0, -1.0, 1.2], [-1.0, 0.0, 0.0, 2.0]]);
    let gaps = cutter.cut(&model, &corner).unwrap().outline().wide_gaps;
    let gap = gaps.iter().find(|gap| gap.plane == 0).unwrap();
    assert_near(gap.width, 0.9);
    assert_near((gap.ends[0][0] - gap.ends[1][0]).abs(), 0.45);
    let slabs = cutter.slabs(&model, [0.0, 0.0, 1.0], &[1.2]).unwrap();
    assert_near(slabs.wide_gaps().iter().sum(), 0.9);
}
