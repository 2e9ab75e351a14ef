"""The guides of the pyramid topology, from SciPy's triangulation."""

from typing import Any

import numpy as np

from ..._base.extras import require
from ..._base.types import Floats
from ..._core import core


def _links(points: Floats) -> Any:
    """(particles, their neighbours), or None if every particle sees every other."""
    spatial = require("scipy.spatial", "scipy")
    if points.shape[1] == 1:
        order = points[:, 0].argsort()
        return np.r_[order[1:], order[:-1]], np.r_[order[:-1], order[1:]]
    centred = points - points.mean(axis=0)
    try:
        mesh = spatial.Delaunay(centred / (abs(centred).max() or 1), qhull_options="QJ Qbb")
    except spatial.QhullError:  # too few points, or all in one place
        return None
    starts, neighbours = mesh.vertex_neighbor_vertices
    return np.repeat(np.arange(len(points)), np.diff(starts)), neighbours


class Triangulation:
    def __init__(self, particles: core.Particles, static: bool) -> None:
        self._particles, self._static = particles, static
        self._links = _links(particles.rows("position"))

    def set_guides(self, is_first: bool) -> None:
        particles = self._particles
        if not (is_first or self._static):
            self._links = _links(particles.rows("position"))
        order = particles.values("own_score").argsort(kind="stable")
        ranks = order.argsort()
        best = np.zeros_like(ranks) if self._links is None else ranks.copy()
        if self._links is not None:
            np.minimum.at(best, self._links[0], ranks[self._links[1]])
        particles.state["guide"][: len(order)] = order[best]
