//! Upright prisms on polygons.

use std::f64::consts::TAU;

use clipspace::glam::{DVec2, DVec3};
use clipspace::mesh::{Model, Precision, Up};
use clipspace::section::Side::{Inside, Outside};
use clipspace::section::{Origin, Region, SectionError};
use fastrand::Rng;

use crate::checks::{
    assert_near, assert_solids, capper, cut, leak, region, seeds, triangles, volume,
};
use crate::closedness::rounded;
use crate::shapes;

type Ring = Vec<[f64; 2]>;

fn prism(polygons: &[Vec<Ring>]) -> Region {
    Region::new().with_prism(polygons, Up::Z).unwrap()
}

fn square(low: f64, high: f64) -> Ring {
    vec![[low, low], [high, low], [high, high], [low, high]]
}

fn ell() -> Ring {
    vec![
        [1.0, 1.0],
        [1.0, 7.0],
        [3.0, 7.0],
        [3.0, 3.0],
        [7.0, 3.0],
        [7.0, 1.0],
    ]
}

#[test]
fn a_polygon_may_be_concave_have_holes_or_be_several() {
    let model = Model::from(shapes::cuboid([0.0; 3], [10.0, 10.0, 1.0]));
    let bow_tie = vec![[1.0, 1.0], [5.0, 4.0], [5.0, 1.0], [1.0, 4.0]];
    for (polygons, area, walls) in [
        (vec![vec![ell()]], 20.0, 24.0),
        (vec![vec![square(1.0, 9.0), square(3.0, 5.0)]], 60.0, 40.0),
        (
            vec![vec![square(1.0, 2.0)], vec![square(4.0, 6.0)]],
            5.0,
            12.0,
        ),
        (
            vec![vec![square(1.0, 3.0)], vec![square(2.0, 4.0)]],
            7.0,
            12.0,
        ),
        (
            vec![vec![square(1.0, 2.0)], vec![square(2.0, 3.0)]],
            2.0,
            8.0,
        ),
        (
            vec![
                vec![square(1.0, 9.0), square(2.0, 8.0)],
                vec![square(4.0, 5.0)],
            ],
            29.0,
            60.0,
        ),
        (vec![vec![square(-5.0, 4.0)]], 16.0, 8.0),
        (vec![vec![bow_tie]], 6.0, 16.0),
    ] {
        let cut = cut(&model, &prism(&polygons));
        assert_solids(&cut, [area, 100.0 - area]);
        assert_near(cut.cap_area(), walls);
        assert_near(cut.caps().area(), walls);
    }
}

#[test]
fn a_prism_combines_with_planes_and_stands_along_any_axis() {
    let model = Model::from(shapes::cuboid([0.0; 3], [10.0; 3]));
    for (axis, &up) in Up::ALL.iter().enumerate() {
        let below = (-up.direction()).extend(0.5).into();
        let cut = cut(
            &model,
            &region(&[below]).with_prism(&[vec![ell()]], up).unwrap(),
        );
        assert_solids(&cut, [10.0, 990.0]);
        assert_eq!(cut.model(Inside).bounds().unwrap()[1][axis], 0.5);
        let (planes, part) = (cut.outline().planes, cut.model(Inside));
        for ([a, b, c], origin) in triangles(&part).zip(&cut.sources(Inside)[0].triangles) {
            if let Origin::Cap(plane) = *origin {
                assert_near(a.extend(1.0).dot(planes[plane].into()), 0.0);
                assert!((b - a).cross(c - a).dot(DVec3::from_slice(&planes[plane])) < 0.0);
            }
        }
    }
}

#[test]
fn only_the_triangles_that_a_wall_crosses_change() {
    let (model, mut corners) = (Model::from(shapes::grid(10)), ell());
    corners
        .iter_mut()
        .for_each(|[x, y]| (*x, *y) = (*x + 0.25, *y + 0.5));
    let (cut, before) = (cut(&model, &prism(&[vec![corners]])), triangles(&model));
    let after = [Inside, Outside]
        .map(|side| triangles(&cut.model(side)).collect::<Vec<_>>())
        .concat();
    for corners in before.filter(|corners| !after.contains(corners)) {
        let middle = (corners[0] + corners[1] + corners[2]).truncate() / 3.0;
        let mut chains = cut.outline().contours.into_iter().flat_map(|c| c.points);
        assert!(chains.any(|[x, y, _]| middle.distance(DVec2::new(x, y)) < 0.75));
    }
    assert_near(cut.model(Inside).area(), 20.0);
    assert_near(cut.open_chains().iter().sum(), 24.0);
    assert_eq!(cut.cap_area(), 0.0);
}

#[test]
fn random_stars_part_random_solids_into_closed_ones() {
    for seed in seeds(60) {
        let mut random = Rng::with_seed(seed);
        let count = random.u8(3..30);
        let corner = |step: u8| {
            let corner = DVec2::from_angle(TAU * f64::from(step) / f64::from(count))
                * (0.3 + 2.0 * random.f64());
            if seed % 2 == 0 {
                (corner * 2.0).round() / 2.0
            } else {
                corner
            }
            .into()
        };
        let star: Ring = (0..count).map(corner).collect();
        let Ok(region) = Region::new().with_prism(&[vec![star]], Up::Z) else {
            continue;
        };
        let precision = if seed % 4 < 2 {
            Precision::SINGLE
        } else {
            Precision::Double
        };
        let solid = rounded(shapes::any_solid(&mut random).into(), precision);
        let cut = capper()
            .with_precision(precision)
            .cut(&solid, &region)
            .unwrap();
        let sides = [Inside, Outside].map(|side| rounded(cut.model(side), precision));
        assert_eq!(sides.each_ref().map(leak), [None; 2], "seed {seed}");
        let error = volume(&sides[0]) + volume(&sides[1]) - volume(&solid);
        assert!(
            error.abs() < 1e-4 && sides.iter().all(|s| volume(s) > -1e-9),
            "seed {seed}"
        );
    }
}

#[test]
fn a_polygon_of_many_corners_far_from_the_origin_keeps_its_area() {
    let centre = DVec2::new(5e5, 4e6);
    let radius = |step: u32| 40.0 + f64::from(step % 7);
    let spokes = (0..500).map(|n| DVec2::from_angle(TAU * f64::from(n) / 500.0) * radius(n));
    let spokes: Vec<_> = spokes.collect();
    let area: f64 = (0..500)
        .map(|n| spokes[n].perp_dot(spokes[(n + 1) % 500]) / 2.0)
        .sum();
    let ring = spokes
        .iter()
        .map(|spoke| (centre + *spoke).into())
        .collect();
    let block = shapes::cuboid(
        (centre - 50.0).extend(0.0).into(),
        (centre + 50.0).extend(1.0).into(),
    );
    let model = Model::from(block);
    assert_solids(&cut(&model, &prism(&[vec![ring]])), [area, 1e4 - area]);
}

#[test]
fn bad_polygons_are_refused() {
    let line = vec![[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]];
    for ring in [vec![], line, square(0.0, f64::NAN)] {
        let refusal = Region::new().with_prism(&[vec![ring]], Up::Z);
        assert!(matches!(refusal, Err(SectionError::BadPolygon(_))));
    }
}
