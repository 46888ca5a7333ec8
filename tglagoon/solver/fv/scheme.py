"""Finite volumes behind the `Scheme` protocol."""

from __future__ import annotations

from mpi4py import MPI

from functools import partial

import numpy as np

from ...domain.mesh import edge_keys, edges_of
from ...forms.boundaries.held_tracers import held_at_edges
from ...forms.finite_volume.boundary_facets import BoundaryFacets
from ...forms.finite_volume.facet_elements import FacetElements
from ...forms.finite_volume.flow import FiniteVolumes
from ...forms.finite_volume.reconstruction import Stencil
from ...forms.finite_volume.step import FiniteVolumeStep
from ...forms.language.spaces import Expr, NodeSet, Spaces
from ...forms.physics.point_sources import water_source
from ...kernels.backend import Groups
from ...kernels.runtime.simd import SimdBackend
from ...parallel.collective import on_root
from ...problem import Problem
from ...support.arrays import Flags
from ..model_fields import ModelFields
from ..openings import OpenBoundary
from ..staged_scheme import StagedScheme, Stepping
from ..step_limits import step_limits
from ..step_ratio_choice import StepRatioChooser
from ..time_step_levels import sort_into_step_levels
from .geometry import Geometry, stable_sizes
from .sections import section_weights


def finite_volumes(problem: Problem, comm: MPI.Comm) -> StagedScheme:
    solver = problem.case.solver
    step_levels = on_root(comm, lambda: sort_into_step_levels(problem, stable_sizes(problem.dofs)))
    model = ModelFields(problem, comm, partial(Spaces, corner_count=2), step_levels.steps_taken)
    partition, inputs, flow, spaces = model.partition, model.inputs, model.flow, model.flow.spaces
    geometry = Geometry(problem.dofs, partition, problem.closed_pairs)
    neighbours, weights = geometry.stencil()
    stencil = Stencil(spaces, inputs.node_set(neighbours), sides=neighbours.shape[1])
    summed_flux = bool(problem.domain.sections)
    water = FiniteVolumes(flow, model.physics, model.tracers, summed_flux, stencil, solver.flux, solver.limiter)

    left, side, right = geometry.edges()
    to_middle, span = geometry.to_sides[left, side], geometry.centres[right] - geometry.centres[left]
    # A ghost lacks some of its neighbours, so only its owner knows its rate.
    is_owned = np.arange(len(partition.dofs)) < partition.owned
    wave_factor, calm_factor, spread_factor = is_owned * geometry.rate_factors()
    fixed = {
        flow.mass: geometry.areas,
        stencil.weights: weights,
        stencil.mirrored_weights: geometry.mirrored_weights(),
        stencil.roughness_weights: geometry.roughness_weights(weights),
        water.width: partition.at_dofs(problem.domain.mesh.altitudes),
        stencil.gradient_limiter: geometry.gradient_limiter(weights),
        stencil.to_sides: geometry.to_sides,
        stencil.bed_slope: geometry.slope_of(problem.domain.bed),
        water.wave_factor: wave_factor,
        water.calm_factor: calm_factor,
        water.spread_factor: spread_factor,
        water.edges.length: geometry.lengths[left, side],
        water.edges.normal: geometry.normals[left, side],
        water.edges.from_centres: np.stack([to_middle, to_middle - span], axis=1),
    }
    for field, values in fixed.items():
        inputs.fix(field, values)

    sides = model.openings.boundaries(levels_at_end=False)
    inflows = [spaces.nodal("inflow", on=one.opening.nodes) for one in sides]
    facets = [_open_boundary(model, geometry, one) for one in sides]
    opened = [water.boundary_fluxes(one, inflow) for one, inflow in zip(facets, inflows, strict=True)]
    filling = [
        model.mass_balance.add(water_source(one.opening, inflow), one.key)
        for one, inflow in zip(sides, inflows, strict=True)
    ]
    filling += [
        model.mass_balance.add(held_at_edges(one.opening, one.held, one.edge, its.offset), one.key)
        for one, its in zip(sides, facets, strict=True)
        if one.held
    ]
    walls, fast = [water.boundary_fluxes(_walls(model, geometry))], [*filling, *model.fast_processes]
    if len(problem.closed_pairs):
        walls.append(water.closed_edges(*_sides(model, geometry, geometry.is_closed)))
    bed = model.bed_processes(FacetElements(flow, water.edges))
    macro_step = FiniteVolumeStep(water, walls, opened, model.slow_processes, fast, bed, inputs.changing)
    macro_step.include(model.local_processes(macro_step.tracers, step_levels.paces))

    edges = np.column_stack([left, right])
    middles = geometry.centres[left] + to_middle
    crossing = section_weights(problem, comm, partition.dofs[edges], middles, counted=left < partition.owned)
    own_levels = step_levels.of_cells[partition.dofs]
    cell_groups = partition.at_dofs(lambda: step_levels.cell_groups)
    groups = Groups(own_levels[edges].min(axis=1), cell_groups, sets=model.dof_sets.groups(step_levels))
    measuring, tracer_rates = water.measure_rates()
    stepping = Stepping(
        macro_step=macro_step,
        water=water,
        measure_rate=[measuring],
        rate=water.peak_rate,
        rate_cells=partition.dofs,
        rate_step_levels=own_levels,
        flux_step_levels=groups.cells,
        section_weights=crossing,
        ratio_chooser=StepRatioChooser(*on_root(comm, step_levels.sizes), len(model.tracers), step_limits(solver)),
        tracer_rates=tracer_rates,
    )
    return StagedScheme(
        model, stepping, lambda routines: SimdBackend(partition.space, spaces, routines, inputs.sets, groups, edges)
    )


def _walls(model: ModelFields, geometry: Geometry) -> BoundaryFacets:
    opened = [key for stretch in model.problem.domain.boundaries.values() for key in edge_keys(stretch.edges)]
    is_open = np.isin(edge_keys(edges_of(geometry.corners)), opened).reshape(geometry.corners.shape)
    sides = _sides(model, geometry, (geometry.across < 0) & ~is_open & ~geometry.is_closed)
    return BoundaryFacets(*sides, slips=model.problem.case.physics.walls == "free_slip")


def _sides(model: ModelFields, geometry: Geometry, chosen: Flags) -> tuple[NodeSet, Expr, Expr, Expr]:
    """A cell is listed once for each of them, with the side's length, outward normal and offset."""
    cell, side = np.nonzero(chosen[: model.partition.owned])
    on = model.inputs.node_set(cell)
    length, outward, offset = (
        model.inputs.fixed("wall", part[cell, side], on)
        for part in (geometry.lengths, geometry.normals, geometry.to_sides)
    )
    return on, length, outward, offset


def _open_boundary(model: ModelFields, geometry: Geometry, given: OpenBoundary) -> BoundaryFacets:
    opening, inputs = given.opening, model.inputs
    offsets = given.boundary_dofs.middles[given.mine] - geometry.centres[inputs.sets[opening.nodes]]
    return BoundaryFacets(
        opening.nodes,
        given.edge.width,
        -given.edge.inward,
        inputs.fixed("offset", offsets, opening.nodes),
        model.problem.case.physics.walls == "free_slip",
        given.inflow,
        given.level,
        given.current,
        None if opening.openness is None else opening.is_closed,
        given.arriving,
        given.banks,
    )
