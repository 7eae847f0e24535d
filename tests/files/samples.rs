//! Small models with known measures.

use std::io::Cursor;

use clipspace::glam::Vec3;
use clipspace::mesh::{AlphaMode, ColorSpace, Material, Mesh, Model, Texture};

/// A cube with its lowest corner at `at`.
pub fn cube(at: [f64; 3], size: f64) -> Mesh {
    let corner = |bits: u32| [0, 1, 2].map(|axis| at[axis] + size * f64::from(bits >> axis & 1));
    let quads = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    let triangles = quads
        .into_iter()
        .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    Mesh::new((0..8).map(corner).collect(), triangles.collect())
}

/// A flat grid over `0..=cells` in x and y.
pub fn grid(cells: u32) -> Mesh {
    let side = cells + 1;
    let positions = (0..side * side).map(|at| [f64::from(at % side), f64::from(at / side), 0.0]);
    let lowest = (0..cells * cells).map(|cell| cell / cells * side + cell % cells);
    let triangles = lowest.flat_map(|a| [[a, a + 1, a + side + 1], [a, a + side + 1, a + side]]);
    Mesh::new(positions.collect(), triangles.collect())
}

/// A PNG file of one grey pixel.
pub fn png(grey: u8) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let image = image::GrayImage::from_pixel(1, 1, image::Luma([grey]));
    image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// The unit cube with every attribute, each a function of position.
pub fn decorated_cube() -> Mesh {
    let mut mesh = cube([0.0; 3], 1.0);
    for position in mesh.positions.clone() {
        let [x, y, z] = position.map(|value| value as f32);
        mesh.normals
            .push((Vec3::new(x, y, z) - 0.5).normalize().into());
        mesh.uvs.push([x / 2.0 + z / 4.0, y / 8.0]);
        mesh.colors.push([x, y, z, 1.0]);
    }
    mesh.color_space = ColorSpace::Srgb;
    mesh
}

/// A textured unit cube, and a translucent one of size 2: area 30, volume 9.
pub fn scene() -> Model {
    let mut wood = Material::default();
    wood.name = "Eiche geölt".into();
    wood.base_color_texture = Some(Texture::new("grain", png(7)));
    let mut glass = Material::default();
    glass.name = "glass".into();
    glass.base_color = [0.25, 0.5, 1.0, 0.5];
    glass.alpha_mode = AlphaMode::Blend;

    let mut model = Model::default();
    model.materials = vec![wood, glass];
    model.meshes = vec![decorated_cube(), cube([3.0, 0.5, -1.0], 2.0)];
    for (index, name) in ["Tür #1", "big box"].into_iter().enumerate() {
        model.meshes[index].name = name.into();
        model.meshes[index].material = Some(index);
    }
    model
}

/// A triangle, two segments and a point.
pub fn mixed() -> Model {
    let mut mesh = cube([0.0; 3], 1.0);
    mesh.triangles = vec![[0, 1, 2]];
    mesh.lines = vec![[3, 4], [5, 6]];
    mesh.points = vec![7];
    mesh.into()
}
