"""Where a model is cut, and the settings that all cuts share."""

from collections.abc import Sequence
from typing import Any, Literal, Protocol, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, choose, direction, floats, positive, whole
from ._model import Axis, Model

# The library's `Cutter::MAX_TILES`.
MOST_PLANES = 1 << 20


class GeoInterface(Protocol):
    @property
    def __geo_interface__(self) -> Any: ...


Polygons = ArrayLike | Sequence[ArrayLike] | Sequence[Sequence[ArrayLike]] | GeoInterface


class Region(TypedDict, total=False):
    """What is inside all of these is kept."""

    planes: ArrayLike | None
    box: ArrayLike | None
    polygon: Polygons | None
    axis: Axis | None


class Limits(TypedDict, total=False):
    tolerance: float | None
    max_gap: float | None
    memory_limit: int | None


class Settings(Limits, total=False):
    precision: Literal["single", "double"] | None


class CutOptions(Region, Settings, total=False):
    pass


class DrawOptions(Region, Limits, total=False):
    pass


def plane(origin: ArrayLike, normal: ArrayLike) -> Floats:
    """The plane `[a, b, c, d]` through `origin` that keeps the side to which `normal` points."""
    unit = direction("normal", normal)
    return np.append(unit, 0.0 - unit @ floats("origin", origin, (3,)))


def check_names(options: Limits, known: type[Limits]) -> None:
    for name in options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")


def native_region(region: Region) -> dict[str, object]:
    planes, box, polygon = region.get("planes"), region.get("box"), region.get("polygon")
    return {
        "planes": None if planes is None else floats("planes", planes, (None, 4), (4,)).tobytes(),
        "box": None if box is None else floats("box", box, (2, 3), (6,)).reshape(2, 3).tolist(),
        "polygons": None if polygon is None else _polygons(polygon),
        "axis": region.get("axis"),
    }


def native_limits(limits: Limits) -> dict[str, object]:
    return {
        "tolerance": positive("tolerance", limits.get("tolerance"), or_zero=True),
        "max_gap": positive("max_gap", limits.get("max_gap"), or_zero=True),
        "memory_limit": memory_limit(limits.get("memory_limit")),
    }


def native_settings(settings: Settings) -> dict[str, object]:
    precision = settings.get("precision")
    is_single = None if precision is None else choose("precision", precision, "single", "double") == 0
    return native_limits(settings) | {"is_single": is_single}


def memory_limit(limit: int | None) -> int | None:
    return None if limit is None else whole("memory_limit", limit, 0, (1 << 64) - 1)


def stack(
    model: Model, normal: ArrayLike | None, at: ArrayLike | None, count: int | None
) -> tuple[list[float], Floats]:
    """The unit normal of parallel planes, and their places along it."""
    unit = np.eye(3)["xyz".index(model.up or "z")] if normal is None else direction("normal", normal)
    if at is not None and count is None:
        return unit.tolist(), floats("at", at, (None,), ()).reshape(-1)
    if at is not None or count is None:
        raise TypeError("pass either at or count")
    heights = model.vertices @ unit
    span = (heights.min(), heights.max()) if len(heights) else (0.0, 0.0)
    return unit.tolist(), evenly(span[0], span[1], whole("count", count, 0, MOST_PLANES))


def evenly(low: float, high: float, count: int) -> Floats:
    """The places of `count` planes that part a span evenly. Where it is too thin for that, they coincide and are one."""
    return np.unique(np.linspace(low, high, count + 2)[1:-1])


def _polygons(polygon: Any) -> list[list[list[list[float]]]]:
    """From a ring, a ring with its holes, a list of those, or a shape with GeoJSON's form."""
    if (shape := getattr(polygon, "__geo_interface__", None)) is not None:
        if shape.get("type") not in ("Polygon", "MultiPolygon"):
            raise TypeError(f"polygon must be a Polygon or a MultiPolygon, not a {shape.get('type')}")
        polygon = shape["coordinates"]
    depth, first = 0, polygon
    while (isinstance(first, list | tuple) or np.ndim(first) > 0) and len(first) > 0 and depth <= 4:
        depth, first = depth + 1, first[0]
    if depth not in (2, 3, 4):
        raise ValueError("polygon must be (n, 2) corners, a list of such rings, or a list of such lists")
    for _ in range(depth, 4):
        polygon = [polygon]
    return [[floats("polygon", ring, (None, 2)).tolist() for ring in rings] for rings in polygon]
