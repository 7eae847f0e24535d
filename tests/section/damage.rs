//! Damaged solids give the section of the clean one.

use clipspace::glam::DVec3;
use clipspace::mesh::{Mesh, Model, Up};
use clipspace::section::Region;
use clipspace::section::Side::{Inside, Outside};
use fastrand::Rng;

use crate::checks::{
    areas, assert_near, assert_solids, capper, cut, is_balanced, model, region, seeds, triangles,
};
use crate::shapes::{self, cuboid, inside_out, joined, soup};
use crate::watertight::awkward_region;

const LEVEL: [f64; 4] = [0.0, 0.0, -1.0, 0.4];

/// Compares the sections of random solids, in one plane, two planes, a slice and a prism.
fn assert_harmless(allowed: f64, damage: impl Fn(Mesh, [f64; 4], &mut Rng) -> Mesh) {
    assert_harmless_to(4, allowed, damage);
}

/// The same for only the first of those `cuts`.
fn assert_harmless_to(
    cuts: usize,
    allowed: f64,
    damage: impl Fn(Mesh, [f64; 4], &mut Rng) -> Mesh,
) {
    let mut faults = Vec::new();
    // In the last, a missing triangle is most of what the second plane cuts.
    for seed in seeds(80).chain([468]) {
        let mut random = Rng::with_seed(seed);
        let clean = shapes::any_solid(&mut random);
        let clean = shapes::moved(clean, shapes::any_placement(&mut random));
        let planes = [(); 2].map(|()| shapes::any_plane(&mut random));
        let damaged = Model::from(damage(clean.clone(), planes[0], &mut random));
        let corners = [(); 4].map(|()| (shapes::any_point(&mut random).truncate() * 2.0).into());
        let prism = Region::new()
            .with_prism(&[vec![corners.into()]], Up::Z)
            .unwrap();
        let [found, expected] = [damaged, clean.into()].map(|model| {
            let [a, b, c, d] = planes[0];
            let slice = capper().slices(&model, [a, b, c], &[-d]).unwrap();
            let [one, two] = [1, 2].map(|count| cut(&model, &region(&planes[..count])).outline());
            let walls = cut(&model, &prism).outline();
            [one, two, slice, walls]
                .map(|o| (o.area(), o.contours.iter().filter(|c| !c.closed).count()))
        });
        let differs = |at: usize| (found[at].0 - expected[at].0).abs() > allowed || found[at].1 > 0;
        if (0..cuts).any(differs) {
            faults.push(format!("seed {seed}: {found:?}, not {expected:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn cracked(mesh: Mesh, width: f64, random: &mut Rng) -> Mesh {
    let mut mesh = soup(&[mesh]);
    for position in &mut mesh.positions {
        *position = (DVec3::from(*position) + shapes::any_point(random) * width).into();
    }
    mesh
}

fn flipped(mut mesh: Mesh, share: f64, random: &mut Rng) -> Mesh {
    let chosen = mesh.triangles.iter_mut().filter(|_| random.f64() < share);
    chosen.for_each(|triangle| triangle.reverse());
    mesh
}

#[test]
fn cracks_are_closed() {
    assert_harmless(1e-3, |mesh, _, random| cracked(mesh, 1e-5, random));
}

#[test]
fn t_junctions_in_six_decimals_are_closed() {
    assert_harmless(1e-4, |mut mesh, _, random| {
        for face in (0..mesh.triangles.len()).filter(|_| random.bool()) {
            let ([a, b, c], middle) = (mesh.triangles[face], mesh.positions.len() as u32);
            let [from, to] = [a, b].map(|end| DVec3::from(mesh.positions[end as usize]));
            mesh.positions.push(from.lerp(to, 0.3).into());
            mesh.triangles[face] = [a, middle, c];
            mesh.triangles.push([middle, b, c]);
        }
        let coordinates = mesh.positions.as_flattened_mut().iter_mut();
        coordinates.for_each(|value| *value = (*value * 1e6).round() / 1e6);
        mesh
    });
}

#[test]
fn a_missing_triangle_is_closed() {
    // A gap around a corner of a prism is closed straight along its walls, and not as the triangle lay.
    assert_harmless_to(3, 1e-6, |mut mesh, plane, random| {
        let is_above = |corner: &DVec3| corner.extend(1.0).dot(plane.into()) > 0.0;
        let faces: Vec<_> = triangles(&mesh.clone().into()).collect();
        let is_cut = |&at: &usize| faces[at].iter().filter(|c| is_above(c)).count() % 3 != 0;
        let cut: Vec<_> = (0..faces.len()).filter(is_cut).collect();
        mesh.triangles
            .remove(random.choice(cut).unwrap_or_default());
        mesh
    });
}

#[test]
fn flipped_faces_do_not_matter() {
    for share in [0.05, 0.5, 1.0] {
        assert_harmless(1e-9, |mesh, _, random| flipped(mesh, share, random));
    }
}

#[test]
fn damage_of_several_kinds_does_not_matter() {
    assert_harmless(1e-3, |mesh, _, random| {
        cracked(flipped(mesh, 0.5, random), 1e-5, random)
    });
    assert_harmless(1e-3, |mesh, _, random| {
        cracked(inside_out(mesh), 1e-5, random)
    });
    assert_harmless(1e-3, |mesh, _, random| {
        let mesh = cracked(mesh, 1e-5, random);
        joined(&[mesh.clone(), inside_out(mesh)])
    });
}

#[test]
fn damaged_objects_that_touch_and_overlap_keep_their_own_sections() {
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let brick = |number: usize| {
            let [x, y, side] = [0..3, 0..3, 1..4].map(|range| f64::from(random.u8(range)));
            let mut mesh = cuboid([x, y, 0.0], [x + side, y + side, 1.0]);
            match random.u8(..5) {
                0 => mesh = flipped(mesh, 0.5, &mut random),
                1 => drop(mesh.triangles.remove(random.usize(..12))),
                2 => mesh = joined(&[mesh.clone(), inside_out(mesh)]),
                3 => mesh = cracked(inside_out(mesh), 1e-5, &mut random),
                _ => mesh = cracked(mesh, 1e-5, &mut random),
            }
            (shapes::named(number.to_string(), mesh), side * side)
        };
        let (bricks, expected): (Vec<_>, Vec<_>) = (0..8).map(brick).unzip();
        let outline = cut(&model(bricks), &region(&[LEVEL])).outline();
        let found: Vec<_> = areas(&outline).into_values().collect();
        let agree = found
            .iter()
            .zip(&expected)
            .filter(|(a, b)| (*a - *b).abs() < 1e-3);
        assert_eq!(agree.count(), 8, "seed {seed}: {found:?}, not {expected:?}");
    }
}

#[test]
fn faces_doubled_back_to_back_do_not_matter() {
    for join in [soup, joined] {
        assert_harmless(1e-9, |mesh, _, _| join(&[mesh.clone(), inside_out(mesh)]));
    }
    assert_harmless(1e-9, |mut mesh, _, random| {
        let backs = mesh.triangles.iter().filter(|_| random.u8(..4) == 0);
        let backs: Vec<_> = backs.map(|&[a, b, c]| [c, b, a]).collect();
        mesh.triangles.extend(backs);
        mesh
    });
}

#[test]
fn backs_that_are_split_the_other_way_do_not_matter() {
    assert_harmless(1e-9, |mut mesh, _, _| {
        let quads = mesh.triangles.as_chunks().0.iter();
        let back = |&[[a, b, c], other]: &[[u32; 3]; 2]| {
            let d = other.iter().sum::<u32>() - a - c;
            [[d, c, b], [d, b, a]]
        };
        let backs: Vec<_> = quads.flat_map(back).collect();
        mesh.triangles.extend(backs);
        mesh
    });
}

#[test]
fn damage_does_not_matter_where_planes_pass_through_corners_and_faces() {
    for seed in seeds(70) {
        let mut random = Rng::with_seed(seed);
        let clean = shapes::any_solid(&mut random);
        let Some(region) = awkward_region(seed as usize, &clean.clone().into(), &mut random) else {
            continue;
        };
        let section = |mesh: Mesh| {
            let model = Model::from(mesh);
            let cut = cut(&model, &region);
            assert_eq!(cut.open_chains(), [0.0; 0], "seed {seed}");
            cut.outline().area()
        };
        let expected = section(clean.clone());
        let doubled = soup(&[clean.clone(), inside_out(clean.clone())]);
        for damaged in [flipped(clean.clone(), 0.5, &mut random), doubled] {
            assert!((section(damaged) - expected).abs() < 1e-6, "seed {seed}");
        }
    }
    for face in 0..8 {
        let mut holed = shapes::octahedron();
        holed.triangles.remove(face);
        assert_eq!(
            cut(&holed.into(), &region(&[[0.0, 0.0, 1.0, 0.0]])).cap_area(),
            2.0
        );
    }
}

#[test]
fn a_solid_with_two_sides_stays_watertight_and_an_open_surface_stays_open() {
    let doubled = |mesh: Mesh| Model::from(soup(&[mesh.clone(), inside_out(mesh)]));
    let room = doubled(cuboid([0.0; 3], [2.0, 3.0, 4.0]));
    let plan = cut(&room, &region(&[LEVEL]));
    assert_eq!((plan.cap_area(), plan.outline().contours.len()), (6.0, 1));
    assert!(is_balanced(&plan.model(Inside)));
    let surface = doubled(shapes::grid(4));
    assert_eq!(
        cut(&surface, &region(&[[1.0, 0.0, 0.0, -1.5]])).open_chains(),
        [4.0]
    );
}

#[test]
fn a_bore_whose_faces_are_flipped_is_still_a_bore() {
    for wall in [1, 3] {
        let mut tube = shapes::tube(12);
        let faces = tube.triangles.chunks_mut(2).skip(wall).step_by(4).flatten();
        faces.for_each(|triangle| triangle.reverse());
        let model = Model::from(tube);
        let cut = cut(&model, &region(&[LEVEL]));
        assert_near(cut.cap_area(), 9.0);
        assert!(triangles(&cut.caps()).all(|[a, b, c]| (b - a).cross(c - a).z > 0.0));
    }
}

#[test]
fn a_face_in_the_plane_stays_with_its_solid_however_it_is_wound() {
    for seed in seeds(20) {
        let model = Model::from(flipped(shapes::ell(), 0.5, &mut Rng::with_seed(seed)));
        let cut = cut(&model, &region(&[[0.0, 0.0, 1.0, -1.0]]));
        let areas = [Inside, Outside].map(|side| cut.model(side).area());
        assert_eq!(
            (areas, cut.outline().area()),
            ([6.0, 10.0], 2.0),
            "seed {seed}"
        );
    }
}

#[test]
fn faces_that_were_tessellated_apart_are_joined() {
    let profile = [[1.0, -1.0], [2.0, -1.0], [2.0, 1.0], [1.0, 1.0]];
    let faces = [24, 31, 40, 19]
        .into_iter()
        .enumerate()
        .map(|(face, steps)| {
            let mut mesh = shapes::turned(&profile, steps);
            mesh.triangles = mesh
                .triangles
                .chunks(2)
                .skip(face)
                .step_by(4)
                .flatten()
                .copied()
                .collect();
            mesh
        });
    let model = Model::from(joined(&faces.collect::<Vec<_>>()));
    let cut = cut(&model, &region(&[[1.0, 0.3, 0.0, 0.0]]));
    assert_eq!((cut.open_chains(), cut.closed_gaps().len()), (vec![], 8));
    assert!((cut.cap_area() - 4.0).abs() < 0.05);
}

#[test]
fn the_widest_gap_can_be_set() {
    let model = Model::from(cracked(shapes::cube(), 1e-4, &mut Rng::with_seed(1)));
    let gaps = cut(&model, &region(&[LEVEL])).closed_gaps();
    assert!(gaps.len() == 8 && gaps.iter().all(|&gap| gap < 4e-4));
    let strict = capper()
        .with_max_gap(0.0)
        .cut(&model, &region(&[LEVEL]))
        .unwrap();
    assert_eq!((strict.cap_area(), strict.open_chains().len()), (0.0, 8));

    let (model, half) = (
        shapes::topless_cube().into(),
        region(&[[1.0, 0.0, 0.0, -0.5]]),
    );
    let lenient = capper().with_max_gap(1.0).cut(&model, &half).unwrap();
    assert_eq!(
        (lenient.cap_area(), lenient.closed_gaps()),
        (1.0, vec![1.0])
    );
}

#[test]
fn a_real_slit_stays() {
    let lines: [&[f64]; 3] = [&[0.0, 25.0, 25.002, 50.0], &[0.0, 10.0, 50.0], &[0.0, 1.0]];
    let model = Model::from(shapes::cells(lines, |cell| cell != [1, 1, 0]));
    let cut = cut(&model, &region(&[LEVEL]));
    assert_solids(&cut, [0.4 * 2499.92, 0.6 * 2499.92]);
    assert_eq!(cut.closed_gaps(), [0.0; 0]);
}

#[test]
fn open_surfaces_stay_open() {
    let mut rolled = shapes::turned(&[[1.0, 0.0], [1.0, 1.0]], 50);
    rolled.triangles = rolled
        .triangles
        .chunks(2)
        .skip(2)
        .step_by(2)
        .flatten()
        .copied()
        .collect();
    let wall =
        |y| shapes::from_quads([[[0.0, y, 0.0], [9.0, y, 0.0], [9.0, y, 1.0], [0.0, y, 1.0]]]);
    for (mesh, chains) in [
        (rolled, 1),
        (joined(&[wall(0.0), inside_out(wall(0.01))]), 2),
    ] {
        let model = Model::from(mesh);
        let cut = cut(&model, &region(&[LEVEL]));
        assert_eq!((cut.cap_area(), cut.open_chains().len()), (0.0, chains));
    }
}

#[test]
fn an_open_chain_never_makes_a_cavity_look_solid() {
    let without = |mut mesh: Mesh, sides: &[usize]| {
        let kept = (mesh.triangles.chunks(2).enumerate()).filter(|(at, _)| !sides.contains(at));
        mesh.triangles = kept.flat_map(|(_, side)| side.to_vec()).collect();
        mesh
    };
    // The sides of the wall come first, and then those of the cavity.
    for (sides, area) in [(&[0][..], 0.0), (&[0, 1], 0.0), (&[0, 2], 0.0), (&[6], 8.0)] {
        let model = Model::from(without(shapes::hollow_cube(), sides));
        let cut = cut(&model, &region(&[LEVEL]));
        assert!(
            cut.cap_area() == area && !cut.open_chains().is_empty(),
            "{sides:?}"
        );
    }
}
