//! What each flag does.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use clipspace::mesh::{self, Format, Material, Model};

use super::Folder;
use crate::checks::{assert_near, leak, triangles, volume};
use crate::shapes;

#[test]
fn with_no_region_the_file_is_converted() {
    let folder = Folder::with(shapes::ell());
    let mut from = "in.obj";
    for to in ["a.STL", "b.ply", "c.gltf", "d.Glb", "e.obj"] {
        let printed = folder.clip(&format!("{from} -o {to}"));
        assert_eq!(
            printed.summary,
            "28 triangles in, 28 out; cap area 0; 0 open chains"
        );
        assert!(triangles(&folder.model(to)).eq(triangles(&shapes::ell().into())));
        from = to;
    }
}

#[test]
fn a_box_and_planes_make_one_region() {
    let folder = Folder::with(shapes::cube());
    let region = "--box -1,-1,.5,.5,2,2 --plane 0,1,0,-.25 --plane=0,-1,0,.75 --cap";
    folder.clip(&format!("in.obj -o inside.stl {region}"));
    folder.assert_solid("inside.stl", 0.125);
    folder.clip(&format!("in.obj -o outside.stl --keep outside {region}"));
    folder.assert_solid("outside.stl", 0.875);
}

#[test]
fn camera_flags_cut_to_the_frustum() {
    let folder = Folder::with(shapes::cuboid([-9.0; 3], [9.0; 3]));
    let camera = "--eye 0,0,0 --target 0,0,-1 --near 1 --far 2 --cap";
    folder.clip(&format!("in.obj -o out.obj {camera} --fov 90"));
    folder.assert_solid("out.obj", 28.0 / 3.0);
    folder.clip(&format!(
        "in.obj -o out.obj {camera} --ortho 2 --aspect 3 --plane 1,0,0,0"
    ));
    folder.assert_solid("out.obj", 6.0);
}

#[test]
fn both_sides_are_named_objects_that_meet_bit_for_bit() {
    let mut torus = shapes::torus();
    torus.name = "ring".into();
    let folder = Folder::with(torus);
    let flags = "--keep both --plane .3,-.7,.2,.1";
    for name in ["out.obj", "out.glb"] {
        folder.clip(&format!("in.obj -o {name} {flags}"));
        assert_eq!(leak(&folder.model(name)), None);
        folder.clip(&format!("in.obj -o {name} {flags} --cap"));
        let meshes = folder.model(name).meshes;
        assert!(
            meshes
                .iter()
                .map(|m| &m.name)
                .eq(["ring_inside", "ring_outside"])
        );
        assert!(meshes.into_iter().all(|mesh| leak(&mesh.into()).is_none()));
    }
}

#[test]
fn the_output_may_be_cut_again_and_in_place() {
    let folder = Folder::with(shapes::bored_prism());
    folder.clip("in.obj -o part.stl --plane 0,0,-1,1 --cap");
    for (plane, left) in [("0,0,-1,1", 40.0), ("1,-1,0,0", 20.0), ("1,1,0,-8", 10.0)] {
        folder.clip(&format!("part.stl -o part.stl --plane {plane} --cap"));
        folder.assert_solid("part.stl", left);
    }
}

#[test]
fn a_plane_in_a_face_that_f32_has_moved_leaves_no_sliver() {
    let folder = Folder::with(shapes::cuboid([0.0; 3], [10.0, 10.0, 25.4]));
    folder.clip("in.obj -o in.stl");
    for keep in [
        "-o out.obj --plane 0,0,-1,25.4",
        "-o out.obj --plane 0,0,1,-25.4 --keep outside",
    ] {
        assert!(
            folder
                .clip(&format!("in.stl {keep} --cap"))
                .summary
                .contains("12 out")
        );
    }
    let printed = folder.clip("in.stl -o out.obj --plane 0,0,-1,25.39 --tolerance .02 --cap");
    assert!(printed.summary.contains("12 out"));
}

#[test]
fn names_materials_lines_and_points_survive() {
    let mut model = Model::from(shapes::cube());
    model.materials.push(Material::default());
    model.materials[0].name = "brass".into();
    let mesh = &mut model.meshes[0];
    (mesh.name, mesh.material) = ("block".into(), Some(0));
    mesh.positions.extend([[2.0, 0.0, 0.0], [2.0, 0.0, 1.0]]);
    (mesh.lines, mesh.points) = (vec![[8, 9]], vec![8, 9]);
    let folder = Folder::with(model);
    let printed = folder.clip("in.obj -o out.glb --plane 0,0,-1,.25");
    assert!(
        printed
            .summary
            .contains("; 1 line in, 1 out; 2 points in, 1 out;")
    );
    let model = folder.model("out.glb");
    assert_eq!(model.materials[0].name, "brass");
    assert!(
        model
            .meshes
            .iter()
            .all(|m| m.name == "block" && m.material == Some(0))
    );
    assert_eq!(model.bounds(), Some([[0.0; 3], [2.0, 1.0, 0.25]]));
}

#[test]
fn stats_hold_counts_areas_and_times() {
    let folder = Folder::with(shapes::cube());
    folder
        .clip("in.obj -o out.stl --plane 0,0,-1,.25 --cap --stats stats.json --backend reference");
    let stats = folder.json("stats.json");
    // No back end has a part in the cut of a model.
    assert_eq!(stats["backend"], "cpu");
    let number = |name: &str| stats[name].as_f64().unwrap();
    let counts = ["triangles_in", "triangles_out", "cap_area", "open_chains"];
    assert_eq!(counts.map(number), [12.0, 20.0, 1.0, 0.0]);
    assert!(
        ["read_ms", "clip_ms", "write_ms"]
            .iter()
            .all(|&time| number(time) > 0.0)
    );
}

#[test]
fn stats_hold_the_perimeter_and_the_centroid() {
    // Three squares by three, less the one at (1, 1) and the one at (2, 2).
    let (thirds, tall) = ([0.0, 1.0, 2.0, 3.0], [0.0, 1.0]);
    let solid = shapes::cells([&thirds, &thirds, &tall], |[x, y, _]| x != y || x == 0);
    let folder = Folder::with(solid);
    let assert_measures = |of: &serde_json::Value, prefix: &str| {
        let field = |name: &str| of[format!("{prefix}{name}")].clone();
        let centroid: [f64; 3] = serde_json::from_value(field("centroid")).unwrap();
        let errors = [0, 1, 2].map(|axis| centroid[axis] - [9.5 / 7.0, 9.5 / 7.0, 0.25][axis]);
        assert!(errors.iter().all(|error| error.abs() < 1e-12), "{of}");
        assert_eq!([field("area"), field("perimeter")], [7.0, 16.0]);
    };
    folder.clip("in.obj -o out.svg --plane z<0.25 --stats stats.json");
    let stats = folder.json("stats.json");
    assert_measures(&stats, "section_");
    assert_measures(&stats["objects"][0], "section_");
    folder.run("slice in.obj -o out.svg --at 0.25,5 --stats stats.json");
    let stats = folder.json("stats.json");
    assert_measures(&stats["slices"][0], "");
    assert!(stats["slices"][1]["centroid"].is_null());
}

#[test]
fn the_default_back_end_needs_no_gpu() {
    let folder = Folder::with(shapes::cube());
    let succeeds = |flags: &str| {
        let mut command = folder.command(&format!("in.obj -o out.stl --plane 1,0,0,-.5 {flags}"));
        let output = command.env("WGPU_ADAPTER_NAME", "no such adapter").output();
        output.unwrap().status.success()
    };
    assert!(!succeeds("--backend gpu") && !folder.path("out.stl").exists());
    assert!(succeeds(""));
}

#[cfg(unix)]
#[test]
fn a_model_on_standard_output_is_not_mixed_with_the_summary() {
    let folder = Folder::with(shapes::cube());
    let output = folder.output("in.obj -o /dev/stdout --format ply --encoding text");
    let loaded = mesh::read_bytes(&output.stdout, Format::Ply, &Default::default()).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    assert_near(volume(&loaded.model), 1.0);
    assert!(
        String::from_utf8(output.stderr)
            .unwrap()
            .contains("12 triangles in")
    );
}

#[cfg(unix)]
#[test]
fn a_long_job_shows_progress() {
    // The output is more than a pipe holds, so the job lasts until it is read.
    let folder = Folder::with(shapes::grid(100));
    let mut command = folder.command("in.obj -o /dev/stdout --format stl");
    let mut job = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(job.stderr.take().unwrap()).lines();
    assert!(
        lines
            .take(10)
            .any(|line| line.unwrap().ends_with(" s] writing /dev/stdout"))
    );
    assert!(job.wait_with_output().unwrap().status.success());
}

#[test]
fn objects_can_be_left_out() {
    let folder = Folder::with(shapes::ell());
    let triangle = |name, z| format!("o {name}\nv 0 0 {z}\nv 1 0 {z}\nv 0 1 {z}\nf -3 -2 -1\n");
    let three = [("roof", 2), ("wall_a", 1), ("wall_b", 0)].map(|(name, z)| triangle(name, z));
    std::fs::write(folder.path("three.obj"), three.concat()).unwrap();
    for (flags, names) in [
        ("--hide Roof", &["wall_a", "wall_b"][..]),
        ("--only wall* --hide #3", &["wall_a"]),
    ] {
        folder.clip(&format!("three.obj -o some.glb {flags}"));
        let model = folder.model("some.glb");
        assert!(model.objects.iter().map(|object| &object.name).eq(names));
    }
    folder.assert_refused("clip three.obj -o x.stl --hide door", "no object is called");
    folder.assert_refused("clip three.obj -o x.stl --only #0", "numbered from 1");
}
