"""Cuts, slices and drawings of meshes, and exact clipping in homogeneous coordinates, on NumPy arrays.

Each function takes `vertices` and `faces`, or a `Model` in their place. A plane `[a, b, c, d]` keeps
`ax + by + cz + d >= 0`. `clipspace.trimesh` has stand-ins for three of trimesh's methods.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from ._clip import Clipped, clip
from ._cuts import cut, slabs, split, tiles
from ._drawing import Drawing, Line, draw
from ._files import read, write
from ._model import Model, ModelWarning
from ._native import __version__
from ._outline import Contour, Outline, Section, section, slices
from ._region import plane

__all__ = [
    "Clipped",
    "Contour",
    "Drawing",
    "Line",
    "Model",
    "ModelWarning",
    "Outline",
    "Section",
    "__version__",
    "clip",
    "cut",
    "draw",
    "plane",
    "read",
    "section",
    "slabs",
    "slices",
    "split",
    "tiles",
    "write",
]

# A type checker that saw this would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> ModuleType:
        """Imports `clipspace.trimesh` at its first use, since it needs trimesh."""
        if name != "trimesh":
            raise AttributeError(f"module 'clipspace' has no attribute {name!r}")
        return importlib.import_module(".trimesh", __name__)
