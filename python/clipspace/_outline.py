"""Cuts that give curves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, positive, rows
from ._model import Model, as_model, warn_of_damage
from ._region import CutOptions, Settings, check_names, native_region, native_settings, stack

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Contour:
    """One curve. Seen from outside the region, or from where the normal of slices points, the solid is on its left."""

    points: Floats = field(repr=False)
    """(n, 3). A closed contour does not repeat its first."""
    closed: bool
    area: float
    """Negative for a hole, and zero for a curve that is open."""
    object: int
    """An index into the model's `names`."""


@dataclass(frozen=True, eq=False)
class Section:
    """What a model has in one plane."""

    plane: Floats
    contours: list[Contour]
    area: float
    """Where objects overlap, it counts once."""


class Outline(Sequence[Section]):
    """A `Section` for each plane: the planes, a box's faces and a polygon's walls, or the planes of slices."""

    def __init__(self, found: _native._Outline) -> None:
        """It is made by `section` and `slices`."""
        self._handle, planes, areas, contours, wide_gaps = found
        in_planes = zip(rows(planes, np.float64, 4), areas, strict=True)
        self._sections = [Section(plane, [], area) for plane, area in in_planes]
        for plane, points, closed, area, owner in contours:
            self._sections[plane].contours.append(Contour(rows(points, np.float64, 3), closed, area, owner))
        warn_of_damage([], wide_gaps, stacklevel=3)

    def __len__(self) -> int:
        return len(self._sections)

    @overload
    def __getitem__(self, index: int) -> Section: ...
    @overload
    def __getitem__(self, index: slice) -> list[Section]: ...
    def __getitem__(self, index: int | slice) -> Section | list[Section]:
        return self._sections[index]

    def __repr__(self) -> str:
        return f"<clipspace.Outline of {len(self.contours)} contours in {len(self)} planes>"

    @property
    def contours(self) -> list[Contour]:
        """Those of all planes."""
        return [contour for section in self for contour in section.contours]

    @property
    def area(self) -> float:
        """That in all planes."""
        return sum((section.area for section in self), 0.0)

    def to_svg(self, *, scale: float | None = None, spread: bool = False) -> str:
        """True to size, times `scale`. Slices lie on top of each other unless they are `spread`."""
        return self._text(scale, is_svg=True, spread=spread)[0]

    def to_dxf(self, *, scale: float | None = None, spread: bool = False, elevations: bool = False) -> str:
        """In the model's coordinates, times `scale`. `elevations` puts each slice at its place, as z."""
        return self._text(scale, is_svg=False, spread=spread, elevations=elevations)[0]

    def svg_pages(self, *, scale: float | None = None) -> list[str]:
        """An SVG for each plane, all in one frame."""
        return self._text(scale, is_svg=True, is_paged=True)

    def dxf_pages(self, *, scale: float | None = None) -> list[str]:
        """A DXF for each plane, all in one frame."""
        return self._text(scale, is_svg=False, is_paged=True)

    def _text(
        self,
        scale: float | None,
        *,
        is_svg: bool,
        is_paged: bool = False,
        spread: bool = False,
        elevations: bool = False,
    ) -> list[str]:
        return _native.outline_text(
            outline=self._handle,
            scale=positive("scale", scale),
            is_svg=is_svg,
            is_paged=is_paged,
            spread=bool(spread),
            elevations=bool(elevations),
        )


def section(vertices: ArrayLike | Model, faces: ArrayLike | None = None, **options: Unpack[CutOptions]) -> Outline:
    """The curves in which `planes`, `box` and `polygon` meet a model. It takes the options of `cut`."""
    check_names(options, CutOptions)
    model = as_model(vertices, faces)
    found = _native.section(model=model._handle, region=native_region(options), settings=native_settings(options))
    return Outline(found)


def slices(
    vertices: ArrayLike | Model,
    faces: ArrayLike | None = None,
    *,
    normal: ArrayLike | None = None,
    at: ArrayLike | None = None,
    count: int | None = None,
    **settings: Unpack[Settings],
) -> Outline:
    """The sections in parallel planes, found in one sweep.

    The planes are `at` rising distances from the origin along `normal`, which is the model's up by default.
    Or there are `count` of them, which part the model evenly.
    """
    check_names(settings, Settings)
    model = as_model(vertices, faces)
    unit, places = stack(model, normal, at, count)
    found = _native.slices(model=model._handle, settings=native_settings(settings), normal=unit, at=places.tobytes())
    return Outline(found)
