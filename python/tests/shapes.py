"""Solids whose measures are known, and the measures."""

from pathlib import Path

import numpy as np

PROJECT = Path(__file__).parents[2]
PART = PROJECT / "assets/part.stl"

# From 0 to 2 along each axis.
CORNERS = np.array([[x, y, z] for z in (0, 2) for y in (0, 2) for x in (0, 2)], float)
QUADS = np.array([[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]])
FACES = QUADS[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
CUBE = (CORNERS, FACES)
BELOW = [0, 0, -1, 0.5]


def volume(model):
    return np.linalg.det(model.vertices[model.faces]).sum() / 6


def is_watertight(model):
    edges = model.faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()
    distinct = set(map(tuple, edges))
    return len(distinct) == len(edges) > 0 and all((b, a) in distinct for a, b in distinct)
