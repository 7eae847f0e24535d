"""Cuts, slabs, tiles and outlines."""

import clipspace
import numpy as np
import pytest
import shapely
from pytest import approx
from shapes import BELOW, CORNERS, CUBE, FACES, is_watertight, volume

ELL = [[-1, -1], [3, -1], [3, 1], [1, 1], [1, 3], [-1, 3]]
HOLE = [[0.25, 0.25], [0.75, 0.25], [0.75, 0.75], [0.25, 0.75]]


@pytest.mark.parametrize(
    ("region", "expected"),
    [
        ({"planes": BELOW}, 2),
        ({"planes": [BELOW, clipspace.plane([1.5, 0, 0], [3, 0, 0])]}, 0.5),
        ({"box": [[1, 1, 1], [3, 3, 3]]}, 1),
        ({"box": [1, 1, -1, 3, 3, 3], "planes": BELOW}, 0.5),
        ({"polygon": ELL}, 6),
        ({"polygon": np.array(ELL), "axis": "x", "planes": BELOW}, 2),
        ({"polygon": [ELL, HOLE]}, 5.5),
        ({"polygon": [[HOLE], [np.add(HOLE, 1)]]}, 1),
        ({"polygon": shapely.Polygon(ELL, [HOLE])}, 5.5),
    ],
)
def test_a_region_parts_a_solid_into_two(region, expected):
    sides = clipspace.split(*CUBE, cap=True, **region)
    assert [volume(side) for side in sides] == approx([expected, 8 - expected])
    assert all(map(is_watertight, sides))
    for keep, side in zip(["inside", "outside"], sides, strict=True):
        assert np.array_equal(clipspace.cut(*CUBE, cap=True, keep=keep, **region).faces, side.faces)


def test_each_face_lies_in_its_source_and_a_cap_has_none():
    part = clipspace.cut(*CUBE, planes=BELOW, cap=True)
    corners, is_cap = part.vertices[part.faces], part.source == -1
    assert np.array_equal(is_cap, (corners[:, :, 2] == 0.5).all(axis=1))
    for piece, source in zip(corners[~is_cap], CORNERS[FACES[part.source[~is_cap]]], strict=True):
        weights = np.linalg.lstsq(np.c_[source, [1, 1, 1]].T, np.c_[piece, [1, 1, 1]].T, rcond=None)[0]
        assert weights.T @ source == approx(piece) and weights.min() > -1e-12
    assert -1 not in clipspace.cut(*CUBE, planes=BELOW).source


def test_a_second_cut_names_the_faces_of_the_first():
    first = clipspace.cut(*CUBE, planes=BELOW, cap=True)
    second = clipspace.cut(first, planes=[0, 0, 1, -0.25])
    assert np.array_equal(first.source[second.source] == -1, (second.vertices[second.faces, 2] == 0.5).all(axis=1))


@pytest.mark.parametrize("dtype", ["f2", "f4", ">f8", "c8", np.longdouble])
def test_fractions_are_interpolated_on_the_surface_and_the_caps(dtype):
    field = np.stack([CORNERS, 2 * CORNERS], axis=1).astype(dtype)
    part = clipspace.cut(*CUBE, planes=[BELOW, [1, 0, 0, -0.5]], cap=True, vertex_attributes={"id": field})
    found = part.vertex_attributes["id"]
    assert found.dtype == field.dtype
    assert np.allclose(found, np.stack([part.vertices, 2 * part.vertices], axis=1))
    assert is_watertight(part)


def test_labels_are_those_of_the_nearer_vertex_and_byte_colours_are_blended():
    is_top = CORNERS[:, 2] == 2
    labels = {"flag": is_top, "word": np.where(is_top, "top", "bottom"), "intensity": (1 << 62) + 1 + 8 * is_top}
    part = clipspace.cut(*CUBE, planes=BELOW, vertex_attributes={**labels, "rgb": (100 * CORNERS).astype(np.uint8)})
    for name, values in labels.items():
        assert part.vertex_attributes[name].dtype == values.dtype
        assert (part.vertex_attributes[name] == values[0]).all()
    assert np.array_equal(part.vertex_attributes["rgb"], 100 * part.vertices)


def test_a_piece_has_the_attributes_of_its_face_and_a_cap_those_of_its_rim():
    part = clipspace.cut(*CUBE, planes=BELOW, cap=True, face_attributes={"number": np.arange(12)})
    numbers, is_cap = part.face_attributes["number"], part.source == -1
    assert np.array_equal(numbers[~is_cap], part.source[~is_cap])
    assert numbers[is_cap].min() >= 4


def test_a_cap_is_flat_shaded():
    part = clipspace.cut(clipspace.Model(*CUBE, normals=(CORNERS - 1) / 3**0.5), planes=BELOW, cap=True)
    assert (part.normals[part.faces[part.source == -1]] == [0, 0, 1]).all()


def test_lines_and_points_are_cut_too():
    part = clipspace.cut(clipspace.Model(CORNERS, lines=[[0, 4]], points=[3, 7]), planes=BELOW)
    assert part.vertices[part.lines].tolist() == [[[0, 0, 0], [0, 0, 0.5]]]
    assert part.vertices[part.points].tolist() == [[2, 2, 0]]


def test_a_cap_that_cannot_be_made_or_spans_a_gap_is_reported():
    with pytest.warns(clipspace.ModelWarning, match="6 long, are open") as caught:
        clipspace.cut(CORNERS, FACES[:10], planes=BELOW, cap=True)
    assert caught[0].filename == __file__
    with pytest.warns(clipspace.ModelWarning, match="up to 2 wide, were closed"):
        assert -1 in clipspace.cut(CORNERS, FACES[:10], planes=BELOW, cap=True, max_gap=3).source


def test_slabs_count_the_empty_ones():
    slabs = clipspace.slabs(*CUBE, normal=[2, 0, 0], at=[-1, 0.5], cap=True)
    assert [volume(slab) for slab in slabs] == approx([0, 2, 6])


def test_tiles_go_by_their_numbers_and_carry_attributes():
    tiles = clipspace.tiles(*CUBE, grid=(2, 3, 4), cap=True, vertex_attributes={"place": CORNERS})
    assert list(tiles) == list(np.ndindex(2, 3, 4))
    for numbers, tile in tiles.items():
        assert tile.bounds == approx(np.add(numbers, [[0], [1]]) * 2 / np.array([2, 3, 4]))
        assert is_watertight(tile) and -1 in tile.source
        assert tile.vertex_attributes["place"] == approx(tile.vertices)
    assert list(clipspace.tiles(*CUBE, x=[-1, 1], z=5)) == [(1, 0, 0), (2, 0, 0)]


def test_slices_have_their_holes_and_areas():
    hollow = np.vstack([CORNERS, CORNERS / 2 + 0.5]), np.vstack([FACES, FACES[:, ::-1] + 8])
    outline = clipspace.slices(*hollow, at=[-1, 0.25, 1])
    assert [section.area for section in outline] == approx([0, 4, 3])
    assert sorted(contour.area for contour in outline[2].contours) == approx([-1, 4])
    assert all(contour.closed and (contour.points[:, 2] == 1).all() for contour in outline[2].contours)
    assert [section.plane[3] for section in clipspace.slices(*CUBE, count=3)] == [0.5, 1, 1.5]


def test_an_outline_is_written_to_scale():
    outline = clipspace.section(*CUBE, box=[[1, 1, 1], [3, 3, 3]])
    assert (len(outline), outline.area) == (6, approx(3))
    assert "<path" in outline.to_svg() and "POLYLINE" in outline.to_dxf()
    assert outline.to_svg(scale=2) != outline.to_svg() and outline.to_dxf(scale=2) != outline.to_dxf()
    assert len(outline.svg_pages()) == len(outline.dxf_pages()) == 6
