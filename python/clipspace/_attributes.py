"""Arrays of any dtype and shape as the library's properties, which are rows of one of ten scalars."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import array

Attributes = Mapping[str, ArrayLike]
# A name, a scalar, a width, whether it is interpolated, and the numbers.
Column = tuple[str, str, int, bool, bytes]
# A name, a scalar, a width, and the numbers.
ReturnedColumn = tuple[str, str, int, bytearray]


class Layout(NamedTuple):
    """How the caller had an attribute."""

    dtype: np.dtype[Any]
    row_shape: tuple[int, ...]

    def widened(self) -> np.dtype[Any]:
        """The nearest dtype whose numbers the library can work on."""
        if self.dtype.kind == "f" and self.dtype.itemsize != 4:
            return np.dtype(np.float64)
        return np.dtype(np.complex128) if self.dtype.kind == "c" else self.dtype.newbyteorder("=")

    def scalar(self) -> np.dtype[Any]:
        kind = self.dtype.kind
        return self.widened() if kind in "iuf" else np.dtype(np.float64 if kind == "c" else np.uint8)

    def is_interpolated(self) -> bool:
        """Fractions are, and so are colours in bytes. Anything else is a label."""
        return self.dtype.kind in "fc" or (self.dtype == np.uint8 and self.row_shape in ((3,), (4,)))

    def restore(self, table: NDArray[Any]) -> NDArray[Any]:
        values = table.reshape(-1).view(self.widened())
        return values.reshape(len(table), *self.row_shape).astype(self.dtype, copy=False)


def checked(argument: str, attributes: Attributes | None, count: int) -> dict[str, NDArray[Any]]:
    if attributes is not None and not isinstance(attributes, Mapping):
        raise TypeError(f"{argument} must map names to arrays, and is a {type(attributes).__name__}")
    found = {}
    for name, values in (attributes or {}).items():
        label = f"{argument}[{name!r}]"
        if not isinstance(name, str):
            raise TypeError(f"{label}: the name must be a string")
        found[name] = table = array(label, values)
        if table.shape[:1] != (count,) or 0 in table.shape[1:]:
            raise ValueError(f"{label} must have {count} rows of values, and has the shape {table.shape}")
        if table.dtype.hasobject:
            raise TypeError(f"{label} holds Python objects: pass their indices instead")
    return found


def encode(attributes: Mapping[str, NDArray[Any]]) -> tuple[list[Column], dict[str, Layout]]:
    columns, layouts = [], {}
    for name, values in attributes.items():
        layouts[name] = layout = Layout(values.dtype, values.shape[1:])
        widened, scalar = layout.widened(), layout.scalar()
        width = math.prod(layout.row_shape) * widened.itemsize // scalar.itemsize
        data = values.astype(widened, copy=False).tobytes()
        columns.append((name, f"{scalar.kind}{8 * scalar.itemsize}", width, layout.is_interpolated(), data))
    return columns, layouts


def decode(
    meshes: Sequence[Sequence[ReturnedColumn]], counts: Sequence[int], layouts: Mapping[str, Layout]
) -> dict[str, NDArray[Any]]:
    """The attributes of all meshes, one after the other. A mesh that lacks one gets zeros."""
    parts: dict[str, dict[int, NDArray[Any]]] = {name: {} for name in layouts}
    for number, columns in enumerate(meshes):
        for name, scalar, width, data in columns:
            table = np.frombuffer(data, f"<{scalar[0]}{int(scalar[1:]) // 8}").reshape(-1, width)
            plain = table[:, 0] if width == 1 else table
            parts.setdefault(name, {})[number] = layouts[name].restore(table) if name in layouts else plain
    attributes = {}
    for name, tables in parts.items():
        layout = layouts.get(name) or next(Layout(table.dtype, table.shape[1:]) for table in tables.values())
        if any(table.shape[1:] != layout.row_shape for table in tables.values()):
            raise ValueError(f"the attribute {name!r} has rows of different lengths in different objects")
        filled = [
            tables[number] if number in tables else np.zeros((count, *layout.row_shape), layout.dtype)
            for number, count in enumerate(counts or [0])
        ]
        attributes[name] = filled[0] if len(filled) == 1 else np.concatenate(filled)
    return attributes
