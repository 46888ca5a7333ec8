"""Sorts the cells into time-step levels, each of which could take steps twice as long as the last at high water.

The sorting only offers a saving. What each level then does follows the flow, in `solver/step_ratio_choice.py`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..case.schema import is_plain_tg2
from ..domain.mesh import Mesh
from ..forms.local_stepping.local_processes import Pace
from ..problem import Problem
from ..processes.patches import Patches
from ..support.arrays import Flags, Floats, Integers
from .step_ratio_choice import INTERFACE_COST, SUBSTEP_COST

MOST_STEP_LEVELS = 7
_LEAST_SAVING = 0.15  # below this, all cells take the same step
_SHALLOWEST = 0.1  # of the mean depth; it stands for the current over ground that is nearly dry
_TIDAL_RISE = 1.0  # m; assumed, as the true one would make the results depend on how long the run is
_OFFSETS = (np.arange(8) + 0.01) / 8  # of the levels' bounds, in octaves; never whole, for the sake of regular meshes


@dataclass(frozen=True, eq=False)
class TimeStepLevels:
    mesh: Mesh
    of_cells: Integers
    of_sites: dict[int, Pace] = field(default_factory=dict)  # by node

    @cached_property
    def node_groups(self) -> Integers:
        """As in `forms/local_stepping/step_ratios.py`."""
        return _least_at_nodes(self.mesh, self.of_cells) - _least_at_nodes(self.mesh, -self.of_cells)

    @property
    def cell_groups(self) -> Integers:
        """The same for finite volumes. A cell lies on an interface if it shares a corner with a finer one."""
        return self.of_cells + _least_at_nodes(self.mesh, self.of_cells)[self.mesh.cells].min(axis=1)

    @cached_property
    def paces(self) -> list[Pace]:
        return sorted(set(self.of_sites.values()))

    def site_groups(self, nodes: Integers) -> Integers:
        """Each one's place in `paces`."""
        return np.array([self.paces.index(self.of_sites[node]) for node in nodes.tolist()], int)

    def sizes(self) -> tuple[list[int], list[int]]:
        """The cells in each level, and the nodes on the interface above it."""
        cells = np.bincount(self.of_cells)
        return cells.tolist(), np.bincount(self.node_groups, minlength=2 * len(cells))[1::2].tolist()

    def steps_taken(self) -> Floats:
        """By each cell for one of the shortest, at the most that the levels allow."""
        return 0.5 ** np.maximum(self.of_cells - 1.0, 0)

    def interface_normals(self) -> Floats:
        """∫∇φ over the coarser cells at each node."""
        cells, points = self.mesh.cells, self.mesh.points
        cell, corner = np.nonzero(2 * self.of_cells[:, None] > self.node_groups[cells])
        across = points[cells[cell, corner - 1]] - points[cells[cell, (corner + 1) % cells.shape[1]]]
        sums = [np.bincount(cells[cell, corner], part / 2, len(points)) for part in (-across[:, 1], across[:, 0])]
        return np.column_stack(sums)


def sort_into_step_levels(problem: Problem, sizes: Floats | None = None) -> TimeStepLevels:
    """A cell's stable step is its size over the waves' speed. The size is its least altitude, unless given."""
    mesh, step_levels, patches = problem.domain.mesh, _by_stable_step(problem, sizes), problem.patches()
    if not len(patches.nodes):
        return TimeStepLevels(mesh, step_levels)
    if problem.dofs.location != "node":
        step_levels = _no_coarser_than_patches(mesh, step_levels, patches)
    of_nodes = _least_at_nodes(mesh, step_levels)
    of_patches = patches.step_levels(of_nodes)
    paces = map(Pace, of_patches.tolist(), np.maximum(of_patches, of_nodes[patches.nodes]).tolist())
    return TimeStepLevels(mesh, step_levels, dict(zip(patches.nodes.tolist(), paces, strict=True)))


def _no_coarser_than_patches(mesh: Mesh, step_levels: Integers, patches: Patches) -> Integers:
    """A finite volume has its new state only when its own step ends, so a patch would see a stale level there."""
    while True:
        ceiling = np.full(len(mesh.points), MOST_STEP_LEVELS, step_levels.dtype)
        ceiling[patches.nodes] = patches.step_levels(_least_at_nodes(mesh, step_levels))
        lowered = np.minimum(step_levels, ceiling[mesh.cells].min(axis=1))
        if np.array_equal(lowered, step_levels):
            return step_levels
        step_levels = _graded(mesh, lowered)


def _by_stable_step(problem: Problem, sizes: Floats | None) -> Integers:
    mesh, solver = problem.domain.mesh, problem.case.solver
    if solver.stepping == "global" or solver.mass == "consistent" or is_plain_tg2(solver):
        return np.zeros(len(mesh.cells), np.int8)
    # The bounds come from the bed before any works, so that a scenario's levels differ only where its bed does.
    at_opening = problem.cells_at_openings(for_step_levels=True)
    level = problem.forcing.initial.level.at([0], mesh.points)[0] + _TIDAL_RISE * problem.is_tidal
    before, after = (
        np.maximum(level - bed, problem.case.physics.dry_depth)
        for bed in (problem.domain.earthworks.bed_before, problem.domain.bed)
    )
    lengths, shallowest = mesh.altitudes() if sizes is None else sizes, _SHALLOWEST * before.mean()

    def octaves(depth: Floats) -> Floats:
        """Of the stable step, but for a constant."""
        return np.log2(lengths / np.sqrt(depth[mesh.cells].max(axis=1) + shallowest))

    steps = octaves(before)
    bound = _best_bound(mesh, steps, at_opening)
    if bound is None:
        return (~at_opening).astype(np.int8)
    return _graded(mesh, _wanted(octaves(np.maximum(before, after)) - bound, at_opening))


def _best_bound(mesh: Mesh, octaves: Floats, at_opening: Flags) -> float | None:
    """Where level 1 begins, unless levels would save too little."""
    best, least = None, (1 - _LEAST_SAVING) * (len(octaves) + SUBSTEP_COST)
    for offset in _OFFSETS:
        wanted = _wanted(octaves - (bound := octaves.min() - offset), at_opening)
        # This lower bound costs little, and spares a large mesh the grading of most offsets.
        if 2**offset * TimeStepLevels(mesh, wanted).steps_taken().sum() < least:
            step_levels = TimeStepLevels(mesh, _graded(mesh, wanted))
            interfaces = sum(count / 2**step_level for step_level, count in enumerate(step_levels.sizes()[1][1:]))
            if (
                cost := 2**offset * (step_levels.steps_taken().sum() + INTERFACE_COST * interfaces + SUBSTEP_COST)
            ) < least:
                best, least = bound, cost
    return best


def _wanted(octaves: Floats, at_opening: Flags) -> Integers:
    return np.where(at_opening, 0, np.clip(1 + octaves, 1, MOST_STEP_LEVELS - 1)).astype(np.int8)


def _graded(mesh: Mesh, step_levels: Integers) -> Integers:
    """Lowers cells until no node touches more than two levels."""
    for _ in range(MOST_STEP_LEVELS):
        lowered = np.minimum(step_levels, _least_at_nodes(mesh, step_levels)[mesh.cells].min(axis=1) + 1)
        if np.array_equal(lowered, step_levels):
            break
        step_levels = lowered
    return step_levels


def _least_at_nodes(mesh: Mesh, of_cells: Integers) -> Integers:
    least = np.full(len(mesh.points), MOST_STEP_LEVELS, of_cells.dtype)
    for corner in mesh.cells.T:
        np.minimum.at(least, corner, of_cells)
    return least
