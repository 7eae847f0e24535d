//! This is the self-test of the stages that cull for a viewport.

use glam::{Mat4, Vec3};

use crate::clipping::gpu::device::{download, guarded_async};
use crate::clipping::gpu::host::Host;
use crate::clipping::gpu::input::SceneBuffers;
use crate::clipping::gpu::output::Capacity;
use crate::clipping::gpu::pass::ClipPass;
use crate::{Cull, Error, Input, Instance, MeshRange, Volume};

const VIEWPORT: [u32; 2] = [8, 8];

/// The first two are kept whole, and the third is cut to a triangle.
#[rustfmt::skip]
const TRIANGLES: [[[f32; 3]; 3]; 5] = [
    // Inside, across a side, and across the near plane.
    [[0.0, 0.0, 0.5], [0.5, 0.0, 0.5], [0.0, 0.5, 0.5]],
    [[0.0, -0.5, 0.5], [3.0, -0.5, 0.5], [0.0, 0.0, 0.25]],
    [[-0.75, 0.0, 0.5], [0.0, 0.0, -0.5], [-0.75, 0.75, -0.5]],
    // Facing away, and long but between the samples.
    [[0.0, 0.0, 0.5], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5]],
    [[-0.75, -0.625, 0.5], [0.625, 0.75, 0.5], [0.625, 0.78, 0.5]],
];

/// Describes the first thing that the device gets wrong, if any.
pub(super) async fn run(pass: &ClipPass, queue: &wgpu::Queue) -> Result<Option<String>, Error> {
    let device = &pass.device;
    let corners = TRIANGLES.as_flattened();
    let count = corners.len() as u32;
    let meshes = [MeshRange::new(0..count, 0..count)];
    let scales = [Vec3::ONE, Vec3::new(-1.0, 1.0, 1.0)];
    let instances = scales.map(|scale| Instance::new(0, Mat4::from_scale(scale)));
    let input = Input::triangles(corners).with_scene(&meshes, &instances);
    let scene = guarded_async(device, || SceneBuffers::new(device, &input)).await?;
    let geometry = (scene.geometry().with_matrix(Mat4::IDENTITY)).with_viewport(VIEWPORT, 1);
    let volume = Volume::new().with_cull(Cull::Back);
    let host = Host::new(pass, queue, &volume);
    let output = host.fill(&geometry, Capacity::for_viewport).await?;

    let counters = output.read_counters_async(queue).await?;
    let counts = counters.counts;
    // Each of the two instances keeps two triangles whole, and cuts one.
    if [counts.accepted, counts.cut, counters.primitives.into()] != [4, 2, 6] {
        return Ok(Some("it culls the wrong triangles for a viewport".into()));
    }
    let indices: Vec<[u32; 3]> = download(device, queue, output.indices(), 0, 6).await?;
    let sources: Vec<[u32; 2]> = download(device, queue, output.sources(), 0, 6).await?;
    let kept = counters.vertices as usize;
    let positions: Vec<[f32; 4]> = download(device, queue, output.positions(), 0, kept).await?;
    let is_right = |(indices, [source, instance]): ([u32; 3], [u32; 2])| {
        let source = *scene.sources().get(source as usize)?;
        let scale = *scales.get(instance as usize)?;
        let expected = TRIANGLES[source as usize]
            .map(|corner| Some((Vec3::from(corner) * scale).extend(1.0).into()));
        // The triangle that is cut has new vertices, whose placing the other self-tests cover.
        Some(source == 2 || indices.map(|index| positions.get(index as usize).copied()) == expected)
    };
    let is_right = std::iter::zip(indices, sources).all(|one| is_right(one) == Some(true));
    Ok((!is_right).then(|| "it misplaces a triangle for a viewport".into()))
}
