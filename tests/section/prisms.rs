//! Upright prisms on polygons.

use std::f64::consts::TAU;

use clipspace::glam::{DVec2, DVec3};
use clipspace::mesh::{Mesh, Model, Precision, Up};
use clipspace::section::Side::{Inside, Outside};
use clipspace::section::{Origin, Region, SectionError};
use fastrand::Rng;

use crate::checks::{
    assert_near, assert_solids, capper, cut, is_balanced, leak, model, region, seeds, triangles,
    volume,
};
use crate::shapes;
use crate::watertight::rounded;

type Ring = Vec<[f64; 2]>;

fn prism(polygons: &[Vec<Ring>]) -> Region {
    Region::new().with_prism(polygons, Up::Z).unwrap()
}

fn square(low: f64, high: f64) -> Ring {
    vec![[low, low], [high, low], [high, high], [low, high]]
}

/// A polygon around the origin, with a wave of a tenth of its radius.
fn wavy(corners: u32, radius: f64) -> Ring {
    let angles = (0..corners).map(|step| TAU * f64::from(step) / f64::from(corners));
    let corner =
        |angle: f64| DVec2::from_angle(angle) * radius * (1.0 + 0.1 * (25.0 * angle).sin());
    angles.map(corner).map(Into::into).collect()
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
fn random_stars_split_random_solids_into_watertight_ones() {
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

#[test]
fn a_slab_gets_four_triangles_for_each_corner() {
    let slab = Model::from(shapes::cuboid([-50.0, -50.0, 0.0], [50.0, 50.0, 10.0]));
    let cut = cut(&slab, &prism(&[vec![wavy(1000, 30.0)]]));
    // The edges within the top and the bottom add a few points where they cross the polygon.
    assert!((3996..=4100).contains(&cut.model(Inside).triangle_count()));
    assert_eq!([Inside, Outside].map(|s| leak(&cut.model(s))), [None; 2]);
}

#[test]
fn what_is_on_a_wall_is_inside() {
    let mut mesh = Mesh::default();
    mesh.positions = (0..25).map(|n| [n % 5, n / 5, 0].map(f64::from)).collect();
    mesh.points = (0..25).collect();
    // Along a wall and on, and through the corner that the squares share.
    mesh.lines = vec![[0, 4], [4, 20], [0, 24]];
    let model = Model::from(mesh);
    let cut = cut(
        &model,
        &prism(&[vec![square(0.0, 2.0)], vec![square(2.0, 4.0)]]),
    );
    for (side, points, lengths) in [
        (Inside, 17, [2.0, 32f64.sqrt()]),
        (Outside, 8, [2.0, 32f64.sqrt()]),
    ] {
        let mesh = &cut.model(side).meshes[0];
        let length = |line: &[u32; 2]| {
            let [from, to] = line.map(|end| DVec3::from(mesh.positions[end as usize]));
            from.distance(to)
        };
        assert_eq!((mesh.points.len(), mesh.lines.len()), (points, 2));
        assert_near(mesh.lines.iter().map(length).sum(), lengths.iter().sum());
    }
}

#[test]
fn a_face_in_a_wall_stays_with_its_solid_and_is_drawn() {
    let model = Model::from(shapes::cuboid([0.0; 3], [4.0, 4.0, 1.0]));
    let same = cut(&model, &prism(&[vec![square(0.0, 4.0)]]));
    assert_eq!(
        (same.model(Inside), same.is_empty(Outside)),
        (model.clone(), true)
    );
    assert_eq!((same.cap_area(), same.outline().area()), (0.0, 16.0));
    let beside = vec![[4.0, 1.0], [6.0, 1.0], [6.0, 3.0], [4.0, 3.0]];
    let beside = cut(&model, &prism(&[vec![beside]]));
    assert_eq!(
        (beside.model(Outside), beside.is_empty(Inside)),
        (model.clone(), true)
    );
    let corner = cut(&model, &prism(&[vec![square(0.0, 1.0)]]));
    assert_solids(&corner, [1.0, 15.0]);
    assert_near(corner.model(Inside).area(), 6.0);
}

#[test]
fn a_prism_may_pass_through_a_cavity_or_a_stack_of_solids() {
    let region = prism(&[vec![square(0.25, 0.75)]]);
    assert_solids(&cut(&shapes::hollow_cube().into(), &region), [0.5, 25.5]);
    let storey = |z: f64| shapes::cuboid([0.0, 0.0, z], [1.0, 1.0, z + 1.0]);
    let stack = shapes::joined(&[storey(0.0), storey(2.0), storey(2.5)]).into();
    let cut = cut(&stack, &region);
    assert_solids(&cut, [0.75, 2.25]);
    assert_near(cut.cap_area(), 5.0);
}

#[test]
fn faces_in_several_objects_are_capped_as_one_solid() {
    let cube = shapes::cube();
    let faces = cube.triangles.chunks(2).enumerate().map(|(number, face)| {
        shapes::named(
            number.to_string(),
            Mesh::new(cube.positions.clone(), face.to_vec()),
        )
    });
    let model = model(faces);
    assert_solids(
        &cut(&model, &prism(&[vec![square(0.25, 0.75)]])),
        [0.25, 0.75],
    );
}

#[test]
fn an_open_surface_is_not_capped_and_hides_no_solid() {
    let block = shapes::cuboid([0.5, 0.5, -2.0], [1.5, 1.5, -1.0]);
    for surface in [shapes::grid(4), shapes::inside_out(shapes::grid(4))] {
        let model = shapes::joined(&[surface, block.clone()]).into();
        let cut = cut(&model, &prism(&[vec![square(1.0, 3.0)]]));
        assert_near(cut.cap_area(), 1.0);
        assert_near(cut.open_chains().iter().sum(), 8.0);
    }
    let surface = shapes::grid(4).into();
    assert_eq!(
        cut(&surface, &prism(&[vec![square(0.0, 4.0)]])).open_chains(),
        [0.0; 0]
    );
}

#[test]
fn a_hole_that_the_walls_do_not_meet_leaves_them_capped() {
    let mut tube = shapes::tube(12);
    tube.triangles.drain(..16);
    let model = Model::from(tube);
    let cut = cut(&model, &prism(&[vec![square(-2.5, -0.5)]]));
    assert!(cut.cap_area() > 0.0 && is_balanced(&cut.model(Inside)));
    assert_eq!(cut.open_chains(), [0.0; 0]);
}

#[test]
fn polygons_beyond_the_limits_are_refused() {
    let refusal = |ring: Ring| Region::new().with_prism(&[vec![ring]], Up::Z).unwrap_err();
    let count = Region::MAX_CORNERS + 1;
    let zigzag = (0..count).map(|n| [n as f64, (n % 2) as f64]);
    assert_eq!(
        refusal(zigzag.collect()),
        SectionError::TooManyCorners(count)
    );
    let mut shuffled = wavy(5000, 1.0);
    Rng::with_seed(1).shuffle(&mut shuffled);
    assert!(matches!(
        refusal(shuffled),
        SectionError::TooManyCrossings(_)
    ));

    let (model, region) = (shapes::torus().into(), prism(&[vec![wavy(2000, 2.0)]]));
    let refusal = capper().with_memory_limit(1 << 20).cut(&model, &region);
    assert!(matches!(refusal, Err(SectionError::MemoryLimit { .. })));
    assert!(
        capper()
            .with_memory_limit(1 << 24)
            .cut(&model, &region)
            .is_ok()
    );
}

#[test]
fn a_missing_triangle_is_closed_around_corners_too() {
    let mut slab = shapes::cuboid([0.0; 3], [10.0, 10.0, 1.0]);
    slab.triangles.pop();
    let model = Model::from(slab);
    let across = vec![[3.0, 3.5], [9.0, 3.5], [9.0, 5.0], [3.0, 5.0]];
    let twice = vec![
        [3.0, 1.0],
        [9.0, 1.0],
        [9.0, 9.5],
        [7.0, 9.5],
        [7.0, 2.0],
        [4.0, 2.0],
        [4.0, 5.0],
        [3.0, 5.0],
    ];
    for (ring, girth, gaps) in [(across, 15.0, 1), (twice, 35.0, 2)] {
        let cut = cut(&model, &prism(&[vec![ring]]));
        assert_eq!(
            (cut.open_chains().len(), cut.closed_gaps().len()),
            (0, gaps)
        );
        assert_near(cut.cap_area(), girth);
    }
}
