//! These tests cover materials, and tables in the caller's own buffers.

use clipspace::glam::Mat4;
use clipspace::gpu::{Capacity, Output, SceneTables};
use clipspace::{Backend, Error, Instance, Topology};

use super::{MATERIALS, Scene};
use crate::support::{GPU, OTHER_SHAPE, assert_same, clip};

fn own_tables(scene: &Scene) -> SceneTables {
    let (meshes, instances) = (GPU.upload(&scene.meshes), GPU.upload(&scene.instances));
    SceneTables::from_buffers(
        &meshes,
        scene.meshes.len() as u32,
        &instances,
        scene.instances.len() as u32,
    )
}

#[test]
fn the_count_on_the_gpu_says_how_many_are_clipped() {
    let mut scene = Scene::new(Topology::Triangles, 300, 0);
    let mut uploaded = scene.upload(&GPU);
    let (tables, all) = (own_tables(&scene), scene.instances.clone());
    for count in [0u32, 1, 256, 257, 300, 305] {
        let words: Vec<u32> = [7; 70].into_iter().chain([count]).collect();
        uploaded.tables = tables.clone().with_count(&GPU.upload(&words), 280);
        scene.instances = all.iter().copied().take(count as usize).collect();
        // What is counted past the end is as bad as an entry with no mesh.
        scene
            .instances
            .resize(count as usize, Instance::new(99, Mat4::IDENTITY));
        let expected = clip(Backend::Cpu, &scene.input(), &scene.volume);
        for gpu in [&*GPU, &*OTHER_SHAPE] {
            let got = gpu.clip(&uploaded.prepared(&scene), &scene.volume);
            assert_same(
                &scene.input(),
                &got,
                &expected,
                &format!("{count} instances"),
            );
        }
    }
}

#[test]
fn each_material_draws_its_own_primitives() {
    let scene = Scene::new(Topology::Triangles, 200, 0);
    let uploaded = scene.upload(&GPU);
    let geometry = uploaded.prepared(&scene);
    let (output, _) = GPU.fill(&geometry, &scene.volume, Capacity::estimate(&geometry));
    let (words, clipped) = (GPU.download(output.counters()), output.read(0).unwrap());
    let mut first = 0;
    for material in 0..MATERIALS {
        let parts = clipped.instances().iter();
        let own = parts.filter(|part| scene.instances[part.instance].material == material);
        let count: u32 = own.map(|part| part.primitives.len() as u32).sum();
        let at = output.material_offset(Some(material)).unwrap() as usize / 4;
        let expected = [
            3 * count,
            1,
            3 * first,
            0,
            0,
            3 * count,
            1,
            0,
            0,
            6 * count,
            1,
            0,
            0,
            first,
        ];
        assert_eq!(words[at..at + 14], expected);
        assert_eq!(count == 0, material == 1);
        first += count;
    }
    assert_eq!(
        words[output.material_offset(None).unwrap() as usize / 4],
        3 * first
    );
    assert!(output.material_offset(Some(MATERIALS)).is_err());
}

#[test]
fn materials_out_of_order_are_refused_or_counted() {
    let mut scene = Scene::new(Topology::Triangles, 60, 0);
    let mut uploaded = scene.upload(&GPU);
    let before = clip(Backend::Cpu, &scene.input(), &scene.volume).counts();
    scene.instances[44].material = 0;
    scene.instances[59].material = MATERIALS;
    let refused = SceneTables::new(&GPU.device, &scene.meshes, &scene.instances);
    assert_eq!(refused.err(), Some(Error::MaterialsNotSorted(44)));

    uploaded.tables = own_tables(&scene).with_materials(MATERIALS);
    let after = GPU.clip(&uploaded.geometry(&scene), &scene.volume).counts();
    assert_eq!(after.skipped_instances, before.skipped_instances + 2);
}

#[test]
fn written_instances_are_clipped_where_they_now_are() {
    let mut scene = Scene::new(Topology::Triangles, 60, 0);
    let mut uploaded = scene.upload(&GPU);
    scene.instances[2].matrix = Mat4::IDENTITY;
    (uploaded.tables.write(&GPU.queue, 2, &scene.instances[2..3])).unwrap();
    let expected = clip(Backend::Cpu, &scene.input(), &scene.volume);
    assert_same(
        &scene.input(),
        &GPU.clip(&uploaded.prepared(&scene), &scene.volume),
        &expected,
        "moved",
    );
    assert!(
        uploaded
            .tables
            .write(&GPU.queue, 59, &scene.instances[..2])
            .is_err()
    );
}

#[test]
fn tables_that_do_not_suit_are_named() {
    let mut scene = Scene::new(Topology::Lines, 30, 0);
    let mut uploaded = scene.upload(&GPU);
    let room = Capacity::estimate(&uploaded.geometry(&scene));
    let record = |uploaded: &super::OnDevice, scene: &Scene, room| {
        let output = Output::new(&GPU.device, room).unwrap();
        GPU.submit(|encoder| {
            GPU.pass
                .record(encoder, &uploaded.prepared(scene), &scene.volume, &output)
        })?;
        output.read_counters()
    };
    assert_eq!(
        record(&uploaded, &scene, Capacity::new(Topology::Lines, 999)),
        Err(Error::SceneMismatch)
    );

    let (meshes, instances) = (GPU.upload(&scene.meshes), GPU.upload(&scene.instances));
    uploaded.tables =
        SceneTables::from_buffers(&meshes, 10, &instances, 31).with_materials(MATERIALS);
    let too_many = record(&uploaded, &scene, room);
    assert!(matches!(
        too_many,
        Err(Error::BufferTooSmall {
            buffer: "instance",
            ..
        })
    ));

    scene.meshes.swap(1, 2);
    uploaded.tables = own_tables(&scene).with_materials(MATERIALS);
    assert_eq!(
        record(&uploaded, &scene, room),
        Err(Error::PreparedMismatch)
    );
}
