"""The benchmark's Python peers: a capped cut with VTK or trimesh, slices and a prism with Manifold.

    peers.py VTK|trimesh IN.ply -o OUT.ply --plane A,B,C,D   do the cut
    peers.py time-vtk    IN.ply -o OUT.ply --plane A,B,C,D   print the milliseconds of the cut alone
    peers.py time-slices IN.ply Z,Z,...                      print Manifold's milliseconds and area
    peers.py time-polygon IN.ply X,Y,X,Y,...                 print its milliseconds, triangles and area
    peers.py measure COMMAND...                              print its milliseconds and peak bytes

Each peer imports only what it needs, since the imports count in a whole process.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

Vector = list[float]


def vtk_cutter(source: str, origin: Vector, normal: Vector) -> Callable[[], Any]:
    from vtkmodules.vtkCommonCore import vtkSMPTools
    from vtkmodules.vtkCommonDataModel import vtkPlane
    from vtkmodules.vtkFiltersCore import vtkPolyDataPlaneClipper
    from vtkmodules.vtkIOPLY import vtkPLYReader

    if not vtkSMPTools.SetBackend("STDThread"):
        sys.exit("this VTK has no threads")
    reader = vtkPLYReader()
    reader.SetFileName(source)
    reader.Update()
    plane = vtkPlane()
    plane.SetOrigin(origin)
    plane.SetNormal(normal)

    def cut() -> Any:
        clipper = vtkPolyDataPlaneClipper()
        clipper.SetInputData(reader.GetOutput())
        clipper.SetPlane(plane)
        clipper.CappingOn()
        clipper.Update()
        return clipper

    return cut


def run_vtk(source: str, target: str, origin: Vector, normal: Vector) -> None:
    from vtkmodules.vtkFiltersCore import vtkAppendPolyData
    from vtkmodules.vtkIOPLY import vtkPLYWriter

    clipper = vtk_cutter(source, origin, normal)()
    solid = vtkAppendPolyData()
    solid.AddInputData(clipper.GetOutput())
    solid.AddInputData(clipper.GetCap())
    writer = vtkPLYWriter()
    writer.SetInputConnection(solid.GetOutputPort())
    writer.SetFileTypeToBinary()
    writer.SetFileName(target)
    writer.Write()


def run_trimesh(source: str, target: str, origin: Vector, normal: Vector) -> None:
    import trimesh

    mesh = trimesh.load_mesh(source, process=False)
    mesh.slice_plane(origin, normal, cap=True).export(target)


def time_vtk(source: str, _target: str, origin: Vector, normal: Vector) -> None:
    print(best_milliseconds(vtk_cutter(source, origin, normal), rounds=20))


def read_manifold(source: str) -> Any:
    import manifold3d
    import trimesh

    mesh = trimesh.load_mesh(source, process=False)
    return manifold3d.Manifold(manifold3d.Mesh(mesh.vertices.astype("float32"), mesh.faces.astype("uint32")))


def time_polygon(source: str, values: list[float]) -> None:
    import manifold3d

    solid = read_manifold(source)
    corners = list(zip(values[::2], values[1::2], strict=True))
    _, _, low, _, _, high = solid.bounding_box()

    def cut() -> Any:
        prism = manifold3d.CrossSection([corners]).extrude(high - low + 2).translate((0, 0, low - 1))
        part = solid ^ prism
        part.num_tri()  # Manifold is lazy.
        return part

    print(best_milliseconds(cut, rounds=20), cut().num_tri(), cut().surface_area())


def time_slices(source: str, heights: list[float]) -> None:
    solid = read_manifold(source)
    area = sum(solid.slice(height).area() for height in heights)
    print(
        best_milliseconds(lambda: [solid.slice(height) for height in heights], rounds=7),
        area,
    )


def best_milliseconds(work: Callable[[], object], rounds: int) -> float:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - start)
        del outcome
    return 1e3 * min(times)


def measure(command: list[str]) -> None:
    peaks = []

    def run() -> None:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"{command} failed")
        peaks.append(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))

    print(best_milliseconds(run, rounds=5), min(peaks))


def main() -> None:
    tasks = {"VTK": run_vtk, "trimesh": run_trimesh, "time-vtk": time_vtk}
    match sys.argv[1:]:
        case ["measure", *command]:
            measure(command)
        case ["time-slices", source, heights]:
            time_slices(source, [float(height) for height in heights.split(",")])
        case ["time-polygon", source, values]:
            time_polygon(source, [float(value) for value in values.split(",")])
        case [task, source, "-o", target, "--plane", plane] if task in tasks:
            *normal, offset = (float(value) for value in plane.split(","))
            tasks[task](source, target, [-offset * value for value in normal], normal)
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
