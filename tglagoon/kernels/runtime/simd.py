"""The default backend: generated vector kernels, run many steps at a time."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from functools import partial

import numpy as np
from dolfinx import fem
from numpy.typing import ArrayLike

from ...forms.language.routines import Exchange, Routine, Solve, Sum, Transfer
from ...forms.language.spaces import Location, Spaces, Variable
from ...forms.language.stages import CellStage, Combine, NeighbourStage, NodeStage, Stage
from ...forms.language.walking import variables_in
from ...parallel.collective import together
from ...support.arrays import Floats, Integers
from ..backend import Feed, Groups, NodeSets, items_of, row_shape, stages_of, stored_variables
from ..codegen.c_source import driver_source, header, stage_source
from ..codegen.element import Element
from ..codegen.layout import Entities, plan_tables, tables_of
from ..codegen.signature import signature
from ..global_sum import GlobalSum
from ..solving import ConjugateGradients
from ..stage_checks import check_stage
from ..transfer_plan import TransferPlan
from .arena import Arena
from .halo import Halo, Neighbours
from .kernel_cache import compiled, compiled_functions
from .program import Loop, Program
from .rows import ROW_SCALE, Rows
from .weighted_sums import WeightedSums

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int64)


class SimdBackend:
    def __init__(
        self,
        space: fem.FunctionSpace,
        spaces: Spaces,
        routines: Sequence[Routine],
        sets: NodeSets,
        groups: Groups,
        links: Integers | None = None,
    ) -> None:
        """Rows of `links` may stand in for the space's cells, for stages that integrate nothing."""
        mesh, index_map = space.mesh, space.dofmap.index_map
        cells, stages, element = space.dofmap.list if links is None else links, stages_of(routines), Element(spaces)
        geometry = element.geometry(mesh.geometry.x[mesh.geometry.dofmaps[0], :2]) if links is None else {}
        for stage in stages:
            check_stage(stage, spaces)
        transfers = [item for item in dict.fromkeys(items_of(routines)) if isinstance(item, Transfer)]
        transferred = [field for item in transfers for field in (item.source, item.target)]
        self._plan = plan = plan_tables(stages, [*geometry, *stored_variables(routines)], transferred)
        tables = {
            stage: tables_of([*(geometry if isinstance(stage, CellStage) else ()), *stage.variables()], plan)
            for stage in stages
        }
        recipes = [
            (signature(stage, element, own), partial(stage_source, stage, element, own))
            for stage, own in tables.items()
        ]
        functions = together(mesh.comm, lambda: compiled_functions(header(), recipes))
        self._library = together(mesh.comm, lambda: compiled(driver_source()))
        self._library.run.restype = None
        self._library.run.argtypes = [*[ctypes.c_void_p] * 2, *[ctypes.c_int64] * 2, ctypes.c_void_p, _CALLBACK]
        lanes = self._library.lane_count()

        touches_ghost = (cells >= index_map.size_local).any(axis=1)
        rows: dict[Entities, Rows] = {
            None: Rows(np.zeros(1, int), lanes),
            Location.NODES: Rows(groups.nodes, lanes),
            Location.CELLS: Rows(2 * groups.cells + touches_ghost, lanes, groups.likeness),
        }
        in_sets: dict[Entities, Integers] = {
            on: groups.of_members(on, one) for on, one in sets.items() if one.ndim == 1
        }
        # A set of neighbours has a row for every node.
        rows |= {
            entities: rows[Location.NODES] if members.ndim == 2 else Rows(in_sets[entities], lanes)
            for entities, members in sets.items()
        }
        self._arena = Arena(plan, rows, lanes, spaces.layer_count)
        self._layer_count = spaces.layer_count
        self._storage = self._arena.values.ctypes.data
        for field, values in geometry.items():
            self.set(field, values)

        def batched(entities: Entities, nodes: Integers) -> Integers:
            padded = np.full((rows[entities].batches * lanes, nodes.shape[1]), rows[Location.NODES].spare, np.int32)
            padded[rows[entities].used] = rows[Location.NODES].of(nodes)
            return ROW_SCALE * np.ascontiguousarray(padded.reshape(-1, lanes, nodes.shape[1]).transpose(0, 2, 1))

        nodes = {Location.CELLS: batched(Location.CELLS, cells), Location.NODES: np.empty(0, np.int32)} | {
            entities: batched(entities, members if members.ndim == 2 else members[:, None])
            for entities, members in sets.items()
        }
        self._loops: dict[Stage, Loop] = {}
        for number, stage in enumerate(stages):
            entities = (stage.on or Location.NODES) if isinstance(stage, NodeStage) else Location.CELLS
            entities = stage.neighbours if isinstance(stage, NeighbourStage) else entities
            offsets = np.array([self._arena.offsets(tables[stage], k) for k in stage.layers(spaces.layer_count)])
            call = [functions[number], nodes[entities].ctypes.data, *offsets.shape, _idles_as_a_column(stage)]
            used = frozenset(variable.stored for variable in stage.variables())
            self._loops[stage] = Loop(number, nodes[entities], np.append(call, offsets), rows[entities], used)
        self._in_python = [item for item in dict.fromkeys(items_of(routines)) if isinstance(item, Solve | Sum)]
        self._actions = [
            ConjugateGradients(item, space) if isinstance(item, Solve) else GlobalSum(item, space, sets)
            for item in self._in_python
        ]
        self._transfers = {
            item: WeightedSums(TransferPlan(item, mesh.comm), self._arena, in_sets[item.target.on])
            for item in transfers
        }
        self._neighbours, self._node_groups = Neighbours(index_map, mesh.comm), groups.nodes
        self._halos: dict[tuple[Exchange, range | None], Halo] = {}
        self._programs: dict[int, Program] = {}  # by the routine's id, which they keep alive
        self._addresses: dict[Variable, tuple[Integers, int]] = {}
        self._callback = _CALLBACK(self._call_back)
        self._interruption: BaseException | None = None

    def __contains__(self, variable: Variable) -> bool:
        return variable in self._plan

    def get(self, variable: Variable) -> Floats:
        return self._arena.read(variable).reshape(-1, *row_shape(variable, self._layer_count))

    def set(self, variable: Variable, values: ArrayLike) -> None:
        self._arena.write(variable, np.asarray(values, float))

    def run(self, routine: Routine, times: int = 1, feed: Feed | None = None) -> None:
        if id(routine) not in self._programs:
            self._programs[id(routine)] = Program(routine, self._loops, self.halo, self._in_python, self._transfers)
        program, feed = self._programs[id(routine)], feed or {}
        tables, buffers = [], list[int]()  # driver.h's `buffer` for each load
        for load in program.loads:
            addresses, pointer = self._loaded_at(load.variable)
            tables.append(table := np.empty((len(feed[load]), len(addresses))))
            table[:] = feed[load]
            buffers += len(addresses), pointer, table.ctypes.data
        feeds = (ctypes.c_int64 * len(buffers))(*buffers)
        for (operations, count), passes in zip(program.for_driver, (times, 1), strict=True):
            if count:
                self._library.run(self._storage, operations, count, passes, feeds, self._callback)
        if self._interruption:
            interruption, self._interruption = self._interruption, None
            raise interruption

    def halo(self, exchange: Exchange, groups: range | None) -> Halo | None:
        """None if this rank has no part in it."""
        if not self._neighbours.sent and not self._neighbours.received:
            return None
        if (exchange, groups) not in self._halos:
            start, stop = (0, np.inf) if groups is None else (groups.start, groups.stop)
            chosen = (start <= self._node_groups) & (self._node_groups < stop)
            self._halos[exchange, groups] = Halo(exchange.fields, chosen, self._neighbours, self._arena)
        return None if self._halos[exchange, groups].is_idle else self._halos[exchange, groups]

    def _loaded_at(self, variable: Variable) -> tuple[Integers, int]:
        """Its addresses in the arena, and a pointer to them, which numpy is slow to give."""
        if variable not in self._addresses:
            addresses = self._arena.addresses(variable).ravel()
            self._addresses[variable] = addresses, addresses.ctypes.data
        return self._addresses[variable]

    def _call_back(self, number: int) -> bool:
        try:
            self._actions[number](self)
        except BaseException as error:  # it cannot pass through C, so `run` raises it
            self._interruption = error
        return self._interruption is None


def _idles_as_a_column(stage: Stage) -> bool:
    """Whether it is active in all the layers or in none, and leaves alone whatever it skips."""
    if stage.active is None or any(write.combine is Combine.SET for write in stage.writes):
        return False
    needed, written = set(variables_in([stage.active])), {write.target for write in stage.writes}
    for definition in reversed(stage.definitions):
        if definition.target in needed:
            needed.update(variables_in(definition.sources))
    return needed.isdisjoint(written) and not any(variable.layer for variable in needed)
