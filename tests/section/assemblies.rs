//! Solids that touch, overlap and contain each other.

use clipspace::glam::{DAffine3, DQuat, DVec3};
use clipspace::mesh::{Material, Mesh, Model, Precision};
use clipspace::section::Side::{Inside, Outside};
use clipspace::section::{Cut, Region};
use fastrand::Rng;

use crate::checks::{
    areas, assert_near, assert_solids, cut, is_balanced, leak, model, region, seeds, volume,
};
use crate::shapes::{self, cuboid, inside_out, joined, named, soup};
use crate::watertight::rounded;

const PLAN: [f64; 4] = [0.0, 0.0, -1.0, 1.2];

#[track_caller]
fn assert_areas(cut: &Cut, expected: &[(&str, f64)], union: f64) {
    let outline = cut.outline();
    let found = areas(&outline);
    assert_eq!((found.len(), cut.open_chains()), (expected.len(), vec![]));
    (expected.iter()).for_each(|&(name, area)| assert_near(found[name], area));
    assert_near(outline.area(), union);
}

fn walls() -> [Mesh; 3] {
    [
        named("a", cuboid([0.0; 3], [5.0, 0.2, 3.0])),
        named("b", cuboid([0.0; 3], [0.2, 4.0, 3.0])),
        named("column", cuboid([4.8, -0.1, 0.0], [5.2, 0.3, 3.0])),
    ]
}

#[test]
fn walls_that_overlap_each_have_their_own_cap() {
    let model = model(walls());
    let cut = cut(&model, &region(&[PLAN]));
    assert_areas(&cut, &[("a", 1.0), ("b", 0.8), ("column", 0.16)], 1.88);
    assert_near(cut.cap_area(), 1.88);
    assert_near(cut.caps().area(), 1.96);
    assert!((cut.model(Inside).meshes.into_iter()).all(|mesh| leak(&mesh.into()).is_none()));
}

#[test]
fn a_bar_within_a_column_has_its_own_cap_and_shows() {
    let bar = |x: f64| cuboid([x, 1.0, 0.5], [x + 0.5, 1.5, 2.5]);
    let column = named("column", cuboid([0.0; 3], [3.0; 3]));
    let mut model = model([
        named("bar", bar(0.5)),
        column,
        named("mirrored", inside_out(bar(2.0))),
    ]);
    model.materials = vec![Material::default(); 3];
    (model.meshes.iter_mut().enumerate()).for_each(|(at, mesh)| mesh.material = Some(at));
    let cut = cut(&model, &region(&[PLAN]));
    assert_areas(
        &cut,
        &[("bar", 0.25), ("column", 9.0), ("mirrored", 0.25)],
        9.0,
    );
    let by_material = |caps: Model| {
        caps.meshes
            .iter()
            .map(|m| (m.material.unwrap(), m.area() as f32))
            .collect::<Vec<_>>()
    };
    assert_eq!(by_material(cut.caps()), [(0, 0.25), (1, 9.0), (2, 0.25)]);
    assert_eq!(
        by_material(cut.visible_caps()),
        [(0, 0.25), (1, 8.5), (2, 0.25)]
    );
}

#[test]
fn shells_of_one_mesh_are_each_watertight_within_one_outline() {
    let block = cuboid([0.0; 3], [2.0; 3]);
    for (other, union) in [
        (cuboid([1.0, 1.0, 0.0], [3.0, 3.0, 2.0]), 7.0),
        (cuboid([2.0, 0.0, 0.0], [4.0, 2.0, 2.0]), 8.0),
        (cuboid([2.0, 2.0, 0.0], [4.0, 4.0, 2.0]), 8.0),
        (cuboid([0.0; 3], [1.0, 3.0, 2.0]), 5.0),
        (cuboid([0.5; 3], [1.5; 3]), 4.0),
        (inside_out(cuboid([1.0, 1.0, 0.0], [3.0, 3.0, 2.0])), 7.0),
        (inside_out(cuboid([0.5, 0.5, 0.0], [1.5, 1.5, 3.0])), 4.0),
        (block.clone(), 4.0),
    ] {
        let level = region(&[[0.0, 0.0, -1.0, 1.0]]);
        let alone = Model::from(other.clone());
        let alone = cut(&alone, &level);
        for mesh in [soup, joined].map(|join| join(&[block.clone(), other.clone()])) {
            let model = Model::from(mesh);
            let cut = cut(&model, &level);
            assert_areas(&cut, &[("", union)], union);
            assert_near(cut.caps().area(), 4.0 + alone.cap_area());
            for side in [Inside, Outside] {
                assert!(is_balanced(&cut.model(side)));
                assert_near(volume(&cut.model(side)), 4.0 + volume(&alone.model(side)));
            }
        }
    }
}

#[test]
fn a_plug_fills_its_bore() {
    let lines = [0.0, 1.0, 2.0, 3.0];
    let ring = shapes::cells([&lines, &lines, &[0.0, 2.0]], |[x, y, _]| [x, y] != [1, 1]);
    let model = Model::from(soup(&[ring, cuboid([1.0, 1.0, 0.0], [2.0; 3])]));
    let cut = cut(&model, &region(&[PLAN]));
    assert_areas(&cut, &[("", 9.0)], 9.0);
    assert!(is_balanced(&cut.model(Inside)));
}

#[test]
fn a_solid_whose_faces_are_objects_is_capped_as_one() {
    let tube = shapes::tube(12);
    // The walls and the ends, whole or in sectors, as CAD programs write them.
    let faces = |quads: usize| {
        let sectors = tube.triangles.chunks(8 * quads);
        let faces = sectors.flat_map(|sector| (0..4).map(|f| sector.chunks(2).skip(f).step_by(4)));
        model(faces.enumerate().map(|(number, quads)| {
            let face = Mesh::new(tube.positions.clone(), quads.flatten().copied().collect());
            named(number.to_string(), face)
        }))
    };
    for (plane, volumes) in [
        ([0.0, 0.0, -1.0, 0.5], [13.5, 4.5]),
        ([1.0, 0.2, 0.0, 0.0], [9.0, 9.0]),
        ([0.0, 0.0, 1.0, -1.0], [0.0, 18.0]),
    ] {
        for model in [12, 6, 1].map(faces) {
            assert_solids(&cut(&model, &region(&[plane])), volumes);
        }
    }
}

#[test]
fn random_solids_whose_faces_are_objects_are_cut_as_one() {
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let solid = shapes::moved(
            shapes::any_solid(&mut random),
            shapes::any_placement(&mut random),
        );
        let faces = solid.triangles.chunks(random.usize(1..8)).enumerate();
        let face = |(number, own): (usize, &[[u32; 3]])| {
            named(
                number.to_string(),
                Mesh::new(solid.positions.clone(), own.to_vec()),
            )
        };
        let (faces, whole) = (model(faces.map(face)), Model::from(solid.clone()));
        let planes = [(); 3].map(|()| shapes::any_plane(&mut random));
        let region = region(&planes[..random.usize(1..=3)]);
        let expected = cut(&whole, &region);
        assert_solids(
            &cut(&faces, &region),
            [Inside, Outside].map(|s| volume(&expected.model(s))),
        );
        assert_near(cut(&faces, &region).cap_area(), expected.cap_area());
    }
}

#[test]
fn a_plane_in_faces_draws_them_whichever_way_it_points() {
    let slab = named("slab", cuboid([0.0, 0.0, -0.2], [6.0, 4.0, 0.0]));
    let storey = [slab, named("wall", cuboid([0.0; 3], [6.0, 0.2, 3.0]))];
    let (one_mesh, objects) = (Model::from(soup(&storey)), model(storey));
    for (sign, volumes) in [(1.0, [3.6, 4.8]), (-1.0, [4.8, 3.6])] {
        let ground = [0.0, 0.0, sign, 0.0];
        let whole = cut(&objects, &region(&[ground]));
        assert_areas(&whole, &[("slab", 24.0), ("wall", 1.2)], 24.0);
        assert_solids(&whole, volumes);
        assert_solids(&cut(&one_mesh, &region(&[ground])), volumes);
        let half = cut(&objects, &region(&[ground, [0.0, -1.0, 0.0, 2.0]])).outline();
        assert_near(half.plane_areas()[0], 12.0);
    }
}

/// On a lattice, solids share faces, edges and corners, with each other and with the planes.
fn any_assembly(random: &mut Rng, on_lattice: bool) -> (Vec<Mesh>, Region) {
    let place = |number: usize| {
        let (solid, mut placement) = (shapes::any_solid(random), shapes::any_placement(random));
        if on_lattice {
            placement = DAffine3::from_translation((placement.translation * 4.0).round() / 2.0);
        }
        named(format!("solid{number}"), shapes::moved(solid, placement))
    };
    let solids = (0..5).map(place).collect();
    let plane = |axis: usize| match on_lattice {
        true => DVec3::AXES[axis]
            .extend(f64::from(random.i8(-2..=2)) / 2.0)
            .into(),
        false => shapes::any_plane(random),
    };
    let planes: Vec<_> = (0..3).map(plane).collect();
    (solids, region(&planes[..random.usize(1..=3)]))
}

#[test]
fn each_object_of_a_random_assembly_is_cut_as_it_is_alone() {
    for seed in seeds(60) {
        let mut random = Rng::with_seed(seed);
        let (mut solids, region) = any_assembly(&mut random, seed % 2 == 0);
        solids[0] = inside_out(solids[0].clone());
        let assembly = model(solids.clone());
        let together = cut(&assembly, &region);
        let outline = together.outline();
        for solid in solids {
            let (name, solid) = (solid.name.clone(), Model::from(solid));
            let alone = cut(&solid, &region);
            for side in [Inside, Outside] {
                let own = together
                    .model(side)
                    .meshes
                    .into_iter()
                    .filter(|m| m.name == name);
                let own = model(own);
                assert_eq!(leak(&own), None, "seed {seed}, {name}");
                assert_eq!(own, alone.model(side), "seed {seed}, {name}");
            }
            assert_near(
                *areas(&outline).get(&*name).unwrap_or(&0.0),
                alone.outline().area(),
            );
        }
        let error = together.visible_caps().area() - together.cap_area();
        assert!(error.abs() < 1e-6, "seed {seed}: {error}");
    }
}

#[test]
fn the_shells_of_a_random_mesh_are_cut_as_they_are_alone() {
    for seed in seeds(120) {
        let (solids, region) = any_assembly(&mut Rng::with_seed(seed), seed % 2 == 0);
        let one_mesh = Model::from(if seed % 4 < 2 {
            joined(&solids)
        } else {
            soup(&solids)
        });
        let objects = model(solids);
        let [found, expected] = [&one_mesh, &objects].map(|model| cut(model, &region));
        assert_eq!(found.open_chains(), [0.0; 0], "seed {seed}");
        for side in [Inside, Outside] {
            assert!(is_balanced(&found.model(side)), "seed {seed}");
            let error = volume(&found.model(side)) - volume(&expected.model(side));
            assert!(error.abs() < 1e-6, "seed {seed}: {error}");
        }
        let error = found.outline().area() - expected.outline().area();
        assert!(error.abs() < 1e-6, "seed {seed}: {error}");
    }
}

#[test]
fn turned_blocks_whose_faces_nearly_coincide_cover_what_they_did() {
    for seed in seeds(12) {
        let mut random = Rng::with_seed(seed);
        let block = |number: usize| {
            let [x, y, width, depth] = [0..8, 0..8, 1..4, 1..4].map(|r| f64::from(random.u8(r)));
            named(
                number.to_string(),
                cuboid([x, y, 0.0], [x + width, y + depth, 2.0]),
            )
        };
        let blocks: Vec<_> = (0..40).map(block).collect();
        let expected = cut(&model(blocks.clone()), &region(&[PLAN])).cap_area();
        let turn = DAffine3::from_quat(DQuat::from_scaled_axis(shapes::any_point(&mut random)));
        let plane = region(&[(-turn.matrix3.z_axis).extend(1.2).into()]);
        let turned = model(blocks.into_iter().map(|block| shapes::moved(block, turn)));
        for model in [
            rounded(turned.clone(), Precision::SINGLE),
            soup(&turned.meshes).into(),
            turned,
        ] {
            let cut = cut(&model, &plane);
            for area in [cut.cap_area(), cut.visible_caps().area()] {
                assert!((area / expected - 1.0).abs() < 1e-5, "seed {seed}: {area}");
            }
        }
    }
}
