"""Weirs, gates, culverts and pumps. However many there are, they share one set of stages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy.sparse import csr_array, diags_array

from ..case.schema import Case
from ..case.tables.structure_tables import Passage, Pump
from ..domain.dofs import CellDofs, Dofs
from ..domain.domain import Domain
from ..domain.mesh import edge_keys, edges_of
from ..domain.regions import parts_of
from ..domain.weir_lines import NUDGE, lengthened, rightward_crossings
from ..errors import InputError
from ..forcing.forcing import Forcing
from ..forcing.values.resolver import Resolver
from ..forcing.values.value import Value
from ..forcing.water_levels import highest_level
from ..support.arrays import Floats, Integers
from .buoyancy import density_law
from .process import SECTIONS, Model, Process
from .structure_links import Layout, Weighted

if TYPE_CHECKING:
    from ..forms.language.spaces import Expr
    from ..forms.terms import Term

RECORD = "structures"  # the name under which a solution gives the sum of each structure's `LinkTerm.record`
_INSTANT = 1e-30  # s


def passages(case: Case) -> dict[str, Passage]:
    return {name: table for name, table in case.structures.items() if isinstance(table, Passage)}


class Structures(Process):
    @classmethod
    def applies_to(cls, case: Case) -> bool:
        return bool(passages(case))

    def __init__(self, case: Case, resolve: Resolver) -> None:
        domain = resolve.domain
        dofs = (CellDofs if case.solver.scheme == "fv" else Dofs)(domain.mesh, domain.bed)
        layout = Layout(passages(case), dofs, resolve)
        resolve.notes.extend(layout.stations_astride())
        if density_law(case) and any(not isinstance(table, Pump) for table in passages(case).values()):
            resolve.notes.append(
                "Weirs, gates and culverts pass water one way at a time, by the levels alone. A difference in density "
                "drives no flow through them. Where that matters, as over a deep sill, give the opening by the bed."
            )
        self._lines, self._sills = layout.lines, {name: links.sill for name, links in layout.structures.items()}
        given = [*layout.structures.values(), *layout.bypasses()]
        # Links that share a law lie side by side, so that the vector kernels skip the others in whole batches.
        self._order = np.argsort(["is_crest" in links.numbers for links in given], kind="stable")
        self._groups = groups = [given[number] for number in self._order]
        self._group_of = np.repeat(np.arange(len(groups)), [len(links.ends) for links in groups])

        places = [place for links in groups for ends in links.ends for place in (*ends, links.station)]
        closed_sides = layout.weirs.closed_sides() if layout.weirs else np.zeros((len(dofs.areas), 2))
        self._dofs = np.unique(np.concatenate([np.flatnonzero(closed_sides.any(axis=1)), *(one for one, _ in places)]))
        self._closed_sides, self._dof_count = closed_sides[self._dofs], len(dofs.areas)
        self._cut = layout.weirs.cut if layout.weirs else super().closed_pairs()
        node_of = np.arange(len(dofs.areas)) if dofs.location == "node" else domain.mesh.cells[:, 0]
        joined = [[one for one, _ in places[k : k + 3] if len(one)] for k in range(0, len(places), 3)]
        self._sites = [[node_of[one] for one in group] for group in (*joined, *_closed(self._cut, dofs)[..., None])]
        self._site_of_dofs, self._site_of_links = node_of[self._dofs], node_of[[first[0] for first, *_ in joined]]
        self._to_links, self._to_dofs = self._weights(places)
        hosts = _hosts([ends[0][0][0] for links in given for ends in links.ends], len(dofs.areas))
        by_structure = np.split(hosts, np.cumsum([len(links.ends) for links in given]))
        self._hosts = np.concatenate([by_structure[number] for number in self._order])
        legs, sections = np.concatenate([links.legs for links in groups]), domain.sections.values()
        self._sections = np.reshape([_through(legs, one.line, dofs) for one in sections], (-1, len(legs)))

    def shapes(self) -> dict[str, shapely.Geometry]:
        return self._lines

    def sites(self) -> Sequence[Sequence[Integers]]:
        return self._sites

    def closed_pairs(self) -> Integers:
        return self._cut

    def notes(self, domain: Domain, forcing: Forcing) -> Iterator[str]:
        highest = highest_level(domain, forcing)
        for name, sill in self._sills.items():
            if sill > highest:
                yield (
                    f"structures.{name} passes nothing below {sill:.3g} m, and no level that the case gives is above "
                    f"{highest:.3g} m. If it should be in the water, check its line and its elevations, which "
                    "are positive up."
                )

    def term(self, model: Model) -> Term:
        import ufl

        from ..forms.layers.ports import Ports
        from ..forms.physics.discharge_laws import Barrel
        from ..forms.physics.hydraulic_links import Culverts, LinkTerm, Operation, Sluices, Weirs

        dofs, own_dofs = model.dof_sets.add(self._dofs, self._site_of_dofs)
        links, mine = model.dof_sets.add(self._hosts, self._site_of_links)

        def fixed(name: str, values: Floats | None = None) -> Expr:
            return model.inputs.fixed(name, (self._numbers(name) if values is None else values)[mine], links)

        def value(name: str, otherwise: float) -> Expr:
            return model.inputs.tabulated(name, self._value(name, otherwise, mine), links)

        crests = sluices = culverts = None
        if self._numbers("is_crest").any():
            crests = Weirs(fixed("is_crest"), fixed("width"), fixed("coefficient"), value("crest", 0), fixed("drop"))
        if self._numbers("is_sluice").any():
            sluices = Sluices(fixed("is_sluice"), value("lift", 0), fixed("sill"))
        if self._numbers("count").any():
            barrel = Barrel(
                ufl.gt(fixed("is_round"), 0), *map(fixed, ("width", "height", "length", "manning", "losses"))
            )
            culverts = Culverts(fixed("count"), barrel, ufl.as_vector([fixed("first_invert"), fixed("last_invert")]))
        operation = Operation(
            schedule=value("schedule", 1),
            sense=fixed("sense", np.sign(self._numbers("open_at") - self._numbers("close_at"))),
            open_at=fixed("open_at"),
            close_at=fixed("close_at"),
            speed=fixed("speed", 1 / np.maximum(self._numbers("travel_time"), _INSTANT)),
            has_flap=fixed("has_flap"),
        )
        record = model.flow.spaces.nodal("record", (8,), links)
        members = csr_array((np.ones(len(self._hosts)), (self._order[self._group_of], np.arange(len(self._hosts)))))
        model.readings[RECORD] = members[: len(self._lines)][:, mine], record
        model.readings[SECTIONS] = csr_array(self._sections[:, mine]), record
        ports = pipe_heights = None
        if model.flow.layers and model.tracers:
            count, to_ports = self._ports()
            transfers = (partial(model.dof_sets.transfer, csr_array(one)) for one in (to_ports, to_ports.T))
            ports = Ports(dofs, links, count, *transfers)
            pipe_heights = fixed("pipe_heights", np.array([one.heights for one in self._groups], float)[self._group_of])
        return LinkTerm(
            dofs=dofs,
            links=links,
            to_links=partial(model.dof_sets.transfer, self._to_links),
            to_dofs=partial(model.dof_sets.transfer, self._to_dofs),
            operation=operation,
            crests=crests,
            sluices=sluices,
            culverts=culverts,
            pumped=model.ramp * value("pumped", 0),
            closed_normal=model.inputs.fixed("closed_normal", self.closed_normals()[self._dofs[own_dofs]], dofs),
            closed_length=model.inputs.fixed("closed_length", np.hypot(*self._closed_sides[own_dofs].T), dofs),
            extent=fixed("weight"),
            record=record,
            ports=ports,
            pipe_heights=pipe_heights,
        )

    def closed_normals(self) -> Floats:
        """At each dof, the unit normal of what is closed beside it, or zero."""
        normals = np.zeros((self._dof_count, 2))
        normals[self._dofs] = self._closed_sides / np.maximum(np.hypot(*self._closed_sides.T), _INSTANT)[:, None]
        return normals

    def _ports(self) -> tuple[int, csr_array]:
        """How many each dof has, and the ends' weights at them. Pipes' ends at the same heights share one."""
        kinds: dict[object, int] = {}
        of_groups = [
            [kinds.setdefault(number if "is_crest" in links.numbers else one, len(kinds)) for one in links.heights]
            for number, links in enumerate(self._groups)
        ]
        weights = self._to_dofs.tocoo()
        rows, ends = weights.coords
        pairs = np.column_stack([rows, np.array(of_groups)[self._group_of].ravel()[ends]])
        distinct, which = np.unique(pairs, axis=0, return_inverse=True)
        ports = np.arange(len(distinct)) - np.searchsorted(distinct[:, 0], distinct[:, 0])
        count = int(ports.max()) + 1
        shape = count * weights.shape[0], weights.shape[1]
        return count, csr_array((weights.data, (count * rows + ports[which.ravel()], ends)), shape)

    def _weights(self, places: Sequence[Weighted]) -> tuple[csr_array, csr_array]:
        """Of each link's two ends and its station at the dofs, and the transpose of the ends' alone."""
        dofs, weights = (np.concatenate(part) for part in zip(*places, strict=True))
        starts = np.cumsum([0, *(len(one) for one, _ in places)])
        matrix = csr_array((weights, np.searchsorted(self._dofs, dofs), starts), (len(places), len(self._dofs)))
        is_end = np.arange(len(places)) % 3 < 2
        is_crest = is_end & np.repeat(self._numbers("is_crest") > 0, 3)
        over_crests = diags_array(1.0 * is_crest) @ matrix
        over_crests = over_crests @ diags_array(1 / np.maximum(over_crests.sum(axis=0), _INSTANT))
        ends = over_crests + diags_array(1.0 * (is_end & ~is_crest)) @ matrix
        ends = csr_array(ends @ diags_array(1 / np.maximum(ends.sum(axis=0), 1)))
        return csr_array(ends + diags_array(1.0 * ~is_end) @ matrix), csr_array(ends[np.flatnonzero(is_end)].T)

    def _numbers(self, name: str) -> Floats:
        each = [np.broadcast_to(links.numbers.get(name, 0), len(links.ends)) for links in self._groups]
        return np.concatenate(each, dtype=float)

    def _value(self, name: str, otherwise: float, chosen: Integers) -> Value:
        """With a column for each of the chosen links."""
        points, steady = (
            np.concatenate([links.points for links in self._groups])[chosen],
            np.full(len(chosen), 1.0 * otherwise),
        )
        changing = []
        for group, links in enumerate(self._groups):
            (columns,) = np.nonzero(self._group_of[chosen] == group)
            if (value := links.values.get(name)) and value.in_time:
                changing.append((value, columns, points[columns]))
            elif value and len(columns):
                steady[columns] = value.at([0], points[columns])[0]
        samples = max((value.samples for value, _, _ in changing), default=1)
        return Value(partial(_side_by_side, steady, changing), True, bool(changing), samples)


def _side_by_side(
    steady: Floats, changing: Sequence[tuple[Value, Integers, Floats]], x: Floats, y: Floats, t: Floats
) -> Floats:
    table = np.tile(steady, (len(t), 1))
    for value, columns, points in changing:
        if len(columns):
            table[:, columns] = value.at(t[:, 0], points)
    return table


def _closed(cut: Integers, dofs: Dofs) -> Integers:
    """The dofs of each closed cell, or of each closed edge in finite volumes."""
    if dofs.location != "node":
        return cut
    cells = dofs.mesh.cells
    return cells[np.isin(edge_keys(edges_of(cells)), edge_keys(cut)).reshape(cells.shape).any(axis=1)]


def _hosts(wanted: Sequence[int], dof_count: int) -> Integers:
    """A dof for each link to be kept at, which gives it a rank and a place in a checkpoint. No two may share one."""
    if len(wanted) > dof_count:
        raise InputError("structures: there are too many for so small a mesh.", "Refine the mesh.")
    hosts: dict[int, None] = {}
    for dof in wanted:
        while dof in hosts:
            dof = (dof + 1) % dof_count
        hosts[dof] = None
    return np.array(list(hosts))


def _through(legs: Floats, line: shapely.Geometry, dofs: Dofs) -> Floats:
    """Each link's share in the discharge of a section. A node on the line belongs half to either side."""
    parts = [lengthened(shapely.get_coordinates(part), 100 * NUDGE[0]) for part in parts_of(line)]
    nudges = (NUDGE, -NUDGE) if dofs.location == "node" else (NUDGE,)
    return np.mean([rightward_crossings(legs, [part + nudge for part in parts])[0] for nudge in nudges], axis=0)
