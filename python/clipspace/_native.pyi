# Bytes hold the rows of an array. A region, settings and a camera are dictionaries of further arguments.
from typing import TypeAlias, TypedDict, final, type_check_only

from ._attributes import Column, ReturnedColumn
from ._drawing import LineKind
from ._model import Axis, Unit

__version__: str

@final
@type_check_only
class _Handle: ...

@type_check_only
class _MeshArrays(TypedDict):
    vertices: bytearray
    faces: bytearray
    lines: bytearray
    points: bytearray
    normals: bytearray
    uvs: bytearray
    colors: bytearray
    is_srgb: bool
    vertex_attributes: list[ReturnedColumn]
    face_attributes: list[ReturnedColumn]
    sources: bytearray
    object: int

_Group: TypeAlias = dict[str, object]
_Outline: TypeAlias = tuple[_Handle, bytearray, list[float], list[tuple[int, bytearray, bool, float, int]], list[float]]

def new_model(
    *,
    vertices: bytes,
    faces: bytes,
    lines: bytes,
    points: bytes,
    normals: bytes | None,
    uvs: bytes | None,
    colors: bytes | None,
    is_srgb: bool,
    vertex_attributes: list[Column],
    face_attributes: list[Column],
    name: str,
    unit: str | None,
    up: str | None,
) -> _Handle: ...
def join_models(*, models: list[_Handle]) -> _Handle: ...
def describe_model(*, model: _Handle) -> tuple[Unit | None, Axis | None, list[list[float]] | None, list[str]]: ...
def model_arrays(*, model: _Handle) -> list[_MeshArrays]: ...
def read(*, path: str, allow_outside_files: bool, memory_limit: int | None) -> tuple[_Handle, list[str]]: ...
def write(*, model: _Handle, path: str, format: str | None, encoding: str | None) -> list[str]: ...
def cut(
    *, model: _Handle, region: _Group, settings: _Group, cap: bool, insides: list[bool]
) -> tuple[list[_Handle], list[float], list[float]]: ...
def tiles(
    *, model: _Handle, settings: _Group, cap: bool, normal: list[float] | None, at: list[list[float]]
) -> tuple[list[tuple[int, _Handle]], list[float], list[float]]: ...
def section(*, model: _Handle, region: _Group, settings: _Group) -> _Outline: ...
def slices(*, model: _Handle, settings: _Group, normal: list[float], at: bytes) -> _Outline: ...
def traces(
    *, model: _Handle, settings: _Group, normal: list[float], at: bytes
) -> list[tuple[int, list[tuple[bytearray, bool]], bytearray]]: ...
def outline_text(
    *, outline: _Handle, scale: float | None, is_svg: bool, is_paged: bool, spread: bool, elevations: bool
) -> list[str]: ...
def draw(
    *,
    model: _Handle,
    camera: _Group,
    region: _Group,
    settings: _Group,
    hidden: bool,
    crease: float,
    intersections: bool,
    cap: bool,
    hatch: bool,
) -> tuple[_Handle, list[tuple[bytearray, bytearray, bool, LineKind, int]], list[float]]: ...
def drawing_text(*, drawing: _Handle, format: str, scale: float | None, page: list[float | None] | None) -> str: ...
def clip(
    *,
    positions: bytes,
    indices: bytes,
    corners: int,
    matrix: list[list[float]] | None,
    planes: bytes,
    world_planes: bytes,
    frustum: bool,
    cuboid: list[list[float]] | None,
    depth: str,
    negative_w: str,
    cull: str,
    is_gpu: bool,
) -> tuple[bytearray, bytearray, bytearray, bytearray, bytearray, bytearray, int]: ...
