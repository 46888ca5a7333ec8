"""Sets of dofs that are spread over the ranks, and the sums that pass from one such set to another."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_array

from ..forms.language.routines import Transfer
from ..forms.language.spaces import Field, NodeSet
from ..support.arrays import Integers
from .coefficients import Inputs
from .partition import Partition
from .time_step_levels import TimeStepLevels


class DofSets:
    def __init__(self, partition: Partition, inputs: Inputs) -> None:
        self._partition, self._inputs = partition, inputs
        self._homes: dict[NodeSet | None, Integers] = {}  # each member's rank, and its row there
        self._sites: dict[NodeSet, Integers] = {}

    def add(self, dofs: Integers, sites: Integers) -> tuple[NodeSet, Integers]:
        """With the members that this rank owns."""
        mine, local = self._partition.find(dofs)
        on = self._inputs.node_set(local)
        self._sites[on] = sites[mine]
        self._homes[on] = homes = np.empty((len(dofs), 2), int)
        for rank, members in enumerate(self._partition.comm.allgather(mine)):
            homes[members, 0], homes[members, 1] = rank, np.arange(len(members))
        return on, mine

    def groups(self, step_levels: TimeStepLevels) -> dict[NodeSet, Integers]:
        return {on: step_levels.site_groups(nodes) for on, nodes in self._sites.items()}

    def transfer(self, matrix: csr_array, source: Field, target: Field) -> Transfer:
        """The matrix has a row for each vector of each member of the target's set, and a column likewise."""
        own = matrix[np.flatnonzero(self._vectors(target)[:, 0] == self._partition.comm.rank)]
        sources = self._vectors(source)[own.indices]
        return Transfer(source, target, own.indptr.tolist(), sources.tolist(), own.data.tolist())

    def _vectors(self, field: Field) -> Integers:
        count, (ranks, rows) = math.prod(field.ufl_shape[:-1]), self._homes[field.on].T
        return np.column_stack([np.repeat(ranks, count), (count * rows[:, None] + np.arange(count)).ravel()])
