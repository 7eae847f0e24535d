//! A slicer's project: its modifiers and negative parts are no solids, and G-code is no model.

use clipspace::mesh::Format::ThreeMf;
use clipspace::mesh::Loaded;

use crate::samples::cube;
use crate::support::*;
use crate::three_mf::{ROOT, zipped};

const BAMBU: &str = "Metadata/model_settings.config";
const PRUSA: &str = "Metadata/Slic3r_PE_model.config";

/// A mesh of cubes with these sizes, all from the origin.
fn cubes(sizes: &[f64]) -> String {
    let (mut vertices, mut triangles) = (String::new(), String::new());
    for (first, &size) in (0..).step_by(8).zip(sizes) {
        let mesh = cube([0.0; 3], size);
        for [x, y, z] in mesh.positions {
            vertices += &format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
        }
        for [a, b, c] in mesh.triangles.iter().map(|face| face.map(|at| first + at)) {
            triangles += &format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
        }
    }
    format!("<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>")
}

fn assembly(id: u32, components: &[u32]) -> String {
    let each = |id| format!(r#"<component objectid="{id}"/>"#);
    let components: String = components.iter().map(each).collect();
    format!(r#"<object id="{id}"><components>{components}</components></object>"#)
}

fn project(objects: &str, items: &[u32], others: &[(&str, &str)]) -> Vec<u8> {
    let item = |id| format!(r#"<item objectid="{id}"/>"#);
    let items: String = items.iter().map(item).collect();
    let root = format!("<model><resources>{objects}</resources><build>{items}</build></model>");
    let parts = others.iter().copied().chain([(ROOT, &*root)]);
    zipped(&Vec::from_iter(
        parts.map(|(name, text)| (name, text.as_bytes())),
    ))
}

/// Asserts that only `count` cubes of size 10 are left, and that the warnings have the `words`.
#[track_caller]
fn assert_solids(file: Vec<u8>, count: f64, words: &[&str]) {
    let Loaded {
        model, warnings, ..
    } = parse(ThreeMf, file);
    assert_near(volume(&model), 1000.0 * count, 1e-12);
    assert_eq!(model.bounds(), Some([[0.0; 3], [10.0; 3]]));
    assert_mentions(warnings.join("\n"), words);
}

#[test]
fn helpers_are_left_out_and_named() {
    for (bambu, prusa, words) in [
        ("modifier_part", "ParameterModifier", "1 modifier"),
        ("negative_part", "NegativeVolume", "not subtracted"),
        ("support_blocker", "SupportBlocker", "1 support blocker"),
        ("support_enforcer", "SupportEnforcer", "1 support enforcer"),
    ] {
        let (name, words) = (r#"<metadata key="name" value="Slab"/>"#, [words, "`Slab`"]);
        let (large, small) = (cubes(&[20.0]), cubes(&[10.0]));
        let objects = format!(r#"<object id="1">{large}</object><object id="2">{small}</object>"#);
        let settings = format!(
            r#"<config><object id="3"><part id="1" subtype="{bambu}">{name}</part>
            <part id="2" subtype="normal_part"/></object></config>"#
        );
        let objects = objects + &assembly(3, &[1, 2]);
        assert_solids(project(&objects, &[3], &[(BAMBU, &settings)]), 1.0, &words);

        // PrusaSlicer has one mesh for all parts, and a further instance is an object that wraps it.
        let settings = format!(
            r#"<config><object id="1"><volume firstid="0" lastid="11">{name}
            <metadata key="volume_type" value="{prusa}"/></volume><volume firstid="12" lastid="23">
            <metadata key="volume_type" value="ModelPart"/></volume></object></config>"#
        );
        let objects = format!(r#"<object id="1">{}</object>"#, cubes(&[20.0, 10.0]));
        let objects = objects + &assembly(2, &[1]);
        assert_solids(
            project(&objects, &[2, 1], &[(PRUSA, &settings)]),
            2.0,
            &words,
        );
    }
}

#[test]
fn a_helper_may_share_its_mesh_with_a_solid() {
    let objects = format!(r#"<object id="1">{}</object>"#, cubes(&[10.0])) + &assembly(2, &[1, 1]);
    let settings = r#"<config><object id="2"><part id="1" subtype="normal_part"/>
        <part id="1" subtype="modifier_part"/></object></config>"#;
    assert_solids(
        project(&objects, &[2], &[(BAMBU, settings)]),
        1.0,
        &["modifier"],
    );
}

#[test]
fn a_helper_is_known_with_no_settings_from_its_type_or_from_cura() {
    let (large, small) = (cubes(&[20.0]), cubes(&[10.0]));
    let setting = |value| {
        format!(
            r#"<metadatagroup><metadata name="cura:infill_mesh">{value}</metadata></metadatagroup>"#
        )
    };
    let solid = format!(r#"<object id="2">{}{small}</object>"#, setting("False"));
    let objects = format!(
        r#"<object id="1">{}{large}</object>{solid}"#,
        setting("True")
    );
    assert_solids(project(&objects, &[1, 2], &[]), 1.0, &["1 modifier"]);
    let objects = format!(r#"<object id="1" type="other">{large}</object>{solid}"#);
    assert_solids(
        project(&(objects + &assembly(3, &[1, 2])), &[3], &[]),
        1.0,
        &["1 modifier"],
    );
}

#[test]
fn a_file_with_only_g_code_says_so() {
    let (gcode, empty) = ([("Metadata/plate_1.gcode", "G28")], r#"<object id="1"/>"#);
    for file in [
        project("", &[], &gcode),
        project("", &[1], &gcode),
        project(empty, &[1], &gcode),
        zipped(&[(gcode[0].0, b"G28")]),
    ] {
        assert_refused(ThreeMf, file, &["only G-code", "export the model"]);
    }
    let object = format!(r#"<object id="1">{}</object>"#, cubes(&[10.0]));
    assert_solids(
        project(&object, &[1], &gcode),
        1.0,
        &["left out on reading: G-code"],
    );
}
