//! These tests check scenes, and outputs for drawing, by their pixels.

use clipspace::camera::LookAt;
use clipspace::glam::{DVec3, Mat4, Quat, Vec3, Vec4};
use clipspace::gpu::{Capacity, Geometry, Output, PreparedBuffer, Scalar, SceneTables};
use clipspace::render::{Attributes, DrawPass, Interpolation, Style, Wireframe};
use clipspace::wgpu::{self, CompareFunction, Face, FrontFace};
use clipspace::{Clipped, Error, Input, Instance, MeshRange, Prepared, Topology, Volume};

use crate::canvas::{COLOR, Canvas, SIDE, STRIDE, Vertex, depth_test, is_drawn};
use crate::picture::Picture;

/// Two square grids that face +z, each vertex in a colour of its own, and instances of them.
struct Grids {
    vertices: Vec<Vertex>,
    indices: Vec<u32>,
    meshes: Vec<MeshRange>,
    instances: Vec<Instance>,
    buffers: [wgpu::Buffer; 2],
    tables: SceneTables,
    bounds: PreparedBuffer,
}

impl Grids {
    fn new(canvas: &Canvas, instances: Vec<Instance>) -> Self {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut vertices, mut indices, mut meshes) =
            (Vec::<Vertex>::new(), Vec::new(), Vec::new());
        for cells in [3, 24] {
            let (side, first, base) = (cells + 1, indices.len() as u32, vertices.len() as u32);
            for i in 0..side * side {
                let [x, y] =
                    [i % side, i / side].map(|step| 2.0 * step as f32 / cells as f32 - 1.0);
                vertices.push([
                    [x, y, 0.0, 1.0],
                    [0.2 + random.f32(), random.f32(), random.f32(), 1.0],
                ]);
            }
            let corners = (0..cells * cells).map(|cell| cell / cells * side + cell % cells);
            indices
                .extend(corners.flat_map(|i| [i, i + 1, i + side, i + 1, i + side + 1, i + side]));
            meshes.push(MeshRange::new(
                first..indices.len() as u32,
                base..vertices.len() as u32,
            ));
        }
        let positions: Vec<_> = vertices.iter().map(|vertex| vertex[0]).collect();
        let input = Input::triangles(&positions)
            .with_indices(&indices)
            .with_scene(&meshes, &[]);
        Self {
            buffers: [canvas.upload(&vertices), canvas.upload(&indices)],
            tables: SceneTables::new(&canvas.device, &meshes, &instances).unwrap(),
            bounds: PreparedBuffer::new(&canvas.device, &Prepared::new(&input).unwrap()).unwrap(),
            vertices,
            indices,
            meshes,
            instances,
        }
    }

    /// A field of grids before the camera, in two materials. Every third is mirrored.
    fn strewn(canvas: &Canvas) -> Self {
        let instance = |i: u32| {
            let place = Vec3::new((i % 7) as f32 - 3.0, (i / 7) as f32 - 2.0, -0.11 * i as f32);
            let scale = Vec3::new(if i.is_multiple_of(3) { -0.6 } else { 0.6 }, 0.6, 0.6);
            let turn = Quat::from_rotation_z(i as f32) * Quat::from_rotation_x(0.05);
            Instance::new(
                i % 2,
                Mat4::from_scale_rotation_translation(scale, turn, place),
            )
            .with_material(i / 18)
        };
        Self::new(canvas, (0..35).map(instance).collect())
    }

    fn geometry(&self) -> Geometry<'_> {
        Geometry::new(
            Topology::Triangles,
            &self.buffers[0],
            self.vertices.len() as u32,
        )
        .with_stride(STRIDE)
        .with_indices(
            &self.buffers[1],
            wgpu::IndexFormat::Uint32,
            self.indices.len() as u32,
        )
        .with_scene(&self.tables)
        .with_prepared(&self.bounds)
        .with_matrix(camera())
    }

    fn style(&self) -> Style<'_> {
        Style::new().with_attributes(Attributes::new(&self.buffers[0], STRIDE).with_color(16))
    }

    /// The corners of the chosen instances in world space, as one mesh. A mirrored one's are reversed if
    /// `keeps_faces`.
    fn flattened(&self, is_chosen: impl Fn(&Instance) -> bool, keeps_faces: bool) -> Vec<Vertex> {
        let positions: Vec<_> = self.vertices.iter().map(|vertex| vertex[0]).collect();
        let corners = |instance: &Instance| {
            let mesh = self.meshes[instance.mesh as usize];
            let in_world = Clipped::default()
                .positions(&Input::points(&positions).with_matrix(instance.matrix));
            let own = self.indices[mesh.first_index as usize..][..mesh.index_count as usize].iter();
            let vertices = own.map(|index| (index + mesh.base_vertex) as usize);
            let mut corners: Vec<_> = vertices
                .map(|at| [in_world[at], self.vertices[at][1]])
                .collect();
            if keeps_faces && instance.matrix.determinant() < 0.0 {
                corners.reverse();
            }
            corners
        };
        self.instances
            .iter()
            .filter(|one| is_chosen(one))
            .flat_map(corners)
            .collect()
    }
}

fn camera() -> Mat4 {
    let look = LookAt::new(DVec3::new(0.3, 0.2, 4.0), DVec3::ZERO, DVec3::Y);
    look.with_near_and_far(0.5, 20.0)
        .camera()
        .unwrap()
        .clip_matrix()
}

fn volume() -> Volume {
    let volume = Volume::new()
        .with_cuboid([-0.9, -0.8, 0.0], [0.85, 0.9, 1.0])
        .unwrap();
    volume.with_world_planes([[-0.4, -1.0, 0.0, 1.3]]).unwrap()
}

fn filled(canvas: &Canvas, geometry: &Geometry, capacity: Capacity) -> Output {
    let mut output = Output::new(&canvas.device, capacity).unwrap();
    loop {
        let mut encoder = canvas.device.create_command_encoder(&Default::default());
        (canvas
            .clip
            .record(&mut encoder, geometry, &volume(), &output))
        .unwrap();
        canvas.queue.submit([encoder.finish()]);
        if !output.grow(&output.read_counters().unwrap()).unwrap() {
            return output;
        }
    }
}

/// The full output's picture, and that of the output for drawing.
fn pictures(canvas: &Canvas, draw: &DrawPass, geometry: &Geometry, style: &Style) -> [Picture; 2] {
    [
        Capacity::estimate(geometry),
        Capacity::for_drawing(geometry),
    ]
    .map(|capacity| {
        let output = filled(canvas, geometry, capacity);
        canvas.paint(1.0, |pass| {
            draw.record(pass, geometry, &volume(), &output, style)
                .unwrap()
        })
    })
}

fn flat_picture(canvas: &Canvas, vertices: &[Vertex], dress: impl Fn(Style) -> Style) -> Picture {
    let mesh = canvas.scene(vertices);
    canvas.picture(&mesh.triangles(camera()), &volume(), &dress(mesh.colored()))
}

fn drawn(picture: &Picture) -> usize {
    picture
        .pixels
        .iter()
        .filter(|&&pixel| is_drawn(pixel))
        .count()
}

/// The same pixels are drawn, in colours that are at most a step apart.
#[track_caller]
fn assert_alike(got: &Picture, want: &Picture) {
    let differs = |(a, b): &(&[u8; 3], &[u8; 3])| (0..3).any(|i| a[i].abs_diff(b[i]) > 1);
    assert_eq!(
        got.pixels.iter().zip(&want.pixels).filter(differs).count(),
        0
    );
    assert!(drawn(want) > SIDE * SIDE / 20, "{}", drawn(want));
}

fn assert_every_output_draws_the_scene(canvas: &Canvas) {
    let grids = Grids::strewn(canvas);
    for material in [None, Some(0), Some(1)] {
        let chosen = grids.flattened(|one| material.is_none_or(|own| own == one.material), false);
        let expected = flat_picture(canvas, &chosen, |style| style);
        let style = material
            .into_iter()
            .fold(grids.style(), Style::with_material);
        let [full, for_drawing] = pictures(canvas, &canvas.draw, &grids.geometry(), &style);
        assert_alike(&full, &expected);
        assert!(full.pixels == for_drawing.pixels, "{material:?}");
    }
}

#[test]
fn a_scene_looks_as_its_instances_do_in_one_mesh() {
    assert_every_output_draws_the_scene(&Canvas::get());
}

#[test]
fn the_same_where_an_indirect_draw_may_name_its_instance() {
    let _turn = Canvas::get();
    let canvas = Canvas::with(
        wgpu::Features::INDIRECT_FIRST_INSTANCE,
        wgpu::Limits::default(),
    );
    assert_every_output_draws_the_scene(&canvas);

    // A plain style takes its positions and matrices as vertex buffers.
    let grids = Grids::strewn(&canvas);
    let [full, for_drawing] = pictures(&canvas, &canvas.draw, &grids.geometry(), &Style::new());
    assert_alike(&for_drawing, &full);
}

#[test]
fn styles_that_know_their_primitive_work_on_a_scene() {
    let canvas = Canvas::get();
    let grids = Grids::strewn(&canvas);
    let geometry = grids.geometry();
    let output = filled(&canvas, &geometry, Capacity::estimate(&geometry));
    let styles: [fn(Style) -> Style; 4] = [
        |style| style.with_interpolation(Interpolation::Flat),
        |style| style.with_interpolation(Interpolation::Linear),
        |style| style.with_wireframe(Wireframe::Pieces, [1.0; 4]),
        |style| style.with_light(Mat4::from_translation(-4.0 * Vec3::Z)),
    ];
    for dress in styles {
        let style = dress(grids.style().with_material(1));
        let got = canvas.paint(1.0, |pass| {
            canvas
                .draw
                .record(pass, &geometry, &volume(), &output, &style)
                .unwrap()
        });
        assert_alike(
            &got,
            &flat_picture(
                &canvas,
                &grids.flattened(|one| one.material == 1, false),
                dress,
            ),
        );
    }

    let for_drawing = filled(&canvas, &geometry, Capacity::for_drawing(&geometry));
    canvas.paint(1.0, |pass| {
        let refused = canvas.draw.record(
            pass,
            &geometry,
            &volume(),
            &for_drawing,
            &styles[2](grids.style()),
        );
        assert!(matches!(refused, Err(Error::NotSupported(_))));
    });
}

#[test]
fn unclipped_and_written_triangles_cover_each_pixel_once() {
    let canvas = Canvas::get();
    let adding = canvas.adding();
    for step in 0..6 {
        let turn = Quat::from_rotation_x(0.3) * Quat::from_rotation_z(0.02 * step as f32);
        let matrix =
            Mat4::from_scale_rotation_translation(Vec3::new(1.2, 3.1, 1.0), turn, Vec3::ZERO);
        let grids = Grids::new(&canvas, vec![Instance::new(1, matrix)]);
        let (geometry, style) = (grids.geometry(), Style::new().with_color([0.4; 4]));
        let counters = filled(&canvas, &geometry, Capacity::for_drawing(&geometry))
            .read_counters()
            .unwrap();
        assert!(
            counters.named_primitives > 0 && counters.counts.cut > 0,
            "{counters:?}"
        );
        let observer =
            Mat4::from_rotation_z(0.7) * Mat4::from_scale(Vec3::new(0.9, 0.9, 1.0)) * camera();
        for style in [style, style.with_observer(observer)] {
            let [full, for_drawing] = pictures(&canvas, &adding, &geometry, &style);
            assert!(full.pixels == for_drawing.pixels && drawn(&full) > 4000);
            assert!((full.pixels.iter()).all(|&pixel| pixel == [0; 3] || pixel == [102; 3]));
        }
    }
}

#[test]
fn a_mirrored_instance_shows_the_same_face_as_the_others() {
    let canvas = Canvas::get();
    let grids = Grids::strewn(&canvas);
    let corners = grids.flattened(|_| true, true);
    let all = flat_picture(&canvas, &corners, |style| style);
    for (face, front, shows) in [
        (Face::Back, FrontFace::Ccw, true),
        (Face::Front, FrontFace::Ccw, false),
        (Face::Back, FrontFace::Cw, false),
    ] {
        let dress = |style| Style::with_cull_mode(style, Some(face)).with_front_face(front);
        let mesh = canvas.scene(&corners);
        let one_mesh = canvas.picture(&mesh.triangles(camera()), &volume(), &dress(mesh.colored()));
        let [full, for_drawing] = pictures(
            &canvas,
            &canvas.draw,
            &grids.geometry(),
            &dress(grids.style()),
        );
        for picture in [one_mesh, full, for_drawing] {
            assert_eq!(
                drawn(&picture),
                usize::from(shows) * drawn(&all),
                "{face:?} {front:?}"
            );
        }
    }
}

#[test]
fn a_depth_only_pass_fills_the_depth_that_a_colour_pass_then_meets() {
    let canvas = Canvas::get();
    let grids = Grids::strewn(&canvas);
    let (geometry, style) = (grids.geometry(), grids.style());
    let output = filled(&canvas, &geometry, Capacity::for_drawing(&geometry));
    let depth_only = DrawPass::depth_only(
        &canvas.device,
        depth_test(CompareFunction::Less).unwrap(),
        1,
    )
    .unwrap();
    let equal =
        DrawPass::new(&canvas.device, COLOR, depth_test(CompareFunction::Equal), 1).unwrap();
    let draw = |pass: &mut wgpu::RenderPass, with: &DrawPass, style: &Style| {
        with.record(pass, &geometry, &volume(), &output, style)
            .unwrap();
    };
    let expected = canvas.paint(1.0, |pass| draw(pass, &canvas.draw, &style));
    for shadow in [style, style.with_alpha_cutoff(0.5)] {
        let got = canvas.paint_over_depth(
            |pass| draw(pass, &depth_only, &shadow),
            |pass| draw(pass, &equal, &style),
        );
        assert_alike(&got, &expected);
    }
}

#[test]
fn positions_of_sixteen_bits_are_drawn_where_their_floats_are() {
    let canvas = Canvas::get();
    let whole: [[i16; 3]; 3] = [
        [-30_000, -9000, 100],
        [30_000, -20_000, -3000],
        [500, 32_767, 7],
    ];
    let matrix = camera() * Mat4::from_scale(Vec3::splat(3.0 / 32_767.0));
    let floats = whole.map(|corner| {
        [
            Vec3::from(corner.map(f32::from)).extend(1.0).into(),
            Vec4::ONE.into(),
        ]
    });
    let style = Style::new().with_light(Mat4::from_translation(-4e4 * Vec3::Z));
    let expected = canvas.picture(&canvas.scene(&floats).triangles(matrix), &volume(), &style);
    let (positions, indices) = (canvas.upload(&whole), canvas.upload(&[0u16, 1, 2]));
    let geometry = (Geometry::new(Topology::Triangles, &positions, 3).with_scalar(Scalar::I16))
        .with_coordinates(3)
        .with_indices(&indices, wgpu::IndexFormat::Uint16, 3)
        .with_matrix(matrix);
    for picture in pictures(&canvas, &canvas.draw, &geometry, &style) {
        assert_alike(&picture, &expected);
    }
}
