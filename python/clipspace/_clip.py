"""The exact clip in homogeneous coordinates."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._arrays import Indices, choose, finite, numbers, rows
from ._model import ModelWarning

Depth = Literal["zero-to-one", "minus-one-to-one", "minus-one-to-zero", "none"]


@dataclass(frozen=True, eq=False)
class Clipped:
    """What is left of some primitives. Its vertices are all of the input's, and then the new ones."""

    positions: NDArray[np.float32]
    """(n, 4) clip coordinates."""
    indices: Indices
    """(m, 3) for triangles, (m, 2) for lines and (m, 1) for points, in the order of their sources."""
    source: Indices
    """(m,) For each primitive, the one of the input that it is part of."""
    negated: NDArray[np.bool_]
    """(m,) Whether it had w < 0, and so was negated."""
    parents: Indices
    """(n, 3) For each vertex, the vertices of the input that it is made of."""
    weights: NDArray[np.float32]
    """(n, 3) Their weights, in clip space."""
    input_count: int
    """How many of the vertices are the input's."""

    def interpolate(self, values: ArrayLike) -> NDArray[Any]:
        """From a row of numbers for each vertex of the input, to a row of floats for each vertex here."""
        table, count = _arrays.array("values", values), self.input_count
        table = numbers("values", table, (count, *table.shape[1:]))
        new = np.einsum("ij,ij...->i...", self.weights[count:], table[self.parents[count:]])
        return np.concatenate([table, new])


def clip(
    positions: ArrayLike,
    indices: ArrayLike | None = None,
    *,
    topology: Literal["triangles", "lines", "points"] | None = None,
    matrix: ArrayLike | None = None,
    planes: ArrayLike = (),
    world_planes: ArrayLike = (),
    frustum: bool = True,
    cuboid: ArrayLike | None = None,
    depth: Depth = "zero-to-one",
    negative_w: Literal["discard", "keep"] = "discard",
    cull: Literal["none", "back", "front"] = "none",
    backend: Literal["cpu", "gpu"] = "cpu",
) -> Clipped:
    """Clips primitives to the frustum, as exact arithmetic does, and rounds once. Both back ends give the same bits.

    positions: (n, 4), or (n, 3) with w = 1. They are rounded to float32 first.
    indices: a row for each primitive, or a flat list. With none, the positions are taken in order.
    topology: the default is what the rows' length says, or else triangles.
    matrix: (4, 4), so that `matrix @ position` is in clip space. That product is float32 arithmetic.
    planes, world_planes: up to 16 more, after the matrix and before it. Each keeps `ax + by + cz + dw >= 0`.
    frustum: with False, only those planes clip.
    cuboid: (2, 3), the corners of a box after the divide, to which the frustum shrinks.
    """
    positions = finite("positions", positions, np.float32, (None, 4), (None, 3))
    count = len(positions)
    if positions.shape[1] == 3:
        positions = np.column_stack([positions, np.ones(count, np.float32)])
    primitives = _primitives(indices, topology, count)
    corners = primitives.shape[1]
    placed, kept, sources, negated, new_sources, new_weights, skipped = _native.clip(
        positions=positions.tobytes(),
        indices=primitives.tobytes(),
        corners=corners,
        matrix=None if matrix is None else finite("matrix", matrix, np.float32, (4, 4)).tolist(),
        planes=finite("planes", planes, np.float32, (None, 4), (4,)).tobytes(),
        world_planes=finite("world_planes", world_planes, np.float32, (None, 4), (4,)).tobytes(),
        frustum=bool(frustum),
        cuboid=None if cuboid is None else finite("cuboid", cuboid, np.float32, (2, 3)).tolist(),
        depth=depth,
        negative_w=negative_w,
        cull=cull,
        is_gpu=choose("backend", backend, "cpu", "gpu") == 1,
    )
    if skipped:
        warnings.warn(f"{skipped} primitive(s) overflow float32 after the matrix, and are left out", ModelWarning, 2)
    # A line or a point repeats its first corner, which has no weight there.
    new_parents = primitives[np.frombuffer(new_sources, np.int64)][:, np.arange(3) % corners]
    own_parents = np.broadcast_to(np.arange(count, dtype=np.int64)[:, None], (count, 3))
    own_weights = np.broadcast_to(np.array([1, 0, 0], np.float32), (count, 3))
    return Clipped(
        positions=rows(placed, np.float32, 4),
        indices=rows(kept, np.uint32, corners).astype(np.int64),
        source=np.frombuffer(sources, np.int64),
        negated=np.frombuffer(negated, np.bool_),
        parents=np.concatenate([own_parents, new_parents]),
        weights=np.concatenate([own_weights, rows(new_weights, np.float32, 3)]),
        input_count=count,
    )


def _primitives(indices: ArrayLike | None, topology: str | None, vertex_count: int) -> NDArray[np.uint32]:
    named = None if topology is None else choose("topology", topology, "points", "lines", "triangles") + 1
    found: NDArray[np.uint32]
    if indices is None:
        found = np.arange(vertex_count, dtype=np.uint32)
    else:
        shapes = [(None, corners) for corners in ([named] if named else [3, 2, 1])]
        found = _arrays.indices("indices", indices, vertex_count, *shapes, (None,))
    corners = found.shape[1] if found.ndim == 2 else named or 3
    if found.size % corners:
        raise ValueError(f"{found.size} corners do not make whole primitives of {corners} each")
    return found.reshape(-1, corners)
