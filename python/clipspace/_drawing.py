"""Hidden-line drawings."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, direction, floats, positive, rows
from ._clip import Depth
from ._model import Model, as_model, warn_of_damage
from ._region import DrawOptions, check_names, native_limits, native_region

if TYPE_CHECKING:
    from typing_extensions import Unpack

View = Literal["front", "back", "left", "right", "top", "bottom", "iso"]
LineKind = Literal["gap", "section", "line", "crease", "border", "silhouette", "intersection", "hatch"]


@dataclass(frozen=True, eq=False)
class Line:
    """One polyline. A loop ends with its first point."""

    points: Floats = field(repr=False)
    """(n, 3) in the world."""
    projected: Floats = field(repr=False)
    """(n, 2) in the picture, with y up: in the model's units, or for a perspective at a distance of 1 from the eye."""
    visible: bool
    kind: LineKind
    object: int
    """An index into the model's `names`."""


@dataclass(frozen=True, eq=False)
class Drawing:
    """What a camera sees of a model. No stretch of the picture is drawn twice."""

    lines: list[Line]
    _handle: _native._Handle

    def __repr__(self) -> str:
        return f"<clipspace.Drawing of {len(self.lines)} lines>"

    def to_svg(self, *, scale: float | None = None, page: tuple[float, float] | None = None) -> str:
        """Fitted to a `page` of these millimetres, A4 by default. A parallel view with a `scale` is true to that."""
        return self._text("svg", scale, page)

    def to_dxf(self, *, scale: float | None = None, page: tuple[float, float] | None = None) -> str:
        """A parallel view in the model's coordinates, times `scale`. A perspective is fitted to the `page`."""
        return self._text("dxf", scale, page)

    def to_json(self) -> str:
        """The lines in world coordinates."""
        return self._text("json", None, None)

    def _text(self, format: str, scale: float | None, page: tuple[float, float] | None) -> str:
        sides = None if page is None else [positive("page", side) for side in floats("page", page, (2,))]
        return _native.drawing_text(drawing=self._handle, format=format, scale=positive("scale", scale), page=sides)


def draw(
    vertices: ArrayLike | Model,
    faces: ArrayLike | None = None,
    *,
    view: View | ArrayLike | None = None,
    eye: ArrayLike | None = None,
    target: ArrayLike | None = None,
    up: ArrayLike | None = None,
    fov: float | None = None,
    aspect: float | None = None,
    matrix: ArrayLike | None = None,
    depth: Depth | None = None,
    hidden: bool = False,
    crease: float = 35.0,
    intersections: bool = True,
    cap: bool = True,
    hatch: bool = True,
    **options: Unpack[DrawOptions],
) -> Drawing:
    """A view of a model as polylines, without the hidden ones unless `hidden` is set.

    The camera is one of these, and `view="iso"` by default:
    view: a parallel view of the whole model, by name, or from this direction with `up`.
    eye: a perspective of `fov` degrees (45) and this `aspect` (1.5), to `target` (the model's middle), with `up`.
    matrix: (4, 4), so that `matrix @ [x, y, z, 1]` is in clip space, with this `depth` range.

    An edge is drawn if the surface turns there by over `crease` degrees. With the `planes`, `box` or `polygon` of
    `cut`, only the inside is drawn, and the cut is capped and hatched.
    """
    check_names(options, DrawOptions)
    model = as_model(vertices, faces)
    camera: dict[str, object]
    if matrix is not None:
        _refuse_beside("matrix", view=view, eye=eye, target=target, up=up, fov=fov, aspect=aspect)
        camera = {"matrix": floats("matrix", matrix, (4, 4)).tolist(), "depth": depth}
    elif eye is not None:
        _refuse_beside("eye", view=view, depth=depth)
        camera = {"eye": _vector("eye", eye), "target": _vector("target", target), "up": _vector("up", up)}
        camera |= {"fov": positive("fov", fov) or 45.0, "aspect": positive("aspect", aspect) or 1.5}
    elif view is None or isinstance(view, str):
        _refuse_beside("a named view", target=target, up=up, fov=fov, aspect=aspect, depth=depth)
        camera = {"view": "iso" if view is None else view}
    else:
        _refuse_beside("view", target=target, fov=fov, aspect=aspect, depth=depth)
        camera = {"direction": direction("view", view).tolist(), "up": _vector("up", up)}
    handle, found, open_chains = _native.draw(
        model=model._handle,
        camera=camera,
        region=native_region(options),
        settings=native_limits(options),
        hidden=bool(hidden),
        crease=crease,
        intersections=bool(intersections),
        cap=bool(cap),
        hatch=bool(hatch),
    )
    lines = [
        Line(rows(points, np.float64, 3), rows(projected, np.float64, 2), visible, kind, owner)
        for points, projected, visible, kind, owner in found
    ]
    gaps = [float(np.linalg.norm(line.points[-1] - line.points[0])) for line in lines if line.kind == "gap"]
    warn_of_damage(open_chains, gaps, stacklevel=2)
    return Drawing(lines, handle)


def _vector(name: str, values: ArrayLike | None) -> list[float] | None:
    return None if values is None else list(floats(name, values, (3,)))


def _refuse_beside(camera: str, **others: object) -> None:
    for name, value in others.items():
        if value is not None:
            raise TypeError(f"{name} does not go with {camera}")
