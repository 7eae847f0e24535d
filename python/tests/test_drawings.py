"""Hidden-line drawings."""

import json

import clipspace
import numpy as np
import pytest
from pytest import approx
from shapes import BELOW, CORNERS, CUBE, FACES


def length(drawing, *, visible=True):
    lines = [line for line in drawing.lines if line.visible == visible]
    return sum(np.linalg.norm(np.diff(line.points, axis=0), axis=1).sum() for line in lines)


@pytest.mark.parametrize("camera", [{}, {"view": [3, 2, 1]}, {"eye": [9, 7, 8], "fov": 40}])
def test_a_cube_shows_nine_edges_and_hides_three(camera):
    drawing = clipspace.draw(*CUBE, hidden=True, **camera)
    assert (length(drawing), length(drawing, visible=False)) == approx((18, 6), abs=1e-3)
    assert length(clipspace.draw(*CUBE, **camera), visible=False) == 0


def test_a_view_along_an_axis_has_the_other_two_coordinates():
    (line,) = clipspace.draw(CORNERS * [1, 2, 3], FACES, view="front").lines
    assert line.projected == approx(line.points[:, [0, 2]])


def test_a_matrix_multiplies_columns():
    from_above = [[0.25, 0, 0, -0.25], [0, 0.25, 0, -0.25], [0, 0, -0.1, 0.5], [0, 0, 0, 1]]
    (line,) = clipspace.draw(*CUBE, matrix=from_above).lines
    assert line.points[:, 2] == approx(2) and line.kind == "crease"


def test_a_section_is_outlined_and_hatched():
    def kinds(**options):
        return {line.kind for line in clipspace.draw(*CUBE, view="top", planes=BELOW, **options).lines}

    assert (kinds(), kinds(hatch=False)) == ({"section", "hatch"}, {"section"})


def test_objects_keep_their_names_and_pierce_each_other():
    model = clipspace.Model.join([clipspace.Model(*CUBE, name="a"), clipspace.Model(CORNERS + 0.7, FACES, name="b")])
    drawing = clipspace.draw(model)
    assert "intersection" in {line.kind for line in drawing.lines}
    written = json.loads(drawing.to_json())["lines"]
    assert [line["object"] for line in written] == [model.names[line.object] for line in drawing.lines]
    assert "<path" in drawing.to_svg(page=(100, 50)) != drawing.to_svg()
    assert "POLYLINE" in drawing.to_dxf()
