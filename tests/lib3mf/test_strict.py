"""Each 3MF file that the command writes opens in lib3mf in strict mode, and is manifold there if its input was."""

import base64
import itertools
import json
import os
import subprocess
import zipfile
from pathlib import Path

import lib3mf
import pytest

CLIPSPACE = os.environ["CLIPSPACE"]
QUADS = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
FACES = [face for a, b, c, d in QUADS for face in [(a, b, c), (a, c, d)]]
SPECIFICATION = "http://schemas.microsoft.com/3dmanufacturing"
# One grey pixel.
PNG = base64.b64decode("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNoAAAAggCBd81ytgAAAABJRU5ErkJggg==")

Point = tuple[float, ...]
Triangle = list[Point]


def corners(at: Point = (0, 0, 0)) -> list[Point]:
    return [tuple(at[axis] + (bits >> axis & 1) for axis in range(3)) for bits in range(8)]


def cube(at: Point = (0, 0, 0)) -> list[Triangle]:
    return [[corners(at)[corner] for corner in face] for face in FACES]


def obj(triangles: list[Triangle]) -> str:
    return "".join("".join(f"v {x} {y} {z}\n" for x, y, z in face) + "f -3 -2 -1\n" for face in triangles)


def stl(triangles: list[Triangle]) -> str:
    loops = ["".join(f"vertex {x} {y} {z}\n" for x, y, z in face) for face in triangles]
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid\n{facets}endsolid\n"


def mesh_xml(places: list[Point], looks: list[str]) -> str:
    """A cube at each place, whose triangles take the attributes in `looks` by turns."""
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for at in places for x, y, z in corners(at))
    faces = [[8 * number + corner for corner in face] for number in range(len(places)) for face in FACES]
    pairs = zip(faces, itertools.cycle(looks))
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}" {look}/>' for (a, b, c), look in pairs)
    return f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"


class Workshop:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def put(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def put_3mf(self, resources: str, head: str = ">", build: str = '><item objectid="1"/>') -> str:
        namespaces = f'xmlns:m="{SPECIFICATION}/material/2015/02" xmlns:p="{SPECIFICATION}/production/2015/06"'
        text = f"<model {namespaces} {head}<resources>{resources}</resources><build {build}</build></model>"
        with zipfile.ZipFile(self.folder / "in.3mf", "w") as package:
            package.writestr("3D/3dmodel.model", text)
            package.writestr("3D/wood.png", PNG)
        return "in.3mf"

    def run(self, *arguments: str) -> str:
        done = subprocess.run([CLIPSPACE, *arguments], cwd=self.folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def open(self, name: str) -> lib3mf.Model:
        model = lib3mf.get_wrapper().CreateModel()
        reader = model.QueryReader("3mf")
        reader.SetStrictModeActive(True)
        reader.ReadFromFile(str(self.folder / name))
        assert reader.GetWarningCount() == 0
        assert all(mesh.IsValid() for mesh in meshes(model))
        return model

    def clip(self, name: str, *flags: str) -> lib3mf.Model:
        self.run("clip", name, "-o", "out.3mf", *flags)
        return self.open("out.3mf")


@pytest.fixture
def shop(tmp_path: Path) -> Workshop:
    return Workshop(tmp_path)


def meshes(model: lib3mf.Model) -> list[lib3mf.MeshObject]:
    found, objects = [], model.GetMeshObjects()
    while objects.MoveNext():
        found.append(objects.GetCurrentMeshObject())
    return found


def solids(model: lib3mf.Model) -> list[int]:
    """The number of vertices of each mesh, which must all be manifold solids."""
    assert all(m.IsManifoldAndOriented() and m.GetType() == lib3mf.ObjectType.Model for m in meshes(model))
    return [mesh.GetVertexCount() for mesh in meshes(model)]


def metadata(model: lib3mf.Model) -> dict[str, str]:
    group = model.GetMetaDataGroup()
    entries = [group.GetMetaData(at) for at in range(group.GetMetaDataCount())]
    return {entry.GetName(): entry.GetValue() for entry in entries}


def test_soup_with_noise_is_welded(shop: Workshop) -> None:
    faces = cube()
    faces[0] = [tuple(value or 1e-17 for value in corner) for corner in faces[0]]
    assert solids(shop.clip(shop.put("a.obj", obj(faces)))) == [8]


def test_flipped_faces_are_turned(shop: Workshop) -> None:
    faces = cube()
    faces[3].reverse()
    assert solids(shop.clip(shop.put("a.stl", stl(faces)))) == [8]


@pytest.mark.parametrize("at", [(1, 0, 0), (1, 1, 0), (1, 1, 1)])
def test_shells_that_touch_stay_apart(shop: Workshop, at: Point) -> None:
    bases = '<base name="red" displaycolor="#FF0000"/><base name="blue" displaycolor="#0000FF"/>'
    for looks in [["", 'p1="1"', 'p1="1"'], [""] * 12 + ['p1="1"'] * 12]:
        mesh = mesh_xml([(0, 0, 0), at], looks)
        resources = f'<basematerials id="2">{bases}</basematerials><object id="1" pid="2" pindex="0">{mesh}</object>'
        assert solids(shop.clip(shop.put_3mf(resources))) == [16]
        assert solids(shop.clip("in.3mf", "--plane", "z<0.4", "--cap"))
    assert solids(shop.clip(shop.put("a.stl", stl(cube() + cube(at)))))


def test_capped_cuts_and_tiles_are_solids(shop: Workshop) -> None:
    name = shop.put("a.stl", stl(cube() + cube((1, 1, 0)) + cube((2, 0, 0))))
    for region in [["--plane", "1,1,0.5:1,2,3"], ["--box", "0.5,0.5,0,2.5,1,0.5"], ["--polygon", "0,0:3,0:1,1:0,2"]]:
        assert len(solids(shop.clip(name, *region, "--cap-color", "ff0000", "--keep", "both"))) == 2
    shop.run("slice", name, "--grid", "2,1,2", "--cap", "-o", "tiles.3mf")
    assert len(solids(shop.open("tiles.3mf"))) == 4


@pytest.mark.parametrize("faces", [cube()[1:], cube()[:1], [cube()[0], cube()[0][::-1]]])
def test_an_open_mesh_is_a_surface(shop: Workshop, faces: list[Triangle]) -> None:
    [mesh] = meshes(shop.clip(shop.put("a.obj", obj(faces))))
    assert (mesh.GetType(), mesh.GetTriangleCount()) == (lib3mf.ObjectType.Surface, len(faces))


def test_a_cut_with_no_cap_is_a_surface_and_one_that_leaves_nothing_is_empty(shop: Workshop) -> None:
    [mesh] = meshes(shop.clip(shop.put("a.stl", stl(cube())), "--plane", "z<0.5"))
    assert mesh.GetType() == lib3mf.ObjectType.Surface
    assert not meshes(shop.clip("a.stl", "--plane", "z>5"))


def test_comments_keep_their_lines(shop: Workshop) -> None:
    header = "ply\nformat ascii 1.0\ncomment one <&>\ncomment two\nelement vertex 3\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz")
    header += "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    model = shop.clip(shop.put("a.ply", header + "0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"))
    assert metadata(model)["Description"] == "one <&>\ntwo"


def test_awkward_labels_are_made_fit(shop: Workshop) -> None:
    entries = {"Title": "&amp;" * 30_000, "a:x": "1&#13;&#9;", "b:x": "2", "9 lives": "3", "Designer": "é😀"}
    head = 'xmlns:a="urn:one" xmlns:b="urn:one">'
    head += "".join(f'<metadata name="{name}">{value}</metadata>' for name, value in entries.items())
    uuid = "0000000a-61cb-4c03-9d28-80fed5dfa1dc"
    labels = f'name="one&#10;two" partnumber="{"7" * 70_000}" p:UUID="{"-" * 36}"'
    resources = f'<object id="1" {labels}>{mesh_xml([(0, 0, 0)], [""])}</object>'
    model = shop.clip(shop.put_3mf(resources, head, f'p:UUID="{uuid}"><item objectid="1" p:UUID="{uuid.upper()}"/>'))
    assert meshes(model)[0].GetName() == "one two"
    assert len(metadata(model)) == len(entries)
    assert metadata(model)["Designer"] == "é😀"


def test_colours_textures_and_instances(shop: Workshop) -> None:
    resources = """<m:colorgroup id="2"><m:color color="#00FF00"/><m:color color="#FFFF0080"/></m:colorgroup>
        <m:texture2d id="3" path="/3D/wood.png"/>
        <m:texture2dgroup id="4" texid="3"><m:tex2coord u="0" v="0"/><m:tex2coord u="1" v="2"/></m:texture2dgroup>"""
    looks = ["", 'pid="2" p1="0" p2="1" p3="1"', 'pid="4" p1="0" p2="1" p3="0"']
    resources += f'<object id="5">{mesh_xml([(0, 0, 0)], looks)}</object><object id="1"><components>'
    resources += '<component objectid="5"/><component objectid="5" transform="-1 0 0 0 1 0 0 0 2 5 0 0"/>'
    name = shop.put_3mf(resources + "</components></object>")
    assert solids(shop.clip(name)) == [8]
    assert len(solids(shop.clip(name, "--plane", "z<0.5", "--cap"))) == 2


@pytest.mark.parametrize("places", [[(5e9, -4e9, 0.25)], [(-3e9, 0, 0), (3e9, 0.5, 0)]])
def test_coordinates_beyond_its_limit_keep_their_place(shop: Workshop, places: list[Point]) -> None:
    name = shop.put_3mf(f'<object id="1">{mesh_xml(places, [""])}</object>')
    assert solids(shop.clip(name)) == [8 * len(places)]
    before, after = (json.loads(shop.run("info", file, "--json")) for file in [name, "out.3mf"])
    assert (after["bounds"], after["volume"]) == (before["bounds"], len(places))
