"""Moves nodes so as to improve the worst cells, which set the time step.

Each node climbs a soft minimum of the scores of its cells, against a spring that draws it home: to its point on the
true shore, or to the middle of its neighbours. Points are complex numbers here. No step uses a library's threaded
sums, so the mesh does not depend on the number of threads.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Flags, Floats, Integers
from .sizes import Sizes

Complex = NDArray[np.complex128]

_GOOD = 0.75  # the score at which a cell pushes as hard as a spring pulls
_FLAT_CORNER = 0.3  # the score of a corner of 180°
_SOFTNESS = 0.04
_STEP_SIZES = (0.8, 0.8, 0.8, 0.8, 0.8, 0.3)  # of each round of steps; the last lets the nodes settle
_STEPS = 30
_SHORE_SPRING = 8.0


@dataclass(frozen=True)
class Tethers:
    """How far the nodes of the shore and of the works may move from where they start, in metres."""

    nodes: Integers
    homes: Floats
    tangents: Floats
    along: Floats
    left: Floats
    right: Floats  # on the shore, this is towards the land


def smoothed(start: Floats, cells: Integers, tethers: Tethers, sizes: Sizes) -> Floats:
    z = _complex(start)
    first, homes, tangents = z[tethers.nodes], _complex(tethers.homes), _complex(tethers.tangents)
    count, shape = len(z), cells.shape[1]
    for step_size in _STEP_SIZES:
        size = sizes.at(_real(z[cells].mean(axis=1)))
        node_size = sizes.at(_real(z))
        moving = _near_trouble(z, cells, size, tethers.nodes[np.abs(homes - first) > 1e-3 * node_size[tethers.nodes]])
        active = moving[cells].any(axis=1)
        corners, size = cells[active], size[active, None]
        valence = np.maximum(_at_nodes(corners, np.ones(corners.shape), count), 1)
        by_corner = np.ascontiguousarray(corners.T)  # numpy is much quicker along the cells than across their corners
        for _ in range(_STEPS):
            around = z.take(by_corner).T
            push, weight = _Cells((around - around[:, :1]) * (1 / size)).pushes()
            others = (around[:, :2].sum(axis=1) + around[:, 2:].sum(axis=1))[:, None] - shape * around
            pull = _at_nodes(corners, others * (1 / (shape - 1)), count) * (1 / valence)
            pull[tethers.nodes] = _SHORE_SPRING * (homes - z[tethers.nodes])
            step = (_at_nodes(corners, push, count) * node_size + pull) * (1 / (_at_nodes(corners, weight, count) + 1))
            z = z + moving * step * _SOFTNESS * step_size
            moved = (z[tethers.nodes] - first) / tangents
            along = np.clip(moved.real, -tethers.along, tethers.along)
            across = np.clip(moved.imag, -tethers.right, tethers.left)
            z[tethers.nodes] = first + (along + 1j * across) * tangents
    return _real(z)


def scores(points: Floats, cells: Integers, sizes: Sizes) -> Floats:
    """Each cell's altitude over the ideal one's, or less for a quadrilateral with a corner near to flat."""
    corners = points[cells]
    return _least_scores(_complex(corners), sizes.at(corners.mean(axis=1)))


def _least_scores(corners: Complex, size: Floats) -> Floats:
    cells = _Cells((corners - corners[:, :1]) * (1 / size[:, None]))
    least = cells.altitudes()[0].min(axis=1)
    return least if corners.shape[1] == 3 else np.minimum(least, cells.corner_scores()[0].min(axis=1))


def _near_trouble(z: Complex, cells: Integers, size: Floats, astray: Integers) -> Flags:
    moving = np.zeros(len(z), bool)
    moving[cells[_least_scores(z[cells], size) < _GOOD]] = moving[astray] = True
    moving[cells[moving[cells].any(axis=1)]] = True
    return moving


class _Cells:
    """Scaled by their wanted sizes. numpy is slow to divide complex numbers, so they are multiplied instead."""

    def __init__(self, z: Complex) -> None:
        self.z, self.ahead = z, _next(z)
        self.edges = self.ahead - z
        self.lengths = np.abs(self.edges)

    def altitudes(self) -> tuple[Floats, Floats, Complex]:
        """The score over each edge, and its derivatives by the cell's area and by the edge's far end."""
        lengths = self.lengths + 1e-12
        per_area = (4 / np.sqrt(3) if self.z.shape[1] == 3 else 1) / lengths
        score = (self.z.conj() * self.ahead).imag.sum(axis=1, keepdims=True) / 2 * per_area
        return score, per_area, -score * self.edges * (1 / lengths**2)

    def corner_scores(self) -> tuple[Floats, Complex, Complex]:
        """The score of each corner, and its gradients at the next corner and at the one before."""
        ahead, behind, squares = self.edges, -_last(self.edges), self.lengths**2
        per_square = 1 / (squares + _last(squares) + 1e-12)
        area, scale = (ahead.conj() * behind).imag, np.sqrt(2 * per_square)
        at_next, at_last = -1j * behind - area * ahead * per_square, 1j * ahead - area * behind * per_square
        return _FLAT_CORNER + area * scale, at_next * scale, at_last * scale

    def pushes(self) -> tuple[Complex, Floats]:
        """At each corner: the weighted gradients of its cell's scores, and the sum of their weights."""
        score, per_area, by_length = self.altitudes()
        weight = _urgency(score)
        area_gradient = 0.5j * (_last(self.z) - self.ahead)
        stretch = weight * by_length
        push = (weight * per_area).sum(axis=1, keepdims=True) * area_gradient + _last(stretch) - stretch
        total = np.broadcast_to(weight.sum(axis=1, keepdims=True), self.z.shape)
        if self.z.shape[1] == 4:
            score, at_next, at_last = self.corner_scores()
            weight = _urgency(score)
            at_next, at_last = weight * at_next, weight * at_last
            push += _last(at_next) + _next(at_last) - at_next - at_last
            total = total + 2 * weight + _last(weight) + _next(weight)
        return push, total


def _next(at_corners: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([at_corners.T[1:], at_corners.T[:1]]).T


def _last(at_corners: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([at_corners.T[-1:], at_corners.T[:-1]]).T


def _urgency(score: Floats) -> Floats:
    return np.exp(np.minimum((_GOOD - score) / _SOFTNESS, 100))


def _at_nodes(cells: Integers, values: NDArray[Any], count: int) -> NDArray[Any]:
    total = np.zeros(count, values.dtype)
    np.add.at(total, cells.ravel(), values.ravel())
    return total


def _complex(points: Floats) -> Complex:
    return points[..., 0] + 1j * points[..., 1]


def _real(z: Complex) -> Floats:
    return np.stack([z.real, z.imag], axis=-1)
