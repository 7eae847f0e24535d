"""Reading and writing."""

import json

import clipspace
import numpy as np
import pytest
from pytest import approx
from shapes import BELOW, CORNERS, CUBE, FACES, volume


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extension", ["obj", "stl", "ply", "gltf", "glb", "3mf"])
def test_a_cut_comes_back_from_each_format(extension, tmp_path):
    path = tmp_path / f"part.{extension}"
    clipspace.write(path, clipspace.cut(*CUBE, planes=BELOW, cap=True))
    model = clipspace.read(path)
    assert volume(model) == approx(2)
    assert model.face_attributes == {} and np.array_equal(model.source, np.arange(len(model.faces)))


def test_colours_and_attributes_come_back(tmp_path):
    attributes = {"vertex_attributes": {"heat": CORNERS[:, 0]}, "face_attributes": {"part": np.arange(12, dtype="u2")}}
    model = clipspace.Model(*CUBE, colors=(CORNERS * 51).astype(int), uvs=CORNERS[:, :2] / 2, **attributes)
    clipspace.write(tmp_path / "cube.ply", model, encoding="text")
    model = clipspace.read(tmp_path / "cube.ply")
    assert model.colors == approx(np.c_[model.vertices / 5, np.ones(8)]) and model.color_space == "srgb"
    assert model.uvs == approx(model.vertices[:, :2] / 2) and model.normals is None
    assert np.array_equal(model.vertex_attributes["heat"], model.vertices[:, 0])
    assert model.face_attributes["part"].tolist() == list(range(12))


def test_objects_and_materials_pass_through_a_cut(tmp_path):
    models = []
    for shift, name in enumerate(["brass", "steel"]):
        (tmp_path / "look.mtl").write_text(f"newmtl {name}\nKd 1 0 0\n")
        rows = [f"v {x + 3 * shift} {y} {z}" for x, y, z in CORNERS] + [f"f {a} {b} {c}" for a, b, c in FACES + 1]
        (tmp_path / "in.obj").write_text("\n".join(["mtllib look.mtl", f"o {name}", f"usemtl {name}", *rows]))
        models.append(clipspace.read(tmp_path / "in.obj"))
    part = clipspace.cut(clipspace.Model.join(models), planes=BELOW, cap=True)
    assert part.names == ["brass", "steel"] and volume(part) == approx(4)
    assert np.array_equal(part.face_objects, part.vertices[part.faces[:, 0], 0] > 2.5)
    assert np.array_equal(part.face_objects[part.source >= 0], part.source[part.source >= 0] // 12)
    clipspace.write(tmp_path / "out.gltf", part)
    assert [material["name"] for material in json.loads((tmp_path / "out.gltf").read_text())["materials"]] == part.names


def test_what_a_format_cannot_hold_is_reported(tmp_path):
    with pytest.warns(clipspace.ModelWarning, match="left out"):
        clipspace.write(tmp_path / "cube.stl", clipspace.Model(*CUBE, uvs=CORNERS[:, :2]))


def test_a_failure_names_the_file_and_leaves_none(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"missing\.stl"):
        clipspace.read(tmp_path / "missing.stl")
    with pytest.raises(ValueError, match=r"cube\.step: unknown model format"):
        clipspace.write(tmp_path / "cube.step", *CUBE)
    assert not list(tmp_path.iterdir())
    (tmp_path / "short.ply").write_text("ply\nformat ascii 1.0\n")
    with pytest.raises(ValueError, match=r"short\.ply"):
        clipspace.read(tmp_path / "short.ply")
