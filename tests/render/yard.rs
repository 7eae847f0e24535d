//! The yard is a field of instances, with its picture as the hardware alone draws it.

use std::f32::consts::TAU;

use clipspace::camera::LookAt;
use clipspace::glam::{DMat3, DVec3, Mat4, Quat, Vec3};
use clipspace::gpu::Geometry;
use clipspace::render::{ClippedView, DrawPass, Style};
use clipspace::wgpu::{self, Face};
use clipspace::{Backend, Clipped, Clipper, Cull, Input, Instance, MeshRange, Volume};

use crate::canvas::{Canvas, Options, SIDE, is_drawn};
use crate::picture::Picture;

pub const SIZE: [u32; 2] = [SIDE as u32; 2];
/// The share of pixels that culling for a viewport may change.
pub const ONE_IN_TEN_THOUSAND: f64 = 1e-4;
/// It keeps what is below this height.
pub const SECTION: [f32; 4] = [0.0, -1.0, 0.0, 0.15];

pub struct Yard {
    pub positions: Vec<[f32; 3]>,
    pub indices: Vec<u32>,
    pub meshes: Vec<MeshRange>,
    pub instances: Vec<Instance>,
}

impl Yard {
    /// `side` by `side` rings in two materials, some of long thin triangles. Every third is mirrored.
    pub fn new(side: u32) -> Self {
        let (mut positions, mut indices, mut meshes) = (Vec::new(), Vec::new(), Vec::new());
        for [around, across] in [[8, 6], [24, 3]] {
            let (first, base) = (indices.len() as u32, positions.len() as u32);
            for i in 0..around * across {
                let (turn, tube) = (
                    TAU * (i / across) as f32 / around as f32,
                    TAU * i as f32 / across as f32,
                );
                let radius = 0.6 + 0.25 * tube.cos();
                positions.push([radius * turn.cos(), 0.5 * tube.sin(), radius * turn.sin()]);
                let at = |[a, b]: [u32; 2]| (i / across + a) % around * across + (i + b) % across;
                indices.extend([[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]].map(at));
            }
            meshes.push(MeshRange::new(
                first..indices.len() as u32,
                base..positions.len() as u32,
            ));
        }
        let instance = |i: u32| {
            let place = 2.0 * Vec3::new((i % side) as f32, 0.0, (i / side) as f32)
                - side as f32 * Vec3::new(1.0, 0.0, 1.0);
            let scale = Vec3::new(if i.is_multiple_of(3) { -1.0 } else { 1.0 }, 1.1, 0.9);
            let turn =
                Quat::from_rotation_y(i as f32) * Quat::from_rotation_x(0.3 * (i % 5) as f32);
            Instance::new(
                i % 2,
                Mat4::from_scale_rotation_translation(scale, turn, place),
            )
            .with_material(2 * i / (side * side))
        };
        Self {
            positions,
            indices,
            meshes,
            instances: (0..side * side).map(instance).collect(),
        }
    }

    pub fn input(&self) -> Input<'_> {
        (Input::triangles(&self.positions).with_indices(&self.indices))
            .with_scene(&self.meshes, &self.instances)
    }

    /// Each corner in clip space, and its distance from `plane`. A mirrored instance is wound back.
    fn corners(&self, camera: Mat4, plane: [f32; 4]) -> Vec<[f32; 5]> {
        let times =
            |matrix, points: Input| Clipped::default().positions(&points.with_matrix(matrix));
        let corners = |instance: &Instance| {
            let mesh = self.meshes[instance.mesh as usize];
            let own = &self.positions[mesh.base_vertex as usize..][..mesh.vertex_count as usize];
            let world = times(instance.matrix, Input::points(own));
            let clip = times(camera, Input::points(&world));
            let corner = |&index: &u32| {
                let [x, y, z, w] = clip[index as usize];
                [
                    x,
                    y,
                    z,
                    w,
                    std::iter::zip(plane, world[index as usize])
                        .map(|(a, b)| a * b)
                        .sum(),
                ]
            };
            let own = &self.indices[mesh.first_index as usize..][..mesh.index_count as usize];
            let mut corners: Vec<_> = own.iter().map(corner).collect();
            if instance.matrix.determinant() < 0.0 {
                corners.reverse();
            }
            corners
        };
        self.instances.iter().flat_map(corners).collect()
    }

    /// White on black, with no part of the library's shaders. Faces are culled here, in `f64`, since the
    /// rasterizer would go by snapped corners, which turn some slivers over.
    pub fn by_hardware(
        &self,
        canvas: &Canvas,
        camera: Mat4,
        plane: [f32; 4],
        culled: Option<Face>,
        samples: u32,
    ) -> Picture {
        let is_kept = |corners: &&[[f32; 5]; 3]| {
            let columns = corners.map(|[x, y, _, w, _]| [x, y, w].map(f64::from));
            let is_front = DMat3::from_cols_array_2d(&columns).determinant() > 0.0;
            culled != Some(if is_front { Face::Front } else { Face::Back })
        };
        let all = self.corners(camera, plane);
        let corners: Vec<_> = all
            .as_chunks()
            .0
            .iter()
            .filter(is_kept)
            .flatten()
            .copied()
            .collect();
        in_white(canvas, &corners, samples)
    }

    /// The front faces below [`SECTION`], as the CPU cuts them. All must be in front of the eye.
    pub fn cut_by_cpu(&self, canvas: &Canvas, camera: Mat4) -> Picture {
        let volume = Volume::new()
            .with_frustum(false)
            .with_cull(Cull::Back)
            .with_world_planes([SECTION])
            .unwrap();
        let input = self.input().with_matrix(camera);
        let clipped = Clipper::new(Backend::Cpu)
            .unwrap()
            .clip(&input, &volume)
            .unwrap();
        let corners = clipped
            .primitives(&input)
            .flat_map(|triangle| triangle.positions);
        in_white(
            canvas,
            &corners
                .map(|[x, y, z, w]| [x, y, z, w, 0.0])
                .collect::<Vec<_>>(),
            1,
        )
    }
}

/// Draws corners in clip space, each with a distance that must not be negative.
fn in_white(canvas: &Canvas, corners: &[[f32; 5]], samples: u32) -> Picture {
    const SHADER: &str = "
            struct Varyings { @builtin(position) position: vec4f, @location(0) distance: f32 }
            @vertex fn vertex(@location(0) position: vec4f, @location(1) distance: f32) -> Varyings {
                return Varyings(position, distance);
            }
            @fragment fn fragment(in: Varyings) -> @location(0) vec4f {
                if in.distance < 0.0 { discard; }
                return vec4(1.0);
            }";
    let layout = wgpu::VertexBufferLayout {
        array_stride: 20,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32],
    };
    let mut options = Options::default();
    options.multisample.count = samples;
    let pipeline = canvas.pipeline_with(SHADER, &[Some(layout)], options);
    let buffer = canvas.upload(corners);
    let picture = canvas.frame(1.0, samples, |encoder, targets| {
        let mut pass = encoder.begin_render_pass(targets);
        pass.set_pipeline(&pipeline);
        pass.set_vertex_buffer(0, buffer.slice(..));
        pass.draw(0..corners.len() as u32, 0..1);
    });
    assert!((0.05..0.95).contains(&picture.share(is_drawn)));
    picture
}

pub fn camera(eye: [f64; 3], target: [f64; 3]) -> Mat4 {
    let look = LookAt::new(eye.into(), target.into(), DVec3::Y).with_near_and_far(0.3, 400.0);
    look.camera().unwrap().clip_matrix()
}

/// One frame of a view.
pub fn frame(
    canvas: &Canvas,
    view: &mut ClippedView,
    (geometry, volume): (&Geometry, &Volume),
    (draw, samples): (&DrawPass, u32),
    style: &Style,
) -> Picture {
    canvas.frame(1.0, samples, |encoder, targets| {
        view.clip(encoder, geometry, volume).unwrap();
        view.draw(&mut encoder.begin_render_pass(targets), draw, style)
            .unwrap();
    })
}
