"""The finite volumes' part in the step of the tracers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ufl import And, Or, as_vector, conditional, dot, eq, gt

from ..cell_water import CellWater
from ..language.algebra import HUGE, by_corner, greatest, least, unless
from ..language.routines import Exchange, Item, Part
from ..language.spaces import Field
from ..language.stages import CellStage, NeighbourStage
from ..local_stepping.accumulated_flux import AccumulatedFlux
from ..local_stepping.step_ratios import nodes_touching
from ..local_stepping.substeps import Substep
from ..local_stepping.tracer_step import TracerStep
from ..physics.diffusion import diffusivity
from .flow import FiniteVolumes
from .interior_facets import depth_across, mean_of


class FiniteVolumeTracers(TracerStep):
    def __init__(self, water: FiniteVolumes) -> None:
        accumulated = AccumulatedFlux(water, water.tracers)
        slopes = [water.flow.spaces.nodal("tracer_slope", (2,)) for _ in water.tracers]
        ranges = [water.flow.spaces.nodal("tracer_range", (2,)) for _ in water.tracers]  # the most, and minus the least
        super().__init__(accumulated, _residuals(water, accumulated, slopes, ranges))
        self._find_slopes, self._share_slopes = _slopes(water, slopes, ranges), Exchange(*slopes, *ranges)

    def advect(self, at: Substep) -> Iterator[Item]:
        """The slopes come first, while the ghosts' values are up to date."""
        cells = nodes_touching(at.tracers_due)
        yield from (Part(self._find_slopes, cells), Part(self._share_slopes, cells))
        yield from super().advect(at)


def _slopes(water: FiniteVolumes, slopes: Sequence[Field], ranges: Sequence[Field]) -> NeighbourStage:
    """They need no limiter of their own, as the flux correction keeps the bounds.

    Those take in the neighbours' own neighbours. Three alone would clip smooth ridges, and magnify round-off there.
    """
    stencil, is_dry = water.stencil, water.now.is_dry
    cell = stencil.stage("tracer_slopes")
    for tracer, slope, around in zip(water.tracers, slopes, ranges, strict=True):
        differences = stencil.differences_in_water(cell, tracer.value, is_dry)
        cell.set(slope, unless(is_dry, stencil.slope(differences, mirrored=True)))
        neighbours = zip(cell.corners(tracer.value), cell.corners(is_dry), strict=True)
        values = [conditional(dry, tracer.value, value) for value, dry in neighbours]
        cell.set(around, as_vector([greatest(values), -least(values)]))
    return cell


def _residuals(
    water: FiniteVolumes, accumulated: AccumulatedFlux, slopes: Sequence[Field], ranges: Sequence[Field]
) -> CellStage:
    """Upwind transport, and what diffusion and the value at the edge, half a step on, would add to it."""
    flow, edges, edge = water.flow, water.edges, CellStage("tracer_residuals", water.flow.spaces)
    column, mass_flux, antidiffusive_fluxes = CellWater(edge, flow), by_corner(accumulated.mass_flux)[1], []
    edge.only_where(Or(column.partly_wet, accumulated.is_waiting))
    for tracer, slope in zip(water.tracers, slopes, strict=True):
        at_edge = water.now.reach(edge, tracer.value, slope, edges.offsets)
        upstream = edge.corners(tracer.value + flow.dt / 2 * dot(flow.velocity, slope))
        left, right = (value - own for value, own in zip(at_edge, upstream, strict=True))
        conductance = depth_across(edge, flow.depth) * mean_of(edge, diffusivity(tracer, flow.depth, flow.velocity))
        diffused = dot(conductance * edges.gradient(edge, tracer.value, slope), edges.normal)
        amount = mass_flux * conditional(gt(mass_flux, 0.0), left, right) - flow.dt * edges.length * diffused
        antidiffusive_fluxes.append([-amount, amount])
    is_smooth = And(column.wholly_wet, eq(water.was_limited, 0.0))
    accumulated.correction.carry(edge, accumulated.element_flux, antidiffusive_fluxes, is_smooth)
    for work, around in zip(accumulated.correction.work, ranges, strict=True):
        for bound, value in zip((work.ceiling, work.minus_floor), around, strict=True):
            edge.raise_to(bound, [conditional(is_smooth, greatest(edge.corners(value)), -HUGE)] * 2)
    accumulated.clear(edge)
    return edge
