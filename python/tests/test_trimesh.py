"""The stand-ins, beside the methods that they stand in for."""

import numpy as np
import pytest
import trimesh
from clipspace.trimesh import section, section_multiplane, slice_plane
from pytest import approx
from shapes import CORNERS, FACES, PART

UP = [0, 0, 1]


def cube():
    return trimesh.Trimesh(CORNERS, FACES)


def meshes():
    overlapping = cube() + cube().apply_translation([0.7, 0.6, 0.5])
    return [cube(), trimesh.creation.torus(3, 1), trimesh.load_mesh(PART), overlapping]


def planes(mesh, count):
    random = np.random.default_rng(len(mesh.faces))
    return mesh.centroid + 0.1 * mesh.extents * random.normal(size=(count, 3)), random.normal(size=(count, 3))


@pytest.mark.parametrize("mesh", meshes())
def test_a_cut_has_the_surface_of_trimeshs_and_with_caps_is_closed(mesh):
    origins, normals = planes(mesh, 4)
    for origin, normal in [*zip(origins, normals, strict=True), (origins[:2], normals[:2])]:
        ours, theirs = slice_plane(mesh, origin, normal), mesh.slice_plane(origin, normal)
        assert (ours.area, ours.metadata, ours.visual.kind) == (approx(theirs.area), theirs.metadata, None)
        assert ours.bounds == approx(theirs.bounds)
    sides = [slice_plane(mesh, origins[0], sign * normals[0], True, engine="earcut") for sign in (1, -1)]
    assert all(side.is_volume for side in sides) and sides[0].volume + sides[1].volume == approx(mesh.volume)


@pytest.mark.parametrize("mesh", meshes())
def test_sections_have_the_curves_and_the_metadata_of_trimeshs(mesh):
    heights = mesh.scale * np.array([0.1, -0.05, 9, 0.1, 0])
    for origin, normal in zip(*planes(mesh, 3), strict=True):
        ours, theirs = section(mesh, normal, origin), mesh.section(normal, origin)
        assert (type(ours), ours.length, ours.metadata) == (type(theirs), approx(theirs.length), theirs.metadata)
        pairs = section_multiplane(mesh, origin, normal, heights), mesh.section_multiplane(origin, normal, heights)
        for ours, theirs in zip(*pairs, strict=True):
            assert type(ours) is type(theirs)
            if theirs is not None:
                assert ours.is_closed and len(ours.discrete) == len(theirs.discrete)
                assert (ours.length, ours.bounds) == (approx(theirs.length), approx(theirs.bounds, abs=1e-5))
                assert ours.metadata.keys() == theirs.metadata.keys()
                assert ours.metadata["to_3D"] == approx(theirs.metadata["to_3D"])
                assert np.array_equal(ours.metadata["face_index"], theirs.metadata["face_index"])


def test_several_planes_cut_one_after_the_other():
    origin, normals = [1.9, 1.9, 1.9], [UP, [0, 1, 0]]
    in_turn = slice_plane(slice_plane(cube(), origin, normals[0]), origin, normals[1])
    assert np.array_equal(slice_plane(cube(), [origin, origin], normals).triangles, in_turn.triangles)


def test_a_section_is_what_rises_from_its_plane():
    assert [path and path.area for path in section_multiplane(cube(), [0, 0, 0], UP, [0, 2])] == [approx(4), None]
    assert section(cube(), UP, [0, 0, 2]) is None
    wall = section(cube(), UP, [0, 0, 1], local_faces=[4, 5])
    assert wall.length == approx(2) and not wall.is_closed


@pytest.mark.parametrize("cap", [False, True])
def test_colours_and_uvs_survive(cap):
    mesh, cut = cube(), ([[0, 0, 0.5], [1, 0, 0]], [UP, [1, 0, 0]], cap)
    mesh.visual.vertex_colors = (100 * CORNERS).astype(np.uint8)
    part = slice_plane(mesh, *cut)
    assert np.array_equal(part.visual.vertex_colors[:, :3], 100 * part.vertices) and part.is_watertight == cap

    mesh = cube()
    mesh.visual.face_colors = (100 + 100 * mesh.face_normals).astype(np.uint8)
    part = slice_plane(mesh, *cut)
    is_surface = part.face_normals @ [1, 0, 1] > -0.5
    assert np.array_equal(part.visual.face_colors[is_surface, :3], 100 + 100 * part.face_normals[is_surface])
    assert part.visual.kind == "face" and len(part.visual.face_colors) == len(part.faces)

    material = trimesh.visual.material.PBRMaterial(name="brass")
    mesh.visual = trimesh.visual.TextureVisuals(uv=CORNERS[:, 1:], material=material)
    part = slice_plane(mesh, *cut)
    assert part.visual.uv == approx(part.vertices[:, 1:]) and part.is_watertight == cap
    assert part.visual.material.name == "brass" and part.visual.material is not material


def test_soup_comes_out_watertight_with_caps():
    soup = trimesh.Trimesh(CORNERS[FACES].reshape(-1, 3), np.arange(36).reshape(-1, 3), process=False)
    assert slice_plane(soup, [0, 0, 1], UP, cap=True).is_volume


@pytest.mark.parametrize("chosen", [[4, 5], np.arange(12) // 2 == 2, [-8, -7]])
def test_only_the_chosen_faces_are_cut(chosen):
    part = slice_plane(cube(), [0, 0, 1], UP, face_index=chosen)
    assert (part.area, len(part.vertices), part.body_count) == (approx(22), 11, 1)


def test_further_arguments_go_to_the_new_mesh():
    assert slice_plane(cube(), [0, 0, 1], UP, metadata={"a": 1}, process=True).metadata["a"] == 1


def test_nothing_left_is_an_empty_mesh():
    coloured = trimesh.Trimesh(CORNERS, FACES, vertex_colors=[9, 9, 9])
    assert slice_plane(coloured, [0, 0, 9], UP, cap=True).faces.shape == (0, 3)
    assert slice_plane(trimesh.Trimesh(), [0, 0, 0], UP, cap=True).is_empty
    assert section_multiplane(trimesh.Trimesh(), [0, 0, 0], UP, [1]) == [None]


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="plane_normal must have the shape"):
        slice_plane(cube(), [UP, UP], UP)
    with pytest.raises(IndexError, match="face_index"):
        slice_plane(cube(), UP, UP, face_index=[12])
    with pytest.raises(TypeError, match="not a Scene"):
        section(cube().scene(), UP, UP)
