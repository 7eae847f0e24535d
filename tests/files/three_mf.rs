//! Reading and writing 3MF: parts, components, properties, and faults.

use std::io::{Cursor, Read, Write};

use clipspace::mesh::Format::{Glb, ThreeMf};
use clipspace::mesh::{self, ReadOptions, Unit, Wrap};

use crate::samples::{png, scene};
use crate::support::*;

pub const ROOT: &str = "3D/3dmodel.model";
const FACES: [&str; 4] = [
    r#"v1="0" v2="2" v3="1""#,
    r#"v1="0" v2="1" v3="3""#,
    r#"v1="1" v2="2" v3="3""#,
    r#"v1="2" v2="0" v3="3""#,
];

pub fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        zip.start_file(*name, zip::write::SimpleFileOptions::DEFAULT)
            .unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn xml(start: &str, resources: &str, build: &str) -> String {
    let production = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
    format!(
        "<model xmlns:p=\"{production}\" {start}\n<resources>{resources}</resources>\n<build{build}</build></model>"
    )
}

fn file(resources: &str) -> Vec<u8> {
    zipped(&[(
        ROOT,
        xml(">", resources, r#"><item objectid="1"/>"#).as_bytes(),
    )])
}

/// A tetrahedron of volume 1, with more attributes on its object and on each face.
fn solid(object: &str, faces: [&str; 4]) -> String {
    let corners = [[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]];
    let corners = corners.map(|[x, y, z]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#));
    let faces = [0, 1, 2, 3].map(|at| format!("<triangle {} {}/>", FACES[at], faces[at]));
    let (corners, faces) = (corners.concat(), faces.concat());
    format!(
        "<object {object}><mesh><vertices>{corners}</vertices><triangles>{faces}</triangles></mesh></object>"
    )
}

pub fn model_text(bytes: Vec<u8>) -> String {
    let (mut zip, mut text) = (
        zip::ZipArchive::new(Cursor::new(bytes)).unwrap(),
        String::new(),
    );
    zip.by_name(ROOT)
        .unwrap()
        .read_to_string(&mut text)
        .unwrap();
    text
}

#[test]
fn a_slicers_project_is_read_from_its_parts_with_its_names() {
    let uuid = "00000001-61cb-4c03-9d28-80fed5dfa1dc";
    let component = |x| {
        format!(
            r#"<component p:path="/3D/Objects/My%20part.model" objectid="1" transform="1 0 0 0 1 0 0 0 1 {x} 0 0"/>"#
        )
    };
    let root = xml(
        r#"unit="inch" requiredextensions="p"><metadata name="Title">A &amp; B</metadata>"#,
        &format!(
            r#"<object id="2" p:UUID="{uuid}"><components>{}{}</components></object>"#,
            component(0),
            component(5)
        ),
        r#" p:UUID="2c7c17d8-22b5-4d84-8835-1976022ea369"><item objectid="2" partnumber="A-17" transform="0 1 0 -1 0 0 0 0 1 10 20 30"/>"#,
    );
    let part = xml(
        r#"unit="inch">"#,
        &solid(r#"id="1""#, ["", r#"paint_color="8""#, "", ""]),
        ">",
    );
    let relations = br#"<Relationships><Relationship Target="/3D/Main.model" Type="http://x/3dmodel"/></Relationships>"#;
    let names = br#"<config><object id="2"><metadata key="name" value="pair"/><part id="1"><metadata key="name" value="peg"/></part></object></config>"#;
    let loaded = whole(
        ThreeMf,
        zipped(&[
            ("_rels/.rels", relations),
            ("3D/main.model", root.as_bytes()),
            ("3D/Objects/My part.model", part.as_bytes()),
            ("Metadata/model_settings.config", names),
        ]),
    );
    assert_mentions(&loaded.warnings[0], &["settings", "`paint_color`"]);
    let written = convert(&loaded.model, ThreeMf).0;
    for model in [loaded.model, whole(ThreeMf, &written).model] {
        assert_eq!(
            Vec::from_iter(model.objects.iter().map(|o| &*o.name)),
            ["pair", "peg", "peg"]
        );
        assert_eq!((model.unit, model.shapes().len()), (Some(Unit::Inch), 1));
        assert_eq!(
            model.bounds(),
            Some([[8.0, 20.0, 30.0], [10.0, 26.0, 33.0]])
        );
        assert_eq!(model.metadata.entries, [("Title".into(), "A & B".into())]);
        assert_eq!(
            model.objects[0].metadata.as_ref().unwrap().entries[0].1,
            "A-17"
        );
    }
    let text = model_text(written);
    assert_eq!(
        (text.matches("p:UUID").count(), text.matches(uuid).count()),
        (6, 1)
    );
}

#[test]
fn materials_colours_and_textures_come_back_on_a_closed_solid() {
    let groups = r##"<basematerials id="5"><base name="PLA" displaycolor="#FF000080"/></basematerials>
        <m:colorgroup id="6"><m:color color="#00FF00"/><m:color color="#0000ffFF"/></m:colorgroup>
        <m:texture2d id="7" path="/3D/Textures/wood.png" tilestyleu="mirror"/>
        <m:texture2dgroup id="8" texid="7"><m:tex2coord u="0" v="0.25"/><m:tex2coord u="1" v="1"/></m:texture2dgroup>"##;
    for second in [r#"pid="6" p1="1""#, r#"pid="6" p1="1" p2="0" p3="0""#] {
        let faces = [
            "",
            r#"pid="6" p1="0""#,
            second,
            r#"pid="8" p1="0" p2="1" p3="1""#,
        ];
        let root = xml(
            ">",
            &(groups.to_owned() + &solid(r#"id="1" pid="5" pindex="0""#, faces)),
            r#"><item objectid="1"/>"#,
        );
        let loaded = whole(
            ThreeMf,
            zipped(&[(ROOT, root.as_bytes()), ("3D/Textures/wood.png", &png(3))]),
        );
        let (written, warnings) = convert(&loaded.model, ThreeMf);
        assert_eq!((loaded.warnings, warnings), (Vec::new(), Vec::new()));
        assert_eq!(whole(ThreeMf, &written).model, loaded.model);

        let model = parse(ThreeMf, &written).model;
        let ([plastic, wood], [_, colored, textured]) = (&model.materials[..], &model.meshes[..])
        else {
            panic!("{model:?}")
        };
        assert_eq!(
            (&*plastic.name, plastic.base_color),
            ("PLA", [1.0, 0.0, 0.0, 128.0 / 255.0])
        );
        assert_eq!(
            wood.base_color_texture.as_ref().unwrap().wrap,
            [Wrap::Mirror, Wrap::Repeat]
        );
        assert_eq!(
            colored.colors[colored.triangles[1][0] as usize],
            [0.0, 0.0, 1.0, 1.0]
        );
        assert_eq!(textured.uvs[textured.triangles[0][0] as usize], [0.0, 0.75]);
        assert_eq!(model_text(written).matches("<vertex ").count(), 4);
    }
}

#[test]
fn a_model_of_another_format_keeps_its_triangles_names_and_materials() {
    let back = parse(
        ThreeMf,
        convert(&parse(Glb, convert(&scene(), Glb).0).model, ThreeMf).0,
    )
    .model;
    assert_eq!(
        (soup(&back), names(&back)),
        (soup(&scene()), names(&scene()))
    );
    assert_eq!(back.materials[1].name, "glass");
    assert_near(back.materials[1].base_color[0].into(), 0.25, 0.01);
}

#[test]
fn a_missing_index_of_a_layer_is_zero() {
    for (indices, green) in [("1", 1.0), ("0 1", 0.0), ("0 0 1", 1.0)] {
        let groups = format!(
            r##"<m:colorgroup id="3"><m:color color="#00FF00"/><m:color color="#000000"/></m:colorgroup>
            <m:multiproperties id="4" pids="2 3"><m:multi pindices="{indices}"/></m:multiproperties>"##
        );
        let object = solid(r#"id="1" pid="4" pindex="0""#, [""; 4]);
        let model = parse(ThreeMf, file(&(groups + &object))).model;
        assert_eq!(model.materials[0].base_color, [0.0, green, 0.0, 1.0]);
    }
}

#[test]
fn faults_are_named_with_their_part_and_line() {
    let good = solid(r#"id="1""#, [""; 4]);
    for (old, new, cause) in [
        (
            r#"v3="3""#,
            r#"v3="4""#,
            "vertex 4 is used, but the mesh has 4",
        ),
        (
            r#"y="2""#,
            r#"y="2,5""#,
            "the `y` of a `vertex` cannot be `2,5`",
        ),
        (r#" z="3""#, "", "a `vertex` has no `z`"),
        ("</mesh>", "", "not valid XML"),
    ] {
        assert_refused(
            ThreeMf,
            file(&good.replace(old, new)),
            &["3dmodel.model`, line 2", cause],
        );
    }
    assert_refused(ThreeMf, file(""), &["item 1", "object 1 is used"]);
    let holds = |attributes| {
        file(&format!(
            r#"<object id="1"><components><component {attributes}/></components></object>"#
        ))
    };
    assert_refused(ThreeMf, holds(r#"objectid="1""#), &["cycle"]);
    assert_refused(
        ThreeMf,
        holds(r#"objectid="1" p:path="/3D/gone.model""#),
        &["gone.model", "not found"],
    );
    assert_refused(
        ThreeMf,
        holds(r#"objectid="1" transform="1 0""#),
        &["12 numbers"],
    );
    let beams = xml(r#"xmlns:b="urn:beams" requiredextensions="b">"#, "", ">");
    assert_refused(
        ThreeMf,
        zipped(&[(ROOT, beams.as_bytes())]),
        &["`urn:beams` is not supported"],
    );
    assert_refused(ThreeMf, zipped(&[("a.txt", b"")]), &["no 3MF model"]);
    assert_refused(ThreeMf, &file(&good)[..200], &["ZIP"]);
}

#[test]
fn a_small_file_cannot_ask_for_any_amount_of_memory() {
    let level = |id: u32| {
        let component = format!(r#"<component objectid="{}"/>"#, id + 1);
        format!(
            r#"<object id="{id}"><components>{}</components></object>"#,
            component.repeat(2)
        )
    };
    let doubling = (1..60).map(level).collect::<String>() + &solid(r#"id="60""#, [""; 4]);
    let options = ReadOptions::new()
        .with_flattening(false)
        .with_memory_limit(1 << 20);
    for resources in [doubling, " ".repeat(2 << 20)] {
        let error = mesh::read_bytes(&file(&resources), ThreeMf, &options).unwrap_err();
        assert_mentions(error, &["memory limit of 1 MiB"]);
    }
}
