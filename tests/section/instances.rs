//! Instances, the hierarchy and metadata pass through a cut.

use std::sync::Arc;

use clipspace::glam::{DAffine3, DVec3};
use clipspace::mesh::{Model, Object, Shape, Unit, Up};
use clipspace::section::Region;
use clipspace::section::Side::{Inside, Outside};

use crate::checks::{assert_near, capper, cut, leak, region, triangles, volume};
use crate::shapes;

/// Ten nameless octahedra, 3 apart along x, under one parent. Every other one is mirrored.
fn row() -> Model {
    let (mut model, shape) = (
        Model::default(),
        Arc::new(Shape::new(vec![shapes::octahedron()])),
    );
    (model.unit, model.up) = (Some(Unit::Metre), Some(Up::Y));
    model.objects.push(Object::new("storey"));
    model.objects[0].transform = DAffine3::from_translation(DVec3::Z);
    for number in 0..10 {
        let mut object = Object::default();
        object.transform = DAffine3::from_translation(DVec3::X * 3.0 * f64::from(number))
            * DAffine3::from_scale(DVec3::new(1.0, f64::from(1 - number % 2 * 2), 1.0));
        (object.parent, object.shape) = (Some(0), Some(shape.clone()));
        model.objects.push(object);
    }
    model
}

fn flat(mut model: Model) -> Model {
    model.flatten();
    model
}

#[test]
fn only_an_instance_that_is_cut_gets_a_mesh() {
    let (model, plane) = (row(), region(&[[-1.0, 0.0, 0.0, 9.5]]));
    let flattened = flat(row());
    let (cut, expected) = (cut(&model, &plane), cut(&flattened, &plane));
    for (side, instances) in [(Inside, 3), (Outside, 6)] {
        let part = cut.model(side);
        assert_eq!((part.instances().len(), part.meshes.len()), (instances, 1));
        assert!(Arc::ptr_eq(part.shapes()[0], model.shapes()[0]));
        assert_eq!((part.unit, part.up), (model.unit, model.up));
        assert!(part.objects[0].name == "storey" && part.objects.len() == instances + 2);
        assert!(
            part.objects[1..]
                .iter()
                .all(|object| object.parent == Some(0))
        );
        assert!(triangles(&flat(part)).eq(triangles(&expected.model(side))));
    }
    assert_eq!(
        (cut.sources(Inside)[0].body, cut.outline().contours[0].body),
        (3, 3)
    );
}

#[test]
fn an_instance_that_only_an_extended_plane_or_its_box_meets_stays_one() {
    let model = row();
    let round_one = Region::new()
        .with_box([-2.0, -0.5, -5.0], [2.0, 0.5, 5.0])
        .unwrap();
    let planes = round_one.planes().iter().rev().copied().collect::<Vec<_>>();
    let outside = cut(&model, &region(&planes)).model(Outside);
    assert_eq!((outside.instances().len(), outside.meshes.len()), (9, 1));
    for plane in [[0.0, -1.0, -1.0, 2.5], [0.0, 0.0, -1.0, 2.0]] {
        assert_eq!(cut(&model, &region(&[plane])).model(Inside), model);
    }
}

#[test]
fn objects_with_one_name_have_outlines_of_their_own() {
    let (model, plan) = (row(), [0.0, 0.0, -1.0, 1.5]);
    let slices = capper().slices(&model, [0.0, 0.0, 1.0], &[1.5]).unwrap();
    for outline in [cut(&model, &region(&[plan])).outline(), slices] {
        assert!(
            outline
                .contours
                .iter()
                .map(|contour| contour.body)
                .eq(0..10)
        );
        assert_near(outline.area(), 5.0);
    }
}

#[test]
fn tiles_keep_the_instances_that_lie_within_them() {
    let model = row();
    let tiles = capper().tiles(&model, [&[4.5, 12.0], &[], &[]]).unwrap();
    for (index, counts, solids) in [(0, (2, 0), 2.0), (1, (2, 1), 2.5), (2, (5, 1), 5.5)] {
        let tile = tiles.model(index).unwrap();
        assert_eq!((tile.instances().len(), tile.meshes.len()), counts);
        assert_eq!(leak(&flat(tile.clone())), None);
        assert_near(volume(&flat(tile)), solids * 4.0 / 3.0);
    }
}

#[test]
fn only_the_instances_that_are_cut_count_toward_the_memory_limit() {
    let model = row();
    let mut cutter = capper().with_memory_limit(3 * model.shapes()[0].memory());
    assert!(
        cutter
            .cut(&model, &region(&[[-1.0, 0.0, 0.0, 9.5]]))
            .is_ok()
    );
    let through_all = cutter
        .cut(&model, &region(&[[0.0, 0.0, -1.0, 1.5]]))
        .unwrap_err();
    let many: Vec<_> = (0..100).map(|step| f64::from(step) / 100.0).collect();
    let finely = cutter.slabs(&model, [1.0, 0.0, 0.0], &many).unwrap_err();
    for refusal in [through_all, finely] {
        assert!(refusal.to_string().contains("memory limit"));
    }
}

#[test]
fn an_instance_that_no_wall_meets_stays_one() {
    let corners = vec![[-2.0, -5.0], [9.5, -5.0], [9.5, 5.0], [-2.0, 5.0]];
    let (model, prism) = (row(), Region::new().with_prism(&[vec![corners]], Up::Y));
    let cut = cut(&model, &prism.unwrap());
    for (side, instances) in [(Inside, 3), (Outside, 6)] {
        let part = cut.model(side);
        assert_eq!((part.instances().len(), part.meshes.len()), (instances, 1));
        assert_eq!(leak(&flat(part)), None);
    }
}
