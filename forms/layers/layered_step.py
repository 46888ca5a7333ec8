"""A step with layers: TG-2's for the depth mean, and the internal mode at the tracers' rate."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from ..language.algebra import is_zero, positive_part
from ..language.routines import Exchange, Item, Load, Part, Routine
from ..language.spaces import Expr, Variable
from ..language.stages import NodeStage, Stage
from ..local_stepping.macro_step import read_by
from ..local_stepping.step_ratios import inside_coarser_interface, nodes_touching
from ..local_stepping.substeps import Substep
from ..taylor_galerkin.flow import FlowStages
from ..taylor_galerkin.step import TaylorGalerkinStep
from .bed_drag import bed_drag
from .each_layer import depth_means
from .edges import CellEdges
from .horizontal import HorizontalTransport
from .momentum import ShearMomentum
from .pressure_gradient import BaroclinicGradient
from .turbulence import Turbulence, k_epsilon
from .vertical import vertical_transport


@dataclass(frozen=True, eq=False)
class VerticalMixing:
    viscosity: Expr
    diffusivity: Expr
    closure: Turbulence | None
    is_viscosity_given: bool


class LayeredStep(TaylorGalerkinStep):
    _horizontal: HorizontalTransport

    def _update_flow(self, at: Substep) -> Iterator[Item]:
        """By now the layers have been advected sideways. A column moves once all the cells round it have."""
        yield from super()._update_flow(at)
        yield from (
            *(Load(variable, 1, at.number) for variable in (self._dt, *self._for_boundaries)),
            *self._boundaries,
        )
        yield from self._in_columns(at, self._vertical_transport)
        if self._baroclinic:
            yield from (Part(item, nodes_touching(at.tracers_due)) for item in self._baroclinic.at_nodes)
            for levels, ratio in at.tracer_steps:
                yield Load(self._dt, ratio)
                yield from (Part(stage, levels) for stage in self._baroclinic.on_cells)
        yield from self._in_columns(at, self._momentum_and_turbulence)
        if self._boundaries and self._local.stages.acting:  # structures need the volume that these have left
            yield Part(self._horizontal.begin, range(1))

    def __init__(
        self,
        water: FlowStages,
        mixing: VerticalMixing,
        boundaries: Routine,
        slow: Routine,
        fast: Routine,
        bed: Routine,
        changing: Collection[Variable],
    ) -> None:
        """The open `boundaries` pass the shear, and so must act before the vertical transport does."""
        flow, physics, layers = water.flow, water.physics, water.flow.layers
        assert layers
        self._layers, self.edges = layers, CellEdges(flow.spaces)
        super().__init__(water, slow, fast, bed, changing)
        weight = physics.weight(lambda c: c)
        self._baroclinic = None if is_zero(weight) else BaroclinicGradient(flow, layers, self.edges, weight)
        self._vertical_transport = vertical_transport(
            flow, layers, water.tracers, mixing.diffusivity, physics.settling(flow)
        )

        drag = bed_drag(flow, layers, physics, mixing.viscosity if mixing.is_viscosity_given else None)
        self.momentum = momentum = ShearMomentum(flow, layers, physics, drag)
        begin = momentum.begin()
        self._horizontal.shear_flux.release(begin)
        forcing, viscosity, impulse, weights = momentum.force_on_mean(), mixing.viscosity, None, None
        if self._baroclinic:
            impulse, weights = self._baroclinic.impulse, self._baroclinic.weight
            viscosity += self._baroclinic.bank_viscosity()
            forcing.reset(self._baroclinic.steepness)
        self._momentum_and_turbulence = [
            begin,
            momentum.eliminate(viscosity, impulse, self.edges.mass),
            momentum.substitute(),
            forcing,
            momentum.settle(),
            *(k_epsilon(flow, layers, mixing.closure, weights) if mixing.closure else []),
        ]
        self._means = depth_means(layers.sigma, water.tracers)
        self._share_state = Exchange(
            *self._share_state.fields, layers.shear, layers.greatest_shear, layers.acceleration
        )
        in_columns = read_by([*self._vertical_transport, *self._momentum_and_turbulence], changing)
        self._for_flow = list(dict.fromkeys([*self._for_flow, *in_columns]))
        self._boundaries = boundaries
        self._for_boundaries = [one for one in read_by(boundaries, changing) if one not in self._for_flow]

    def _tracer_step(self, water: FlowStages) -> HorizontalTransport:
        self._horizontal = HorizontalTransport(water, self._layers, self.edges, self.position)
        return self._horizontal

    def _limiters(self, supply: Expr, demand: Expr) -> NodeStage:
        """No step may take what the shear has already taken from some layer."""
        return super()._limiters(positive_part(supply - self._horizontal.shear_flux.reserved), demand)

    def _in_columns(self, at: Substep, stages: Routine) -> Iterator[Item]:
        for levels, ratio in at.tracer_steps:
            yield Load(self._dt, ratio)
            yield from (Part(stage, inside_coarser_interface(levels)) for stage in stages if isinstance(stage, Stage))

    def _finish(self, at: Substep) -> Iterator[Item]:
        yield from super()._finish(at)
        if at.ends_macro_step:
            yield from self._means
