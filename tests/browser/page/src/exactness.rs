//! Both paths against the exact reference.

use clipspace::camera::LookAt;
use clipspace::glam::DVec3;
use clipspace::mesh::{self, Format, ReadOptions};
use clipspace::section::{Cutter, Region, Side};
use clipspace::{Backend, Clipped, Clipper, Counts, Input, Volume, check};

use crate::passed;
use clipspace::families::{FAMILIES, ROUNDS};

type Clippers = [(Backend, Clipper)];

/// Gives the counts of the first clipper.
async fn assert_exact(
    clippers: &mut Clippers,
    input: &Input<'_>,
    volume: &Volume,
    what: &str,
) -> Counts {
    let mut first = None;
    for (backend, clipper) in clippers {
        let clipped = clipper.clip_async(input, volume).await.unwrap();
        let mismatches = check(input, volume, &clipped);
        assert_eq!(
            mismatches.first(),
            None,
            "{what}, {backend}, {:?}",
            input.topology()
        );
        let first: &Clipped = first.get_or_insert_with(|| clipped.clone());
        let bytes = |of: &Clipped| format!("{:?}", (of.indices(), of.new_vertices()));
        assert!(
            bytes(first) == bytes(&clipped),
            "{what}: {backend} has other bytes"
        );
    }
    first.unwrap().counts()
}

fn summary(counts: Counts) -> String {
    format!(
        "{} primitives, {} cut, {} pieces and {} vertices in integers",
        counts.accepted + counts.rejected + counts.cut + counts.skipped,
        counts.cut,
        counts.exact_pieces,
        counts.exact_vertices
    )
}

pub async fn hard_families(clippers: &mut Clippers) {
    for family in FAMILIES {
        let mut counts = Counts::default();
        for round in 0..ROUNDS {
            let case = family.case(1, round);
            for setting in case.settings() {
                let what = format!("{}, round {round}", family.name);
                counts += assert_exact(clippers, &setting.input(), &case.volume(), &what).await;
            }
        }
        passed(&format!("{}: {}", family.name, summary(counts)));
    }
}

/// Reads a model, clips it to the view of a camera among its parts, and cuts it in two.
pub async fn model(clippers: &mut Clippers, name: &str, bytes: &[u8]) {
    let format = Format::from_path(name).unwrap();
    let model = mesh::read_bytes(bytes, format, &ReadOptions::new())
        .unwrap()
        .model;
    let [low, high] = model.bounds().unwrap().map(DVec3::from);
    let (middle, size) = (low.midpoint(high), low.distance(high));
    let eye = middle + size * DVec3::new(0.1, 0.15, 0.3);
    let camera = LookAt::new(eye, middle, DVec3::Y).with_near_and_far(0.2 * size, 0.5 * size);
    let camera = camera.camera().unwrap();

    let mut counts = Counts::default();
    for mesh in &model.meshes {
        let positions: Vec<_> = (mesh.positions.iter())
            .map(|position| position.map(|x| x as f32))
            .collect();
        let input = Input::triangles(&positions)
            .with_indices(mesh.triangles.as_flattened())
            .with_matrix(camera.clip_matrix());
        counts += assert_exact(clippers, &input, &camera.volume(), name).await;
    }
    assert!(counts.cut > 0, "{name}: the camera misses it");

    let region = Region::new()
        .with_plane([1.0, 0.0, 0.0, -middle.x])
        .unwrap();
    let cut = Cutter::new(Backend::Cpu)
        .unwrap()
        .cut(&model, &region)
        .unwrap();
    let halves = [Side::Inside, Side::Outside].map(|side| cut.model(side).area());
    assert!(halves.iter().all(|&area| area > 0.0), "{name}");
    assert!(
        ((halves[0] + halves[1]) / model.area() - 1.0).abs() < 1e-6,
        "{name}"
    );
    passed(&format!("{name}: {}", summary(counts)));
}
