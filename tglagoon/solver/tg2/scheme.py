"""TG-2 behind the `Scheme` protocol."""

from __future__ import annotations

from mpi4py import MPI

import ufl

from ...forms.elements import GalerkinElements
from ...forms.language.spaces import Spaces
from ...forms.limiting.wet_dry import watch_for_drying
from ...forms.lumped_mass import lumped_mass
from ...forms.taylor_galerkin.courant import measure_rates
from ...forms.taylor_galerkin.flow import FlowStages
from ...forms.taylor_galerkin.step import TaylorGalerkinStep
from ...kernels.backend import Groups
from ...kernels.reference.assembly import assemble_at_nodes
from ...kernels.reference.dolfinx_backend import DolfinxBackend
from ...kernels.runtime.simd import SimdBackend
from ...parallel.collective import on_root
from ...problem import Problem
from ..model_fields import ModelFields
from ..staged_scheme import StagedScheme, Stepping
from ..step_limits import step_limits
from ..step_ratio_choice import StepRatioChooser
from ..time_step_levels import sort_into_step_levels
from .boundary_dofs import boundary_stages
from .layers import cost_of_layers, layered_step
from .open_cells import open_cells, open_masses
from .sections import section_weights
from .walls import Walls

_BACKENDS: dict[str, type[SimdBackend | DolfinxBackend]] = {"simd": SimdBackend, "dolfinx": DolfinxBackend}


def taylor_galerkin(problem: Problem, comm: MPI.Comm) -> StagedScheme:
    domain, step_levels = problem.domain, on_root(comm, lambda: sort_into_step_levels(problem))
    model = ModelFields(problem, comm, Spaces, step_levels.steps_taken)
    partition, inputs, flow, spaces = model.partition, model.inputs, model.flow, model.flow.spaces
    water = FlowStages(flow, model.physics, model.tracers, summed_flux=bool(domain.sections))
    walls = Walls(domain, partition, flow, problem.case.physics.walls == "free_slip", inputs)
    dried, bed = spaces.nodal("dried") if flow.is_plain else None, model.bed_processes(GalerkinElements(flow))
    macro_step: TaylorGalerkinStep
    if flow.layers:
        macro_step = layered_step(model, water, walls, bed, on_root(comm, lambda: open_cells(problem)))
    else:
        sides = boundary_stages(model, walls, model.openings.boundaries(levels_at_end=True))
        watch = [] if dried is None else [watch_for_drying(flow, dried)]
        fast = [*model.fast_processes, *sides, walls.stage(), *watch]
        macro_step = TaylorGalerkinStep(water, model.slow_processes, fast, bed, inputs.changing)
    macro_step.include(model.local_processes(macro_step.tracers, step_levels.paces, macro_step.interfaces.owed))

    mass = lumped_mass(spaces, ufl.TestFunction(partition.space))
    inputs.fix(flow.mass, assemble_at_nodes(partition.space, mass)[:, 0])
    inputs.fix(flow.altitude, partition.at_cells(domain.mesh.altitudes))
    inputs.fix(flow.area, partition.at_cells(domain.mesh.areas))
    if flow.is_open is not None:
        inputs.fix(flow.is_open, partition.at_cells(lambda: open_cells(problem)))
        masses = partition.at_dofs(lambda: open_masses(domain.mesh, domain.mesh.corner_masses(), open_cells(problem)))
        inputs.fix(flow.open_mass, masses)
    if flow.consistent_mass:
        inputs.fix(water.wall_projector, walls.projectors())
        inputs.fix(water.is_inner, ~partition.at_cells(problem.cells_at_openings))

    lowest = partition.at_cells(lambda: domain.bed[domain.mesh.cells].min(axis=1))
    node_groups = partition.at_dofs(lambda: step_levels.node_groups)
    groups = Groups(step_levels.of_cells[partition.cells], node_groups, lowest, model.dof_sets.groups(step_levels))
    inputs.fix(macro_step.interfaces.normal, partition.at_dofs(step_levels.interface_normals))
    if macro_step.tracers:
        points = domain.mesh.points
        inputs.fix(macro_step.position, partition.at_dofs(lambda: points - points.min(axis=0)))

    measuring, tracer_rates = measure_rates(flow, model.physics, model.tracers, water.peak_rate)
    tracer_work = len(model.tracers) + cost_of_layers(model)
    limits = step_limits(problem.case.solver, bool(problem.case.layers))
    stepping = Stepping(
        macro_step=macro_step,
        water=water,
        measure_rate=measuring,
        rate=water.peak_rate,
        rate_cells=partition.cells,
        rate_step_levels=groups.cells,
        flux_step_levels=groups.cells,
        section_weights=section_weights(domain, partition),
        ratio_chooser=StepRatioChooser(*on_root(comm, step_levels.sizes), tracer_work, limits),
        tracer_rates=tracer_rates,
        memory=[flow.slope],
        dried=dried,
    )
    backend = _BACKENDS[problem.case.solver.backend]
    return StagedScheme(
        model, stepping, lambda routines: backend(partition.space, spaces, routines, inputs.sets, groups)
    )
