//! The classic clippers against the exact reference, and the two plans against each other.

use clipspace::camera::Viewport;
use clipspace::classic::{Point, Region, plan_a, plan_b};
use clipspace::glam::{DVec2, DVec3, DVec4, Vec4, Vec4Swizzles, dvec2};
use clipspace::{Backend, Clipper, Depth, Input, Topology, Volume};
use fastrand::Rng;

use crate::random::{self, between, vector};

/// The outline that the reference leaves of one segment or triangle.
fn reference(corners: &[Vec4], volume: &Volume) -> Vec<DVec4> {
    let topology = [Topology::Lines, Topology::Triangles][corners.len() - 2];
    let input = Input::new(topology, corners);
    let mut clipper = Clipper::new(Backend::Reference).unwrap();
    let mut outline = Vec::new();
    for primitive in clipper.clip(&input, volume).unwrap().primitives(&input) {
        let known = if outline.is_empty() { 0 } else { 2 };
        let new = &primitive.positions[known..corners.len()];
        outline.extend(new.iter().map(|&at| Vec4::from(at).as_dvec4()));
    }
    outline
}

/// Runs all the clippers on ordinary points, and on a lattice with points on planes and corners.
fn compare<P: Point>(
    region: &Region<P>,
    volume: &Volume,
    shape: fn(Vec4) -> Vec4,
    narrow: fn(DVec4) -> P,
    widen: fn(P) -> DVec4,
) {
    let (mut random, mut cut) = (Rng::with_seed(1), 0);
    for case in 0..1500 {
        let mut coordinate = || match case % 3 {
            0 => random.f32() * 5.0 - 2.0,
            _ => f32::from(random.i8(-2..=3)),
        };
        let corners = [(); 3].map(|()| shape(Vec4::from_array([(); 4].map(|()| coordinate()))));
        let points @ [a, b, _] = corners.map(|corner| narrow(corner.as_dvec4()));
        let is_same = |found: &[P], expected: &[DVec4]| {
            let is_near = |(&p, &q): (&P, &DVec4)| widen(p).abs_diff_eq(q, 1e-6);
            found.len() == expected.len() && found.iter().zip(expected).all(is_near)
        };

        let expected = reference(&corners[..2], volume);
        for found in [region.cohen_sutherland([a, b]), region.liang_barsky([a, b])] {
            let found = found.map_or(Vec::new(), Vec::from);
            assert!(
                is_same(&found, &expected),
                "{a:?} {b:?}: {found:?}, not {expected:?}"
            );
        }

        let (mut expected, found) = (
            reference(&corners, volume),
            region.sutherland_hodgman(&points),
        );
        cut += usize::from(expected.len() > 3);
        let some_turn_fits = (0..=expected.len()).any(|_| {
            let by = expected.len().min(1);
            expected.rotate_left(by);
            is_same(&found, &expected)
        });
        assert!(some_turn_fits, "{points:?}: {found:?}, not {expected:?}");
    }
    assert!(cut > 50, "{cut}");
}

fn compare_in_2d(region: &Region<DVec2>, volume: &Volume) {
    let widen = |point: DVec2| point.extend(0.0).extend(1.0);
    compare(
        region,
        volume,
        |p| p.with_z(0.0).with_w(1.0),
        |p| p.xy(),
        widen,
    );
}

fn compare_in_3d(region: &Region<DVec3>, volume: &Volume) {
    compare(
        region,
        volume,
        |p| p.with_w(1.0),
        |p| p.xyz(),
        |p| p.extend(1.0),
    );
}

fn only(planes: &[[f32; 4]]) -> Volume {
    let volume = Volume::new().with_frustum(false);
    volume.with_planes(planes.iter().copied()).unwrap()
}

#[test]
fn a_rectangle_matches_the_reference() {
    compare_in_2d(
        &Region::rectangle(DVec2::NEG_ONE, DVec2::ONE),
        &Volume::new(),
    );
}

#[test]
fn a_convex_polygon_of_either_winding_matches_the_reference() {
    let mut corners = [dvec2(-1.0, -1.0), dvec2(2.0, 0.0), dvec2(0.0, 2.0)];
    let volume = only(&[
        [-1.0, 3.0, 0.0, 2.0],
        [-1.0, -1.0, 0.0, 2.0],
        [3.0, -1.0, 0.0, 2.0],
    ]);
    for _ in 0..2 {
        compare_in_2d(&Region::convex_polygon(&corners).unwrap(), &volume);
        corners.reverse();
    }
}

#[test]
fn a_cuboid_matches_the_reference() {
    let volume = Volume::new().with_depth(Depth::MinusOneToOne);
    compare_in_3d(&Region::cuboid(DVec3::NEG_ONE, DVec3::ONE), &volume);
}

#[test]
fn the_canonical_frustum_matches_the_reference() {
    let sides = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]].map(|[a, b]| [a, b, -1.0, 0.0]);
    let ends = [[0.0, 0.0, 1.0, 1.0], [0.0, 0.0, -1.0, -0.25]];
    compare_in_3d(
        &Region::canonical_frustum(-0.25),
        &only(&[&sides[..], &ends].concat()),
    );
}

#[test]
fn clip_space_matches_the_reference_in_each_depth_range() {
    for &depth in Depth::ALL {
        let volume = Volume::new().with_depth(depth);
        compare(&Region::clip_space(depth), &volume, |p| p, |p| p, |p| p);
    }
}

#[test]
fn a_volume_with_a_cuboid_and_planes_matches_the_reference() {
    let planes = [
        [1.0, 1.0, 0.0, 1.0],
        [2.0, 2.0, 0.0, 2.0],
        [0.0, -1.0, 2.0, 0.0],
    ];
    let volume = Volume::new().with_cuboid([-0.5, -2.0, 0.0], [0.75, 0.5, 1.0]);
    for volume in [volume.unwrap().with_planes(planes).unwrap(), only(&planes)] {
        compare(&Region::from_volume(&volume), &volume, |p| p, |p| p, |p| p);
    }
}

#[test]
fn any_bits_end_with_finite_points_inside() {
    let (mut random, region) = (
        Rng::with_seed(2),
        Region::cuboid(DVec3::splat(-0.1), DVec3::ONE),
    );
    let special = [
        f64::NAN,
        f64::INFINITY,
        f64::MAX,
        -f64::MAX,
        5e-324,
        -0.1,
        1.0,
        0.3,
        -1e30,
    ];
    let mut kept = 0;
    for _ in 0..20_000 {
        let mut coordinate = || match random.u8(..4) {
            0 => f64::from_bits(random.u64(..)),
            1 => special[random.usize(..special.len())],
            _ => between(&mut random, -1.0, 2.0),
        };
        let points @ [a, b, ..] =
            [(); 4].map(|()| DVec3::from_array([(); 3].map(|()| coordinate())));
        let mut rounds = 0;
        let segment = region.cohen_sutherland_with_steps([a, b], |_| rounds += 1);
        assert!(rounds <= 2 * region.planes().len() + 1);
        let segments = segment.into_iter().chain(region.liang_barsky([a, b]));
        let polygons = [
            region.sutherland_hodgman(&points),
            region.clip_concave(&points).concat(),
        ];
        for point in segments.flatten().chain(polygons.concat()) {
            assert!(region.outcode(point).is_inside(), "{points:?}: {point}");
            kept += 1;
        }
    }
    assert!(kept > 10_000);
}

#[test]
fn an_end_that_is_very_far_away_loses_nothing() {
    let region = Region::rectangle(DVec2::NEG_ONE, DVec2::ONE);
    let (mut segment, mut expected) = (
        [dvec2(1e30, 5e29), DVec2::ZERO],
        [dvec2(1.0, 0.5), DVec2::ZERO],
    );
    for _ in 0..2 {
        for found in [
            region.cohen_sutherland(segment),
            region.liang_barsky(segment),
        ] {
            assert!((0..2).all(|end| found.unwrap()[end].abs_diff_eq(expected[end], 1e-15)));
        }
        segment.reverse();
        expected.reverse();
    }
}

#[test]
fn a_region_may_have_any_number_of_planes() {
    let angle = |corner: u8| f64::from(corner) / 200.0 * std::f64::consts::TAU;
    let circle: Vec<_> = (0..200).map(angle).map(DVec2::from_angle).collect();
    let region = Region::convex_polygon(&circle).unwrap();
    let around = [dvec2(-9.0, -9.0), dvec2(9.0, -9.0), dvec2(0.0, 9.0)];
    assert_eq!(region.sutherland_hodgman(&around).len(), 200);
    let [end, _] = region
        .cohen_sutherland([dvec2(0.0, -5.0), DVec2::ZERO])
        .unwrap();
    assert!(end.abs_diff_eq(DVec2::NEG_Y, 1e-12));
}

#[test]
fn what_is_not_convex_is_no_region() {
    let dart = [
        dvec2(0.0, 0.0),
        dvec2(2.0, 1.0),
        dvec2(0.0, 2.0),
        dvec2(1.0, 1.0),
    ];
    for corners in [&dart[..], &dart[..2], &[], &[dart[0], dart[1], DVec2::NAN]] {
        assert_eq!(Region::convex_polygon(corners), None);
    }
}

#[test]
fn plans_a_and_b_agree_on_screen() {
    let (mut random, mut cut) = (Rng::with_seed(3), 0);
    let viewport = Viewport::new(dvec2(10.0, 20.0), dvec2(650.0, 500.0));
    for case in 0..6000 {
        let given = random::reference_point(&mut random);
        let corners: Vec<_> = (0..=case % 3).map(|_| vector(&mut random, 6.0)).collect();
        let matrices = given.matrices().unwrap();
        let (mut a, b) = (
            plan_a(&matrices, viewport, &corners),
            plan_b(&matrices, viewport, &corners),
        );
        assert_eq!(a.len(), b.len(), "case {case}");
        // The plans take the front and the back plane in opposite orders.
        let start = (0..a.len()).position(|at| a[at].abs_diff_eq(b[0].truncate(), 1e-6));
        a.rotate_left(start.filter(|_| corners.len() == 3).unwrap_or(0));
        for (a, b) in a.iter().zip(&b) {
            assert!(
                a.abs_diff_eq(b.truncate(), 1e-6),
                "case {case}: {a} and {b}"
            );
            assert!((-1.0..=0.0).contains(&b.z));
        }
        cut += usize::from(a.len() > 3);
    }
    assert!(cut > 200);
}
