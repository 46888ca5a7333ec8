"""The water and the momentum that cross the edges between cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ufl import conditional, dot, gt, max_value, min_value, outer, perp, sqrt

from ..cell_water import shared_depth
from ..fields import GRAVITY
from ..language.algebra import is_zero, least, positive_part, total
from ..language.spaces import Expr, Spaces
from ..language.stages import CellStage
from ..limiting.wet_dry import climb
from ..terms import Terms
from .reconstruction import Reconstruction
from .riemann import Side, Solver, Waves

# On triangles, MUSCL has eddies a few cells wide that Roe's flux does not damp, and that grow over any sloping bed.
# This share of the wave speed acts on the jump in the velocity along an edge, which in smooth flow is O(ℓ²) or less.
SHEAR_DAMPING = {"triangle": 0.25, "quadrilateral": 0.0}
HIGHEST_STEP = 0.25  # of the depth on top of it; at 1, a shallow cell beside a deep one can drive its own current


class InteriorFacets:
    """An edge's two corners are the cells on its left and its right."""

    def __init__(self, spaces: Spaces) -> None:
        self.length = spaces.per_cell("length")
        self.normal = spaces.per_cell("normal", (2,))
        self.from_centres = spaces.per_corner("from_centres", (2,))  # to its middle
        self.offsets = [self.from_centres[corner, :] for corner in range(2)]

    def gradient(self, edge: CellStage, value: Expr, slope: Expr) -> Expr:
        """The mean slope, corrected along the normal to fit the two values. It is exact for a plane on any mesh."""
        (left, right), mean, span = edge.corners(value), mean_of(edge, slope), self.offsets[0] - self.offsets[1]
        misfit = (right - left - dot(mean, span)) / dot(span, self.normal)
        return mean + (outer(misfit, self.normal) if value.ufl_shape else misfit * self.normal)


def mean_of(edge: CellStage, value: Expr) -> Expr:
    return total(edge.corners(value)) / 2


def depth_across(edge: CellStage, depth: Expr) -> Expr:
    return shared_depth(mean_of(edge, depth), least(edge.corners(depth)))


def pressure_within(depth: Expr, level: Expr, side: Side) -> Expr:
    """The pressure and the bed's source between a cell's centre and a side. Over the sides it sums to g h ∇η."""
    return GRAVITY / 2 * (depth + side.depth) * (side.level - level)


@dataclass(frozen=True, eq=False)
class Gains:
    """For the left and the right cell."""

    water: Sequence[Expr]
    carried: Sequence[Expr]
    impulse: Sequence[Expr]


def crossing(edge: CellStage, edges: InteriorFacets, state: Reconstruction, solver: Solver, dt: Expr) -> Gains:
    edge.only_where(gt(max_value(*edge.corners(state.depth)), state.flow.dry_depth))
    n, sides = edges.normal, state.across(edge, edges.offsets)
    left, right = (_over_the_step(own, other) for own, other in (sides, sides[::-1]))
    flux = solver(waves := Waves(left, right, n))
    upwind = conditional(gt(flux.water, 0.0), left.velocity, right.velocity)
    beyond_carried = [momentum - flux.water * dot(upwind, n) for momentum in (flux.on_left, flux.on_right)]

    slip = dot(right.velocity - left.velocity, perp(n)) * min_value(left.depth, right.depth)
    grip = SHEAR_DAMPING[edge.spaces.cell_name] / 2 * waves.celerity * slip * perp(n)

    scale, impulse = dt * edges.length, []
    centres = zip(edge.corners(state.depth), state.levels(edge), strict=True)
    for sign, (depth, level), own, other, push in zip(
        (1, -1), centres, sides, sides[::-1], beyond_carried, strict=True
    ):
        push += pressure_within(depth, level, own) + _reflection(own, other, sign * n)
        impulse.append(sign * scale * (grip - push * n))
    water = scale * flux.water
    return Gains([-water, water], [-water * upwind, water * upwind], impulse)


def viscous_force(edge: CellStage, edges: InteriorFacets, state: Reconstruction, physics: Terms) -> Expr:
    """On the left cell."""
    shear = edges.gradient(edge, state.velocity, state.shear)
    stress = physics.viscosity.stress(physics.viscosity.eddy(shear, state.flow.mass), shear)
    return (
        0 * edges.normal
        if is_zero(stress)
        else edges.length * depth_across(edge, state.depth) * mean_of(edge, stress) * edges.normal
    )


def _over_the_step(own: Side, other: Side) -> Side:
    """The upwinded source takes a step in the bed up to a share of the depth on top. Water below that is left out.

    Beside a dry cell this is the hydrostatic reconstruction of Audusse et al. (2004).
    """
    floor = other.level - (1 + HIGHEST_STEP) * other.depth
    depth = min_value(own.depth, positive_part(own.level - floor))
    # What stands above the other's reach pours over a brink, and feels nothing of how far it then falls.
    level = max_value(own.level, floor)
    return Side(depth, level, own.velocity)


def _reflection(own: Side, other: Side, outward: Expr) -> Expr:
    """Ground higher than the water could climb at its speed is a wall to it."""
    is_wall = gt(other.level - other.depth - own.level, climb(dot(own.velocity, own.velocity)))
    return conditional(is_wall, own.depth * GRAVITY**0.5 * sqrt(own.depth) * dot(own.velocity, outward), 0.0)
