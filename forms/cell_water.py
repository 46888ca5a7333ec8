"""What a cell's corners say about its water: how deep, how fast, and whether it lies at the wet–dry front."""

from __future__ import annotations

from functools import cached_property

from ufl import And, dot, grad, gt, lt, max_value, min_value, sqrt

from .fields import GRAVITY, Flow
from .language.algebra import greatest, is_zero, least
from .language.spaces import Expr
from .language.stages import CellStage
from .terms import Terms

FILM = 0.25  # a corner shallower than this share of the cell's deepest


def shared_depth(mean: Expr, least: Expr) -> Expr:
    """ĥ = min(h, 2 h₋): the depth through which neighbouring dofs act on each other, which spares a thin one."""
    return min_value(mean, 2 * least)


class CellWater:
    def __init__(self, cell: CellStage, flow: Flow) -> None:
        self._cell, self._flow = cell, flow
        depths = cell.corners(flow.depth)
        self.least_depth, self.greatest_depth = least(depths), greatest(depths)  # h₋, h₊
        self.speed_squared = greatest(cell.corners(dot(flow.velocity, flow.velocity)))
        self.partly_wet = gt(self.greatest_depth, flow.dry_depth)
        self.wholly_wet = gt(self.least_depth, flow.dry_depth)
        if flow.is_open is not None:  # nothing crosses a closed cell, as if it were dry
            self.partly_wet, self.wholly_wet = (
                And(gt(flow.is_open, 0.0), wet) for wet in (self.partly_wet, self.wholly_wet)
            )
        self.at_front = lt(self.least_depth, FILM * self.greatest_depth)

    def speed(self) -> Expr:
        """max |u|"""
        return sqrt(self.speed_squared)

    def wave_speed(self) -> Expr:
        """λ = max |u| + √(g h₊)"""
        return self.speed() + sqrt(GRAVITY * max_value(self.greatest_depth, self._flow.dry_depth))

    def viscosity(self, physics: Terms) -> Expr | float:
        if is_zero(physics.viscosity.smagorinsky):
            return physics.viscosity.given
        return physics.viscosity.eddy(self._cell.mean(grad(self._flow.velocity)), self._flow.area)

    @cached_property
    def depth(self) -> Expr:
        """The mean of h."""
        return self._cell.mean(self._flow.depth)

    @property
    def shared_depth(self) -> Expr:
        return self.depth if self._flow.is_plain else shared_depth(self.depth, self.least_depth)
