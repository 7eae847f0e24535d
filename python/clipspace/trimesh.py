"""Stand-ins for three methods of `trimesh.Trimesh`. Each takes the mesh, and then that method's arguments."""

import sys
from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    from trimesh import Trimesh
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("clipspace.trimesh needs trimesh: pip install trimesh", name=error.name) from error
from trimesh.constants import tol_path
from trimesh.geometry import plane_transform
from trimesh.path import Path2D, Path3D
from trimesh.path.entities import Line
from trimesh.util import unitize
from trimesh.visual import ColorVisuals, TextureVisuals

from . import _native
from ._arrays import Floats, Indices, array, direction, floats, rows
from ._cuts import cut
from ._model import Model
from ._region import plane

__all__ = ["section", "section_multiplane", "slice_plane"]

Arrays = dict[str, NDArray[Any]]


class _Surface(NamedTuple):
    vertices: Floats
    faces: Indices
    vertex_attributes: Arrays
    face_attributes: Arrays


class _Trace(NamedTuple):
    vertices: Floats
    entities: list[Line]
    faces: Indices


def slice_plane(
    mesh: Trimesh,
    plane_origin: ArrayLike,
    plane_normal: ArrayLike,
    cap: bool = False,
    face_index: ArrayLike | None = None,
    **kwargs: Any,
) -> Trimesh:
    """The part of `mesh` on the side to which the normal points, with its colours and UVs.

    plane_origin, plane_normal: (3,), or (n, 3) for several planes.
    cap: closes the cut. A cap has the colours and UVs of the cut edges.
    face_index: the indices or a mask of the faces to cut. The others stay as they are.
    kwargs: go to the new `Trimesh`, which by default is not processed. `engine` has no effect.
    """
    whole = _surface(mesh)
    origins = floats("plane_origin", plane_origin, (None, 3), (3,))
    normals = floats("plane_normal", plane_normal, origins.shape)
    pairs = zip(origins.reshape(-1, 3), normals.reshape(-1, 3), strict=True)
    planes = [plane(origin, direction("plane_normal", normal)) for origin, normal in pairs]
    if face_index is None:
        part = _cut(whole, planes, cap)
    else:
        is_chosen = _mask("face_index", face_index, len(whole.faces))
        rest, chosen = _with_faces(whole, ~is_chosen), _with_faces(whole, is_chosen)
        part = _joined(_cut(rest, [], False), _cut(chosen, planes, cap))
    # trimesh's caps join equal vertices, so that triangle soup comes out watertight.
    if cap or face_index is not None:
        part = _merged(part)
    kwargs.pop("engine", None)
    if not kwargs.keys() & {"face_colors", "vertex_colors", "visual"}:
        kwargs["visual"] = _visual(mesh, part)
    kwargs.setdefault("process", False)
    return Trimesh(vertices=part.vertices, faces=part.faces, **kwargs)


def section(
    mesh: Trimesh,
    plane_normal: ArrayLike,
    plane_origin: ArrayLike,
    *,
    local_faces: ArrayLike | None = None,
    cached_dots: ArrayLike | None = None,
) -> Path3D | None:
    """The curves in which a plane meets `mesh`, or None if it misses.

    local_faces: the indices of the only faces to look at.
    cached_dots: has no effect.
    """
    faces: Indices = _checked(mesh).faces
    if local_faces is not None:
        faces = faces[_mask("local_faces", local_faces, len(faces))]
    origin = floats("plane_origin", plane_origin, (3,))
    # As in trimesh, a plane with no normal has no section.
    if not floats("plane_normal", plane_normal, (3,)).any():
        return None
    normal = direction("plane_normal", plane_normal)
    for _, trace in _traces(Model(mesh.vertices, faces), normal, np.array([normal @ origin])):
        return Path3D(entities=trace.entities, vertices=trace.vertices, process=False)
    return None


def section_multiplane(
    mesh: Trimesh, plane_origin: ArrayLike, plane_normal: ArrayLike, heights: ArrayLike
) -> list[Path2D | None]:
    """The section at each of the `heights` above a plane, or None where there is none.

    Its metadata has `to_3D`, which takes it back into space, and `face_index`, the faces that it runs through.
    """
    model = Model(_checked(mesh).vertices, mesh.faces)
    origin, normal = floats("plane_origin", plane_origin, (3,)), direction("plane_normal", plane_normal)
    offsets = floats("heights", heights, (None,))
    # The library takes each place once, in rising order.
    places, place_numbers = np.unique(normal @ origin + offsets, return_inverse=True)
    traces = dict(_traces(model, normal, places))
    # The frame's axes depend on the normal's last bits, so it is scaled as trimesh scales it.
    to_plane = plane_transform(origin, unitize(plane_normal))
    from_plane = np.linalg.inv(to_plane)

    def path(trace: _Trace, height: float) -> Path2D:
        to_3d = from_plane.copy()
        to_3d[:, 3] += height * from_plane[:, 2]
        return Path2D(
            entities=[Line(entity.points.copy()) for entity in trace.entities],
            vertices=(trace.vertices - origin) @ to_plane[:2, :3].T,
            metadata={"to_3D": to_3d, "face_index": trace.faces.copy()},
            process=False,
        )

    in_order = zip(place_numbers.tolist(), offsets, strict=True)
    return [path(traces[number], height) if number in traces else None for number, height in in_order]


def _checked(mesh: Trimesh) -> Trimesh:
    if not isinstance(mesh, Trimesh):
        raise TypeError(f"mesh must be a trimesh.Trimesh, not a {type(mesh).__name__}")
    return mesh


def _mask(name: str, chosen: ArrayLike, count: int) -> NDArray[np.bool_]:
    mask, index = np.zeros(count, np.bool_), array(name, chosen)
    try:
        mask[index if index.size else []] = True
    except IndexError as error:
        raise IndexError(f"{name} does not choose among {count} faces: {error}") from None
    return mask


def _traces(model: Model, normal: Floats, at: Floats) -> Iterator[tuple[int, _Trace]]:
    """As in trimesh, only ends that nearly coincide are joined, and any number of planes is allowed."""
    settings: dict[str, object] = {"is_single": False, "max_gap": tol_path.merge, "memory_limit": sys.maxsize}
    found = _native.traces(model=model._handle, settings=settings, normal=normal.tolist(), at=at.tobytes())
    for number, curves, faces in found:
        points, entities, first = [], [], 0
        for data, is_closed in curves:
            points.append(rows(data, np.float64, 3))
            count = len(points[-1])
            entities.append(Line(first + np.arange(count + is_closed) % count))
            first += count
        yield number, _Trace(np.concatenate(points), entities, np.frombuffer(faces, np.int64))


def _surface(mesh: Trimesh) -> _Surface:
    """Its arrays, with those of its visual as attributes."""
    visual = _checked(mesh).visual
    surface = _Surface(mesh.vertices, mesh.faces, {}, {})
    if isinstance(visual, TextureVisuals):
        for name, values in visual.vertex_attributes.data.items():
            if np.shape(values)[:1] == (len(mesh.vertices),):
                surface.vertex_attributes[name] = np.asarray(values)
        if visual.face_materials is not None:
            surface.face_attributes["material"] = np.asarray(visual.face_materials)
    elif isinstance(visual, ColorVisuals) and visual.kind == "vertex":
        surface.vertex_attributes["color"] = np.asarray(visual.vertex_colors)
    elif isinstance(visual, ColorVisuals) and visual.kind == "face":
        surface.face_attributes["color"] = np.asarray(visual.face_colors)
    return surface


def _visual(mesh: Trimesh, part: _Surface) -> ColorVisuals | TextureVisuals:
    """The visual of `mesh`, with the attributes of `part`."""
    if not isinstance(mesh.visual, TextureVisuals):
        face_colors, vertex_colors = part.face_attributes.get("color"), part.vertex_attributes.get("color")
        return ColorVisuals(face_colors=face_colors, vertex_colors=vertex_colors)
    visual = TextureVisuals(material=mesh.visual.material.copy(), face_materials=part.face_attributes.get("material"))
    visual.vertex_attributes.update(part.vertex_attributes)
    return visual


def _cut(surface: _Surface, planes: list[Floats], cap: bool) -> _Surface:
    # trimesh triangulates after each plane, and its counts of faces follow from that. Caps are safer in one cut.
    if len(planes) > 1 and not cap:
        return reduce(lambda rest, one: _cut(rest, [one], cap), planes, surface)
    part = cut(
        surface.vertices,
        surface.faces,
        planes=planes,
        cap=cap,
        vertex_attributes=surface.vertex_attributes,
        face_attributes=surface.face_attributes,
        precision="double",
    )
    return _Surface(part.vertices, part.faces, part.vertex_attributes, part.face_attributes)


def _with_faces(surface: _Surface, mask: NDArray[np.bool_]) -> _Surface:
    attributes = {name: values[mask] for name, values in surface.face_attributes.items()}
    return surface._replace(faces=surface.faces[mask], face_attributes=attributes)


def _joined(first: _Surface, second: _Surface) -> _Surface:
    def both(ours: Arrays, theirs: Arrays) -> Arrays:
        return {name: np.concatenate([ours[name], theirs[name]]) for name in ours}

    return _Surface(
        np.concatenate([first.vertices, second.vertices]),
        np.concatenate([first.faces, second.faces + len(first.vertices)]),
        both(first.vertex_attributes, second.vertex_attributes),
        both(first.face_attributes, second.face_attributes),
    )


def _merged(surface: _Surface) -> _Surface:
    """With one vertex for all that have the same position and attributes, unless it is watertight as it is."""
    vertices, faces, attributes, _ = surface
    # By Euler's formula one watertight shell has at most this many vertices, and its seams would add more.
    if len(vertices) <= len(faces) // 2 + 2:
        return surface
    # Most other meshes have no such twins either, and one sort shows that.
    keys = vertices[:, 0] + np.e * vertices[:, 1] + np.pi * vertices[:, 2]
    in_order = np.sort(keys)
    repeated = in_order[1:][in_order[1:] == in_order[:-1]]
    if not len(repeated):
        return surface
    suspects = np.flatnonzero(np.isin(keys, repeated))
    table = np.hstack([values[suspects].reshape(len(suspects), -1) for values in (vertices, *attributes.values())])
    _, firsts, groups = np.unique(table, axis=0, return_index=True, return_inverse=True)
    if len(firsts) == len(suspects) or Trimesh(vertices, faces, process=False).is_watertight:
        return surface
    twins = np.arange(len(vertices))
    twins[suspects] = suspects[firsts[groups.reshape(-1)]]
    is_kept = twins == np.arange(len(vertices))
    return surface._replace(
        vertices=vertices[is_kept],
        faces=(np.cumsum(is_kept) - 1)[twins][faces],
        vertex_attributes={name: values[is_kept] for name, values in attributes.items()},
    )
