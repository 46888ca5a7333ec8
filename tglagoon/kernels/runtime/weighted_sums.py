"""A `Transfer` that the compiled loop carries out by itself."""

from __future__ import annotations

import math

import numpy as np

from ...support.arrays import Integers
from ..transfer_plan import TransferPlan
from .arena import Arena
from .halo import Messages


class WeightedSums:
    def __init__(self, plan: TransferPlan, arena: Arena, groups: Integers) -> None:
        """`groups` are those of the members of the target's set."""
        own, width, size = plan.comm.rank, plan.width, arena.values.itemsize
        sources, targets = (arena.addresses(one).reshape(-1, width) for one in (plan.item.source, plan.item.target))
        sent = {rank: sources[rows].ravel() for rank, rows in enumerate(plan.offered) if rank != own and len(rows)}
        expected = {rank: len(rows) * width for rank, rows in enumerate(plan.wanted) if rank != own and len(rows)}
        self.messages = Messages(plan.comm, sent, expected)

        inbox = self.messages.inbox
        arrived = inbox.ctypes.data + size * np.arange(0, len(inbox), width)
        before = sum(map(len, plan.wanted[:own]))
        local = arena.values.ctypes.data + size * sources[plan.wanted[own], 0]
        groups = np.repeat(groups, math.prod(plan.item.target.ufl_shape[:-1]))
        lengths = np.diff(plan.matrix.indptr)
        order = np.lexsort((lengths, groups))  # sums of one length are quicker side by side
        order = order[lengths[order] > 0]
        matrix, self._groups = plan.matrix[order], groups[order]
        pointers = np.concatenate([arrived[:before], local, arrived[before:]])[matrix.indices]
        # C holds pointers to all these.
        self._arrays = [
            np.ascontiguousarray(matrix.indptr, np.int64),
            np.ascontiguousarray(matrix.data, float),
            np.ascontiguousarray(pointers, np.int64),
            np.ascontiguousarray(arena.values.ctypes.data + size * targets[order, 0], np.int64),
        ]
        self._struct = np.array([width, *(array.ctypes.data for array in self._arrays)], np.int64)
        self.address = self._struct.ctypes.data  # of driver.h's `weighted_sums`

    def span(self, groups: range | None) -> list[int]:
        """The first of the target's vectors in these groups, or in all, and the one after their last."""
        if groups is None:
            return [0, len(self._groups)]
        return np.searchsorted(self._groups, [groups.start, groups.stop]).tolist()
