//! What passes from glTF to glTF, and compressed files.

use clipspace::mesh::Format::Gltf;
use clipspace::mesh::{self, PropertyKind, ReadOptions};
use serde_json::{Value, json};

use crate::gltf_read::{bytes, data_uri, file_of, floats, primitive, push, slanted, view};
use crate::samples::png;
use crate::support::*;

/// The file that a file is written as, with no warning on the way.
#[track_caller]
fn passed(file: &Value) -> Value {
    let loaded = whole(Gltf, file.to_string());
    let (written, warnings) = convert(&loaded.model, Gltf);
    assert_eq!([loaded.warnings, warnings].concat(), [""; 0]);
    assert_eq!(whole(Gltf, &written).model, loaded.model);
    serde_json::from_slice(&written).unwrap()
}

fn view_bytes(file: &Value, view: &Value) -> Vec<u8> {
    use base64::Engine as _;
    let data = file["buffers"][0]["uri"]
        .as_str()
        .unwrap()
        .split_once(',')
        .unwrap()
        .1;
    let view = &file["bufferViews"][view.as_u64().unwrap() as usize];
    let [start, length] =
        ["byteOffset", "byteLength"].map(|key| view[key].as_u64().unwrap() as usize);
    base64::engine::general_purpose::STANDARD
        .decode(data)
        .unwrap()[start..][..length]
        .to_vec()
}

/// A file with metadata wherever glTF has a place for it.
pub fn annotated() -> Value {
    let mut file = slanted();
    file["asset"] =
        json!({"version": "2.0", "copyright": "Somebody", "extras": {"source": "a site"}});
    file["extras"] = json!([1, 2]);
    file["scenes"] = json!([{"nodes": [0], "name": "site", "extras": {"north": 12.5}}]);
    file["nodes"] = json!([
        {"name": "storey", "children": [1, 2], "extras": {"ifcType": "IfcBuildingStorey"}},
        {"name": "lamp", "mesh": 0, "translation": [1.5, 0.0, 0.0], "extras": {"guid": "G1"}},
        {"extensions": {"KHR_lights_punctual": {"light": 0}}, "translation": [0.0, 3.0, 0.0]},
    ]);
    file["meshes"][0]["extras"] = json!({"shape": "box"});
    file["materials"] = json!([{"extras": {"fire": "B1"}}]);
    let table = json!({"class": "a", "count": 2, "properties": {"height": {"values": view(&mut file, &[7, 8])}}});
    file["extensions"] = json!({
        "KHR_lights_punctual": {"lights": [{"type": "point"}]},
        "EXT_structural_metadata": {"schema": {"id": "s"}, "propertyTables": [table]},
    });
    let (ids, tangents) = (
        bytes(&mut file, &[1, 1, 0], "SCALAR", 3),
        floats(&mut file, &[[1.0, 0.0, 0.0, 1.0]; 3]),
    );
    let own = primitive(&mut file);
    (
        own["attributes"]["_FEATURE_ID_0"],
        own["attributes"]["TANGENT"],
    ) = (ids.into(), tangents.into());
    (own["material"], own["extras"]) = (0.into(), json!("face 4"));
    own["extensions"] = json!({"EXT_mesh_features": {"featureIds": [{"featureCount": 2, "attribute": 0, "propertyTable": 0}]}});
    file
}

#[test]
fn metadata_passes_from_every_place() {
    let (file, written) = (annotated(), passed(&annotated()));
    for pointer in [
        "/asset/copyright",
        "/asset/extras",
        "/extras",
        "/scenes",
        "/nodes",
        "/meshes/0/name",
        "/meshes/0/extras",
        "/meshes/0/primitives/0/extras",
        "/meshes/0/primitives/0/extensions",
        "/materials/0/extras",
        "/extensions/KHR_lights_punctual",
        "/extensions/EXT_structural_metadata/schema",
    ] {
        assert_eq!(written.pointer(pointer), file.pointer(pointer), "{pointer}");
    }
    let table = &written["extensions"]["EXT_structural_metadata"]["propertyTables"][0];
    assert_eq!(
        view_bytes(&written, &table["properties"]["height"]["values"]),
        [7, 8]
    );
    assert_eq!(written["extensionsUsed"].as_array().unwrap().len(), 3);
    let lost = convert(&whole(Gltf, file.to_string()).model, mesh::Format::Obj).1;
    assert_mentions(
        &lost[1],
        &[
            "`_FEATURE_ID_0`",
            "`extras`",
            "`EXT_structural_metadata`",
            "`KHR_lights_punctual`",
        ],
    );
}

#[test]
fn a_tangent_turns_with_its_mesh_and_a_feature_id_is_a_label() {
    let mut file = annotated();
    file["nodes"][1]["matrix"] = json!([0, 2, 0, 0, 2, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1]);
    let model = parse(Gltf, file.to_string()).model;
    let [ids, tangents] = &model.meshes[0].vertex_properties[..] else {
        panic!("{model:?}")
    };
    assert_eq!(
        (ids.kind, ids.bytes()),
        (PropertyKind::Label, &[1, 1, 0][..])
    );
    assert_eq!(
        [0, 1, 2, 3].map(|at| tangents.get(0, at).unwrap()),
        [0.0, 1.0, 0.0, -1.0]
    );
}

#[test]
fn each_texture_keeps_its_own_coordinates() {
    let mut file = slanted();
    for (set, uv) in [[0.25, 0.5], [0.75, 1.0]].into_iter().enumerate() {
        primitive(&mut file)["attributes"][format!("TEXCOORD_{set}")] =
            floats(&mut file, &[uv; 3]).into();
    }
    primitive(&mut file)["material"] = 0.into();
    (file["images"], file["textures"]) =
        (json!([{"uri": data_uri(&png(1))}]), json!([{"source": 0}]));
    let tiled = |scale: f64| json!({"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": {"scale": [scale, scale]}}});
    file["materials"] = json!([{
        "pbrMetallicRoughness": {"baseColorTexture": tiled(2.0)},
        "normalTexture": tiled(8.0),
        "occlusionTexture": {"index": 0},
    }]);
    let model = parse(Gltf, passed(&file).to_string()).model;
    let (mesh, material) = (&model.meshes[0], &model.materials[0]);
    assert_eq!(mesh.uvs[0], [1.5, 2.0]);
    let normal = material.normal_texture.as_ref().unwrap();
    assert_eq!(
        (normal.uv_set, normal.uv_transform.matrix2.x_axis.x),
        (0, 4.0)
    );
    assert_eq!(material.occlusion_texture.as_ref().unwrap().uv_set, 1);
    assert_eq!(
        (
            &*mesh.vertex_properties[0].name,
            mesh.vertex_properties[0].get(0, 0)
        ),
        ("TEXCOORD_1", Some(0.25))
    );
}

#[test]
fn an_image_that_cannot_be_decoded_passes_under_its_extension() {
    let images: [(&str, &[u8]); 2] = [
        ("EXT_texture_webp", b"RIFF\0\0\0\0WEBPVP8 "),
        ("KHR_texture_basisu", b"\xabKTX 20\xbb\r\n"),
    ];
    for ((extension, image), has_fallback) in images.into_iter().zip([true, false]) {
        let mut file = slanted();
        primitive(&mut file)["material"] = 0.into();
        primitive(&mut file)["attributes"]["TEXCOORD_0"] = floats(&mut file, &[[0.0; 2]; 3]).into();
        file["images"] = json!([{"uri": data_uri(image)}, {"uri": data_uri(&png(1))}]);
        file["textures"] = json!([{"source": has_fallback.then_some(1), "extensions": {extension: {"source": 0}}}]);
        file["materials"] = json!([{"emissiveTexture": {"index": 0}}]);
        file["extensionsRequired"] = json!([extension, "VENDOR_texture_unknown"]);
        let written = passed(&file);
        let source = written["textures"][0]["extensions"][extension]["source"]
            .as_u64()
            .unwrap();
        assert_eq!(
            view_bytes(&written, &written["images"][source as usize]["bufferView"]),
            image
        );
        assert_eq!(written["extensionsRequired"].is_null(), has_fallback);
    }
}

#[test]
fn the_animation_of_a_node_passes_unless_the_model_is_flattened() {
    let mut file = slanted();
    let times = floats(&mut file, &[[0.5], [2.0]]);
    file["accessors"][times]["type"] = "SCALAR".into();
    let sampler = json!({"input": times, "output": floats(&mut file, &[[0.0, 0.0, 0.0, 1.0]; 2]), "interpolation": "STEP"});
    let channels = json!([{"sampler": 0, "target": {"node": 0, "path": "rotation"}}]);
    file["animations"] = json!([{"name": "spin", "channels": channels, "samplers": [sampler]}]);
    file["nodes"][0]["rotation"] = json!([0.0, 0.6, 0.0, 0.8]);
    let written = passed(&file);
    let animation = &written["animations"][0];
    assert_eq!(
        (&animation["channels"], &written["nodes"][0]["rotation"]),
        (&channels, &file["nodes"][0]["rotation"])
    );
    assert_eq!(
        written["accessors"][animation["samplers"][0]["input"].as_u64().unwrap() as usize]["max"],
        json!([2.0])
    );
    assert_mentions(&parse(Gltf, file.to_string()).warnings[0], &["animations"]);
}

#[test]
fn a_model_is_placed_at_its_centre_and_an_unknown_extension_is_named() {
    let mut file = slanted();
    file["extensions"] = json!({"CESIUM_RTC": {"center": [-123.25, 0, 345678.9]}});
    file["extensionsUsed"] = json!(["CESIUM_RTC", "VENDOR_physics"]);
    let loaded = parse(Gltf, file.to_string());
    assert_eq!(
        loaded.model.meshes[0].positions[0],
        [-122.25, 0.0, 345678.9]
    );
    assert_eq!(
        loaded.warnings,
        ["left out on reading: the extension `VENDOR_physics`"]
    );
}

#[test]
fn a_missing_buffer_is_not_blamed_on_a_count() {
    let mut file = file_of(&[[0.0; 3]; 3000]);
    file["buffers"][0]["uri"] = "gone.bin".into();
    assert_refused(Gltf, file.to_string(), &["`gone.bin` was not found"]);
}

#[test]
fn f32_transforms_count_towards_the_rounding() {
    let rounding = |x: f64| {
        let mut file = slanted();
        file["nodes"][0]["translation"] = json!([x, 0, 0]);
        parse(Gltf, file.to_string()).model.meshes[0].rounding()
    };
    assert_near(rounding(12.3f32.into()), 13.3 / 16_777_216.0, 1e-6);
    assert_near(rounding(5_000_000.001), 1.0 / 16_777_216.0, 1e-6);
}

/// The square of side 2 in `z = 0`, compressed by each method's reference encoder.
pub fn compressed() -> [Value; 2] {
    let decode =
        |text| base64::Engine::decode(&base64::engine::general_purpose::STANDARD, text).unwrap();
    let mut draco = file_of(&[]);
    draco["accessors"] = json!([
        {"componentType": 5126, "count": 4, "type": "VEC3"},
        {"componentType": 5123, "count": 6, "type": "SCALAR"},
    ]);
    let mut meshopt = draco.clone();
    let data = view(
        &mut draco,
        &decode(
            "RFJBQ08CAgEBAAAABAIAAgAAAR//AREB/wAAAQAJAwAAAgEBAQADAwEwARADACiCmAAAAAAAAwAAAAAAAAAAAAAAAAAAAAAAAEAC",
        ),
    );
    primitive(&mut draco)["extensions"] =
        json!({"KHR_draco_mesh_compression": {"bufferView": data, "attributes": {"POSITION": 0}}});
    for (at, (data, mode, stride, count)) in [
        (
            "oAAAAAEzAAAAgH8AAAABDAAAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=",
            "ATTRIBUTES",
            12,
            4,
        ),
        ("4fAAAHaHVmd4qYZliWiYAWkAAA==", "TRIANGLES", 2, 6),
    ]
    .into_iter()
    .enumerate()
    {
        let (data, buffer) = (decode(data), at + 1);
        push(
            &mut meshopt,
            "buffers",
            json!({"uri": data_uri(&data), "byteLength": data.len()}),
        );
        let extension = json!({"buffer": buffer, "byteLength": data.len(), "mode": mode, "byteStride": stride, "count": count});
        let view = json!({"buffer": 0, "byteLength": stride * count, "extensions": {"EXT_meshopt_compression": extension}});
        meshopt["accessors"][at]["bufferView"] = push(&mut meshopt, "bufferViews", view).into();
    }
    [
        (draco, "KHR_draco_mesh_compression"),
        (meshopt, "EXT_meshopt_compression"),
    ]
    .map(|(mut file, name)| {
        (primitive(&mut file)["indices"], file["extensionsRequired"]) = (1.into(), json!([name]));
        file
    })
}

#[test]
fn compressed_files_are_read_within_the_memory_limit() {
    for (mut file, method) in compressed().into_iter().zip(["Draco", "meshopt"]) {
        let model = parse(Gltf, file.to_string()).model;
        assert_eq!(
            (model.area(), model.bounds()),
            (4.0, Some([[0.0; 3], [2.0, 2.0, 0.0]]))
        );
        let options = ReadOptions::new().with_memory_limit(50);
        assert_mentions(
            mesh::read_bytes(file.to_string().as_bytes(), Gltf, &options).unwrap_err(),
            &["memory limit"],
        );
        let size = file["buffers"][1]["byteLength"].as_u64().unwrap() as usize;
        file["buffers"][1]["uri"] = data_uri(&vec![7; size]).into();
        assert_refused(Gltf, file.to_string(), &[method, "damaged"]);
    }
}

#[test]
fn a_compressed_attribute_needs_its_accessor() {
    let [mut file, _] = compressed();
    let own = primitive(&mut file);
    own["attributes"]["_COPY"] = 9.into();
    own["extensions"]["KHR_draco_mesh_compression"]["attributes"]["_COPY"] = 0.into();
    assert_refused(Gltf, file.to_string(), &["accessors[9] is used"]);
}
