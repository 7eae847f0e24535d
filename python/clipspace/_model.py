"""A model, and its arrays."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _attributes, _native
from ._arrays import Floats, Indices, Scalar, choose, finite, floats, indices, numbers, rows
from ._attributes import Attributes, Layout

Axis = Literal["x", "y", "z"]
Unit = Literal["um", "mm", "cm", "m", "in", "ft"]
ColorSpace = Literal["srgb", "linear"]
# Those of the vertex attributes, and those of the face attributes.
Layouts = tuple[dict[str, Layout], dict[str, Layout]]


class ModelWarning(UserWarning):
    """Something was left out, left open or guessed."""


class Model:
    """Triangles, lines and points, with their attributes.

    One that was read from a file, or cut from such a one, also keeps its objects, materials and textures for `write`.
    Its arrays are copies: to use changed ones, make a new `Model` of them.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike = (),
        *,
        lines: ArrayLike = (),
        points: ArrayLike = (),
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        color_space: ColorSpace = "srgb",
        vertex_attributes: Attributes | None = None,
        face_attributes: Attributes | None = None,
        name: str = "",
        unit: Unit | None = None,
        up: Axis | None = None,
    ) -> None:
        """`normals`, `uvs` and `colors` are what files know by those names. Whole colours run to 255, others to 1."""
        vertices = floats("vertices", vertices, (None, 3))
        count = len(vertices)
        faces = indices("faces", faces, count, (None, 3))
        of_vertices = _attributes.encode(_attributes.checked("vertex_attributes", vertex_attributes, count))
        of_faces = _attributes.encode(_attributes.checked("face_attributes", face_attributes, len(faces)))
        self._layouts: Layouts = (of_vertices[1], of_faces[1])
        self._handle = _native.new_model(
            vertices=vertices.tobytes(),
            faces=faces.tobytes(),
            lines=indices("lines", lines, count, (None, 2)).tobytes(),
            points=indices("points", points, count, (None,)).tobytes(),
            normals=None if normals is None else finite("normals", normals, np.float32, (count, 3)).tobytes(),
            uvs=None if uvs is None else finite("uvs", uvs, np.float32, (count, 2)).tobytes(),
            colors=None if colors is None else _rgba(colors, count).tobytes(),
            is_srgb=choose("color_space", color_space, "srgb", "linear") == 0,
            vertex_attributes=of_vertices[0],
            face_attributes=of_faces[0],
            name=name,
            unit=unit,
            up=up,
        )

    @staticmethod
    def join(models: Iterable[Model]) -> Model:
        """One model with the objects of all, in the first unit and the first up that any has."""
        models = list(models)
        layouts: Layouts = ({}, {})
        for model in models:
            if not isinstance(model, Model):
                raise TypeError(f"models must hold Models, not a {type(model).__name__}")
            for known, own in zip(layouts, model._layouts, strict=True):
                for name, layout in own.items():
                    if known.setdefault(name, layout) != layout:
                        raise ValueError(f"the attribute {name!r} differs in dtype or shape among the models")
        return wrap(_native.join_models(models=[model._handle for model in models]), layouts)

    @cached_property
    def vertices(self) -> Floats:
        """(n, 3) positions."""
        return _joined([rows(mesh["vertices"], np.float64, 3) for mesh in self._meshes], np.float64, 3)

    @cached_property
    def faces(self) -> Indices:
        """(m, 3) indices of vertices, counter-clockwise seen from outside."""
        return self._indices("faces", 3)

    @cached_property
    def lines(self) -> Indices:
        """(k, 2) indices of vertices."""
        return self._indices("lines", 2)

    @cached_property
    def points(self) -> Indices:
        """(k,) indices of vertices."""
        return self._indices("points", 1)[:, 0]

    @cached_property
    def source(self) -> Indices:
        """(m,) For each face, the face that it was cut from, or -1 in a cap. Before any cut, its own index."""
        sources = _joined([rows(mesh["sources"], np.uint32, 1) for mesh in self._meshes], np.uint32, 1)
        return np.subtract(sources[:, 0], 1, dtype=np.int64)

    @cached_property
    def normals(self) -> NDArray[np.float32] | None:
        """(n, 3), and zero in a mesh that has none. A cap is flat-shaded."""
        return self._surface("normals", 3, 0)

    @cached_property
    def uvs(self) -> NDArray[np.float32] | None:
        """(n, 2), with v = 0 at the top of the image. A cap has planar ones."""
        return self._surface("uvs", 2, 0)

    @cached_property
    def colors(self) -> NDArray[np.float32] | None:
        """(n, 4) from 0 to 1 in `color_space`, and white in a mesh that has none."""
        return self._surface("colors", 4, 1)

    @property
    def color_space(self) -> ColorSpace:
        """That of the first mesh with colours: linear in glTF, and sRGB in other files."""
        return "srgb" if next((mesh["is_srgb"] for mesh in self._meshes if mesh["colors"]), True) else "linear"

    @cached_property
    def vertex_attributes(self) -> dict[str, NDArray[Any]]:
        """Arrays with a row for each vertex."""
        columns = [mesh["vertex_attributes"] for mesh in self._meshes]
        return _attributes.decode(columns, self._vertex_counts(), self._layouts[0])

    @cached_property
    def face_attributes(self) -> dict[str, NDArray[Any]]:
        """Arrays with a row for each face. A cap has the values of a face beside it."""
        columns = [mesh["face_attributes"] for mesh in self._meshes]
        return _attributes.decode(columns, self._face_counts(), self._layouts[1])

    @property
    def names(self) -> list[str]:
        """Those of its objects."""
        return self._description[3]

    @cached_property
    def face_objects(self) -> Indices:
        """(m,) For each face, its object's index in `names`."""
        objects = np.array([mesh["object"] for mesh in self._meshes], np.int64)
        return np.repeat(objects, np.array(self._face_counts(), np.intp))

    @property
    def unit(self) -> Unit | None:
        """The length that a coordinate of 1 stands for, if that is known."""
        return self._description[0]

    @property
    def up(self) -> Axis | None:
        """The axis that points up, if that is known. Otherwise z is taken."""
        return self._description[1]

    @property
    def bounds(self) -> Floats | None:
        """(2, 3) The lowest and the highest corner, unless it has no vertices."""
        return None if self._description[2] is None else np.array(self._description[2])

    def __repr__(self) -> str:
        return f"<clipspace.Model of {sum(self._vertex_counts())} vertices and {sum(self._face_counts())} faces>"

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Model cannot be pickled or copied: pass its arrays instead")

    @cached_property
    def _meshes(self) -> list[_native._MeshArrays]:
        return _native.model_arrays(model=self._handle)

    @cached_property
    def _description(self) -> tuple[Unit | None, Axis | None, list[list[float]] | None, list[str]]:
        return _native.describe_model(model=self._handle)

    def _vertex_counts(self) -> list[int]:
        return [len(rows(mesh["vertices"], np.float64, 3)) for mesh in self._meshes]

    def _face_counts(self) -> list[int]:
        return [len(rows(mesh["faces"], np.uint32, 3)) for mesh in self._meshes]

    def _indices(self, key: Literal["faces", "lines", "points"], width: int) -> Indices:
        parts, first = [], 0
        for mesh, count in zip(self._meshes, self._vertex_counts(), strict=True):
            own = rows(mesh[key], np.uint32, width).astype(np.int64)
            parts.append(own + first if first else own)
            first += count
        return _joined(parts, np.int64, width)

    def _surface(self, key: Literal["normals", "uvs", "colors"], width: int, fill: int) -> NDArray[np.float32] | None:
        if not any(mesh[key] for mesh in self._meshes):
            return None
        parts = [
            rows(mesh[key], np.float32, width) if mesh[key] else np.full((count, width), fill, np.float32)
            for mesh, count in zip(self._meshes, self._vertex_counts(), strict=True)
        ]
        return _joined(parts, np.float32, width)


def wrap(handle: _native._Handle, layouts: Layouts) -> Model:
    """A model that the library made."""
    model = Model.__new__(Model)
    model._handle, model._layouts = handle, layouts
    return model


def as_model(
    vertices: ArrayLike | Model,
    faces: ArrayLike | None,
    vertex_attributes: Attributes | None = None,
    face_attributes: Attributes | None = None,
) -> Model:
    if isinstance(vertices, Model):
        if faces is not None or vertex_attributes is not None or face_attributes is not None:
            raise TypeError("a Model has its own faces and attributes: pass it alone, and the rest by name")
        return vertices
    if faces is None:
        raise TypeError(f"pass vertices and faces, or a clipspace.Model, and not a {type(vertices).__name__} alone")
    return Model(vertices, faces, vertex_attributes=vertex_attributes, face_attributes=face_attributes)


def warn_of_damage(open_chains: Sequence[float], wide_gaps: Sequence[float], *, stacklevel: int) -> None:
    """`stacklevel` counts from the caller, as for `warnings.warn`."""
    if open_chains:
        message = f"{len(open_chains)} curve(s) of the section, {sum(open_chains):g} long, are open and have no cap"
        warnings.warn(f"{message}: max_gap closes wider gaps", ModelWarning, stacklevel + 1)
    if wide_gaps:
        message = f"{len(wide_gaps)} gap(s) in the section, up to {max(wide_gaps):g} wide, were closed"
        warnings.warn(f"{message}: max_gap=0 leaves them open", ModelWarning, stacklevel + 1)


def _joined(parts: list[NDArray[Scalar]], dtype: type[Scalar], width: int) -> NDArray[Scalar]:
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty((0, width), dtype), *parts])


def _rgba(colors: ArrayLike, count: int) -> NDArray[np.float32]:
    found = numbers("colors", colors, (count, 4), (count, 3))
    rgba = np.ones((count, 4), np.float32)
    rgba[:, : found.shape[1]] = floats("colors", found, found.shape) / (1 if found.dtype.kind == "f" else 255)
    return rgba
