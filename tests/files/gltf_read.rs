//! Reading glTF: nodes, primitives, skins, cameras, and faults in them.

use base64::Engine as _;
use clipspace::glam::DVec3;
use clipspace::mesh::Format::{Glb, Gltf};
use clipspace::mesh::{self, Encoding, Model, ReadOptions, SceneProjection};
use serde_json::{Value, json};

use crate::samples::png;
use crate::support::*;

pub fn data_uri(bytes: &[u8]) -> String {
    let data = base64::engine::general_purpose::STANDARD.encode(bytes);
    format!("data:application/octet-stream;base64,{data}")
}

pub fn push(file: &mut Value, list: &str, item: Value) -> usize {
    let list = file[list].as_array_mut().unwrap();
    list.push(item);
    list.len() - 1
}

pub fn view(file: &mut Value, bytes: &[u8]) -> usize {
    let buffer = push(
        file,
        "buffers",
        json!({"uri": data_uri(bytes), "byteLength": bytes.len()}),
    );
    push(
        file,
        "bufferViews",
        json!({"buffer": buffer, "byteLength": bytes.len()}),
    )
}

pub fn floats<const N: usize>(file: &mut Value, values: &[[f32; N]]) -> usize {
    let view = view(
        file,
        &Vec::from_iter(values.as_flattened().iter().flat_map(|v| v.to_le_bytes())),
    );
    let kind = if N == 16 {
        "MAT4".into()
    } else {
        format!("VEC{N}")
    };
    push(
        file,
        "accessors",
        json!({"bufferView": view, "componentType": 5126, "count": values.len(), "type": kind}),
    )
}

pub fn bytes(file: &mut Value, values: &[u8], kind: &str, count: usize) -> usize {
    let view = view(file, values);
    push(
        file,
        "accessors",
        json!({"bufferView": view, "componentType": 5121, "count": count, "type": kind}),
    )
}

pub fn primitive(file: &mut Value) -> &mut Value {
    &mut file["meshes"][0]["primitives"][0]
}

/// One node with one primitive of these positions.
pub fn file_of(positions: &[[f32; 3]]) -> Value {
    let mut file = json!({
        "asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": [],
        "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"name": "part", "primitives": [{"attributes": {"POSITION": 0}}]}],
    });
    floats(&mut file, positions);
    file
}

/// The triangle through the three unit points, with its normal.
pub fn slanted() -> Value {
    let mut file = file_of(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
    primitive(&mut file)["attributes"]["NORMAL"] = floats(&mut file, &[[1.0; 3]; 3]).into();
    file
}

/// A file that uses nearly everything that the reader knows.
pub fn elaborate() -> Value {
    let mut file = slanted();
    primitive(&mut file)["indices"] = bytes(&mut file, &[0, 1, 2], "SCALAR", 3).into();
    primitive(&mut file)["attributes"]["TEXCOORD_1"] = floats(&mut file, &[[1.0, 0.0]; 3]).into();
    primitive(&mut file)["attributes"]["JOINTS_0"] =
        bytes(&mut file, &[0, 1, 0, 0].repeat(3), "VEC4", 3).into();
    primitive(&mut file)["attributes"]["WEIGHTS_0"] =
        floats(&mut file, &[[0.5, 0.5, 0.0, 0.0]; 3]).into();
    let (indices, values) = (view(&mut file, &[2]), view(&mut file, &[0, 0, 4]));
    let sparse = json!({"count": 1, "indices": {"bufferView": indices, "componentType": 5121}, "values": {"bufferView": values}});
    let target = push(
        &mut file,
        "accessors",
        json!({"componentType": 5121, "count": 3, "type": "VEC3", "sparse": sparse}),
    );
    primitive(&mut file)["targets"] = json!([{"POSITION": target}]);
    primitive(&mut file)["material"] = 0.into();
    let mut unbind = [0.0; 16];
    [unbind[0], unbind[5], unbind[10], unbind[15], unbind[13]] = [1.0, 1.0, 1.0, 1.0, -2.0];
    file["skins"] =
        json!([{"joints": [1, 2], "inverseBindMatrices": floats(&mut file, &[unbind; 2])}]);
    file["nodes"] = json!([
        {"mesh": 0, "skin": 0, "weights": [0.5], "translation": [99, 0, 0]},
        {"children": [2], "translation": [10, 0, 0]},
        {"camera": 0, "name": "eye", "translation": [4, 0, 0]},
    ]);
    file["scenes"][0]["nodes"] = json!([0, 1]);
    file["cameras"] = json!([{"type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.25}}]);
    file["images"] = json!([{"bufferView": view(&mut file, &png(1))}, {"uri": data_uri(&png(2))}]);
    file["textures"] = json!([{"source": 0, "sampler": 0}, {"source": 1}]);
    file["samplers"] = json!([{"wrapS": 33071}]);
    let transform =
        json!({"offset": [0.5, 3], "rotation": std::f64::consts::FRAC_PI_2, "scale": [2, 1]});
    let reference = |index| json!({"index": index, "texCoord": 1, "extensions": {"KHR_texture_transform": transform}});
    file["materials"] = json!([{
        "pbrMetallicRoughness": {"baseColorTexture": reference(0)},
        "extensions": {"KHR_materials_clearcoat": {"clearcoatFactor": 0.5, "clearcoatTexture": reference(1)}},
    }]);
    file
}

#[track_caller]
fn model(file: &Value) -> Model {
    parse(Gltf, file.to_string()).model
}

#[test]
fn nested_transforms_apply_in_f64_to_each_instance() {
    let mut file = slanted();
    file["nodes"] = json!([
        {"children": [1, 2], "translation": [5000000.001, 0, 0]},
        {"mesh": 0, "name": "turned", "rotation": [0, 0, 1, 0], "scale": [2, 2, 2]},
        {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 7, 0, 1]},
        {"mesh": 0, "name": "not in the scene"},
    ]);
    let model = model(&file);
    assert_eq!(names(&model), ["turned", "part"]);
    assert_eq!(model.meshes[0].positions[0], [4_999_998.001, 0.0, 0.0]);
    assert_eq!(model.meshes[1].positions[1], [5_000_000.001, 8.0, 0.0]);
}

#[test]
fn normals_and_winding_point_outwards_under_any_scale() {
    for scale in [
        [1.0, 2.0, 5.0],
        [-1.0, 2.0, 5.0],
        [-1.0, -2.0, 5.0],
        [-3e-9, -2e-9, -1e-9],
    ] {
        let mut file = slanted();
        file["nodes"][0]["scale"] = json!(scale);
        let mesh = &model(&file).meshes[0];
        let outwards = DVec3::from(scale).recip().normalize().as_vec3();
        assert!(
            outwards.abs_diff_eq(mesh.normals[0].into(), 1e-6),
            "{scale:?}"
        );
        assert!(
            outwards.abs_diff_eq(mesh.smooth_normals()[0].into(), 1e-6),
            "{scale:?}"
        );
    }
}

#[test]
fn every_mode_gives_its_primitives() {
    let of_mode = |mode: u32| {
        let mut file = file_of(&[[0.0; 3]; 4]);
        primitive(&mut file)["mode"] = mode.into();
        model(&file).meshes.remove(0)
    };
    assert_eq!(of_mode(0).points, [0, 1, 2, 3]);
    assert_eq!(of_mode(1).lines, [[0, 1], [2, 3]]);
    assert_eq!(of_mode(2).lines, [[0, 1], [1, 2], [2, 3], [3, 0]]);
    assert_eq!(of_mode(3).lines, [[0, 1], [1, 2], [2, 3]]);
    assert_eq!(of_mode(5).triangles, [[0, 1, 2], [1, 3, 2]]);
    assert_eq!(of_mode(6).triangles, [[1, 2, 0], [2, 3, 0]]);
}

#[test]
fn a_primitive_takes_only_the_vertices_that_it_uses() {
    for count in [10, 100] {
        let mut file = file_of(&Vec::from_iter((0..count).map(|x| [x as f32, 0.0, 0.0])));
        primitive(&mut file)["indices"] = bytes(&mut file, &[9, 2, 5], "SCALAR", 3).into();
        let mesh = &model(&file).meshes[0];
        assert_eq!(mesh.triangles, [[2, 0, 1]]);
        assert_eq!(mesh.positions, [2.0, 5.0, 9.0].map(|x| [x, 0.0, 0.0]));
    }
}

#[test]
fn quantised_values_are_read_with_their_stride() {
    let mut file = slanted();
    let colors = bytes(&mut file, &[255, 0, 51, 9].repeat(3), "VEC3", 3);
    file["accessors"][colors]["normalized"] = true.into();
    file["bufferViews"][colors]["byteStride"] = 4.into();
    primitive(&mut file)["attributes"]["COLOR_0"] = colors.into();
    assert_eq!(model(&file).meshes[0].colors, [[1.0, 0.0, 0.2, 1.0]; 3]);
}

#[test]
fn morphs_skins_and_texture_transforms_are_applied() {
    let mesh = &model(&elaborate()).meshes[0];
    assert_eq!(
        mesh.positions,
        [[13.0, -2.0, 0.0], [12.0, -1.0, 0.0], [12.0, -2.0, 3.0]]
    );
    assert_near(mesh.uvs[0][0].into(), 0.5, 1e-6);
    assert_near(mesh.uvs[0][1].into(), 1.0, 1e-6);
}

#[test]
fn a_material_extension_passes_through_with_its_texture() {
    let model = model(&elaborate());
    let written = encode((Gltf, Encoding::Text), &model);
    assert_eq!(parse(Gltf, &written).model.materials, model.materials);
    let written: Value = serde_json::from_slice(&written).unwrap();
    assert_eq!(
        written["extensionsUsed"],
        json!(["KHR_materials_clearcoat"])
    );
    let expected = json!({"clearcoatFactor": 0.5, "clearcoatTexture": {"index": 1}});
    assert_eq!(
        written["materials"][0]["extensions"]["KHR_materials_clearcoat"],
        expected
    );
}

#[test]
fn cameras_are_placed_and_written_again() {
    let mut file = elaborate();
    let lens = json!({"xmag": 2, "ymag": 1, "znear": 0, "zfar": 9});
    push(
        &mut file,
        "cameras",
        json!({"type": "orthographic", "orthographic": lens}),
    );
    file["nodes"][1] =
        json!({"camera": 1, "children": [2], "rotation": [0, 1, 0, 0], "scale": [3, 3, 3]});
    let model = model(&file);
    let [flat, eye] = &model.cameras[..] else {
        panic!("{model:?}")
    };
    assert_eq!(
        flat.projection,
        SceneProjection::Orthographic {
            half_width: 2.0,
            half_height: 1.0
        }
    );
    assert_eq!(
        (eye.eye, eye.forward, eye.up),
        ([-12.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0])
    );
    assert_eq!(
        (&*eye.name, eye.near, eye.far),
        ("eye", 0.25, f64::INFINITY)
    );
    assert_eq!(
        round_trip((Glb, Encoding::Binary), &model).cameras,
        model.cameras
    );
}

fn instanced(copies: usize, vertices: usize) -> Value {
    let mut file = file_of(&vec![[1.0; 3]; vertices]);
    let offsets = floats(
        &mut file,
        &Vec::from_iter((0..copies).map(|x| [x as f32, 0.0, 0.0])),
    );
    file["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": offsets}}});
    file
}

#[test]
fn instances_are_expanded_up_to_the_memory_limit() {
    assert_eq!(
        model(&instanced(5, 3)).bounds(),
        Some([[1.0; 3], [5.0, 1.0, 1.0]])
    );
    let options = ReadOptions::new().with_memory_limit(1000);
    assert!(mesh::read_bytes(instanced(5, 3).to_string().as_bytes(), Gltf, &options).is_err());
    assert_refused(
        Gltf,
        instanced(20_000, 30_000).to_string(),
        &["nodes[0]", "limit"],
    );

    let mut many_nodes = file_of(&vec![[1.0; 3]; 30_000]);
    many_nodes["nodes"] = vec![json!({"mesh": 0}); 20_000].into();
    many_nodes["scenes"] = json!([]);
    assert_refused(Gltf, many_nodes.to_string(), &["instances", "limit"]);
}

#[test]
fn a_deep_hierarchy_needs_no_deep_stack() {
    let mut file = slanted();
    let link = |node: usize| json!({"children": [node + 1], "translation": [1, 0, 0]});
    file["nodes"] = (0..50_000).map(link).chain([json!({"mesh": 0})]).collect();
    assert_eq!(model(&file).meshes[0].positions[0], [50_001.0, 0.0, 0.0]);
}

#[test]
fn faults_are_named_with_their_place() {
    for (pointer, value, place, cause) in [
        ("/nodes", json!([{"children": [0]}]), "nodes[0]", "cycle"),
        (
            "/nodes",
            json!([{"children": [1]}, {"children": [2]}, {"children": [1]}]),
            "nodes[",
            "cycle",
        ),
        (
            "/nodes",
            json!([{"children": [1, 1]}, {}]),
            "nodes[1]",
            "more than one parent",
        ),
        (
            "/nodes/0/mesh",
            json!(3),
            "nodes[0]",
            "meshes[3] is used, but the file has 1",
        ),
        ("/asset/version", json!("1.0"), "asset.version", "`1.0`"),
        (
            "/accessors/0/count",
            json!(4_000_000_000u32),
            "accessors[0]",
            "4000000000",
        ),
        (
            "/accessors/0/count",
            json!(6),
            "accessors[0]",
            "needs 72 bytes",
        ),
        (
            "/accessors/0/count",
            json!(2),
            "primitives[0]",
            "whole triangles",
        ),
        (
            "/accessors/1/count",
            json!(2),
            "accessors[1]",
            "3 are needed",
        ),
        (
            "/accessors/0/type",
            json!("VEC2"),
            "accessors[0]",
            "2 components",
        ),
        (
            "/accessors/0/componentType",
            json!(1),
            "accessors[0]",
            "componentType",
        ),
        (
            "/bufferViews/0/byteLength",
            json!(u64::MAX),
            "bufferViews[0]",
            "has 36",
        ),
        ("/buffers/0/byteLength", json!(40), "buffers[0]", "36 of 40"),
        (
            "/buffers/0/uri",
            json!("gone.bin"),
            "buffers[0]",
            "`gone.bin` was not found",
        ),
        (
            "/buffers/0/uri",
            json!("data:;base64,!!"),
            "buffers[0]",
            "base64",
        ),
        ("/meshes", json!(7), "line 1, column", "not valid glTF"),
    ] {
        let mut file = slanted();
        *file.pointer_mut(pointer).unwrap() = value;
        assert_refused(Gltf, file.to_string(), &[place, cause]);
    }
    let mut file = slanted();
    primitive(&mut file)["indices"] = bytes(&mut file, &[0, 1, 3], "SCALAR", 3).into();
    assert_refused(Gltf, file.to_string(), &["accessors[2]", "vertex 3"]);
    file["extensionsRequired"] = json!(["KHR_mesh_quantization", "EXT_mesh_unknown"]);
    assert_refused(
        Gltf,
        file.to_string(),
        &["`EXT_mesh_unknown` is not supported"],
    );
}

#[test]
fn integers_may_have_a_point() {
    let text = elaborate()
        .to_string()
        .replace(":0,", ":0.0,")
        .replace(":3,", ":3e0,");
    assert_eq!(parse(Gltf, text).model, model(&elaborate()));
}

#[test]
fn a_missing_texture_is_a_warning() {
    let mut file = elaborate();
    file["images"][0] = json!({"uri": "gone.png"});
    let loaded = parse(Gltf, file.to_string());
    assert_mentions(&loaded.warnings[0], &["images[0]", "`gone.png`"]);
    assert_eq!(loaded.model.materials[0].base_color_texture, None);
}
