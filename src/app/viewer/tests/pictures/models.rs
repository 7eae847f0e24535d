//! Models from files: their colours, their numbers and their sections.

use super::picture::{Picture, distance};
use super::{BACKGROUND, Studio, is_model};

#[test]
fn materials_textures_and_vertex_colours_show() {
    let studio = Studio::with(&[
        (
            "three.mtl",
            "newmtl red\nKd 1 0 0\nnewmtl map\nKd 1 1 1\nmap_Kd map.png\n",
        ),
        (
            "three.obj",
            "mtllib three.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nvt 1 1
             usemtl red\nf 1 2 3\nusemtl map\nf 2/2 4/4 3/3\n",
        ),
        (
            "painted.obj",
            "v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 1\nf 1 2 3\n",
        ),
    ]);
    let map = image::RgbImage::from_fn(32, 32, |_, y| {
        if y < 16 { [0, 255, 0] } else { [0, 0, 255] }.into()
    });
    map.save(studio.0.path().join("map.png")).unwrap();
    let strongest =
        |picture: &Picture, place| (0..3).max_by_key(|&at| picture.at(place)[at]).unwrap();
    let square = "--eye 0.5,0.5,3 --ortho 1 --size 100x100";

    let picture = studio.render(&format!("three.obj {square}"));
    assert_eq!(
        [[20, 80], [80, 20], [90, 70]].map(|place| strongest(&picture, place)),
        [0, 1, 2]
    );
    let shifted = "newmtl red\nnewmtl map\nKd 1 1 1\nmap_Kd -o 0 0.5 map.png\n";
    std::fs::write(studio.0.path().join("three.mtl"), shifted).unwrap();
    let picture = studio.render(&format!("three.obj {square}"));
    assert_eq!(
        [[80, 20], [90, 70]].map(|place| strongest(&picture, place)),
        [2, 1]
    );
    let picture = studio.render(&format!("painted.obj {square}"));
    assert_eq!(
        [[5, 95], [85, 95], [5, 15]].map(|place| strongest(&picture, place)),
        [0, 1, 2]
    );

    // Anti-aliasing leaves the slanted edge with pixels between the triangle and the background.
    let [inside, edge] = [[49, 50], [50, 50]].map(|place| distance(picture.at(place), BACKGROUND));
    assert!(10 < edge && edge < inside - 10);
}

#[test]
fn thousands_of_instances_look_the_same_drawn_in_place_as_copied() {
    use clipspace::mesh::{self, Mesh, Model, Object, Shape, WriteOptions};

    let corners = (0..11 * 11).map(|i| [f64::from(i % 11) / 12.0, f64::from(i / 11) / 12.0, 0.0]);
    let cells = (0..100).map(|cell| cell / 10 * 11 + cell % 10);
    let triangles = cells.flat_map(|i| [[i, i + 1, i + 11], [i + 1, i + 12, i + 11]]);
    let shape = std::sync::Arc::new(Shape::new(vec![Mesh::new(
        corners.collect(),
        triangles.collect(),
    )]));
    let mut model = Model::default();
    for i in 0..3000 {
        let mut object = Object::new("tile");
        object.transform.translation = [f64::from(i % 60), f64::from(i / 60), 0.0].into();
        object.shape = Some(shape.clone());
        model.objects.push(object);
    }
    let studio = Studio::with(&[]);
    mesh::write(
        &model,
        studio.0.path().join("tiles.glb"),
        &WriteOptions::new(),
    )
    .unwrap();
    // Flat colours need the full output.
    let [named, copied] = ["", "--interpolation flat"]
        .map(|flags| studio.render(&format!("tiles.glb --eye 30,22,6 --target 30,25,0 {flags}")));
    assert!(named.share(is_model) > 0.5);
    named.assert_like(&copied, 0.0, "named");
}

#[test]
fn a_face_in_the_plane_of_a_section_stays_from_every_camera() {
    let studio = Studio::with(&[(
        "step.obj",
        "v 0 0 0.3\nv 1 0 0.3\nv 0 1 0.3\nv 0 0 -2\nf 1 2 3\nl 1 4\n",
    )]);
    for eye in ["1,2,3", "-2,0.7,1.9"] {
        let flags = format!("step.obj --eye {eye} --target 0.3,0.3,0.3 --no-caps");
        let [whole, cut] = ["", "--plane 0,0,-1,0.3"]
            .map(|plane| studio.render(&format!("{flags} {plane}")).share(is_model));
        assert!(whole > 0.02 && cut >= whole, "{cut} of {whole}");
    }
}

#[test]
fn an_output_that_is_too_small_grows() {
    // Every sliver crosses the screen and is cut at both ends, which is far more than is expected.
    const SLIVERS: u32 = 30_000;
    let sliver = |number: u32| {
        let y = f64::from(number) / f64::from(SLIVERS) * 2.2 - 1.1;
        format!("v -9 {y} 0\nv 9 {y} 0\nv 9 {} 0\nf -3 -2 -1\n", y + 0.05)
    };
    let studio = Studio::with(&[("slivers.obj", &(0..SLIVERS).map(sliver).collect::<String>())]);
    let picture = studio.render("slivers.obj --eye 0,0,3 --target 0,0,0 --ortho 2 --size 32x32");
    assert_eq!(picture.share(is_model), 1.0);
}
