//! What is written comes back, as far as the format allows.

use std::sync::Mutex;

use clipspace::mesh::{
    self, AlphaMode, ColorSpace, Encoding, FileErrorKind, Format, Mesh, Model, Precision,
    ReadOptions, Texture, Wrap, WriteOptions,
};

use crate::samples::{cube, decorated_cube, grid, mixed, png, scene};
use crate::support::*;

const FAR: [f64; 3] = [4_500_000.123, -7_250_000.456, 310.789];
const GLB: (Format, Encoding) = (Format::Glb, Encoding::Binary);

fn all_but_stl() -> impl Iterator<Item = (Format, Encoding)> {
    VARIANTS
        .into_iter()
        .filter(|variant| variant.0 != Format::Stl)
}

#[test]
fn triangles_keep_their_order_and_corners() {
    for variant in VARIANTS {
        let back = round_trip(variant, &scene());
        assert_eq!(soup(&back), soup(&scene()), "{variant:?}");
        assert_eq!(back.area(), 30.0);
        assert_near(volume(&back), 9.0, 1e-12);
        assert_eq!(back.bounds(), Some([[0.0, 0.0, -1.0], [5.0, 2.5, 1.0]]));
    }
}

#[test]
fn indices_and_attributes_survive() {
    for variant in all_but_stl() {
        let mut back = round_trip(variant, &decorated_cube().into());
        // Black and white are the same in both spaces.
        back.meshes[0].color_space = ColorSpace::Srgb;
        assert_eq!(back, decorated_cube().into(), "{variant:?}");
    }
}

#[test]
fn a_grey_keeps_its_brightness_from_one_format_to_another() {
    let mut grey = decorated_cube();
    grey.colors.fill([0.4, 0.4, 0.4, 1.0]);
    let linear = round_trip(GLB, &grey.into());
    assert_near(linear.meshes[0].colors[0][0].into(), 0.132_868, 1e-5);
    for variant in all_but_stl() {
        let back = round_trip(variant, &linear);
        assert_near(back.meshes[0].linear_color(0)[0].into(), 0.132_868, 1e-5);
    }
}

#[test]
fn names_materials_and_textures_survive() {
    for variant in [VARIANTS[0], VARIANTS[6], GLB] {
        let back = round_trip(variant, &scene());
        assert_eq!(names(&back), ["Tür #1", "big box"]);
        assert_eq!(back.materials, scene().materials, "{variant:?}");
        assert_eq!(
            [0, 1].map(|at| back.meshes[at].material),
            [Some(0), Some(1)]
        );
    }
    assert_eq!(
        names(&round_trip(VARIANTS[1], &scene())),
        ["Tür #1", "big box"]
    );
}

#[test]
fn ply_keeps_one_texture_and_bakes_material_colours() {
    let back = round_trip((Format::Ply, Encoding::Binary), &scene());
    assert_eq!(
        back.materials[0].base_color_texture,
        scene().materials[0].base_color_texture
    );
    let baked = back.meshes[0].colors[8].map(|value| (value * 255.0).round());
    assert_eq!(baked, [137.0, 188.0, 255.0, 128.0]);
}

#[test]
fn gltf_keeps_every_property_of_a_material() {
    let mut model = scene();
    let texture = |grey, wrap| {
        let mut texture = Texture::new(format!("image {grey}"), png(grey));
        (texture.wrap, texture.nearest) = (wrap, grey == 1);
        Some(texture)
    };
    let material = &mut model.materials[1];
    material.normal_texture = texture(1, [Wrap::Clamp, Wrap::Mirror]);
    material.emissive_texture = texture(2, [Wrap::Repeat, Wrap::Clamp]);
    material.occlusion_texture = texture(3, [Wrap::Repeat; 2]);
    material.metallic_roughness_texture = material.occlusion_texture.clone();
    (material.metallic, material.roughness, material.emissive) = (0.3, 0.6, [0.1, 0.2, 0.3]);
    (material.normal_scale, material.occlusion_strength) = (2.0, 0.7);
    (material.alpha_mode, material.double_sided) = (AlphaMode::Mask(0.25), true);
    assert_eq!(round_trip(GLB, &model).materials, model.materials);

    let other_reader = gltf::Gltf::from_slice(&encode(GLB, &model)).unwrap();
    assert_eq!(
        other_reader.images().len(),
        4,
        "a shared image is written once"
    );
    let mut primitives = other_reader.meshes().flat_map(|mesh| mesh.primitives());
    assert!(primitives.all(|primitive| primitive.get(&gltf::Semantic::TexCoords(0)).is_some()));
}

#[test]
fn lines_and_points_survive() {
    for variant in all_but_stl() {
        let back = round_trip(variant, &mixed());
        let (mut lines, mut points) = (Vec::new(), Vec::new());
        for mesh in &back.meshes {
            let position = |at: u32| mesh.positions[at as usize];
            lines.extend(mesh.lines.iter().map(|line| line.map(position)));
            points.extend(mesh.points.iter().copied().map(position));
        }
        let corners = &mixed().meshes[0].positions;
        assert_eq!(lines, [[corners[3], corners[4]], [corners[5], corners[6]]]);
        assert_eq!((points, back.triangle_count()), (vec![[1.0; 3]], 1));
    }
    assert_mentions(
        &Folder::new().write("a.stl", &mixed())[0],
        &["lines and points"],
    );
}

#[test]
fn an_empty_model_makes_a_valid_file() {
    for variant in VARIANTS {
        assert_eq!(round_trip(variant, &Model::default()), Model::default());
    }
    gltf::Gltf::from_slice(&encode(GLB, &Model::default())).unwrap();
}

#[test]
fn a_name_cannot_break_out_of_its_line() {
    let mut model = scene();
    model.meshes[0].name = "a\nv 9 9 9\r\nendsolid\\".into();
    model.materials[0].name = "b\nmap_Kd secret".into();
    model.materials[1].name = model.materials[0].name.clone();
    model.materials[0].base_color_texture.as_mut().unwrap().name = "../../up".into();
    for variant in VARIANTS {
        assert_eq!(soup(&round_trip(variant, &model)), soup(&model));
    }
    let folder = Folder::new();
    let back = read(folder.write_as(VARIANTS[0], &model)).model;
    assert_eq!(back.materials[1].base_color, model.materials[1].base_color);
    assert_eq!(folder.listing(), ["______up.png", "model.mtl", "model.obj"]);
}

#[test]
fn a_small_far_part_keeps_its_shape_by_default() {
    let model = Model::from(cube(FAR, 0.01));
    let folder = Folder::new();
    for format in Format::ALL {
        let name = format!("far.{format}");
        let warnings = folder.write(&name, &model);
        assert_eq!(
            warnings.len(),
            usize::from(*format == Format::Stl),
            "{warnings:?}"
        );
        let back = read(folder.path(&name)).model;
        assert_near(volume(&back), volume(&model), 1e-6);
        let is_exact = !matches!(format, Format::Gltf | Format::Glb);
        assert!(!is_exact || soup(&back) == soup(&model), "{format}");
        assert_near(back.bounds().unwrap()[0][1], FAR[1], 1e-15);
    }
}

#[test]
fn far_detail_counts_even_beside_something_at_the_origin() {
    let mut model = Model::from(cube(FAR, 0.01));
    model.meshes.push(cube([0.0; 3], 0.01));
    let folder = Folder::new();
    folder.write("both.ply", &model);
    assert_eq!(soup(&read(folder.path("both.ply")).model), soup(&model));
    assert_mentions(&folder.write("both.glb", &model)[0], &["rounded to f32"]);
}

#[test]
fn binary_stl_says_when_it_loses_or_cannot_hold_a_part() {
    let path = Folder::new();
    let options = WriteOptions::new().with_encoding(Encoding::Binary);
    let write = |at, size| mesh::write(&cube(at, size).into(), path.path("a.stl"), &options);
    assert_mentions(&write(FAR, 0.01).unwrap()[0], &["rounded to f32"]);
    assert_eq!(
        write([0.0; 3], 1e60).unwrap_err().kind(),
        FileErrorKind::TooLarge
    );
}

#[test]
fn the_stated_precision_is_what_the_file_holds() {
    let mut random = fastrand::Rng::with_seed(1);
    for (origin, size) in [
        ([0.0; 3], 1.0),
        (FAR, 3.0),
        ([1e-3; 3], 1e-7),
        ([40.0; 3], 1.0),
    ] {
        let mut mesh = grid(4);
        (mesh.positions).fill_with(|| origin.map(|start| start + size * random.f64()));
        let model = Model::from(mesh);
        for variant @ (format, encoding) in VARIANTS {
            let options = WriteOptions::new().with_encoding(encoding);
            let precision = options
                .precision_for(format!("a.{format}"), &model)
                .unwrap();
            let expected = soup(&model)
                .into_iter()
                .map(|t| t.map(|p| precision.round(p)));
            assert_eq!(
                soup(&round_trip(variant, &model)),
                Vec::from_iter(expected),
                "{variant:?}"
            );
        }
    }
}

#[test]
fn parts_written_with_the_precision_of_the_whole_still_meet() {
    let mut whole = Model::from(cube(FAR, 7.3));
    let seam = whole.meshes[0].positions[7];
    whole.meshes.push(cube(seam, 1.1));
    let folder = Folder::new();
    for format in Format::ALL {
        let path = folder.path(&format!("part.{format}"));
        let precision = WriteOptions::new().precision_for(&path, &whole).unwrap();
        assert_ne!(precision, Precision::SINGLE);
        let [low, high] = [0, 1].map(|part| {
            let options = WriteOptions::new().with_precision(precision);
            mesh::write(&whole.meshes[part].clone().into(), &path, &options).unwrap();
            read(&path).model.bounds().unwrap()
        });
        assert_eq!(low[1], high[0], "{format}");
    }
}

#[test]
fn a_model_of_many_pieces_of_input_comes_back_with_rising_progress() {
    // More vertices than 16-bit indices can name.
    let model = Model::from(grid(256));
    let folder = Folder::new();
    for variant in [VARIANTS[0], VARIANTS[2], VARIANTS[4], VARIANTS[5], GLB] {
        let reports = Mutex::new(Vec::new());
        let options = ReadOptions::new().with_progress(|share| reports.lock().unwrap().push(share));
        let back = mesh::read(folder.write_as(variant, &model), &options)
            .unwrap()
            .model;
        assert!(soup(&back) == soup(&model), "{variant:?}");
        assert_eq!(back.meshes[0].positions.len(), 257 * 257);
        let reports = reports.lock().unwrap();
        assert!(
            reports.is_sorted() && (2..=101).contains(&reports.len()),
            "{reports:?}"
        );
        assert_eq!(reports.last(), Some(&1.0));
    }
}

#[test]
fn an_inconsistent_model_is_refused() {
    type Spoil = fn(&mut Mesh);
    let faults: [(Spoil, &str); 4] = [
        (|mesh| mesh.lines.push([0, 8]), "vertex 8 of 8"),
        (
            |mesh| mesh.uvs.push([0.0; 2]),
            "1 texture coordinates for 8",
        ),
        (|mesh| mesh.material = Some(0), "material 0 of 0"),
        (|mesh| mesh.positions[0][0] = f64::NAN, "NaN"),
    ];
    let folder = Folder::new();
    for (spoil, cause) in faults {
        let mut mesh = cube([0.0; 3], 1.0);
        spoil(&mut mesh);
        let error = mesh::write(&mesh.into(), folder.path("a.ply"), &WriteOptions::new());
        assert_mentions(error.unwrap_err(), &["a.ply", "mesh 0", cause]);
    }
    assert!(folder.listing().is_empty());
}
