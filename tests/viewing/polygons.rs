//! Concave polygons: the clean-up and the tessellation, against the reference and each other.

use clipspace::classic::Region;
use clipspace::glam::{DVec2, DVec4, IVec2, Mat4, Vec4, Vec4Swizzles, ivec2, vec4};
use clipspace::polygon::{Ring, Tessellation};
use clipspace::{Backend, Clipper, Depth, Input, NegativeW, Volume};
use fastrand::Rng;

pub const U: [[i32; 2]; 8] = [
    [-3, -8],
    [3, -8],
    [3, 2],
    [1, 2],
    [1, -6],
    [-1, -6],
    [-1, 2],
    [-3, 2],
];

/// Corners in quarters of the screen's half-width, so that the screen is -4..4.
fn flat(corners: &[[i32; 2]]) -> Vec<Vec4> {
    let corner = |&[x, y]: &[i32; 2]| vec4(x as f32 / 4.0, y as f32 / 4.0, 0.5, 1.0);
    corners.iter().map(corner).collect()
}

fn rings(clipper: &mut Clipper, corners: &[Vec4], volume: &Volume) -> Vec<Ring> {
    let tessellation = Tessellation::new(corners, [Vec::from_iter(0..corners.len() as u32)]);
    tessellation.clip(clipper, None, volume).unwrap()
}

fn reference() -> Clipper {
    Clipper::new(Backend::Reference).unwrap()
}

fn widen(positions: &[[f32; 4]]) -> Vec<DVec4> {
    positions
        .iter()
        .map(|&p| Vec4::from(p).as_dvec4())
        .collect()
}

/// The signed area after the divide.
fn area(ring: &[DVec4]) -> f64 {
    let at = |corner: usize| ring[corner % ring.len()].xy() / ring[corner % ring.len()].w;
    (0..ring.len())
        .map(|i| at(i).perp_dot(at(i + 1)) / 2.0)
        .sum()
}

/// The corner count and the area in sixteenths of each ring that the default volume leaves.
fn shapes(corners: &[Vec4]) -> Vec<(usize, f64)> {
    let shape = |ring: &Ring| (ring.positions.len(), area(&widen(&ring.positions)) * 16.0);
    let found = rings(&mut reference(), corners, &Volume::new());
    found.iter().map(shape).collect()
}

/// A polygon on a lattice that neither crosses nor touches itself. Corners may lie in line.
fn simple_polygon(random: &mut Rng) -> Vec<[i32; 2]> {
    let step = [1, 2, 4][random.usize(..3)];
    let side = |a: IVec2, b: IVec2, c: IVec2| (b - a).perp_dot(c - a).signum();
    let is_on = |a, b, c: IVec2| side(a, b, c) == 0 && (a - c).dot(b - c) <= 0;
    let is_simple = |ring: &[IVec2]| {
        let (count, at) = (ring.len(), |corner: usize| ring[corner % ring.len()]);
        (0..count * count).all(|pair| {
            let (i, j) = (pair / count, pair % count);
            let [a, b, c, d] = [at(i), at(i + 1), at(j), at(j + 1)];
            let crosses = side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;
            !crosses && (j == i || j == (i + 1) % count || !is_on(a, b, c))
        })
    };
    let mut ring = Vec::new();
    for _ in 0..random.usize(10..80) {
        let mut grown = ring.clone();
        let corner = ivec2(random.i32(-8..=8), random.i32(-8..=8)) / step * step;
        grown.insert(random.usize(..=ring.len()), corner);
        if is_simple(&grown) {
            ring = grown;
        }
    }
    ring.iter().map(|corner| corner.to_array()).collect()
}

/// Ways to put a flat polygon into clip space, all exact in `f32`.
fn placed(random: &mut Rng, case: usize) -> Vec<Vec4> {
    let mut corners = flat(&simple_polygon(random));
    if case % 4 >= 2 {
        let mut entry = || f32::from(random.i8(-2..=2)) / 2.0;
        let mut draw = || Mat4::from_cols_array(&[(); 16].map(|()| entry()));
        // Edge on, there would be no area to compare.
        let has_area = |m: &Mat4| {
            let [x, y, at] = [m.x_axis, m.y_axis, m.z_axis / 2.0 + m.w_axis].map(|c| c.xyw());
            x.cross(y).dot(at) != 0.0
        };
        let matrix = std::iter::repeat_with(&mut draw).find(has_area).unwrap();
        corners.iter_mut().for_each(|c| *c = matrix * *c);
    }
    if case % 2 == 1 {
        corners
            .iter_mut()
            .for_each(|c| *c *= f32::from(random.u8(1..8)));
    }
    corners
}

fn volume(random: &mut Rng) -> Volume {
    let count = random.usize(..3);
    let plane = |_| [(); 4].map(|()| f32::from(random.i8(-1..=2)));
    let planes: Vec<_> = (0..count).map(plane).collect();
    let volume = Volume::new().with_depth(Depth::ALL[random.usize(..4)]);
    volume
        .with_negative_w(NegativeW::Keep)
        .with_planes(planes)
        .unwrap()
}

/// The signed areas of a fan add up to the polygon's, however concave it is.
fn exact_area(corners: &[Vec4], volume: &Volume, negated: bool) -> f64 {
    let fan: Vec<_> = (2..corners.len() as u32)
        .flat_map(|i| [0, i - 1, i])
        .collect();
    let input = Input::triangles(corners).with_indices(&fan);
    let clipped = reference().clip(&input, volume).unwrap();
    let on_sheet = (clipped.primitives(&input)).filter(|p| p.source.is_negated() == negated);
    on_sheet.map(|p| area(&widen(&p.positions))).sum()
}

/// The corners of all rings at which the outline turns, on the screen, with each ring's area.
fn outlines(rings: &[Vec<DVec4>], given: &[DVec4]) -> Vec<(f64, Vec<DVec2>)> {
    let outline = |ring: &Vec<DVec4>| {
        let at = |corner: usize| ring[corner % ring.len()].xy() / ring[corner % ring.len()].w;
        let turns = |&i: &usize| {
            let (before, after) = (at(i) - at(i - 1), at(i + 1) - at(i));
            let turns = before.normalize().perp_dot(after.normalize()).abs() > 1e-4;
            assert!(
                turns || given.contains(&ring[i % ring.len()]),
                "leftover in {ring:?}"
            );
            turns
        };
        (area(ring), (1..=ring.len()).filter(turns).map(at).collect())
    };
    rings.iter().map(outline).collect()
}

#[test]
fn both_ways_give_the_same_rings_and_the_exact_area() {
    let (mut random, mut clipper, mut split) = (Rng::with_seed(1), reference(), 0);
    for case in 0..1200 {
        let (corners, volume) = (placed(&mut random, case), volume(&mut random));
        let found = rings(&mut clipper, &corners, &volume);
        for (negated, sign) in [(false, 1.0), (true, -1.0)] {
            let given: Vec<_> = corners.iter().map(|c| c.as_dvec4() * sign).collect();
            let on_sheet = found.iter().filter(|r| r.source.is_negated() == negated);
            let joined: Vec<_> = on_sheet.map(|ring| widen(&ring.positions)).collect();
            let joined = outlines(&joined, &given);
            let cleaned = outlines(&Region::from_volume(&volume).clip_concave(&given), &given);

            let total: f64 = joined.iter().map(|outline| outline.0).sum();
            let context = format!("case {case}: {corners:?}\n{joined:?}\n{cleaned:?}");
            assert!(
                (total - exact_area(&corners, &volume, negated)).abs() < 1e-5,
                "{context}"
            );
            assert_eq!(joined.len(), cleaned.len(), "{context}");
            for (area, turns) in &joined {
                let is_twin = |(other_area, others): &(f64, Vec<DVec2>)| {
                    let is_there = |a: &DVec2| others.iter().any(|b| a.abs_diff_eq(*b, 1e-5));
                    (area - other_area).abs() < 1e-5
                        && turns.len() == others.len()
                        && turns.iter().all(is_there)
                };
                assert!(
                    cleaned.iter().any(is_twin) && area * total > 0.0,
                    "{context}"
                );
            }
            split += usize::from(joined.len() > 1);
        }
    }
    assert!(split > 200, "{split}");
}

#[test]
fn every_back_end_gives_the_same_rings() {
    let mut random = Rng::with_seed(2);
    let (mut positions, mut polygons) = (Vec::new(), Vec::new());
    for case in 0..300 {
        let first = positions.len() as u32;
        positions.extend(placed(&mut random, case));
        polygons.push(Vec::from_iter(first..positions.len() as u32));
    }
    let tessellation = Tessellation::new(&positions, &polygons);
    let volumes = [(); 3].map(|()| volume(&mut random));
    for backend in [Backend::Cpu, Backend::Gpu] {
        let mut clipper = Clipper::new(backend).unwrap();
        for volume in &volumes {
            let expected = tessellation.clip(&mut reference(), None, volume).unwrap();
            let found = tessellation.clip(&mut clipper, None, volume).unwrap();
            assert!(
                found.len() == expected.len() && found.len() > 50,
                "{backend}"
            );
            for (found, expected) in found.iter().zip(&expected) {
                assert_eq!(found.source, expected.source);
                assert_eq!(found.positions.len(), expected.positions.len());
                let mut pairs = widen(&found.positions)
                    .into_iter()
                    .zip(widen(&expected.positions));
                assert!(pairs.all(|(a, b)| a.abs_diff_eq(b, 1e-5 * b.abs().max_element())));
            }
        }
    }
}

#[test]
fn a_u_without_its_base_is_two_polygons_in_either_winding() {
    let mut u = flat(&U);
    assert_eq!(shapes(&u), [(4, 12.0), (4, 12.0)]);
    u.reverse();
    assert_eq!(shapes(&u), [(4, -12.0), (4, -12.0)]);

    let in_2d = U.map(|corner| IVec2::from(corner).as_dvec2());
    let screen = Region::rectangle(DVec2::splat(-4.0), DVec2::splat(4.0));
    assert_eq!(screen.clip_concave(&in_2d).len(), 2);
}

#[test]
fn a_notch_that_ends_on_the_boundary_separates_the_parts() {
    let level = U.map(|[x, y]| [x, if y == -6 { -4 } else { y }]);
    assert_eq!(shapes(&flat(&level)), [(4, 12.0), (4, 12.0)]);
    let pointed = [[-2, -8], [2, -8], [2, 0], [0, -4], [-2, 0]];
    assert_eq!(shapes(&flat(&pointed)), [(3, 4.0), (3, 4.0)]);
}

#[test]
fn a_diagonal_through_the_corners_of_the_screen_leaves_them() {
    assert_eq!(
        shapes(&flat(&[[-8, -8], [8, -8], [8, 8], [-8, 8]])),
        [(4, 64.0)]
    );
    assert_eq!(
        shapes(&flat(&[[-9, -5], [7, -6], [8, 9], [-5, 7]])),
        [(4, 64.0)]
    );
}

#[test]
fn a_polygon_inside_comes_back_as_given() {
    let corners = flat(&[[1, 1], [1, 1], [0, 4], [-4, -4], [0, -4], [4, -4], [4, 4]]);
    let [ring] = &rings(&mut reference(), &corners, &Volume::new())[..] else {
        panic!("one ring");
    };
    assert!(ring.positions.iter().copied().map(Vec4::from).eq(corners));
}

#[test]
fn repeated_corners_and_spikes_do_no_harm() {
    let twice: Vec<_> = U
        .iter()
        .flat_map(|&corner| [corner; 2])
        .chain([U[0]])
        .collect();
    assert_eq!(shapes(&flat(&twice)), [(4, 12.0), (4, 12.0)]);
    let spike = [[0, 0], [8, 0], [8, 2], [0, 2], [-9, 3], [0, 2]];
    assert_eq!(shapes(&flat(&spike)), [(4, 8.0)]);
    assert_eq!(shapes(&flat(&[[0, 0], [2, 2], [9, 9], [4, 4]])), []);
}

#[test]
fn a_hole_is_a_ring_that_winds_the_other_way() {
    let outer = [[-2, -2], [8, -2], [8, 2], [-2, 2], [-2, -2]];
    let hole = [[-1, -1], [-1, 1], [1, 1], [1, -1], [-1, -1]];
    assert_eq!(
        shapes(&flat(&[outer, hole].concat())),
        [(4, 24.0), (4, -4.0)]
    );
}

#[test]
fn a_polygon_that_crosses_itself_keeps_both_lobes() {
    let bow_tie = [[-2, -1], [8, 4], [8, -4], [-2, 1]];
    assert_eq!(shapes(&flat(&bow_tie)), [(3, 2.0), (3, -8.0)]);
}

#[test]
fn a_warped_polygon_keeps_its_outline_on_the_screen() {
    let mut random = Rng::with_seed(3);
    for _ in 0..100 {
        let mut corners = flat(&simple_polygon(&mut random));
        corners.iter_mut().for_each(|c| c.z = random.f32() * 50.0);
        let volume = Volume::new().with_depth(Depth::None);
        let found = rings(&mut reference(), &corners, &volume);
        let total: f64 = found.iter().map(|r| area(&widen(&r.positions)).abs()).sum();
        assert!((total - exact_area(&corners, &volume, false).abs()).abs() < 1e-5);
    }
}

#[test]
fn a_polygon_through_the_eye_is_dropped_whole() {
    let corners = [[-1, -1], [1, -1], [2, 3], [0, 4], [-2, 3]];
    let corners = corners.map(|[x, w]| vec4(x as f32, 0.0, w as f32 / 2.0, w as f32));
    assert_eq!(shapes(&corners), []);
}

#[test]
fn bad_polygons_are_skipped_and_harm_no_other() {
    let mut positions = flat(&U);
    positions.push(Vec4::NAN);
    let polygons: [&[u32]; 5] = [
        &[0, 1, 8, 3],
        &[0, 1, 9],
        &[],
        &[0, 1],
        &[0, 1, 2, 3, 4, 5, 6, 7],
    ];
    let tessellation = Tessellation::new(&positions, polygons);
    let found = tessellation
        .clip(&mut reference(), None, &Volume::new())
        .unwrap();
    assert_eq!(tessellation.skipped(), 4);
    assert!(found.iter().map(|ring| ring.source.index()).eq([4, 4]));
}

#[test]
fn tangles_of_any_magnitude_give_finite_rings_inside() {
    let (mut random, mut clipper, mut seen) = (Rng::with_seed(4), reference(), 0);
    let volume = Volume::new().with_negative_w(NegativeW::Keep);
    for case in 0..400 {
        let mut coordinate = || match case % 3 {
            0 => f32::from(random.i8(-2..=2)),
            1 => random.f32() * 4.0 - 2.0,
            _ => (random.f32() - 0.5) * 10_f32.powi(random.i32(-40..39)),
        };
        let corners = [(); 7].map(|()| Vec4::from_array([(); 4].map(|()| coordinate())));
        for ring in rings(&mut clipper, &corners, &volume) {
            let is_inside = |p: &DVec4| p.w > 0.0 && p.abs().max_element() <= p.w && p.z > -1e-37;
            assert!(ring.positions.len() >= 3 && widen(&ring.positions).iter().all(is_inside));
            seen += 1;
        }
    }
    assert!(seen > 200);
}

#[test]
fn a_warped_polygon_keeps_a_bend_that_shows() {
    let mut corners = flat(&[[-3, 0], [0, -1], [3, 0], [0, 1]]);
    (corners[1].z, corners[2].z, corners[3].z) = (-0.5, -3.5, 1.0);
    let tessellation = Tessellation::new(&corners, [[0, 1, 2, 3]]);
    let input = Input::triangles(&corners).with_indices(tessellation.triangles().as_flattened());
    let clipped = reference().clip(&input, &Volume::new()).unwrap();
    let pieces = clipped
        .primitives(&input)
        .map(|p| area(&widen(&p.positions)));
    let [(5, found)] = shapes(&corners)[..] else {
        panic!("{:?}", shapes(&corners));
    };
    assert!((found / 16.0 - pieces.sum::<f64>()).abs() < 1e-9);
}
