//! Thousands of instances, beside the same triangles as one mesh.

use anyhow::{Result, ensure};
use clipspace::camera::LookAt;
use clipspace::glam::{DVec3, Mat4, Quat, Vec3, Vec4};
use clipspace::gpu::{Capacity, Geometry, Output, PreparedBuffer, SceneTables};
use clipspace::{Input, Instance, MeshRange, Prepared, Volume};

use crate::cpu;
use crate::device::Device;
use crate::gpu::{Buffers, Ours};
use crate::race::{Target, milliseconds, print_times, race};
use crate::workloads::{Workload, icosphere};

/// Instances of one mesh, whose positions are in its own space.
pub struct Scene {
    pub name: String,
    pub mesh: Workload,
    meshes: [MeshRange; 1],
    pub instances: Vec<Instance>,
    pub matrix: Mat4,
}

/// A scene on the device.
pub struct SceneBuffers {
    pub shared: Buffers,
    pub tables: SceneTables,
    bounds: PreparedBuffer,
}

impl Scene {
    fn new(name: &str, mesh: Workload, matrices: impl Iterator<Item = Mat4>, matrix: Mat4) -> Self {
        Self {
            name: name.into(),
            meshes: [MeshRange::new(
                0..3 * mesh.triangles.len() as u32,
                0..mesh.positions.len() as u32,
            )],
            mesh,
            instances: matrices.map(|matrix| Instance::new(0, matrix)).collect(),
            matrix,
        }
    }

    /// 45 by 45 tiles of 512 triangles, about half of them in view.
    fn tiles() -> Self {
        let mut tile = Workload::grid("tile", 16, 0.45, 0.0);
        (tile.positions.iter_mut()).for_each(|at| *at = (Vec4::from(*at) / at[3]).into());
        let place = |i: u32| {
            Mat4::from_translation(Vec3::new(
                (i % 45) as f32 - 22.0,
                (i / 45) as f32 - 22.0,
                0.0,
            ))
        };
        let matrix = Mat4::from_rotation_z(0.1) * Mat4::from_scale(Vec3::new(0.063, 0.063, 1.0));
        Self::new("2,025 instances of 512", tile, (0..2025).map(place), matrix)
    }

    /// A field of 30,000 balls of 5,120 triangles, a few percent of them in view, and `times` as many in
    /// all. The others are behind the camera.
    pub fn balls(name: &str, times: u32) -> Result<Self> {
        let ball = icosphere(4);
        let widened = |&at: &[f64; 3]| DVec3::from(at).as_vec3().extend(1.0).into();
        let mesh = Workload {
            name: "ball".into(),
            positions: ball.positions.iter().map(widened).collect(),
            triangles: ball.triangles,
        };
        let place = |i: u32| {
            let (across, along) = ((i % 200) as f32 - 99.5, (i / 200) as f32 - 75.0);
            Mat4::from_rotation_translation(
                Quat::from_rotation_y(i as f32),
                3.0 * Vec3::new(across, 0.0, along),
            )
        };
        let look = LookAt::new(
            DVec3::new(0.0, 9.0, 0.0),
            DVec3::new(3.0, 0.0, -30.0),
            DVec3::Y,
        );
        let camera = look
            .with_aspect(16.0 / 9.0)
            .with_near_and_far(0.5, 100.0)
            .camera()?;
        Ok(Self::new(
            name,
            mesh,
            (0..30_000 * times).map(place),
            camera.clip_matrix(),
        ))
    }

    fn input(&self) -> Input<'_> {
        (self.mesh.input().with_scene(&self.meshes, &self.instances)).with_matrix(self.matrix)
    }

    fn flattened(&self) -> Workload {
        let (mut positions, mut triangles) = (Vec::new(), Vec::new());
        for instance in &self.instances {
            let first = positions.len() as u32;
            triangles.extend(
                self.mesh
                    .triangles
                    .iter()
                    .map(|row| row.map(|index| first + index)),
            );
            positions.extend(
                self.mesh
                    .positions
                    .iter()
                    .map(|&at| (instance.matrix * Vec4::from(at)).to_array()),
            );
        }
        Workload {
            name: "the same as one mesh".into(),
            positions,
            triangles,
        }
    }

    pub fn upload(&self, device: &Device) -> Result<SceneBuffers> {
        let usage = clipspace::wgpu::BufferUsages::VERTEX;
        let meshes = device.upload(bytemuck::cast_slice(&self.meshes), usage);
        let instances = device.upload(bytemuck::cast_slice(&self.instances), usage);
        Ok(SceneBuffers {
            shared: Buffers::new(device, &self.mesh),
            tables: SceneTables::from_buffers(&meshes, 1, &instances, self.instances.len() as u32),
            bounds: PreparedBuffer::new(&device.device, &Prepared::new(&self.input())?)?,
        })
    }
}

impl SceneBuffers {
    fn unprepared(&self, scene: &Scene) -> Geometry<'_> {
        (self.shared.geometry().with_scene(&self.tables)).with_matrix(scene.matrix)
    }

    pub fn geometry(&self, scene: &Scene) -> Geometry<'_> {
        self.unprepared(scene).with_prepared(&self.bounds)
    }
}

pub fn run(device: &Device, notes: &mut Vec<String>) -> Result<()> {
    let tiles = Scene::tiles();
    let (one_mesh, on_device) = (tiles.flattened(), tiles.upload(device)?);
    let buffers = Buffers::new(device, &one_mesh);
    let theirs = Ours::new(device, buffers.geometry().with_matrix(tiles.matrix))?;
    for (path, geometry) in [
        ("GPU", on_device.unprepared(&tiles)),
        ("GPU, prepared", on_device.geometry(&tiles)),
    ] {
        let ours = Ours::new(device, geometry)?;
        let times = race([&mut || ours.time_with_host(device), &mut || {
            theirs.time_with_host(device)
        }])?;
        let [scene, mesh] = [&ours, &theirs].map(|one| one.output.read_counters());
        ensure!(
            scene?.primitives.abs_diff(mesh?.primitives) < 100,
            "the scene differs from its mesh"
        );
        print_times(
            [path, &tiles.name, &one_mesh.name],
            times,
            Target::AtMost(1.5),
        );
    }

    let mut ours = cpu::Ours::new(tiles.input())?;
    let mut theirs = cpu::Ours::new(one_mesh.input().with_matrix(tiles.matrix))?;
    let times = race([&mut || ours.time(), &mut || theirs.time()])?;
    print_times(
        ["CPU", &tiles.name, &one_mesh.name],
        times,
        Target::AtMost(1.5),
    );

    let scenes = [
        Scene::balls("300,000 instances", 10)?,
        Scene::balls("30,000, the same in view", 1)?,
    ];
    let on_device = [scenes[0].upload(device)?, scenes[1].upload(device)?];
    let [ten, one] = [0, 1].map(|i| Ours::for_drawing(device, on_device[i].geometry(&scenes[i])));
    let (ten, one) = (ten?, one?);
    let times = race([&mut || ten.time_with_host(device), &mut || {
        one.time_with_host(device)
    }])?;
    print_times(
        ["GPU, for drawing", &scenes[0].name, &scenes[1].name],
        times,
        Target::AtMost(2.0),
    );

    notes.push(single_clips(device, &tiles)?);
    Ok(())
}

/// What the host spends on a clip for each instance.
fn single_clips(device: &Device, scene: &Scene) -> Result<String> {
    let buffers = Buffers::new(device, &scene.mesh);
    let pass = clipspace::gpu::ClipPass::new(&device.device)?;
    let room = Capacity::estimate(&buffers.geometry());
    let outputs: Result<Vec<_>, _> = scene
        .instances
        .iter()
        .map(|_| Output::new(&device.device, room))
        .collect();
    let (outputs, mut best) = (outputs?, [f64::INFINITY; 2]);
    for _ in 0..4 {
        let mut encoder = device.device.create_command_encoder(&Default::default());
        let recording = milliseconds(|| {
            for (instance, output) in scene.instances.iter().zip(&outputs) {
                let geometry = buffers
                    .geometry()
                    .with_matrix(scene.matrix * instance.matrix);
                pass.record(&mut encoder, &geometry, &Volume::new(), output)?;
            }
            Ok(())
        })?;
        let finishing = milliseconds(|| Ok(encoder.finish()))?;
        best = [best[0].min(recording), best[1].min(finishing)];
    }
    let [recording, finishing] = best.map(|all| 1e3 * all / outputs.len() as f64);
    Ok(format!(
        "Recording 2,025 single clips took {recording:.0} microseconds each, and wgpu's `finish` {finishing:.0} more"
    ))
}
