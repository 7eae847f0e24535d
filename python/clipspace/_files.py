"""Reading and writing OBJ, STL, PLY, glTF and 3MF."""

import os
import warnings
from typing import Literal

from numpy.typing import ArrayLike

from . import _native, _region
from ._model import Model, ModelWarning, as_model, wrap


def read(path: str | os.PathLike[str], *, allow_outside_files: bool = False, memory_limit: int | None = None) -> Model:
    """Reads a model, with its instances placed in the world. What is left out gets a `ModelWarning`.

    allow_outside_files: lets it use materials, textures and buffers from outside its folder.
    memory_limit: the most bytes that instances, compressed data and images may expand to.
    """
    handle, notes = _native.read(
        path=os.fsdecode(path),
        allow_outside_files=bool(allow_outside_files),
        memory_limit=_region.memory_limit(memory_limit),
    )
    _warn(path, notes)
    return wrap(handle, ({}, {}))


def write(
    path: str | os.PathLike[str],
    vertices: ArrayLike | Model,
    faces: ArrayLike | None = None,
    *,
    format: Literal["obj", "stl", "ply", "gltf", "glb", "3mf"] | None = None,
    encoding: Literal["text", "binary", "big-endian"] | None = None,
) -> None:
    """Writes a model, whole or not at all, in the format that the name ends in.

    What the format cannot hold gets a `ModelWarning`.
    """
    name = os.fsdecode(path)
    _warn(name, _native.write(model=as_model(vertices, faces)._handle, path=name, format=format, encoding=encoding))


def _warn(path: str | os.PathLike[str], notes: list[str]) -> None:
    for note in notes:
        warnings.warn(f"{os.fsdecode(path)}: {note}", ModelWarning, stacklevel=3)
