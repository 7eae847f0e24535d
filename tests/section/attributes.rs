//! What survives a cut besides positions.

use clipspace::glam::{DVec3, Vec2, Vec3};
use clipspace::mesh::{Material, Mesh, Model, Property, Up};
use clipspace::section::Side::{Inside, Outside};
use clipspace::section::{Origin, Region};

use crate::checks::{assert_near, assert_solids, capper, cut, region, triangles};
use crate::shapes;

const PLANES: [[f64; 4]; 2] = [[0.2, 0.1, -1.0, 0.3], [1.0, -0.3, 0.0, -0.2]];

fn normal([a, b, c]: [DVec3; 3]) -> Vec3 {
    (b - a).cross(c - a).normalize().as_vec3()
}

fn uv_at(point: DVec3, face: usize) -> [f32; 2] {
    [face as f64 + point.x, point.y + point.z].map(|value| value as f32)
}

/// A flat-shaded cube whose colour is its position, with a UV seam along every edge.
fn dressed_cube() -> Model {
    let mut mesh = shapes::soup(&[shapes::cube()]);
    for (face, corners) in triangles(&shapes::cube().into()).enumerate() {
        for corner in corners {
            mesh.normals.push(normal(corners).into());
            mesh.uvs.push(uv_at(corner, face));
            mesh.colors.push(corner.as_vec3().extend(1.0).into());
        }
    }
    (mesh.name, mesh.material) = ("die".into(), Some(0));
    let mut model = Model::from(mesh);
    model.materials.push(Material::default());
    model
}

#[test]
fn attributes_are_interpolated_and_seams_stay_seams() {
    let notched = vec![[0.1, 0.2], [1.3, 0.1], [0.5, 0.5], [0.3, 1.2]];
    let prism = Region::new().with_prism(&[vec![notched]], Up::Z).unwrap();
    assert_interpolated(&region(&PLANES));
    assert_interpolated(&prism);
}

fn assert_interpolated(region: &Region) {
    let model = dressed_cube();
    let cut = cut(&model, region);
    for side in [Inside, Outside] {
        let (part, sources) = (cut.model(side), cut.sources(side));
        let mesh = &part.meshes[0];
        assert_eq!((mesh.name.as_str(), mesh.material), ("die", Some(0)));
        assert_eq!(part.materials, model.materials);
        assert_eq!(sources[0].triangles.len(), mesh.triangles.len());
        let faces = mesh.triangles.iter().zip(triangles(&part));
        for ((face, corners), origin) in faces.zip(&sources[0].triangles) {
            for (vertex, point) in face.map(|v| v as usize).into_iter().zip(corners) {
                assert!(normal(corners).abs_diff_eq(mesh.normals[vertex].into(), 1e-5));
                let color = Vec3::from_slice(&mesh.colors[vertex]);
                assert!(color.abs_diff_eq(point.as_vec3(), 1e-5));
                if let Origin::Primitive(source) = *origin {
                    let (found, expected) = (mesh.uvs[vertex], uv_at(point, source));
                    assert!((0..2).all(|i| (found[i] - expected[i]).abs() < 1e-5));
                }
            }
        }
    }
}

#[test]
fn each_face_names_its_source() {
    let far_away = shapes::cuboid([0.0, 0.0, 5.0], [1.0, 1.0, 6.0]);
    let mut model = Model::from(far_away);
    model.meshes.push(shapes::cube());
    let cut = cut(&model, &region(&PLANES));
    assert_eq!(cut.sources(Inside)[0].mesh, 1);
    let mut areas = [0.0; 12];
    for side in [Inside, Outside] {
        let part = Model::from(cut.model(side).meshes.pop().unwrap());
        let origins = cut.sources(side).pop().unwrap().triangles;
        for ([a, b, c], origin) in triangles(&part).zip(origins) {
            match origin {
                Origin::Primitive(source) => areas[source] += (b - a).cross(c - a).length() / 2.0,
                Origin::Cap(plane) => assert_near(a.extend(1.0).dot(PLANES[plane].into()), 0.0),
                _ => unreachable!(),
            }
        }
    }
    areas.into_iter().for_each(|area| assert_near(area, 0.5));
}

#[test]
fn smooth_normals_stay_unit_and_shared() {
    let mut mesh = shapes::octahedron();
    mesh.normals = mesh.smooth_normals();
    let model = Model::from(mesh);
    let cut = cut(&model, &region(&[[0.0, 0.0, 1.0, -0.5]]));
    assert_solids(&cut, [1.0 / 12.0, 1.25]);
    let normals = &cut.model(Inside).meshes[0].normals;
    assert_eq!(normals.len(), 1 + 4 + 4);
    assert!(normals.iter().all(|&n| Vec3::from(n).is_normalized()));
}

#[test]
fn lines_and_points_are_clipped() {
    let mut mesh = Mesh::default();
    mesh.positions = [-1.0, 0.0, 3.0].map(|x| [x, 2.0 * x, 0.0]).into();
    mesh.colors = [0.0, 0.25, 1.0].map(|red| [red, 0.0, 0.0, 1.0]).into();
    mesh.lines = vec![[0, 1], [2, 0], [1, 2]];
    mesh.points = vec![0, 1, 2];
    let model = Model::from(mesh);
    let cut = cut(
        &model,
        &region(&[[1.0, 0.0, 0.0, 0.0], [0.0, -1.0, 0.0, 4.0]]),
    );
    let xs = |side| {
        let mesh = &cut.model(side).meshes[0];
        let x = |vertex: u32| mesh.positions[vertex as usize][0];
        let mut vertices = mesh.positions.iter().zip(&mesh.colors);
        assert!(vertices.all(|(p, color)| color[0] == (p[0] as f32 + 1.0) / 4.0));
        let lines: Vec<_> = mesh.lines.iter().map(|line| line.map(x)).collect();
        (lines, mesh.points.iter().copied().map(x).collect())
    };
    assert_eq!(xs(Inside), (vec![[2.0, 0.0], [0.0, 2.0]], vec![0.0]));
    let outside = vec![[-1.0, 0.0], [0.0, -1.0], [3.0, 2.0], [2.0, 3.0]];
    assert_eq!(xs(Outside), (outside, vec![-1.0, 3.0]));
    assert_eq!(cut.sources(Inside)[0].lines, [1, 2].map(Origin::Primitive));
}

#[test]
fn a_cap_has_planar_uvs_that_are_not_mirrored() {
    let model = dressed_cube();
    let cut = cut(&model, &region(&PLANES));
    for side in [Inside, Outside] {
        let (part, sources) = (cut.model(side), cut.sources(side));
        let faces = part.meshes[0].triangles.iter().zip(triangles(&part));
        let origins = faces.zip(&sources[0].triangles);
        for ((face, [a, b, c]), _) in origins.filter(|(_, o)| matches!(o, Origin::Cap(_))) {
            let [u, v, w] = face.map(|at| Vec2::from(part.meshes[0].uvs[at as usize]).as_dvec2());
            assert!((u.distance(v) - a.distance(b)).abs() < 1e-6);
            // v points down the image.
            assert!(((w - u).perp_dot(v - u) - (b - a).cross(c - a).length()).abs() < 1e-6);
        }
    }
}

#[test]
fn caps_may_have_a_material_of_their_own() {
    let (model, mut red) = (dressed_cube(), Material::default());
    red.base_color = [1.0, 0.0, 0.0, 1.0];
    for (material, index) in [(red, 1), (Material::default(), 0)] {
        let mut cutter = capper().with_cap_material(material.clone());
        let cut = cutter
            .cut(&model, &region(&[[0.0, 0.0, -1.0, 0.25]]))
            .unwrap();
        assert_solids(&cut, [0.25, 0.75]);
        let part = cut.model(Inside);
        let [surface, cap] = &part.meshes[..] else {
            panic!("{} meshes", part.meshes.len());
        };
        assert_eq!((surface.material, cap.material), (Some(0), Some(index)));
        assert_eq!((part.materials.last(), cap.area()), (Some(&material), 1.0));
        assert!(cap.colors.is_empty() && cap.name == "die" && cut.sources(Inside).len() == 2);
    }
}

#[test]
fn measures_are_interpolated_and_labels_are_not() {
    let mut mesh = shapes::cube();
    let time = |[x, y, z]: [f64; 3]| 4e8 + 0.1 + x + 2.0 * y + 4.0 * z;
    let times: Vec<_> = mesh.positions.iter().copied().map(time).collect();
    let classes: Vec<_> = mesh.positions.iter().map(|p| 2 + 4 * p[2] as u8).collect();
    mesh.vertex_properties = vec![
        Property::new("time", 1, &times),
        Property::new("class", 1, &classes),
    ];
    mesh.face_properties = vec![Property::new("face", 1, &Vec::from_iter(0..12u16))];
    let model = Model::from(mesh);
    let cut = cut(&model, &region(&PLANES));
    for side in [Inside, Outside] {
        let (mesh, sources) = (cut.model(side).meshes.remove(0), cut.sources(side));
        let [times, classes] = &mesh.vertex_properties[..] else {
            panic!("a property is missing");
        };
        assert_eq!([times.len(), classes.len()], [mesh.positions.len(); 2]);
        for (row, (face, origin)) in mesh.triangles.iter().zip(&sources[0].triangles).enumerate() {
            let Origin::Primitive(source) = *origin else {
                let class = face.map(|vertex| classes.get(vertex as usize, 0));
                assert!(class == [Some(2.0); 3] || class == [Some(6.0); 3]);
                continue;
            };
            assert_eq!(mesh.face_properties[0].get(row, 0), Some(source as f64));
            for vertex in face.map(|vertex| vertex as usize) {
                let position = mesh.positions[vertex];
                let is_uncut = model.meshes[0].positions.contains(&position);
                let error = (times.get(vertex, 0).unwrap() - time(position)).abs();
                assert!(error <= if is_uncut { 0.0 } else { 1e-6 });
                assert!([Some(2.0), Some(6.0)].contains(&classes.get(vertex, 0)));
            }
        }
        assert_eq!(mesh.face_properties[0].len(), mesh.triangles.len());
    }
}
