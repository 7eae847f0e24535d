"""Cuts that give models."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import choose, floats, numbers, whole
from ._attributes import Attributes
from ._model import Model, as_model, warn_of_damage, wrap
from ._region import MOST_PLANES, CutOptions, Settings, check_names, evenly, native_region, native_settings, stack

if TYPE_CHECKING:
    from typing_extensions import Unpack


def cut(
    vertices: ArrayLike | Model,
    faces: ArrayLike | None = None,
    *,
    cap: bool = False,
    keep: Literal["inside", "outside"] = "inside",
    vertex_attributes: Attributes | None = None,
    face_attributes: Attributes | None = None,
    **options: Unpack[CutOptions],
) -> Model:
    """Keeps what is inside all of `planes`, `box` and `polygon`, or all the rest. `cap` closes the cut.

    planes: (4,) or (k, 4). Each `[a, b, c, d]` keeps `ax + by + cz + d >= 0`.
    box: (2, 3), the lowest corner and the highest.
    polygon: (n, 2) corners, such a ring and then its holes, a list of those, or a Shapely polygon.
        Its prism stands along `axis`, which is the model's up by default.
    tolerance: a vertex this near a plane is on it. The default follows the `precision`.
    precision: "single" if the result must stay watertight in float32, else "double". The default is that of the vertices.
    max_gap: closes the gaps in a section up to this wide. The default closes cracks and small holes.
    memory_limit: the most bytes that the pieces may take.
    """
    model = as_model(vertices, faces, vertex_attributes, face_attributes)
    return _sides(model, [choose("keep", keep, "inside", "outside") == 0], cap, options)[0]


def split(
    vertices: ArrayLike | Model,
    faces: ArrayLike | None = None,
    *,
    cap: bool = False,
    vertex_attributes: Attributes | None = None,
    face_attributes: Attributes | None = None,
    **options: Unpack[CutOptions],
) -> tuple[Model, Model]:
    """The inside and the outside of one `cut`. They meet bit for bit."""
    model = as_model(vertices, faces, vertex_attributes, face_attributes)
    inside, outside = _sides(model, [True, False], cap, options)
    return inside, outside


def slabs(
    vertices: ArrayLike | Model,
    faces: ArrayLike | None = None,
    *,
    normal: ArrayLike | None = None,
    at: ArrayLike | None = None,
    count: int | None = None,
    cap: bool = False,
    vertex_attributes: Attributes | None = None,
    face_attributes: Attributes | None = None,
    **settings: Unpack[Settings],
) -> list[Model]:
    """What lies below, between and above the planes of `slices`. A slab may be empty."""
    model = as_model(vertices, faces, vertex_attributes, face_attributes)
    unit, places = stack(model, normal, at, count)
    filled = _cells(model, unit, [places.tolist()], cap, settings)
    empty = _native.join_models(models=[])
    return [filled.get(number) or wrap(empty, model._layouts) for number in range(len(places) + 1)]


def tiles(
    vertices: ArrayLike | Model,
    faces: ArrayLike | None = None,
    *,
    grid: Sequence[int] | None = None,
    x: ArrayLike = (),
    y: ArrayLike = (),
    z: ArrayLike = (),
    cap: bool = False,
    vertex_attributes: Attributes | None = None,
    face_attributes: Attributes | None = None,
    **settings: Unpack[Settings],
) -> dict[tuple[int, int, int], Model]:
    """The cells of a grid that hold anything, by their numbers along each axis. Neighbours meet bit for bit.

    Its planes are at the rising values `x`, `y` and `z`, or part the bounds into `grid` tiles along each axis.
    """
    model = as_model(vertices, faces, vertex_attributes, face_attributes)
    at = [floats(name, places, (None,), ()).reshape(-1) for name, places in zip("xyz", (x, y, z), strict=True)]
    if grid is not None:
        if any(len(places) for places in at):
            raise TypeError("pass either grid, or x, y and z")
        counts = [whole("grid", count, 1, MOST_PLANES) for count in numbers("grid", grid, (3,)).tolist()]
        low, high = np.zeros((2, 3)) if model.bounds is None else model.bounds
        at = [evenly(low[axis], high[axis], counts[axis] - 1) for axis in range(3)]
    across, along = len(at[1]) + 1, len(at[2]) + 1
    filled = _cells(model, None, [places.tolist() for places in at], cap, settings)
    return {(n // along // across, n // along % across, n % along): tile for n, tile in filled.items()}


def _sides(model: Model, insides: list[bool], cap: bool, options: CutOptions) -> list[Model]:
    check_names(options, CutOptions)
    sides, open_chains, wide_gaps = _native.cut(
        model=model._handle,
        region=native_region(options),
        settings=native_settings(options),
        cap=bool(cap),
        insides=insides,
    )
    warn_of_damage(open_chains, wide_gaps, stacklevel=3)
    return [wrap(side, model._layouts) for side in sides]


def _cells(
    model: Model, normal: list[float] | None, at: list[list[float]], cap: bool, settings: Settings
) -> dict[int, Model]:
    check_names(settings, Settings)
    cells, open_chains, wide_gaps = _native.tiles(
        model=model._handle, settings=native_settings(settings), cap=bool(cap), normal=normal, at=at
    )
    warn_of_damage(open_chains, wide_gaps, stacklevel=3)
    return {number: wrap(cell, model._layouts) for number, cell in cells}
