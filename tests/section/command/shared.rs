//! Real and reported models, with their right sections.

use super::Folder;
use crate::shapes;

#[test]
#[ignore = "needs ../shared"]
fn the_shared_faults_have_their_right_sections() {
    let folder = Folder::with(shapes::cube());
    for (name, height, area, allowed, objects) in [
        ("2CylinderEngine.glb", 0.0, 56_671.0, 0.02, None),
        ("walls.obj", 1.2, 1.88, 1e-6, Some(3)),
        ("overlap.stl", 1.0, 7.0, 1e-6, Some(1)),
        ("abut_12.3.glb", 1.2, 2.775, 1e-5, Some(4)),
        ("insideout.obj", 1.2, 1.08, 1e-6, Some(2)),
        ("tj_rot6.obj", 2.72, 119.277, 1e-5, Some(1)),
        ("cracked.stl", 7.0, 400.0, 1e-4, Some(1)),
        ("hollow_hole.stl", 0.73, 116.0, 0.01, Some(1)),
        ("twosided.obj", 1.0, 6.0, 1e-6, Some(1)),
        ("bore_flipped.stl", 0.5, 49.943, 1e-4, Some(1)),
        ("storey.obj", 0.0, 24.0, 1e-6, Some(2)),
        ("slit.obj", 2.0, 2499.92, 1e-9, Some(1)),
    ] {
        let shared = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/faults/sections");
        std::fs::copy(format!("{shared}/{name}"), folder.path(name)).unwrap();
        for line in [
            format!("clip --plane z<{height}"),
            format!("slice --axis z --at {height}"),
        ] {
            folder.run(&format!("{line} {name} -o out.svg --stats stats.json"));
            let stats = folder.json("stats.json");
            let found = stats["section_area"]
                .as_f64()
                .or(stats["slices"][0]["area"].as_f64());
            assert!(
                (found.unwrap() / area - 1.0).abs() <= allowed,
                "{line} {name}: {found:?}"
            );
            assert_eq!(stats["open_chains"], 0, "{line} {name}");
            let counted = stats["objects"].as_array().map(Vec::len);
            assert!(counted.zip(objects).is_none_or(|(a, b)| a == b), "{name}");
        }
    }
}
