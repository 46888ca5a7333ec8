"""What the schemes' steps have in common. `substeps.py` says which cells take part in each."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator

from ..language.routines import Exchange, Item, Load, Part, Routine
from ..language.spaces import Expr, Variable
from ..language.stages import NodeStage, Stage
from ..limiting.transport import Transport
from .local_processes import LocalProcesses
from .step_ratios import StepRatios, nodes_touching
from .substeps import Substep
from .tracer_step import Advection


class MacroStep(ABC):
    def substep(self, at: Substep) -> Iterator[Item]:
        """The physics of one step, in its order."""
        if at.flow_starting == at.all_levels:
            yield from (Load(variable, at.step_ratios.flow[-1], at.number) for variable in self._for_flow)
        yield from self._local.before_flow(at)
        yield from self._find_fluxes(at)  # the scheme's own forms, and the outflow limiter
        if self.tracers:
            yield from self.tracers.advect(at)
        yield from self._update_flow(at)  # the new depth and velocity, with the forces and friction
        yield from self._local.after_flow(at, self._dt, self._for_local)  # weirs, gates, culverts and pumps
        if at.ends_macro_step:
            yield from self._slow_processes(at)  # rain, reactions, and all else that acts at the tracers' rate
        yield from self._fast_processes(at)  # sources and open boundaries
        if at.ends_macro_step and self._bed:
            yield from self._bed_processes(at)  # waves, erosion, deposition and bed load
        if self.tracers:
            yield Part(self.tracers.begin, nodes_touching(at.all_levels) if at.ends_macro_step else range(1))
        yield from self._finish(at)

    def __init__(
        self,
        water: Transport,
        tracers: Advection | None,
        flow_stages: Routine,
        slow: Routine,
        fast: Routine,
        bed: Routine,
        changing: Collection[Variable],
    ) -> None:
        """`slow` acts everywhere, once a macro step. `fast` acts after each substep, on nodes within level 0.
        `bed` is as `slow`, but comes after both.

        What the `flow_stages` read of the `changing` coefficients is averaged over the longest step of the flow.
        """
        self._water, self.tracers, self._dt, self._slow, self._fast = water, tracers, water.flow.dt, slow, fast
        self._bed, self._for_bed = bed, read_by(bed, changing)
        self._available = [tracers.accumulated.available] if tracers else []
        self._share_outflow_limiters = Exchange(water.outflow_limiter, *self._available)
        self._for_flow, self._for_slow = read_by(flow_stages, changing), read_by(slow, changing)
        self._for_fast = [variable for variable in read_by(fast, changing) if variable not in self._for_flow]
        self._changing = changing
        self.include(LocalProcesses())

    def include(self, local: LocalProcesses) -> None:
        """They come later than the other processes, as their stages are made from the `tracers`' own fields."""
        self._local, read = local, read_by(local.stages.acting, self._changing)
        self._for_local = [variable for variable in read if variable not in self._for_flow]

    def routine(self, step_ratios: StepRatios) -> Routine:
        return [item for number in range(step_ratios.macro_step) for item in self.substep(Substep(step_ratios, number))]

    def every_stage(self) -> Routine:
        """Whatever the time-step levels, so that all meshes share one set of kernels."""
        local = [item for routine in self._local.stages for item in routine]
        return [*self.routine(StepRatios(flow=(1, 1, 2), tracers=(1, 2, 2))), *local]

    @abstractmethod
    def _find_fluxes(self, at: Substep) -> Iterator[Item]: ...

    @abstractmethod
    def _update_flow(self, at: Substep) -> Iterator[Item]: ...

    @abstractmethod
    def _finish(self, at: Substep) -> Iterator[Item]:
        """Readies the next substep, and brings the ghosts up to date."""

    def _changed(self, at: Substep) -> range:
        return max(at.changed(with_tracers=bool(self.tracers)), self._local.changed(at), key=len)

    def _slow_processes(self, at: Substep) -> Routine:
        return [*(Load(variable, at.step_ratios.macro_step) for variable in (self._dt, *self._for_slow)), *self._slow]

    def _bed_processes(self, at: Substep) -> Routine:
        return [*(Load(variable, at.step_ratios.macro_step) for variable in (self._dt, *self._for_bed)), *self._bed]

    def _fast_processes(self, at: Substep) -> Routine:
        return [*(Load(variable, 1, at.number) for variable in (self._dt, *self._for_fast)), *self._fast]

    def _limiters(self, supply: Expr, demand: Expr) -> NodeStage:
        node = self._water.outflow_limiters(supply, demand)
        if self.tracers:
            self.tracers.accumulated.charge(node, supply, demand)
        return node


def read_by(routine: Routine, among: Collection[Variable]) -> list[Variable]:
    used = {variable for item in routine if isinstance(item, Stage) for variable in item.variables()}
    return [variable for variable in among if variable in used]
