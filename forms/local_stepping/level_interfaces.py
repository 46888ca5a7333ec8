"""Nodes between cells that take one step and cells that take two in the same time.

Such a node takes the two short steps, and gets half of what the long step brought in each. Every cell's mass flux
still sums to zero, so nothing is lost.
"""

from __future__ import annotations

from ..language.algebra import positive_part
from ..language.spaces import Expr
from ..language.stages import NodeStage
from ..taylor_galerkin.flow import FlowStages


class LevelInterfaces:
    def __init__(self, water: FlowStages) -> None:
        self._water, spaces = water, water.flow.spaces
        self.normal = spaces.nodal("interface_normal", (2,))  # ∫∇φ over the cells of the long step
        sums = water.water_gain, water.outflow, water.momentum_gain, water.blocked_flux
        self._halves = {field: spaces.nodal(f"half_{field.name}", field.ufl_shape) for field in sums}
        self._slope_sum, self._depth = spaces.nodal("held_slope_sum", (2,)), spaces.nodal("held_depth")
        self._promised = spaces.nodal("promised")  # the water that the long step has still to take
        self.owed = spaces.nodal("owed")  # and what it will take after the present short step

    def halve(self) -> NodeStage:
        """After the long step's cells, and before the first short step."""
        water, node = self._water, NodeStage("halve")
        for field, half in self._halves.items():
            node.set(field, field / 2)
            node.set(half, field / 2)
        node.set(self._slope_sum, water.slope_sum)
        node.set(self._depth, water.flow.depth)
        node.set(self._promised, promised := water.outflow_limiter * water.outflow)
        node.set(self.owed, promised / 2)
        return node

    def second_half(self) -> NodeStage:
        """Before the second short step.

        Each cell's ∫ φ ∇η holds a term ∮ φ η n, which its neighbours cancel only if they see the same level.
        Without the node's rise since then, a tide would cross the interface Δt/2 late, and a seiche could grow.
        """
        water, node = self._water, NodeStage("second_half")
        for field, half in self._halves.items():
            node.set(field, half)
        node.set(water.slope_sum, self._slope_sum + (water.flow.depth - self._depth) * self.normal)
        node.set(self._promised, self.owed)
        node.reset(self.owed)
        return node

    def supply_and_demand(self) -> tuple[Expr, Expr]:
        """The water that a short step's cells may take from the node, and what they ask for."""
        water = self._water
        supply = positive_part(water.flow.mass * water.flow.depth - self._promised)
        return supply, positive_part(water.outflow - self._halves[water.outflow])
