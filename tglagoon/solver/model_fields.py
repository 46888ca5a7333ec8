"""All of a problem that does not depend on how it is discretised, as fields and stages on this rank."""

from __future__ import annotations

from mpi4py import MPI

from collections.abc import Callable, Iterable, Mapping, Sequence

import ufl
from scipy.sparse import csr_array

from ..case.schema import is_plain_tg2
from ..case.tables.layers_table import Layers
from ..domain.dofs import Dofs
from ..domain.source_nodes import SourceNodes
from ..forcing.tracer_forcing import DiffusivityParts
from ..forcing.values.value import Value
from ..forms.budget_terms import BudgetStage
from ..forms.elements import Elements
from ..forms.fields import AlongAndAcross, BedMixing, Diffusivity, Flow, TracerField
from ..forms.language.routines import Exchange, Item, Routine
from ..forms.language.spaces import Expr, Field, NodeSet, Spaces
from ..forms.language.stages import GatheringStage, Stage
from ..forms.layers.each_layer import in_each_layer
from ..forms.layers.layered_flow import LayeredFlow
from ..forms.layers.sigma import Sigma
from ..forms.local_stepping.local_processes import LocalProcesses, LocalStages, Pace
from ..forms.local_stepping.tracer_step import Advection
from ..forms.physics.diffusion import SHEAR_DISPERSION, TRANSVERSE_MIXING, Viscosity
from ..forms.physics.reactions import reactions
from ..forms.terms import Terms
from ..parallel.collective import on_root
from ..problem import Problem
from ..processes.layering import ACCELERATION, BED_STRESS, GREATEST_SHEAR
from ..processes.state import BED_CHANGE, DEPTH, SHEAR, VELOCITY, StateVariable
from ..support.arrays import Floats
from .coefficients import Inputs
from .dof_sets import DofSets
from .mass_balance import MassBalance
from .openings import Openings
from .partition import Partition


class ModelFields:
    """It is also the `Model` that the processes make their terms from."""

    def __init__(
        self,
        problem: Problem,
        comm: MPI.Comm,
        spaces_on: Callable[[ufl.Mesh], Spaces],
        steps_taken: Callable[[], Floats],
    ) -> None:
        self.problem, self.case, self.forcing, dofs = problem, problem.case, problem.forcing, problem.dofs
        self.partition = partition = Partition(dofs.mesh, comm, dofs.location, steps_taken)
        spaces = spaces_on(partition.space.mesh.ufl_domain())
        self.inputs = inputs = Inputs(spaces, dofs, partition.dofs)

        # The generated code takes the fields' names, so they are not the user's.
        added = {one: spaces.nodal(f"tracer{number}") for number, one in enumerate(problem.tracers)}
        for number, one in enumerate(problem.further_variables):
            added[one] = spaces.nodal(f"state{number}", one.shape, layered=one.is_layered)
        solver = self.case.solver
        self.flow = flow = Flow(spaces, solver.mass == "consistent", added.get(BED_CHANGE), is_plain_tg2(solver))
        if len(problem.closed_pairs) and dofs.location == "node":
            flow.allow_closed_cells()
        self.dof_sets, self.readings = DofSets(partition, inputs), dict[str, tuple[csr_array, Field]]()
        self.fields: Mapping[StateVariable, Field] = {DEPTH: flow.depth, VELOCITY: flow.velocity} | added
        flow.layers = self._layered_flow(self.case.layers) if self.case.layers else None
        carried = {one: added[one.in_layers if flow.layers else one] for one in problem.tracers}
        self.tracer_fields: Mapping[str, Field] = {one.name: carried[one] for one in problem.case_tracers}
        self.tracers = [
            TracerField(carried[one], self._diffusivity(given), added[one] if flow.layers else None)
            for one, given in problem.tracers.items()
        ]
        inputs.fix(flow.initial_bed, partition.at_dofs(lambda: dofs.bed))
        inputs.fix(flow.dry_depth, self.case.physics.dry_depth)
        self.density: Expr = self.coefficient("density", self.case.physics.density)
        self.ramp: Expr = inputs.variable("ramp", self.forcing.ramp)

        terms = [(process, term) for process in problem.processes for term in process.terms(self)]
        self.physics = physics = Terms([term for _, term in terms], self._viscosity(), bool(self.case.layers))
        self.mass_balance = MassBalance(partition, [carried.get(one, self.fields[one]) for one in problem.conserved])
        self.openings = Openings(problem, partition, flow, physics, self.tracers, inputs, self.mass_balance)
        slow, fast = list[Item](), list[Item]()
        for process, term in terms:
            (fast if process.footprints() else slow).extend(term.stages(flow, self.tracers, physics))
        self.slow_processes = self._completed([*slow, *reactions(flow, self.tracers, physics)])
        self.fast_processes: Routine = [*self._completed(fast), *self.in_each_layer([*self.openings.sources()])]

    def in_each_layer(self, routine: Routine) -> Routine:
        return in_each_layer(routine, self.flow.layers.sigma, self.tracers) if self.flow.layers else routine

    def bed_processes(self, elements: Elements) -> Routine:
        physics = self.physics
        return self._completed(item for term in physics.terms for item in term.bed_stages(self.flow, physics, elements))

    def local_processes(
        self, tracer_step: Advection | None, paces: Sequence[Pace], owed: Expr | float = 0
    ) -> LocalProcesses:
        accumulated = tracer_step.accumulated if tracer_step else None
        each = [term.local_stages(self.flow, self.tracers, accumulated, owed) for term in self.physics.terms]
        stages = (self._completed(item for parts in each for item in parts[k]) for k in range(len(LocalStages())))
        return LocalProcesses(paces, LocalStages(*stages))

    def at_dofs(self, name: str, work: Callable[[Dofs], Floats]) -> Field:
        return self.inputs.fixed(name, self.partition.at_dofs(lambda: work(self.problem.dofs)))

    def coefficient(self, name: str, value: Value | float) -> Expr | float:
        return self.inputs.term(name, value if isinstance(value, Value) else Value.constant(value))

    def variable(self, name: str, value: Value) -> Expr:
        return self.inputs.variable(name, value)

    def footprint(self, place: SourceNodes) -> tuple[NodeSet, Field]:
        dofs, weights = on_root(self.partition.comm, lambda: self.problem.dofs.footprint(place))
        mine, local = self.partition.find(dofs)
        on = self.inputs.node_set(local, known_at=place.nodes)
        return on, self.inputs.fixed("footprint", weights[mine], on)

    def _completed(self, items: Iterable[Item]) -> Routine:
        """Enters the processes' budget lines, and adds the exchanges that keep their ghosts up to date."""
        routine, written = list[Item](), set[Field]()
        for item in items:
            if isinstance(item, BudgetStage):
                self.mass_balance.add(item)
            if isinstance(item, GatheringStage):
                routine.append(Exchange(*self.fields.values()))
            if isinstance(item, Stage):
                written.update(write.target for write in item.writes)
            routine.append(item)
        if self.flow.initial_bed in written:
            raise NotImplementedError("a process that moves the bed must declare BED_CHANGE, and write to that")
        # The schemes exchange the flow and the tracers themselves, at the end of each step.
        written = {field.stored for field in written} - {tracer.value for tracer in self.tracers}
        changed = [self.fields[one] for one in self.problem.further_variables if self.fields[one] in written]
        return self.in_each_layer([*routine, Exchange(*changed)] if changed else routine)

    def _layered_flow(self, table: Layers) -> LayeredFlow:
        spaces = self.flow.spaces
        sigma, mixed_depth = Sigma(spaces, table.interfaces.tolist()), spaces.uniform("mixed_depth")
        for uniform, values in (sigma.constants | {mixed_depth: table.mixed_depth}).items():
            self.inputs.fix(uniform, values)
        state = (self.fields[one] for one in (SHEAR, GREATEST_SHEAR, ACCELERATION, BED_STRESS))
        work = spaces.nodal("excess_volume", layered=True), spaces.nodal("advected_shear", (2,), layered=True)
        return LayeredFlow(sigma, mixed_depth, *work, spaces.nodal("renewed"), *state)

    def _viscosity(self) -> Viscosity:
        table = self.case.physics
        return Viscosity(
            self.coefficient("viscosity", self.forcing.viscosity),
            self.coefficient("smagorinsky", table.smagorinsky),
            self.coefficient("navier_viscosity", table.navier.viscosity if table.navier else 0),
        )

    def _diffusivity(self, given: DiffusivityParts) -> Diffusivity | AlongAndAcross:
        parts = {key: self._diffusivity_part(key, part) for key, part in given.items()}
        if "along" in parts:
            return AlongAndAcross(**parts)
        if "xx" in parts:
            return ufl.as_matrix([[parts["xx"], parts.get("xy", 0)], [parts.get("xy", 0), parts["yy"]]])
        return parts[""]

    def _diffusivity_part(self, axes: str, part: Value | str) -> Diffusivity:
        if isinstance(part, Value):
            return self.coefficient("diffusivity", part)
        if part == "elder":
            return None
        coefficient = SHEAR_DISPERSION if (part, axes) == ("elder_friction", "along") else TRANSVERSE_MIXING
        return BedMixing(coefficient, self._friction_velocity)

    def _friction_velocity(self, depth: Expr, speed: Expr) -> Expr:
        return self.physics.friction_velocity(ufl.max_value(depth, self.flow.dry_depth), speed)
