//! Objects, their hierarchy and their instances, and what a file says about them.

use std::sync::Arc;

use clipspace::glam::{DAffine3, DQuat, DVec3};
use clipspace::mesh::Format::{Glb, Gltf, Obj, Ply, Stl, ThreeMf};
use clipspace::mesh::{
    self, Encoding, FileErrorKind, Model, Object, Shape, Unit, Up, WriteOptions,
};

use crate::samples::{cube, grid};
use crate::support::*;

/// A turned frame with three bolts that share a shape. The last is mirrored, and so stretched that
/// the frame's turn would shear it.
pub fn assembly() -> Model {
    let shape = Arc::new(Shape::new(vec![cube([0.0, 0.25, 0.125], 0.5)]));
    let mut model = Model::default();
    model.objects.push(Object::new("frame"));
    model.objects[0].transform =
        DAffine3::from_rotation_translation(DQuat::from_rotation_z(0.5), DVec3::X * 90.0);
    for (at, scale) in [1.0, 1.0, -2.0].into_iter().enumerate() {
        let mut bolt = Object::new("bolt");
        (bolt.parent, bolt.shape) = (Some(0), Some(shape.clone()));
        bolt.transform = DAffine3::from_translation(DVec3::Y * at as f64)
            * DAffine3::from_scale(DVec3::new(scale, 1.0, 1.0));
        model.objects.push(bolt);
    }
    model
}

fn flat(mut model: Model) -> Model {
    model.flatten();
    model
}

#[track_caller]
fn assert_same_place(found: &Model, expected: &Model, distance: f64) {
    let [found, expected] = [found, expected].map(|model| soup(&flat(model.clone())));
    assert_eq!(found.len(), expected.len());
    for (a, b) in found.as_flattened().iter().zip(expected.as_flattened()) {
        assert!(
            DVec3::from(*a).distance((*b).into()) <= distance,
            "{a:?} is not {b:?}"
        );
    }
}

fn outline(model: &Model) -> Vec<(&str, Option<usize>)> {
    model.objects.iter().map(|o| (&*o.name, o.parent)).collect()
}

#[test]
fn measures_count_every_instance() {
    let (model, copies) = (assembly(), flat(assembly()));
    assert_eq!(
        (model.triangle_count(), model.bounds()),
        (36, copies.bounds())
    );
    assert_near(model.area(), 5.5, 1e-12);
    assert_near(volume(&copies), 0.5, 1e-12);
    for model in [model, copies] {
        for ((body, measures), size) in model.measure().into_iter().zip([0.125, 0.125, 0.25]) {
            assert!(body.name == "bolt" && measures.is_closed());
            assert_near(measures.volume.unwrap(), size, 1e-12);
        }
    }
}

#[test]
fn bounds_pass_over_positions_that_are_not_finite() {
    for odd in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        for at in 0..=8 {
            let mut mesh = cube([1.0, -2.0, 3.0], 1.0);
            mesh.positions.insert(at, [9.0, odd, -9.0]);
            assert_eq!(mesh.bounds(), Some([[1.0, -2.0, 3.0], [2.0, -1.0, 4.0]]));
        }
    }
}

#[test]
fn holes_and_flipped_faces_show_in_the_measures() {
    let mut mesh = cube([5e6; 3], 1.0);
    mesh.triangles[0].swap(0, 1);
    let flipped = Model::from(mesh.clone()).measure()[0].1;
    assert_eq!((flipped.is_closed(), flipped.volume), (true, None));
    mesh.triangles.remove(0);
    assert_eq!(Model::from(mesh).measure()[0].1.open_edges, 3);
}

#[test]
fn the_hierarchy_and_the_sharing_come_back() {
    for format in [Gltf, Glb, ThreeMf] {
        let (bytes, warnings) = convert(&assembly(), format);
        let back = whole(format, &bytes).model;
        assert_eq!((&back, warnings), (&assembly(), Vec::new()), "{format}");
        assert_eq!(
            (outline(&back), back.shapes().len()),
            (outline(&assembly()), 1)
        );
        assert_eq!(parse(format, &bytes).model, flat(assembly()));
    }
}

#[test]
fn a_mesh_in_world_space_goes_back_into_its_node_with_the_bits_that_it_had() {
    let mut model = assembly();
    model.meshes = model.instances()[2].meshes().collect();
    model.objects[3].shape = None;
    for format in [Glb, ThreeMf] {
        let back = whole(format, convert(&model, format).0).model;
        assert_eq!(outline(&back), outline(&model));
        assert_same_place(&back, &assembly(), if format == Glb { 0.0 } else { 1e-13 });
    }
}

#[test]
fn a_transform_that_shears_or_flattens_is_written_as_nodes_can_hold_it() {
    let mut model = assembly();
    model.objects[1].transform = DAffine3::from_scale(DVec3::new(1.0, 3.0, 2.0))
        * DAffine3::from_axis_angle(DVec3::ONE.normalize(), 1.0);
    let bytes = convert(&model, Glb).0;
    for node in gltf::Gltf::from_slice(&bytes).unwrap().nodes() {
        let [x, y, z, _] = node.transform().matrix().map(clipspace::glam::Vec4::from);
        assert!(x.dot(y).abs() + y.dot(z).abs() + z.dot(x).abs() < 1e-5);
    }
    assert_same_place(&whole(Glb, bytes).model, &model, 1e-12);

    let mut model = flat(assembly());
    model.objects[0].transform = DAffine3::from_scale(DVec3::ZERO);
    for format in [Glb, ThreeMf] {
        assert_same_place(
            &whole(format, convert(&model, format).0).model,
            &model,
            1e-5,
        );
    }
}

#[test]
fn objects_with_one_name_or_none_stay_apart() {
    for name in ["bolt", ""] {
        let mut model = assembly();
        model.rename(|_| name.to_owned());
        for model in [model.clone(), flat(model)] {
            for variant in [
                (Obj, Encoding::Text),
                (Stl, Encoding::Text),
                (Glb, Encoding::Binary),
                (ThreeMf, Encoding::Binary),
            ] {
                assert_eq!(round_trip(variant, &model).bodies().len(), 3, "{variant:?}");
            }
        }
    }
    let twice = "o a\nv 0 0 0\np 1\n".repeat(2);
    assert_eq!(parse(Obj, twice).model.bodies().len(), 2);
}

#[test]
fn meshes_that_were_edited_by_hand_are_written_as_they_are() {
    let mut model = parse(Glb, convert(&assembly(), Glb).0).model;
    model.meshes.swap(0, 2);
    model.meshes[1].name = "renamed".into();
    model.meshes[2]
        .positions
        .iter_mut()
        .for_each(|position| position[2] += 8.0);
    let mut bare = Model::default();
    bare.meshes = model.meshes.clone();
    for model in [model, bare] {
        let back = round_trip((Obj, Encoding::Text), &model);
        assert_eq!((soup(&back), names(&back)[1]), (soup(&model), "renamed"));
        let back = round_trip((Glb, Encoding::Binary), &model);
        assert!(names(&back).contains(&"renamed"));
        assert_near(back.bounds().unwrap()[1][2], 8.625, 1e-6);
    }
}

#[test]
fn a_format_with_no_instances_gets_copies_up_to_the_limit() {
    let mut model = assembly();
    let (bytes, warnings) = convert(&model, Ply);
    assert_same_place(&parse(Ply, bytes).model, &model, 1e-5);
    assert_mentions(&warnings[0], &["objects", "hierarchy", "instancing"]);

    model.objects[1].shape = Some(Arc::new(Shape::new(vec![grid(200)])));
    model.objects.extend(vec![model.objects[1].clone(); 5000]);
    assert!(convert(&model, Glb).0.len() < 2 << 20);
    let error = mesh::write_to(&model, std::io::sink(), Obj, &WriteOptions::new()).unwrap_err();
    assert_eq!(error.kind(), FileErrorKind::TooLarge);
    assert_mentions(error, &["memory limit"]);
}

#[test]
fn the_unit_and_up_change_coordinates_only_when_asked() {
    let mut model = whole(Glb, convert(&cube([1.0, 2.0, 3.0], 1.0).into(), Glb).0).model;
    assert_eq!((model.unit, model.up), (Some(Unit::Metre), Some(Up::Y)));
    let (bytes, warnings) = convert(&model, ThreeMf);
    let back = whole(ThreeMf, bytes).model;
    assert_eq!(
        (back.unit, back.up, back.bounds()),
        (model.unit, Some(Up::Z), model.bounds())
    );
    assert_mentions(&warnings[0], &["y is up"]);
    assert_mentions(&convert(&model, Stl).1[0], &["the unit m", "y is up"]);

    for mut model in [back, model.clone()] {
        model.up = Some(Up::Y);
        model.convert_unit(Unit::Millimetre);
        model.convert_up(Up::Z);
        assert_eq!(model.bounds(), Some([[1e3, -4e3, 2e3], [2e3, -3e3, 3e3]]));
        assert_near(volume(&flat(model)), 1e9, 1e-12);
    }
    model.unit = Some(Unit::Inch);
    assert_mentions(
        &convert(&model, Glb).1[0],
        &["the unit in, which becomes m"],
    );
}

#[test]
fn a_credit_line_reaches_every_format_with_a_place_for_it() {
    let mut model = Model::from(cube([0.0; 3], 1.0));
    model.metadata.copyright = "A & B\n<2026>".into();
    for format in [Glb, ThreeMf] {
        assert_eq!(
            whole(format, convert(&model, format).0)
                .model
                .metadata
                .copyright,
            model.metadata.copyright
        );
    }
    for format in [Obj, Ply] {
        assert_mentions(
            String::from_utf8_lossy(&convert(&model, format).0),
            &[" Copyright: A & B <2026>\n"],
        );
    }
    assert_mentions(&convert(&model, Stl).1[0], &["copyright"]);
}

#[test]
fn the_name_of_a_solid_has_no_keyword() {
    let mut model = assembly();
    for (object, name) in
        model.objects[1..]
            .iter_mut()
            .zip(["ENDSOLID q", "vertex 1 2 3", "a facet normal b"])
    {
        object.name = name.into();
    }
    let text = String::from_utf8(encode((Stl, Encoding::Text), &model))
        .unwrap()
        .to_lowercase();
    let counts =
        ["endsolid", "vertex", "facet normal"].map(|keyword| text.matches(keyword).count());
    assert_eq!(counts, [3, 108, 36]);
}
