"""What a physical process may add to the equations, and the sums over all of them that the schemes use."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import ufl
from ufl import perp

from .elements import Elements
from .fields import Flow, TracerField
from .language.algebra import is_zero
from .language.routines import Routine
from .language.spaces import Expr, Field
from .layers.settling import Settling
from .layers.sigma import Sigma
from .local_stepping.local_processes import LocalStages
from .physics.diffusion import Viscosity

if TYPE_CHECKING:
    from .local_stepping.accumulated_flux import AccumulatedFlux


class Term:
    """A process's mathematics. It overrides what it needs; what is left at zero drops out, and costs nothing.

    Forces are on the water column, for each unit of area and density.
    """

    def force(self, depth: Expr, discharge: Expr) -> Expr:
        """It is explicit, and acts at the nodes."""
        return ufl.zero(2)

    def cell_force(self, depth: Expr) -> Expr:
        """TG-2 tests it like the surface's slope, so that the two balance to fourth order on a regular mesh."""
        return ufl.zero(2)

    def surface_stress(self, depth: Expr) -> Expr:
        """The part of those two that acts on the surface. With layers, the rest acts alike on all."""
        return ufl.zero(2)

    def bed_friction(self, depth: Expr, discharge: Expr) -> Expr | float:
        """k in the force −k q. It is implicit, so it may be stiff."""
        return 0

    def drag(self, depth: Expr, discharge: Expr) -> Expr | float:
        """As `bed_friction`, for what is no part of the stress on the bed."""
        return 0

    def drag_in_layer(self, depth: Expr, discharge: Expr, shear: Expr, sigma: Sigma) -> Expr | float:
        """A layer's part of the `drag`."""
        return sigma.share * self.drag(depth, discharge)

    def rotation(self) -> Expr | float:
        """f in the force −f k × q, which is taken by Crank–Nicolson."""
        return 0

    def head(self) -> Expr | float:
        """A pressure on the surface, as a height of water."""
        return 0

    def weight(self, value_of: Callable[[Field], Expr]) -> Expr | float:
        """Its part of b = g (ρ − ρ₀) / ρ₀, in m/s², where each tracer has the `value_of` its field."""
        return 0

    def water_exchange(self) -> tuple[Expr | float, Expr | float]:
        """The m/s that its `stages` add and take through the surface, for a half step to foresee."""
        return 0, 0

    def reaction(self, flow: Flow, tracer: Field, value: Expr) -> Expr | float:
        """The change in a tracer over `flow.dt`, from the `value` that the earlier terms have left."""
        return 0

    name = ""  # of the reaction's line in the budgets

    def stages(self, flow: Flow, tracers: Sequence[TracerField], physics: Terms) -> Routine:
        """What it does once a step has moved the water and the tracers."""
        return []

    def local_stages(
        self, flow: Flow, tracers: Sequence[TracerField], accumulated: AccumulatedFlux | None, owed: Expr | float
    ) -> LocalStages:
        """What it does at its process's sites, before and after a step of the flow. See `LocalProcesses`.

        It must leave the volume that is `owed` to a longer step.
        """
        return LocalStages()

    def bed_stages(self, flow: Flow, physics: Terms, elements: Elements) -> Routine:
        """What it does last in a macro step, when the flow meets all its boundary conditions."""
        return []

    def stirring(self, flow: Flow, stress: Expr) -> Expr:
        """The stress that sediment feels, from that of the current. Both are over the density."""
        return stress

    def settling(self, flow: Flow) -> Mapping[Field, Settling]:
        """With layers, the tracers that it makes sink through them."""
        return {}

    def equilibrium(self, tracer: Field) -> Expr | float:
        """What a boundary brings of this tracer, where it is given as "equilibrium"."""
        return 0

    def reaction_rate(self) -> Expr | float:
        """In 1/s. The tracers' step is kept far shorter than its inverse, though never shorter than the flow's."""
        return 0

    def courant_rate(self, depth: Expr, speed: Expr) -> Expr | float:
        """In 1/s, added to the Courant number per second. It limits the flow's step."""
        return 0


@dataclass(frozen=True, eq=False)
class Terms:
    """All that act in one run."""

    terms: Sequence[Term]
    viscosity: Viscosity
    has_layers: bool = False

    def forces(self, other: Expr, depth: Expr, discharge: Expr, rotation_share: float = 1) -> Expr:
        """The explicit forces, after the scheme's `other` ones, with the explicit share of the rotation."""
        pointwise = sum((term.force(depth, discharge) for term in self.terms), other)
        return pointwise + rotation_share * (-self.rotation * perp(discharge))

    def cell_force(self, depth: Expr) -> Expr:
        return sum((term.cell_force(depth) for term in self.terms), ufl.zero(2))

    def surface_stress(self, depth: Expr) -> Expr:
        return sum((term.surface_stress(depth) for term in self.terms), ufl.zero(2))

    def drag_in_layer(self, depth: Expr, discharge: Expr, shear: Expr, sigma: Sigma) -> Expr:
        return sum((term.drag_in_layer(depth, discharge, shear, sigma) for term in self.terms), ufl.zero())

    def friction_rate(self, depth: Expr, discharge: Expr) -> Expr:
        """k in all the friction, −k q."""
        return sum((term.drag(depth, discharge) for term in self.terms), self.bed_friction(depth, discharge))

    def bed_friction(self, depth: Expr, discharge: Expr) -> Expr:
        return sum((term.bed_friction(depth, discharge) for term in self.terms), ufl.zero())

    def friction_velocity(self, depth: Expr, speed: Expr) -> Expr:
        """u* = √(k |q|), for a depth-mean speed."""
        return ufl.sqrt(self.bed_friction(depth, ufl.as_vector([depth * speed, 0])) * depth * speed)

    def courant_rate(self, depth: Expr, speed: Expr) -> Expr:
        return sum((term.courant_rate(depth, speed) for term in self.terms), ufl.zero())

    def stirring(self, flow: Flow, stress: Expr) -> Expr:
        for term in self.terms:
            stress = term.stirring(flow, stress)
        return stress

    def weight(self, value_of: Callable[[Field], Expr]) -> Expr:
        """b = g (ρ − ρ₀) / ρ₀. Only its differences count."""
        return sum((term.weight(value_of) for term in self.terms), ufl.zero())

    def settling(self, flow: Flow) -> dict[Field, Settling]:
        return {tracer: one for term in self.terms for tracer, one in term.settling(flow).items()}

    def equilibrium(self, tracer: Field) -> Expr:
        return sum((term.equilibrium(tracer) for term in self.terms), ufl.zero())

    @property
    def depth_mean_weight(self) -> Expr:
        """b, for the schemes' own baroclinic force. Layers bring theirs instead."""
        return ufl.zero() if self.has_layers else self.weight(lambda tracer: tracer)

    @property
    def rotation(self) -> Expr:
        return sum((term.rotation() for term in self.terms), ufl.zero())

    @property
    def head(self) -> Expr:
        return sum((term.head() for term in self.terms), ufl.zero())

    @property
    def water_gain(self) -> Expr:
        """Through the surface, in m/s."""
        return sum((term.water_exchange()[0] for term in self.terms), ufl.zero()) - self.water_loss

    @property
    def water_loss(self) -> Expr:
        """It takes its momentum with it, while water arrives with none."""
        return sum((term.water_exchange()[1] for term in self.terms), ufl.zero())

    @property
    def reaction_rates(self) -> list[Expr]:
        return [rate for term in self.terms if not is_zero(rate := term.reaction_rate())]
