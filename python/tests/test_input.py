"""What is taken as an array, and what is refused."""

import clipspace
import numpy as np
import pytest
from shapes import BELOW, CORNERS, CUBE, FACES


def read_only(array):
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


FORMS = [
    np.ndarray.tolist,
    np.asfortranarray,
    read_only,
    unaligned,
    lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    lambda array: array[::-1].copy()[::-1],
    *(lambda array, dtype=dtype: array.astype(dtype) for dtype in ["i1", "u2", ">i4", "u8", "f2", "f4", ">f8", object]),
]


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_an_array_gives_the_same_result(form):
    ours, usual = (clipspace.cut(*mesh, planes=BELOW, cap=True) for mesh in [map(form, CUBE), CUBE])
    assert np.array_equal(ours.vertices, usual.vertices) and np.array_equal(ours.faces, usual.faces)
    assert ours.vertices.flags.writeable and ours.vertices.flags.aligned and ours.faces.dtype == np.int64
    assert np.array_equal(clipspace.clip(*map(form, CUBE)).positions, clipspace.clip(*CUBE).positions)


@pytest.mark.parametrize("mesh", [([], []), (np.empty((0, 3)), np.empty((0, 3), int)), (CORNERS, [])])
def test_nothing_gives_nothing(mesh):
    part = clipspace.cut(*mesh, planes=BELOW, cap=True)
    assert (part.vertices.shape, part.faces.shape, part.source.shape, part.bounds) == ((0, 3), (0, 3), (0,), None)
    assert clipspace.section(*mesh, planes=BELOW).contours == clipspace.slices(*mesh, count=2).contours == []
    assert clipspace.tiles(*mesh, grid=(2, 2, 2)) == {}
    assert clipspace.draw(*mesh).lines == []
    assert clipspace.clip(*mesh).indices.shape == (0, 3)


def test_an_empty_result_keeps_its_attributes():
    part = clipspace.cut(*CUBE, planes=[0, 0, 1, -9], vertex_attributes={"uv": np.zeros((8, 2), "f4")})
    assert (part.vertex_attributes["uv"].shape, part.vertex_attributes["uv"].dtype) == ((0, 2), np.float32)


def changed(array, value):
    array = array.astype(np.result_type(array, value))
    array[5, 1] = value
    return array


@pytest.mark.parametrize("function", [clipspace.cut, clipspace.section, clipspace.draw, clipspace.clip])
@pytest.mark.parametrize(
    ("mesh", "error", "cause"),
    [
        ((changed(CORNERS, np.nan), FACES), ValueError, r"\[5, 1\] is nan"),
        ((changed(CORNERS, np.inf), FACES), ValueError, r"\[5, 1\] is inf"),
        ((CORNERS, changed(FACES, 8)), ValueError, r"\[5, 1\] is 8, but there are 8 vertices"),
        ((CORNERS, changed(FACES, -1)), ValueError, r"\[5, 1\] is -1"),
        ((CORNERS, changed(FACES, 1 << 32)), ValueError, r"\[5, 1\] is 4294967296"),
        ((CORNERS, changed(FACES, 0.5)), ValueError, "not a whole number"),
        ((CORNERS[:, :2], FACES), ValueError, r"must have the shape .* not \(8, 2\)"),
        ((CORNERS, [[0, 1, 2, 3]]), ValueError, r"not \(1, 4\)"),
        ((CORNERS, [[0, 1, 2], [0, 1]]), ValueError, "not a rectangular array"),
        ((CORNERS + 1j, FACES), TypeError, "real numbers, not complex128"),
        (("part.stl", FACES), TypeError, "real numbers, not str"),
    ],
)
def test_a_bad_mesh_is_refused_with_its_cause(function, mesh, error, cause):
    with pytest.raises(error, match=cause):
        function(*mesh)


@pytest.mark.parametrize(
    ("function", "options", "error", "cause"),
    [
        (clipspace.cut, {"planes": [0, 0, 0, 1]}, ValueError, "is no plane"),
        (clipspace.cut, {"planes": [0, 0, 1]}, ValueError, "planes must have the shape"),
        (clipspace.cut, {"plane": BELOW}, TypeError, "unexpected keyword argument 'plane'"),
        (clipspace.cut, {"box": [0, 0, 0, 1, 0, 1]}, ValueError, "empty along y"),
        (clipspace.cut, {"polygon": [[0, 0], [1, 1], [2, 2]]}, ValueError, "polygon"),
        (clipspace.cut, {"polygon": "abc"}, ValueError, "polygon must be"),
        (clipspace.cut, {"keep": "both"}, ValueError, "keep: unknown value 'both'"),
        (clipspace.cut, {"tolerance": -1}, ValueError, "tolerance must be zero or more"),
        (clipspace.cut, {"max_gap": np.nan}, ValueError, "max_gap is nan"),
        (clipspace.cut, {"vertex_attributes": {"a": [1]}}, ValueError, r"\['a'\] must have 8 rows"),
        (clipspace.cut, {"face_attributes": {"a": [None] * 12}}, TypeError, "Python objects"),
        (clipspace.slices, {}, TypeError, "either at or count"),
        (clipspace.slices, {"at": [1, 0]}, ValueError, "each above the one before"),
        (clipspace.slices, {"count": 3, "normal": [0, 0, 0]}, ValueError, "normal is zero"),
        (clipspace.slices, {"count": 10**12}, ValueError, "count must be from 0 to"),
        (clipspace.tiles, {"grid": (200, 200, 200)}, ValueError, "more than the limit"),
        (clipspace.tiles, {"grid": (20, 20, 20), "memory_limit": 1000}, MemoryError, "raise memory_limit"),
        (clipspace.draw, {"view": "side"}, ValueError, "view: unknown value `side`"),
        (clipspace.draw, {"view": "top", "eye": [9, 9, 9]}, TypeError, "view does not go with eye"),
        (clipspace.draw, {"crease": 200}, ValueError, "crease angle"),
        (clipspace.clip, {"depth": "deep"}, ValueError, "depth: unknown value `deep`"),
        (clipspace.clip, {"planes": [BELOW] * 17}, ValueError, "at most 16"),
        (clipspace.clip, {"matrix": np.eye(4) * 1e300}, ValueError, "not a finite float32"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(function, options, error, cause):
    with pytest.raises(error, match=cause):
        function(*CUBE, **options)
