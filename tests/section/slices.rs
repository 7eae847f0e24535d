//! Many planes at once: slices, slabs and tiles.

use std::collections::{HashMap, HashSet};

use clipspace::glam::DVec3;
use clipspace::mesh::{Model, Precision};
use clipspace::section::{Cutter, SectionError, Tiles};
use fastrand::Rng;

use crate::checks::{
    areas, assert_near, assert_well_formed, capper, cut, leak, model, region, seeds, triangles,
    volume,
};
use crate::shapes;
use crate::watertight::rounded;

const UP: [f64; 3] = [0.0, 0.0, 1.0];

fn all(tiles: &Tiles) -> Vec<Model> {
    let all: Vec<_> = (0..tiles.count())
        .filter_map(|at| tiles.model(at))
        .collect();
    all.iter().for_each(assert_well_formed);
    all
}

#[test]
fn each_slice_is_the_section_of_a_single_cut() {
    let at: Vec<_> = (-6..=6).map(|step| f64::from(step) / 2.0).collect();
    for seed in seeds(24) {
        let mut random = Rng::with_seed(seed);
        let solid = |n: usize| shapes::named(n.to_string(), shapes::any_solid(&mut random));
        let model = model((0..3).map(solid).collect::<Vec<_>>());
        let axis = DVec3::AXES.get(seed as usize % 4).copied();
        let normal = axis.unwrap_or(shapes::any_point(&mut random).normalize());
        let slices = capper().slices(&model, (normal * 3.0).into(), &at).unwrap();
        for (plane, area) in slices.plane_areas().into_iter().enumerate() {
            let expected = cut(&model, &region(&[slices.planes[plane]])).outline();
            assert_near(area, expected.area());
            let mut own = slices.clone();
            own.contours.retain(|contour| contour.plane == plane);
            assert!(
                own.contours.iter().all(|contour| contour.closed),
                "seed {seed}"
            );
            let found = areas(&own);
            (areas(&expected).into_iter()).for_each(|(name, area)| assert_near(found[name], area));
        }
    }
}

#[test]
fn slabs_are_watertight_and_grow_only_with_their_number() {
    let model = Model::from(shapes::tube(12));
    for count in [10, 100] {
        let at: Vec<_> = (1..count)
            .map(|n| 2.0 * f64::from(n) / f64::from(count) - 1.0)
            .collect();
        for slab in all(&capper().slabs(&model, UP, &at).unwrap()) {
            assert_eq!(leak(&slab), None);
            assert_near(volume(&slab), 18.0 / f64::from(count));
            assert!(slab.triangle_count() <= 8 * 24);
        }
    }
}

#[test]
fn tiles_are_watertight_and_meet_bit_for_bit() {
    for seed in seeds(48) {
        let mut random = Rng::with_seed(seed);
        let mut solid = shapes::any_solid(&mut random);
        if seed % 2 == 0 {
            solid = shapes::moved(solid, shapes::any_placement(&mut random));
        }
        let precision = if seed % 4 < 2 {
            Precision::SINGLE
        } else {
            Precision::Double
        };
        let solid = rounded(solid.into(), precision);
        let places = || {
            (-3..=3)
                .map(|n| f64::from(n) / 2.0)
                .filter(|_| random.bool())
                .collect()
        };
        let at: Vec<Vec<_>> = std::iter::repeat_with(places).take(3).collect();
        for caps in [true, false] {
            let mut cutter = capper().with_caps(caps).with_precision(precision);
            let tiles = all(&cutter.tiles(&solid, [&at[0], &at[1], &at[2]]).unwrap());
            let tiles: Vec<_> = tiles.into_iter().map(|t| rounded(t, precision)).collect();
            assert!(
                !caps || tiles.iter().all(|tile| leak(tile).is_none()),
                "seed {seed}"
            );

            // Each cap has its opposite, and what is left is the watertight surface.
            let mut faces = HashMap::new();
            for corners in tiles.iter().flat_map(triangles) {
                let bits = corners.map(|corner| corner.to_array().map(f64::to_bits));
                let mut sorted = bits;
                sorted.sort_unstable();
                if faces.remove(&sorted).is_none() {
                    faces.insert(sorted, corners.map(<[f64; 3]>::from));
                }
            }
            let mut surface = clipspace::mesh::Mesh::default();
            surface.positions = faces.into_values().flatten().collect();
            let firsts = (0..surface.positions.len() as u32).step_by(3);
            surface.triangles = firsts.map(|first| [first, first + 1, first + 2]).collect();
            let surface = Model::from(surface);
            assert_eq!(leak(&surface), None, "seed {seed}");
            assert!(
                (surface.area() / solid.area() - 1.0).abs() < 1e-5,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_tile_within_a_solid_is_all_caps_and_one_within_a_cavity_is_empty() {
    let thirds = [-0.25, 0.25, 0.75];
    let (solid, hollow) = (
        shapes::cuboid([-1.0; 3], [2.0; 3]).into(),
        shapes::hollow_cube().into(),
    );
    let middle = |model| {
        capper()
            .tiles(model, [&thirds; 3])
            .unwrap()
            .model(2 * 16 + 2 * 4 + 2)
    };
    let block = middle(&solid).unwrap();
    assert_eq!(leak(&block), None);
    assert_near(volume(&block), 0.125);
    assert_eq!(middle(&hollow), None);
}

#[test]
fn each_point_and_each_stretch_of_a_line_is_in_one_slab() {
    let mut mesh = clipspace::mesh::Mesh::default();
    mesh.positions = (0..=4).map(|z| [0.0, 0.0, f64::from(z)]).collect();
    (mesh.lines, mesh.points) = (vec![[4, 0]], (0..=4).collect());
    let model = Model::from(mesh);
    let slabs = all(&capper().slabs(&model, UP, &[1.0, 2.5]).unwrap());
    let counts = slabs
        .iter()
        .map(|slab| (slab.meshes[0].points.len(), slab.meshes[0].lines.len()));
    assert!(counts.eq([(1, 1), (2, 1), (2, 1)]));
}

#[test]
fn bad_planes_are_refused() {
    let model = Model::from(shapes::cube());
    for at in [[1.0, 1.0], [2.0, 1.0], [0.0, f64::INFINITY]] {
        assert_eq!(
            capper().slices(&model, UP, &at),
            Err(SectionError::UnorderedPlanes)
        );
    }
    let refusal = capper().slices(&model, [0.0; 3], &[0.5]);
    assert_eq!(refusal, Err(SectionError::BadPlane([0.0; 4])));
    let many: Vec<_> = (0..200).map(f64::from).collect();
    let refusal = capper().tiles(&model, [&many; 3]).unwrap_err();
    assert!(refusal.to_string().contains(&Cutter::MAX_TILES.to_string()));
}

#[test]
fn slabs_give_the_sections_that_slices_do() {
    let at: Vec<_> = (-6..=6).map(|step| f64::from(step) / 2.0).collect();
    for seed in seeds(12) {
        let mut random = Rng::with_seed(seed);
        let solid = |n: usize| shapes::named(n.to_string(), shapes::any_solid(&mut random));
        let model = model((0..2).map(solid).collect::<Vec<_>>());
        let normal = DVec3::AXES.get(seed as usize % 4).copied();
        let normal = normal.unwrap_or(shapes::any_point(&mut random)).into();
        let expected = capper().slices(&model, normal, &at).unwrap();
        let found = capper()
            .slabs(&model, normal, &at)
            .unwrap()
            .outline()
            .unwrap();
        assert_eq!(
            (&found.planes, found.contours.len()),
            (&expected.planes, expected.contours.len())
        );
        (found.plane_areas().into_iter().zip(expected.plane_areas()))
            .for_each(|(a, b)| assert_near(a, b));
    }
}

#[test]
fn a_tile_has_no_point_that_its_shape_does_not_need() {
    let at: Vec<_> = (1..9).map(|step| f64::from(step) / 9.0).collect();
    let cube = shapes::cube().into();
    let counts = all(&capper().tiles(&cube, [&at; 3]).unwrap());
    assert!(counts.len() == 729 && counts.iter().all(|t| t.triangle_count() == 12));

    // Each point is on the surface, or is a corner of the grid.
    let torus = Model::from(shapes::torus());
    let at: [&[f64]; 3] = [&[-2.3, -0.4, 1.6], &[-1.9, 0.3, 2.2], &[-0.6, 0.1]];
    let points = |cutter: &mut Cutter| {
        let tiles = all(&cutter.tiles(&torus, at).unwrap());
        let is_corner = |point: &DVec3| (0..3).all(|axis| at[axis].contains(&point[axis]));
        let points = tiles.iter().flat_map(triangles).flatten();
        let rounded = |point: DVec3| (point * 1e6).round().as_i64vec3();
        points
            .filter(|point| !is_corner(point))
            .map(rounded)
            .collect::<HashSet<_>>()
    };
    assert_eq!(
        points(&mut capper()),
        points(&mut capper().with_caps(false))
    );
}

#[test]
fn tiles_away_from_a_hole_are_watertight() {
    let (low, high) = ([-2.0; 3], [2.0; 3]);
    let lines: [&[f64]; 3] = [
        &[-2.0, -0.7, 0.7, 2.0],
        &[-2.0, -0.7, 0.7, 2.0],
        &[-2.0, 2.0],
    ];
    let without = |is_hole: &dyn Fn(DVec3) -> bool| {
        let mut mesh = shapes::cells(lines, |_| true);
        let at = |corner: &u32| DVec3::from(mesh.positions[*corner as usize]);
        (mesh.triangles).retain(|corners| !is_hole(corners.iter().map(at).sum::<DVec3>() / 3.0));
        assert_eq!(mesh.bounds(), Some([low, high]));
        Model::from(mesh)
    };
    let hatch = without(&|at| at.z == -2.0 && at.truncate().abs().max_element() < 0.7);
    let (bottomless, pipe) = (
        without(&|at| at.z == -2.0),
        without(&|at| at.z.abs() == 2.0),
    );
    let at = [-1.0, 0.0, 1.0];
    for (model, closed) in [(hatch, 60), (bottomless, 48), (pipe, 32)] {
        let tiles = capper().tiles(&model, [&at; 3]).unwrap();
        let solids = all(&tiles).into_iter().filter(|tile| leak(tile).is_none());
        assert_eq!(
            solids
                .inspect(|tile| assert_near(volume(tile), 1.0))
                .count(),
            closed
        );
        assert!(!tiles.open_chains().is_empty());
    }
}

#[test]
fn the_tiles_of_a_terrain_get_no_caps() {
    let mut terrain = shapes::grid(12);
    (terrain.positions.iter_mut())
        .for_each(|[x, y, z]| *z = 2.0 * (*x * 0.9).sin() + 2.0 * (*y * 0.8).sin());
    let (terrain, at) = (Model::from(terrain), [2.5, 5.5, 8.5]);
    let tiles = capper().tiles(&terrain, [&at, &at, &[]]).unwrap();
    assert_near(all(&tiles).iter().map(Model::area).sum(), terrain.area());
    assert_eq!(tiles.open_chains().len(), 3 + 3 * 4);
}

#[test]
fn a_trace_has_each_shell_by_itself_and_no_face_in_its_plane() {
    let boxes = [0.0, 1.0].map(|at| shapes::cuboid([at, at, 0.0], [at + 2.0, at + 2.0, 1.0]));
    let model = model([shapes::joined(&boxes)]);
    let traces = capper().traces(&model, UP, &[-1.0, 0.0, 0.5, 1.0]).unwrap();
    let planes: Vec<_> = traces.iter().map(|trace| trace.plane).collect();
    assert_eq!(planes, [1, 2]);
    for trace in &traces {
        let lengths: Vec<_> = trace.contours.iter().map(|c| c.length()).collect();
        assert_eq!(lengths, [8.0, 8.0]);
    }
    let is_upright = |corners: &[DVec3; 3]| corners.iter().any(|c| c.z != corners[0].z);
    let walls = triangles(&model).enumerate().filter(|t| is_upright(&t.1));
    let walls: Vec<_> = walls.map(|(index, _)| (0, index)).collect();
    assert_eq!(traces[1].triangles, walls);
}

#[test]
fn a_trace_has_no_loop_around_a_cavity_whose_wall_is_open() {
    let mut cavity = shapes::inside_out(shapes::cuboid([1.0; 3], [3.0; 3]));
    let is_in_end = |face: &[u32; 3]| {
        face.iter()
            .all(|&at| cavity.positions[at as usize][0] == 3.0)
    };
    cavity.triangles.retain(|face| !is_in_end(face));
    let model = model([shapes::joined(&[
        shapes::cuboid([0.0; 3], [4.0; 3]),
        cavity,
    ])]);
    let traces = capper().traces(&model, UP, &[2.0]).unwrap();
    let curves: Vec<_> = traces[0]
        .contours
        .iter()
        .map(|c| (c.closed, c.length()))
        .collect();
    assert_eq!(curves, [(true, 16.0), (false, 6.0)]);
}
