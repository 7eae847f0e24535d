"""Times the Python package beside trimesh, in one process, from a `Trimesh` to trimesh's own types.

package.py [--model FILE...]    also times these models, subdivided to about 300,000 triangles
"""

import argparse
import math
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import clipspace.trimesh
import numpy as np
import trimesh

TRIANGLES = 300_000
ROUNDS = 7
LEAST_RATIO = 10
NORMAL = np.array([0.36, 0.48, 0.8])


def race(work: str, contenders: list[Callable[[], Any]], measure: Callable[[Any], float]) -> None:
    """Prints a row with the best times of ours and theirs, which take turns, by the clock and by the processor."""
    best, figures = np.full((2, 2), math.inf), [0.0, 0.0]
    for number in [0, 1] * ROUNDS:
        start = np.array([time.perf_counter(), time.process_time()])
        result = contenders[number]()
        best[number] = np.minimum(best[number], np.array([time.perf_counter(), time.process_time()]) - start)
        figures[number] = figures[number] or measure(result)
        del result
    if not math.isclose(figures[0], figures[1], rel_tol=1e-3):
        raise SystemExit(f"{work}: we give {figures[0]}, and trimesh {figures[1]}")
    ratio, of_processor = best[1] / best[0]
    verdict = "met" if ratio >= LEAST_RATIO else "**missed**"
    print(
        f"| {work} | {1e3 * best[0, 0]:.1f} ms | {1e3 * best[1, 0]:.0f} ms | {ratio:.1f}x faster "
        f"| {of_processor:.1f}x | {LEAST_RATIO}x faster: {verdict} |"
    )


def compare(name: str, mesh: Any) -> None:
    name = f"{name}, {len(mesh.faces):,} triangles"
    origin = mesh.bounds.mean(axis=0) - 0.03 * mesh.scale * NORMAL
    along = (mesh.vertices - origin) @ NORMAL
    heights = np.linspace(along.min(), along.max(), 52)[1:-1]
    race(
        f"a capped cut of {name}",
        [
            lambda: clipspace.trimesh.slice_plane(mesh, origin, NORMAL, cap=True),
            lambda: mesh.slice_plane(origin, NORMAL, cap=True),
        ],
        # Without the caps, which trimesh may fail to make.
        lambda part: float(part.area_faces[np.abs((part.triangles_center - origin) @ NORMAL) > 1e-9].sum()),
    )
    race(
        f"50 slices of {name}",
        [
            lambda: clipspace.trimesh.section_multiplane(mesh, origin, NORMAL, heights),
            lambda: mesh.section_multiplane(origin, NORMAL, heights),
        ],
        lambda paths: sum(path.length for path in paths if path is not None),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", nargs="+", type=Path, default=[])
    # The other groups' arguments are passed here too.
    models = parser.parse_known_args()[0].model
    warnings.simplefilter("ignore", clipspace.ModelWarning)
    print(f"| Work | clipspace | trimesh {trimesh.__version__} | Ratio | In processor time | Target |")
    print("| --- | --- | --- | --- | --- | --- |")
    compare("an icosphere", trimesh.creation.icosphere(7))
    for path in models:
        mesh = trimesh.load_mesh(path)
        while 0 < 2 * len(mesh.faces) < TRIANGLES:
            mesh = mesh.subdivide()
        compare(path.name, mesh)


if __name__ == "__main__":
    main()
