"""Processes that act on patches of the mesh, each at the pace of one time-step level.

They act when that level's flow has ended a step. A dof of a coarser level has already taken its whole, longer step by
then, and the process catches up with it. The tracers may be midway through their own step, so water that comes or goes
is also entered in their volume, and only what the accumulated fluxes leave available may be taken.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..language.routines import Item, Load, Part, Routine, Transfer
from ..language.spaces import Variable
from ..language.stages import Stage
from .step_ratios import runs
from .substeps import Substep


class Pace(NamedTuple):
    """The time-step levels of a group of dofs."""

    patch: int
    own: int  # never finer than the patch's


class LocalStages(NamedTuple):
    reserving: Routine = ()  # takes from the available volume, so that a flush comes in time for the rest
    sensing: Routine = ()  # here `dt` is the time by which the dof's flow is ahead of the process
    acting: Routine = ()


@dataclass(frozen=True)
class LocalProcesses:
    paces: Sequence[Pace] = ()  # of each group of the sets' members, in rising order
    stages: LocalStages = field(default_factory=LocalStages)

    def before_flow(self, at: Substep) -> Iterator[Item]:
        """Only a step that finds an accumulated flux, and keeps it while the process acts, needs a reserve."""
        flow, tracers = at.step_ratios.flow, at.step_ratios.tracers
        for group, (patch, own) in enumerate(self.paces):
            longest = max(tracers[: own + 2])  # the dof may lie on an interface
            if own in at.flow_starting and 0 < at.number % longest < longest - flow[patch]:
                yield from _within(self.stages.reserving, range(group, group + 1))

    def after_flow(self, at: Substep, dt: Variable, loaded: Collection[Variable]) -> Iterator[Item]:
        flow = at.step_ratios.flow
        for levels, ratio in runs(flow[: at.flow_starting_next.stop]):
            if groups := [group for group, pace in enumerate(self.paces) if pace.patch in levels]:
                start = at.number + 1 - ratio
                for group in groups:
                    own_ratio = max(flow[: self.paces[group].own + 1])  # `every_stage` has fewer levels
                    yield Load(dt, own_ratio - start % own_ratio)
                    yield from _within(self.stages.sensing, range(group, group + 1))
                yield from (Load(variable, ratio, start) for variable in (dt, *loaded))
                yield from _within(self.stages.acting, range(groups[0], groups[-1] + 1))

    def changed(self, at: Substep) -> range:
        """The levels up to the coarsest in which they have just acted."""
        return range(max((own + 1 for patch, own in self.paces if patch in at.flow_starting_next), default=0))


def _within(routine: Routine, groups: range) -> Iterator[Item]:
    return (Part(item, groups) if isinstance(item, Stage | Transfer) else item for item in routine)
