//! Feature ids and their schema outlast a cut, and a move to another folder.

use clipspace::Backend;
use clipspace::mesh::Format::Gltf;
use clipspace::mesh::Model;
use clipspace::section::{Cutter, Region, Side};
use serde_json::{Value, json};

use crate::gltf_read::{file_of, primitive};
use crate::support::*;

fn written(model: &Model) -> Value {
    serde_json::from_slice(&convert(model, Gltf).0).unwrap()
}

#[test]
fn implicit_ids_name_the_same_rows_after_a_cut() {
    let current = |ids| json!({"EXT_mesh_features": {"featureIds": [ids]}});
    let older =
        |ids| json!({"EXT_feature_metadata": {"featureIdAttributes": [{"featureIds": ids}]}});
    for (given, expected, rows) in [
        (
            current(json!({"featureCount": 4, "propertyTable": 0})),
            current(json!({"featureCount": 4, "propertyTable": 0, "attribute": 0})),
            [2.0, 3.0],
        ),
        (
            older(json!({"constant": 5, "divisor": 3})),
            older(json!({"attribute": "_FEATURE_ID_0"})),
            [5.0, 6.0],
        ),
    ] {
        let mut file = file_of(&[0.0, 1.0, 2.0, 3.0].map(|x| [x, 0.0, 0.0]));
        let own = primitive(&mut file);
        (own["mode"], own["extensions"]) = (json!(0), given);
        let model = whole(Gltf, file.to_string()).model;
        let region = Region::new().with_plane([1.0, 0.0, 0.0, -1.5]).unwrap();
        let mut cutter = Cutter::new(Backend::Cpu).unwrap();
        let mut kept = written(&cutter.cut(&model, &region).unwrap().model(Side::Inside));
        assert_eq!(primitive(&mut kept)["extensions"], expected);
        let ids = &parse(Gltf, kept.to_string()).model.meshes[0].vertex_properties[0];
        assert_eq!(ids.name, "_FEATURE_ID_0");
        assert_eq!([0, 1].map(|row| ids.get(row, 0).unwrap()), rows);
    }
}

#[test]
fn a_schema_in_another_file_is_embedded_unless_it_is_out_of_reach() {
    let (folder, schema) = (Folder::new(), json!({"id": "s", "classes": {"c": {}}}));
    folder.put("model/my schema.json", schema.to_string());
    folder.put("private.json", schema.to_string());
    let convert = |uri: &str| {
        let mut file = file_of(&[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
        file["extensions"] = json!({"EXT_structural_metadata": {"schemaUri": uri}});
        let loaded = read(folder.put("model/a.gltf", file.to_string()));
        let extension = written(&loaded.model)["extensions"]["EXT_structural_metadata"].take();
        (extension, loaded.warnings.join("\n"))
    };
    assert_eq!(
        convert("my%20schema.json"),
        (json!({"schema": schema}), String::new())
    );
    for (uri, cause) in [("gone.json", "not found"), ("../private.json", "outside")] {
        let (extension, warnings) = convert(uri);
        assert_eq!(extension, json!({"schemaUri": uri}));
        assert_mentions(warnings, &["schema", cause]);
    }
}
