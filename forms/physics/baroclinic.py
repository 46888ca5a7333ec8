"""The depth-mean force of the density's gradient, −(h²/2) ∇b, in a run without layers.

It is −g h times the slope of a head that rises by h Δb / 2g from one dof to the next. The schemes add these rises to
those of the level, so a surface that balances the density is as still as a level one.
"""

from __future__ import annotations

from collections.abc import Sequence

from ufl import conditional, gt, min_value, zero

from ..boundaries.inflow_outflow import Opening
from ..cell_water import CellWater, shared_depth
from ..fields import GRAVITY, Flow
from ..language.algebra import is_zero
from ..language.spaces import Expr
from ..language.stages import CellStage
from ..terms import Terms


def head_in_cell(cell: CellStage, column: CellWater, weight: Expr) -> Expr:
    """For TG-2. What a dry corner holds weighs nothing, and a film's brine acts only through the film's depth."""
    if is_zero(weight):
        return zero()
    weights, depth = cell.corners(weight), conditional(column.wholly_wet, column.shared_depth, 0.0)
    return cell.interpolate([depth / (2 * GRAVITY) * (own - weights[0]) for own in weights])


def head_between(flow: Flow, depths: Sequence[Expr], weights: Sequence[Expr]) -> Expr:
    """Its rise from one finite volume to another, by the same rules."""
    least = min_value(*depths)
    depth = conditional(gt(least, flow.dry_depth), shared_depth((depths[0] + depths[1]) / 2, least), 0.0)
    return depth / (2 * GRAVITY) * (weights[1] - weights[0])


def head_at_sea(opening: Opening, physics: Terms) -> Expr:
    """How far the water at a boundary stands above a sea of the inflow's density, which bears on it.

    Were the level held instead, the pressure would rise with the salt on each flood, and pump up a seiche.
    """
    if physics.has_layers:  # `sea_pressure` pushes on them instead
        return zero()
    outside = {tracer.value: supply for tracer, supply in zip(opening.tracers, opening.supply, strict=True)}
    excess = physics.weight(outside.__getitem__) - physics.weight(lambda c: c)
    return opening.flow.depth / (2 * GRAVITY) * excess
