//! `clipspace info`.

#![cfg(feature = "cli")]

use std::fs::File;
use std::process::Command;

use serde_json::{Value, json};

use crate::objects::assembly;
use crate::samples::cube;
use crate::support::*;

fn info(folder: &Folder, arguments: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_clipspace"));
    command
        .current_dir(folder.path(""))
        .arg("info")
        .args(arguments);
    let output = command
        .stdin(File::open(folder.path("a.glb")).unwrap())
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn each_object_is_listed_with_its_measures() {
    let (folder, mut model) = (Folder::new(), assembly());
    let mut open = cube([0.0, -1.0, -2.0], 1.0);
    open.triangles.pop();
    open.vertex_properties = vec![clipspace::mesh::Property::new("class", 1, &[1u8; 8])];
    model.meshes.push(open);
    folder.write("a.glb", &model);

    let found: Value = serde_json::from_str(&info(&folder, &["-", "--json"])).unwrap();
    for (pointer, expected) in [
        ("/format", json!("glb")),
        ("/unit", json!("m")),
        ("/bounds", json!(model.bounds())),
        ("/triangles", json!(47)),
        ("/closed", json!(false)),
        ("/properties/0/type", json!("u8")),
        ("/objects/2/parents", json!(["frame"])),
        ("/objects/2/closed", json!(true)),
        ("/objects/3/area", json!(5.5)),
        ("/objects/3/volume", json!(null)),
    ] {
        assert_eq!(found.pointer(pointer), Some(&expected), "{pointer}");
    }
    let lines = [
        "z -2 to 0.625\n",
        "class (u8)",
        "4, of which 3 closed; 3 are instances of 1 shape\n",
        "frame / bolt         12   2.5    0.25  yes\n",
        "no: 3 open edges",
    ];
    assert_mentions(info(&folder, &["a.glb"]), &lines);
}

#[cfg(target_os = "linux")]
#[test]
fn a_system_with_too_little_memory_gives_an_error_and_no_abort() {
    let folder = Folder::new();
    let header = "ply\nformat binary_little_endian 1.0\nelement vertex 100000000\n\
                  property uchar x\nproperty uchar y\nend_header\n";
    let file = File::options()
        .append(true)
        .open(folder.put("a.ply", header));
    file.unwrap().set_len(300_000_000).unwrap();
    let output = Command::new("sh")
        .args([
            "-c",
            r#"ulimit -v 1000000; exec "$0" info "$1""#,
            env!("CARGO_BIN_EXE_clipspace"),
        ])
        .arg(folder.path("a.ply"))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(
        String::from_utf8_lossy(&output.stderr),
        &["error: ", "memory"],
    );
}
