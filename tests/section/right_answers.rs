//! Small cuts whose answers are known.

use clipspace::glam::{DAffine3, DVec3};
use clipspace::mesh::Model;
use clipspace::section::Side::{Inside, Outside};

use crate::checks::{assert_near, assert_solids, cut, leak, region, volume};
use crate::shapes;

#[test]
fn a_quarter_of_the_cube_has_a_loop_of_eight() {
    let model = Model::from(shapes::cube());
    let cut = cut(&model, &region(&[[0.0, 0.0, -1.0, 0.25]]));
    assert_solids(&cut, [0.25, 0.75]);
    let contours = cut.outline().contours;
    assert_eq!(contours.len(), 1);
    assert!(contours[0].closed && contours[0].points.len() == 8);
    assert!(contours[0].points.iter().all(|point| point[2] == 0.25));
    assert_eq!(contours[0].length(), 4.0);
    let cap = &cut.caps().meshes[0];
    assert_eq!((cap.positions.len(), cap.triangles.len()), (8, 6));
    assert_eq!(cut.model(Inside).meshes[0].positions.len(), 12);
}

#[test]
fn a_plane_that_misses_or_touches_keeps_all_or_nothing() {
    let model = Model::from(shapes::cube());
    for x in [5.0, 1.0] {
        for (sign, all, nothing) in [(-1.0, Inside, Outside), (1.0, Outside, Inside)] {
            let cut = cut(&model, &region(&[[sign, 0.0, 0.0, -sign * x]]));
            assert_eq!(cut.model(all), model);
            assert_eq!(cut.model(nothing).meshes, []);
            assert_eq!(cut.cap_area(), 0.0);
            assert_eq!(cut.outline().area(), if x == 1.0 { 1.0 } else { 0.0 });
        }
    }
}

#[test]
fn the_octahedron_is_cut_along_its_edges() {
    let model = Model::from(shapes::octahedron());
    let cut = cut(&model, &region(&[[0.0, 0.0, -1.0, 0.0]]));
    assert_solids(&cut, [2.0 / 3.0; 2]);
    assert_eq!(cut.cap_area(), 2.0);
    let contours = cut.outline().contours;
    assert_eq!((contours.len(), contours[0].points.len()), (1, 4));
    assert_eq!(cut.model(Inside).meshes[0].positions.len(), 5);
}

#[test]
fn the_step_of_the_ell_stays_with_its_solid() {
    let model = Model::from(shapes::ell());
    for (sign, lower, volumes) in [(-1.0, Inside, [2.0, 1.0]), (1.0, Outside, [1.0, 2.0])] {
        let cut = cut(&model, &region(&[[0.0, 0.0, sign, -sign]]));
        assert_solids(&cut, volumes);
        assert_eq!((cut.cap_area(), cut.outline().area()), (1.0, 2.0));
        assert_eq!(cut.model(lower).area(), 10.0);
        assert_eq!(cut.model(Inside).area() + cut.model(Outside).area(), 16.0);
    }
}

#[test]
fn the_bore_is_a_hole_and_the_post_an_island() {
    let model = Model::from(shapes::bored_prism());
    let cut = cut(&model, &region(&[[0.0, 0.0, -1.0, 0.5]]));
    assert_solids(&cut, [20.0, 60.0]);
    assert_eq!(cut.cap_area(), 40.0);
    let mut lengths: Vec<_> = cut.outline().contours.iter().map(|c| c.length()).collect();
    lengths.sort_by(f64::total_cmp);
    assert_eq!(lengths, [4.0, 20.0, 32.0]);
}

#[test]
fn the_topless_cube_gives_an_open_chain() {
    let model = Model::from(shapes::topless_cube());
    let cut = cut(&model, &region(&[[-1.0, 0.0, 0.0, 0.5]]));
    assert_eq!((cut.open_chains(), cut.cap_area()), (vec![3.0], 0.0));
    assert_eq!(cut.model(Inside).area(), 2.5);
}

#[test]
fn a_flat_grid_gives_one_polyline() {
    let model = Model::from(shapes::grid(10));
    for x in [4.5, 4.0] {
        let contours = cut(&model, &region(&[[1.0, 0.0, 0.0, -x]]))
            .outline()
            .contours;
        assert_eq!(contours.len(), 1);
        assert!(!contours[0].closed && contours[0].length() == 10.0);
    }
}

#[test]
fn a_small_part_far_away_is_cut_as_well() {
    let offset = DVec3::new(4e6, -7e6, 2.5e6);
    for size in [1.0, 1.0 / 1024.0] {
        let place = DAffine3::from_translation(offset) * DAffine3::from_scale(DVec3::splat(size));
        let model = Model::from(shapes::moved(shapes::cube(), place));
        let level = [0.0, 0.0, -1.0, offset.z + size / 4.0];
        let corner = [-1.0, -1.0, -1.0, offset.element_sum() + size * 0.75];
        for (plane, share) in [(level, 0.25), (corner, 0.75f64.powi(3) / 6.0)] {
            let cut = cut(&model, &region(&[plane]));
            for (side, share) in [(Inside, share), (Outside, 1.0 - share)] {
                assert_eq!(leak(&cut.model(side)), None);
                assert_near(volume(&cut.model(side)) / size.powi(3), share);
            }
        }
    }
}
