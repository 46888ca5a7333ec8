"""Weirs, gates, culverts and pumps: links that carry water from some dofs to others, after each step of their flow.

Each end of a link is a weighted set of dofs. It gives and takes water in proportion to what they hold, and its level
is the mean with the same weights. A dof's weights sum to 1 at the most, so the links together cannot overdraw it.

The discharge is implicit in the levels, so no link limits the time step or chatters. A link sees the levels that would
follow if all the links carried what they did in the last step, and allows for its own change from that. Steady flow
therefore obeys the law exactly, however many links share a dof.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import ufl
from ufl import conditional, dot, ge, gt, le, max_value, min_value, sqrt

from ..budget_terms import BudgetStage
from ..fields import GRAVITY, Flow, TracerField
from ..language.algebra import TINY, clipped, not_below_zero, positive_part, unless
from ..language.routines import Item, Transfer
from ..language.spaces import Expr, Field, NodeSet
from ..language.stages import NodeStage
from ..layers.ports import Aperture, Column, Ports
from ..local_stepping.accumulated_flux import AccumulatedFlux
from ..local_stepping.local_processes import LocalStages
from ..terms import Term
from .discharge_laws import Barrel, sluice_conveyance, weir_conveyance

_DRY_WEIGHT = 1e-30  # m of water; so that an end that is wholly dry still has a level, and can be filled
_LEAST_WET = 1e-20  # m³; more than any end holds by that weight alone
_MOST_GIVEN = 0.5  # of a dof's water, in one step; a critical current takes less
_STEEPEST_LAW = 2  # no law's discharge grows faster than this power of the depth over its sill


@dataclass(frozen=True, eq=False)
class Weirs:
    is_one: Expr  # 1 or 0
    width: Expr
    coefficient: Expr
    crest: Expr
    drop: Expr  # of a gate's crest, when it is open


@dataclass(frozen=True, eq=False)
class Sluices:
    """Among the weirs, those that water also passes under."""

    is_one: Expr
    lift: Expr  # when it is open
    sill: Expr


@dataclass(frozen=True, eq=False)
class Culverts:
    count: Expr  # 0 for other links
    barrel: Barrel
    inverts: Expr


@dataclass(frozen=True, eq=False)
class Operation:
    schedule: Expr
    sense: Expr  # 1 if a rising level opens it, −1 if a falling one does, and 0 if it has no control
    open_at: Expr
    close_at: Expr
    speed: Expr  # 1/s
    has_flap: Expr


class End:
    """What a link sees of one of its ends."""

    def __init__(self, sums: Expr) -> None:
        self.volume = max_value(sums[0], TINY)
        self.level, self.bed = sums[1] / self.volume, sums[3] / self.volume
        self.response = sums[2] / self.volume / self.volume  # the most that its level can move, for each m³/s
        self.spare, self.most_given = max_value(sums[4], TINY), unless(le(sums[4], TINY), sums[4])
        self.carried = [sums[k] / self.spare for k in range(5, sums.ufl_shape[0])]
        self.is_wet = conditional(gt(self.volume, _LEAST_WET), 1.0, 0.0)


@dataclass(frozen=True, eq=False)
class LinkTerm(Term):
    """`to_links` sums the dofs' vectors at each link's two ends and its station. `to_dofs` shares out the ends'."""

    dofs: NodeSet
    links: NodeSet
    to_links: Callable[[Field, Field], Transfer]
    to_dofs: Callable[[Field, Field], Transfer]
    operation: Operation
    crests: Weirs | None
    sluices: Sluices | None
    culverts: Culverts | None
    pumped: Expr | float
    closed_normal: Expr  # at each dof, the outward unit normal of what is closed beside it, or zero
    closed_length: Expr
    extent: Expr  # a link's weight in its structure's means
    # Each link's discharge, the volume that has passed, and then its weight times: 1, its openness, and for each end
    # whether it is wet and its level if so.
    record: Field
    ports: Ports | None = None  # with layers, they carry the tracers
    pipe_heights: Expr | None = None  # with ports, [end, its floor and its roof]

    def local_stages(
        self, flow: Flow, tracers: Sequence[TracerField], accumulated: AccumulatedFlux | None, owed: Expr | float
    ) -> LocalStages:
        spaces, values = flow.spaces, [tracer.value for tracer in tracers]
        carried = [*flow.velocity, *([] if self.ports else values)]
        shown = spaces.nodal("shown", (5 + len(carried),), self.dofs)
        seen = spaces.nodal("seen", (3, 5 + len(carried)), self.links)
        sent = spaces.nodal("sent", (2, 3 + len(carried)), self.links)
        arrived = spaces.nodal("arrived", (3 + len(carried),), self.dofs)
        rising, law = spaces.nodal("rising", on=self.dofs), spaces.nodal("law", (3 if self.ports else 2,), self.links)
        first, last, station = (End(seen[k, :]) for k in range(3))

        show, water = NodeStage("show_to_links", self.dofs), positive_part(flow.depth - flow.dry_depth) + _DRY_WEIGHT
        foreseen, held = flow.bed + positive_part(flow.depth + flow.dt * rising), flow.mass * water
        spare, reserve = _MOST_GIVEN * positive_part(held - owed), NodeStage("reserve_for_links", self.dofs)
        if accumulated:
            reserved = spaces.nodal("reserved", on=self.dofs)
            reserve.set(reserved, _MOST_GIVEN * held)
            reserve.add(accumulated.available, -_MOST_GIVEN * held)
            show.add(accumulated.available, reserved)
            show.reset(reserved)
            available = min_value(accumulated.available + reserved, accumulated.volume)  # level 0 renews it meanwhile
            spare = min_value(spare, positive_part(available))
        amounts = [held * x for x in (1, foreseen, flow.dt * water, flow.bed)] + [spare * x for x in (1, *carried)]
        show.set(shown, ufl.as_vector(amounts))
        operate, openness = self._operate(flow, station)
        carry, in_layers = self._carry(flow, law, first, last, openness, sent), list[Item]()
        if self.ports and accumulated:
            carry.set(underflow := spaces.nodal("underflow", on=self.links), law[2] / max_value(law[0], TINY))
            column = Column(
                shown[0], shown[4], min_value(accumulated.available, accumulated.volume), accumulated.volume
            )
            in_layers += self.ports.stages(flow, values, self._openings(first, last, openness, sent, underflow), column)
        acting = [
            self.to_links(shown, seen),
            operate,
            *self._laws(law, first, last, openness),
            carry,
            *in_layers,
            self.to_dofs(sent, arrived),
            self._receive(flow, carried, shown, arrived, rising, accumulated),
        ]
        return LocalStages([reserve] if accumulated else [], [show], acting)

    def _operate(self, flow: Flow, station: End) -> tuple[BudgetStage, Field]:
        """A step of no length, which starts a run, puts everything in position at once."""
        how, link = self.operation, BudgetStage("operate_links", flow.spaces, self.links)
        switch, openness = (flow.spaces.nodal(name, on=self.links) for name in ("switch", "openness"))
        is_on = conditional(le(how.sense * (station.level - how.close_at), 0.0), 0.0, switch)
        is_on = conditional(ge(how.sense * (station.level - how.open_at), 0.0), 1.0, is_on)
        reach = conditional(gt(flow.dt, 0.0), flow.dt * how.speed, 1.0)
        link.set(switch, is_on)
        link.set(openness, max_value(openness - reach, min_value(is_on * how.schedule, openness + reach)))
        link.memory += [switch, openness]
        return link, openness

    def _laws(self, law: Field, first: End, last: End, openness: Expr) -> Iterator[NodeStage]:
        """Each adds its links' conveyance, the depth over their sill, and for ports the conveyance under a gate."""
        upstream, downstream = max_value(first.level, last.level), min_value(first.level, last.level)
        is_forwards = gt(first.level, last.level)

        def added(*parts: Expr | float) -> Expr:
            return ufl.as_vector(parts[: law.ufl_shape[0]])

        if crests := self.crests:
            link = NodeStage("weirs", self.links)
            link.only_where(gt(crests.is_one, 0.0))
            sill, gap, crest = self._over_and_under(first, last, openness)
            bed = conditional(is_forwards, first.bed, last.bed)
            conveyance = crests.width * weir_conveyance(upstream, downstream, crest, bed, crests.coefficient)
            link.add(law, added(conveyance, upstream - crest, 0))
            yield link
            if sluices := self.sluices:
                link = NodeStage("sluices", self.links)
                link.only_where(gt(sluices.is_one, 0.0))
                beds = bed, conditional(is_forwards, last.bed, first.bed)
                under = sluice_conveyance(upstream, downstream, sill, gap, beds, crests.coefficient)
                link.add(
                    law, added(crests.width * under, conditional(gt(gap, 0.0), crest - sill, 0.0), crests.width * under)
                )
                yield link
        if culverts := self.culverts:
            link = NodeStage("culverts", self.links)
            link.only_where(gt(culverts.count, 0.0))
            inlet, outlet = (conditional(is_forwards, culverts.inverts[k], culverts.inverts[1 - k]) for k in range(2))
            conveyance = openness * culverts.count * culverts.barrel.conveyance(upstream, downstream, inlet, outlet)
            link.add(law, added(conveyance, upstream - max_value(inlet, outlet), 0))
            yield link

    def _over_and_under(self, first: End, last: End, openness: Expr) -> tuple[Expr, Expr, Expr]:
        """A sluice's sill and the gap above it, and the crest."""
        bed, crests, sluices = max_value(first.bed, last.bed), self.crests, self.sluices
        sill, lift = (sluices.sill, sluices.lift) if sluices else (0, 0)
        crest = crests.crest - openness * (crests.drop - lift) if crests else 0
        return max_value(sill, bed), positive_part(sill + openness * lift - max_value(sill, bed)), max_value(crest, bed)

    def _openings(self, first: End, last: End, openness: Expr, sent: Field, underflow: Expr) -> list[Aperture]:
        assert self.pipe_heights is not None
        sill, gap, crest = self._over_and_under(first, last, openness)
        is_crest, openings = self.crests.is_one if self.crests else 0, []
        for k, end in enumerate((first, last)):
            floor, roof = (self.pipe_heights[k, side] + is_crest * z for side, z in enumerate((sill, sill + gap)))
            openings.append(Aperture(sent[k, 0], sent[k, 1], end.spare, floor, roof, crest, is_crest * (1 - underflow)))
        return openings

    def _discharge(self, law: Field, first: End, last: End) -> Expr:
        """Solves Q |Q| / K² = Δη − r (Q − Q₀), and then allows for the fall of K with the level upstream."""
        before, response = self.record[0], first.response + last.response
        head, stiffness = first.level - last.level + response * before, response * law[0]
        found = 2 * law[0] * head / max_value(stiffness + sqrt(stiffness**2 + 4 * abs(head)), TINY)
        found = self._past_flap(found)
        drawdown = conditional(gt(found, 0.0), first.response, last.response) * abs(found)
        lag = _STEEPEST_LAW * drawdown / max_value(law[1], TINY)
        return self._past_flap((found + lag * before) / (1 + lag))

    def _past_flap(self, discharge: Expr) -> Expr:
        return conditional(gt(self.operation.has_flap, 0.0), positive_part(discharge), discharge)

    def _carry(self, flow: Flow, law: Field, first: End, last: End, openness: Expr, sent: Field) -> BudgetStage:
        """For each end, the share of its spare water that it gives.

        Then, for each m³ there: what it gets, what it loses over a crest, and what comes with the water.
        """
        link, before = BudgetStage("carry_by_links", flow.spaces, self.links), self.record[0]
        wanted = flow.dt * (self._discharge(law, first, last) + openness * self.pumped)
        volume = max_value(-last.most_given, min_value(wanted, first.most_given))
        is_crest, rows = self.crests.is_one if self.crests else 0, []
        for end, other, leaving in ((first, last, volume), (last, first, -volume)):
            gives, gets = positive_part(leaving) / end.spare, positive_part(-leaving) / end.volume
            # Water keeps its momentum over a crest, and loses it in a pipe.
            brought = [is_crest * u for u in other.carried[:2]] + other.carried[2:]
            rows.append([gives, gets, is_crest * leaving / end.volume, *(gets * value for value in brought)])
        link.set(sent, ufl.as_matrix(rows))

        discharge, means = volume / max_value(flow.dt, TINY), [1, openness]
        for end, sign in ((first, -1), (last, 1)):
            means += [end.is_wet, end.is_wet * (end.level + sign * end.response * (discharge - before))]
        link.set(self.record, ufl.as_vector([discharge, self.record[1] + volume, *(self.extent * x for x in means)]))
        link.reset(law)
        link.memory.append(self.record)
        return link

    def _receive(
        self,
        flow: Flow,
        carried: Sequence[Expr],
        shown: Field,
        arrived: Field,
        rising: Field,
        accumulated: AccumulatedFlux | None,
    ) -> BudgetStage:
        """Beside a crest, the velocity towards it is that of the water that crosses, as at a river's boundary."""
        node, dt = BudgetStage("receive_from_links", flow.spaces, self.dofs), max_value(flow.dt, TINY)
        held, spare = shown[0], shown[4]
        gain = held * arrived[1] - spare * arrived[0]
        rise = gain / flow.mass
        depth = not_below_zero(flow.depth + rise)

        def mixed(k: int, volume: Expr) -> Expr:
            share = held / max_value(max_value(volume, held * arrived[1]), TINY)
            return carried[k] + share * (arrived[3 + k] - arrived[1] * carried[k])

        velocity, normal = ufl.as_vector([mixed(k, flow.mass * depth) for k in range(2)]), self.closed_normal
        crossing = held * arrived[2] / dt / max_value(self.closed_length * max_value(depth, flow.dry_depth), TINY)
        velocity += (clipped(crossing, sqrt(GRAVITY * depth)) - dot(velocity, normal)) * normal
        node.set(flow.depth, depth)
        node.set(flow.velocity, unless(le(depth, flow.dry_depth), velocity))
        if accumulated:
            node.set(accumulated.volume, positive_part(accumulated.volume + gain))
            node.add(accumulated.available, gain)
            for k in range(2, len(carried)):
                node.set(carried[k], mixed(k, accumulated.volume + gain))
        node.set(rising, rise / dt)
        node.memory.append(rising)
        return node
