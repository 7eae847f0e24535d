"""The GIL, Ctrl+C and forks. Each runs in a process of its own."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

START = """
import os, signal, sys, threading, time
import clipspace, numpy as np
from shapes import *

def workers():
    # Threads that numpy starts have other names.
    names = []
    for task in Path("/proc/self/task").iterdir():
        try:
            names.append((task / "comm").read_text())
        except OSError:
            pass
    return [name for name in names if name.startswith("clipspace-")]

def wait_until(condition):
    while not condition():
        time.sleep(0.01)
"""


def run(script, *arguments):
    command = [sys.executable, "-c", START + textwrap.dedent(script), *map(str, arguments)]
    return subprocess.run(command, cwd=Path(__file__).parent, stdout=subprocess.PIPE, timeout=120, check=True).stdout


@pytest.mark.parametrize(
    "work",
    [
        "clipspace.tiles(heap, grid=(100, 100, 100), cap=True, memory_limit=1 << 60)",
        "clipspace.slices(heap, count=20000, memory_limit=1 << 60)",
        "clipspace.draw(heap, hidden=True, memory_limit=1 << 60)",
    ],
)
def test_ctrl_c_from_another_thread_stops_long_work(work):
    """That thread can only run if the GIL is free, and the workers only end if they were told to."""
    script = f"""
        shifts = np.random.default_rng(0).random((100 if {"draw" not in work} else 1500, 1, 3))
        heap = clipspace.Model((CORNERS + shifts).reshape(-1, 3), np.vstack([FACES + 8 * n for n in range(len(shifts))]))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=lambda: (wait_until(workers), os.kill(os.getpid(), signal.SIGINT))).start()
        try:
            {work}
        except KeyboardInterrupt:
            wait_until(lambda: not workers())
            print(round(volume(clipspace.cut(*CUBE, planes=BELOW, cap=True))))
    """
    assert run(script) == b"2\n"


def test_other_threads_run_while_a_read_waits(tmp_path):
    script = """
        os.mkfifo(sys.argv[1])
        threading.Thread(target=lambda: (wait_until(workers), Path(sys.argv[1]).write_bytes(PART.read_bytes()))).start()
        print(np.array_equal(clipspace.read(sys.argv[1]).faces, clipspace.read(PART).faces))
    """
    assert run(script, tmp_path / "pipe.stl") == b"True\n"


def test_a_forked_child_gets_threads_of_its_own():
    script = """
        import multiprocessing

        def area(_):
            return clipspace.slices(*CUBE, count=100).area

        area(0)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.map(area, [0]))
    """
    assert run(script) == b"[400.0]\n"


def test_only_numpy_is_needed():
    script = """
        sys.modules["trimesh"] = None
        clipspace.cut(*CUBE, planes=BELOW).faces
        print(sys.modules.keys() & {"scipy", "shapely", "typing_extensions"})
        try:
            clipspace.trimesh
        except ImportError as error:
            print(error)
    """
    assert run(script) == b"set()\nclipspace.trimesh needs trimesh: pip install trimesh\n"
