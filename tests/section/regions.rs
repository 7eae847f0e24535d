//! Several planes, and regions that are odd or wrong.

use clipspace::camera::Camera;
use clipspace::glam::{DMat4, DQuat};
use clipspace::mesh::Model;
use clipspace::section::Side::{Inside, Outside};
use clipspace::section::{Cutter, Origin, Region, SectionError};
use clipspace::{Backend, Depth};

use crate::checks::{assert_near, assert_solids, cut, leak, region, triangles};
use crate::shapes;

#[test]
fn a_box_takes_a_corner_and_leaves_no_inner_wall() {
    let model = Model::from(shapes::cube());
    let cut = cut(&model, &Region::new().with_box([0.5; 3], [2.0; 3]).unwrap());
    assert_solids(&cut, [0.125, 0.875]);
    assert_near(cut.model(Outside).area(), 6.0);
    assert_near(cut.cap_area(), 0.75);
    let planes: Vec<_> = cut.outline().contours.iter().map(|c| c.plane).collect();
    assert_eq!(planes, [0, 2, 4]);
}

#[test]
fn a_box_within_the_solid_is_all_cap() {
    let model = Model::from(shapes::cube());
    let cut = cut(
        &model,
        &Region::new().with_box([0.25; 3], [0.75; 3]).unwrap(),
    );
    assert_solids(&cut, [0.125, 0.875]);
    assert_near(cut.model(Inside).area(), 1.5);
    assert_near(cut.model(Outside).area(), 7.5);
}

#[test]
fn the_bounding_box_changes_nothing() {
    let model = Model::from(shapes::ell());
    let bounds = Region::new().with_box([0.0; 3], [2.0, 1.0, 2.0]).unwrap();
    assert_eq!(cut(&model, &bounds).model(Inside), model);
    assert_eq!(cut(&model, &Region::new()).model(Inside), model);
}

#[test]
fn a_plane_may_come_twice_or_with_its_opposite() {
    let model = Model::from(shapes::cube());
    let plane = [1.0, 1.0, 1.0, -1.5];
    assert_solids(&cut(&model, &region(&[plane, plane])), [0.5, 0.5]);
    let nothing = cut(&model, &region(&[plane, plane.map(|value| -value)]));
    assert_solids(&nothing, [0.0, 1.0]);
    assert_eq!(nothing.model(Inside).meshes, []);
}

#[test]
fn the_scale_of_a_plane_does_not_matter() {
    let model = Model::from(shapes::cube());
    for scale in [1e-300, 3.0, 1e300] {
        let plane = [0.0, 0.0, -scale, 0.25 * scale];
        assert_solids(&cut(&model, &region(&[plane])), [0.25, 0.75]);
    }
    let beyond_reach = [0.0, 0.0, 1e-300, 1e300];
    assert_solids(&cut(&model, &region(&[beyond_reach])), [1.0, 0.0]);
}

#[test]
fn forty_planes_make_a_prism() {
    let model = Model::from(shapes::cuboid([-2.0, -2.0, 0.0], [2.0, 2.0, 1.0]));
    let step = std::f64::consts::TAU / 40.0;
    let angles = (0..40).map(|index| step * f64::from(index));
    let planes: Vec<_> = angles.map(|a| [a.cos(), a.sin(), 0.0, 1.0]).collect();
    let prism = 40.0 * (step / 2.0).tan();
    assert_solids(&cut(&model, &region(&planes)), [prism, 16.0 - prism]);
}

#[test]
fn a_frustum_is_a_region() {
    // It looks along z from the origin, over 90 degrees, from z = 1 to infinity.
    let rows = [
        1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., -1., 0., 0., 1., 0.,
    ];
    let camera = Camera::from_matrix(DMat4::from_rows_array(&rows), Depth::ZeroToOne).unwrap();
    let model = Model::from(shapes::cuboid([-2.0; 3], [2.0; 3]));
    let cut = cut(&model, &Region::new().with_frustum(&camera).unwrap());
    assert_near(crate::checks::volume(&cut.model(Inside)), 28.0 / 3.0);
    assert_eq!(leak(&cut.model(Inside)), None);
}

#[test]
fn the_sides_meet_bit_for_bit_whichever_is_kept() {
    let model = Model::from(shapes::torus());
    let plane = [0.3, -0.7, 0.2, 0.1];
    let mut cutter = Cutter::new(Backend::Cpu).unwrap();
    let mut corners = |plane: [f64; 4], side| {
        let part = cutter.cut(&model, &region(&[plane])).unwrap().model(side);
        triangles(&part).collect::<Vec<_>>()
    };
    let opposite = plane.map(|value| -value);
    assert_eq!(corners(plane, Outside), corners(opposite, Inside));
    let mut both = Model::default();
    for side in [Inside, Outside] {
        let part = cutter.cut(&model, &region(&[plane])).unwrap().model(side);
        both.meshes.extend(part.meshes);
    }
    assert_eq!(leak(&both), None);
    assert_near(both.area(), model.area());
}

#[test]
fn the_bottom_of_a_groove_may_lie_in_the_plane() {
    let model = Model::from(shapes::pulley());
    for sign in [1.0, -1.0] {
        let cut = cut(&model, &region(&[[0.0, 0.0, sign, -sign]]));
        assert_eq!([Inside, Outside].map(|s| leak(&cut.model(s))), [None; 2]);
        assert_eq!(cut.outline().contours.len(), 2);
    }
}

#[test]
fn an_edge_where_a_side_touches_itself_can_be_cut_again() {
    let model = Model::from(shapes::ell());
    // This plane touches the concave edge, and leaves two wedges that meet along it.
    let wedges = cut(&model, &region(&[[1.0, 0.0, 1.0, -2.0]])).model(Inside);
    for y in [0.25, 0.5, 0.75] {
        let halves = cut(&wedges, &region(&[[0.0, -1.0, 0.0, y]]));
        assert_solids(&halves, [y, 1.0 - y]);
    }
}

#[test]
fn two_planes_may_meet_in_the_surface() {
    let model = Model::from(shapes::cube());
    let wedge = region(&[[4.0, 1.0, 0.0, -2.0], [-4.0, 1.0, 0.0, 2.0]]);
    assert_solids(&cut(&model, &wedge), [0.25, 0.75]);
}

#[test]
fn bad_regions_are_refused() {
    for plane in [[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, f64::INFINITY]] {
        let refusal = Err(SectionError::BadPlane(plane));
        assert_eq!(Region::new().with_plane(plane), refusal);
    }
    let flat = Region::new().with_box([0.0; 3], [1.0, 0.0, 1.0]);
    assert_eq!(flat, Err(SectionError::EmptyBox('y')));
}

#[test]
fn only_the_triangles_that_the_region_touches_change() {
    let model = Model::from(shapes::grid(10));
    let pit = Region::new().with_box([4.3, 4.3, -1.0], [4.7, 4.7, 1.0]);
    let cut = cut(&model, &pit.unwrap());
    let (outside, before) = (cut.model(Outside), triangles(&model).collect::<Vec<_>>());
    assert_eq!(
        triangles(&outside).filter(|t| before.contains(t)).count(),
        198
    );
    assert_eq!(outside.meshes[0].positions.len(), 121 + 4);
    assert_near(outside.area(), 100.0 - 0.16);
}

#[test]
fn a_box_beside_a_solid_leaves_it_as_it_was() {
    let model = Model::from(shapes::torus());
    let in_the_hole = Region::new().with_box([-0.5; 3], [0.5; 3]).unwrap();
    let cut = cut(&model, &in_the_hole);
    assert_eq!(
        (cut.model(Outside), cut.is_empty(Inside)),
        (model.clone(), true)
    );
    assert!(!cut.sources(Outside)[0].triangles.contains(&Origin::Cap(0)));
}

#[test]
fn a_box_may_be_turned() {
    let model = Model::from(shapes::cuboid([0.0; 3], [4.0, 4.0, 1.0]));
    let turn = DQuat::from_rotation_z(std::f64::consts::FRAC_PI_4);
    let diagonal = Region::new().with_turned_box([-8.0, 1.5, -1.0], [12.0, 2.5, 2.0], turn);
    let (cut, band) = (cut(&model, &diagonal.unwrap()), 32f64.sqrt() - 0.5);
    assert_solids(&cut, [band, 16.0 - band]);
    assert!(
        cut.model(Inside).meshes[0]
            .positions
            .contains(&[4.0, 4.0, 1.0])
    );
}
