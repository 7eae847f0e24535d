"""Checks what callers pass as arrays, and names the cause where it will not do."""

import operator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
# `None` stands for any length.
Shape = tuple[int | None, ...]
Scalar = TypeVar("Scalar", bound=np.generic)


def array(name: str, values: ArrayLike) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values: fill or remove them")
    try:
        return np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from None


def numbers(name: str, values: ArrayLike, *shapes: Shape) -> NDArray[Any]:
    """Real numbers in one of the `shapes`. An empty list has the first."""
    found = array(name, values)
    if found.dtype.kind == "O" and found.ndim > 0:
        try:
            found = found.astype(np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise TypeError(f"{name} must hold real numbers: {error}") from None
    if found.dtype.kind not in "iuf":
        held = type(values).__name__ if found.ndim == 0 else found.dtype
        raise TypeError(f"{name} must hold real numbers, not {held}")
    if found.shape == (0,) and shapes[0][:1] == (None,):
        return found.reshape([length or 0 for length in shapes[0]])
    for shape in shapes:
        if len(shape) == found.ndim and all(want in (None, has) for want, has in zip(shape, found.shape, strict=True)):
            return found
    wanted = " or ".join(str(shape).replace("None", "n") for shape in shapes)
    raise ValueError(f"{name} must have the shape {wanted}, not {found.shape}")


def refuse(name: str, values: NDArray[Any], is_bad: NDArray[np.bool_], cause: str) -> ValueError:
    """The error for the first value that is bad."""
    place = np.unravel_index(np.argmax(is_bad), is_bad.shape)
    subscript = f"[{', '.join(map(str, place))}]" if place else ""
    return ValueError(f"{name}{subscript} is {values[place]}, {cause}")


def finite(name: str, values: ArrayLike, dtype: type[Scalar], *shapes: Shape) -> NDArray[Scalar]:
    found = numbers(name, values, *shapes)
    with np.errstate(over="ignore"):
        converted = found.astype(dtype, copy=False)
    if not (is_finite := np.isfinite(converted)).all():
        raise refuse(name, found, ~is_finite, f"which is not a finite {converted.dtype}")
    return converted


def floats(name: str, values: ArrayLike, *shapes: Shape) -> Floats:
    return finite(name, values, np.float64, *shapes)


def indices(name: str, values: ArrayLike, vertex_count: int, *shapes: Shape) -> NDArray[np.uint32]:
    found = numbers(name, values, *shapes)
    if found.dtype.kind == "f" and not (is_whole := found == np.floor(found)).all():
        raise refuse(name, found, ~is_whole, "which is not a whole number")
    # Seen as unsigned, a negative index is a huge one, which saves a pass over the usual dtype.
    seen = found.view(np.uint64) if found.dtype == np.int64 else found
    if seen.size and (seen.max().item() >= vertex_count or (seen.dtype.kind != "u" and seen.min() < 0)):
        wide = found.astype(np.float64)
        raise refuse(name, found, (wide < 0) | (wide >= vertex_count), f"but there are {vertex_count} vertices")
    return found.astype(np.uint32, copy=False)


def direction(name: str, values: ArrayLike) -> Floats:
    """A vector, scaled to unit length."""
    vector = floats(name, values, (3,))
    if not vector.any():
        raise ValueError(f"{name} is zero, and so has no direction")
    # This keeps its square within range.
    vector = vector / np.abs(vector).max()
    return np.asarray(vector / np.linalg.norm(vector))


def positive(name: str, value: float | None, *, or_zero: bool = False) -> float | None:
    if value is None:
        return None
    number = float(floats(name, value, ()))
    if number < 0 or (number == 0 and not or_zero):
        raise ValueError(f"{name} must be {'zero or more' if or_zero else 'more than zero'}, not {value}")
    return number


def whole(name: str, value: int, least: int, most: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


def choose(name: str, value: str, *known: str) -> int:
    """The place of `value` among those that are `known`."""
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"{name}: unknown value {value!r}: use one of {', '.join(known)}")
    return known.index(value)


def rows(data: bytearray, dtype: type[Scalar], width: int) -> NDArray[Scalar]:
    """What the library returned, without a copy."""
    return np.frombuffer(data, dtype).reshape(-1, width)
