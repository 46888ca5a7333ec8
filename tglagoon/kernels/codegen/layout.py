"""Where each variable lies in the one array that the vector kernels work on."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

from ...forms.language.spaces import Field, Layer, Location, NodeSet, Scratch, Uniform, Variable
from ...forms.language.stages import Gather, GatheringStage, Lookup, NodeStage, Stage
from ..backend import variables_of, width

Entities = Location | NodeSet | None  # what has a row in a table; None for a uniform
ROW = 4  # doubles that fields may share: one store, and no more than a stage that wants one of them should fetch


@dataclass(eq=False)
class VariableTable:
    """Variables stored together.

    `by_rows` keeps each node's values side by side, for cells to fetch two at a time.
    Otherwise the order is [batch, column, lane], and a column of a batch is one vector.
    A layered table is a stack of such, one for each layer, and a stage is handed that of its `layer`.
    """

    number: int
    entities: Entities
    by_rows: bool
    layer: Layer | None = None
    scratch: Scratch | None = None
    columns: dict[Variable, int] = field(default_factory=dict)  # each variable's first
    width: int = 0


def entities_of(variable: Variable) -> Entities:
    return None if isinstance(variable, Uniform) else variable.on or variable.location


def plan_tables(
    stages: Sequence[Stage], variables: Sequence[Variable], transferred: Sequence[Field]
) -> dict[Variable, VariableTable]:
    """Nodal fields share rows when the same stage is the first to gather them, or to scatter to them alike.

    A field that is `transferred` has rows of its own, so that each of its vectors lies in one piece.
    """
    groups = _row_groups(stages) | {field: field for field in transferred}
    tables: list[VariableTable] = []
    shared: dict[Hashable, list[VariableTable]] = {}
    plan = {}
    # Vectors come first, so that each is a pair.
    for variable in sorted(variables, key=lambda one: width(one) % 2):
        candidates = shared.setdefault((groups.get(variable, variable), variable.scratch), [])
        table = next((one for one in candidates if one.width + width(variable) <= ROW), None)
        if table is None:
            table = VariableTable(
                len(tables), entities_of(variable), variable in groups, variable.layer, variable.scratch
            )
            tables.append(table)
            candidates.append(table)
        plan[variable], table.columns[variable] = table, table.width
        table.width += width(variable)
    for table in tables:
        if table.by_rows and table.width > 1:
            moved_at_once = ROW if table.width > ROW and table.entities is not Location.NODES else 2
            table.width += -table.width % moved_at_once
    for view in variables_of(stages):
        if view not in plan and view.layer:
            stack = plan[view.stored]
            columns = {one.in_layer(view.layer): at for one, at in stack.columns.items() if isinstance(one, Field)}
            plan |= dict.fromkeys(columns, replace(stack, layer=view.layer, columns={**columns}))
    return plan


def tables_of(variables: Sequence[Variable], plan: dict[Variable, VariableTable]) -> list[VariableTable]:
    return list(dict.fromkeys(plan[variable] for variable in variables))


def _row_groups(stages: Sequence[Stage]) -> dict[Variable, Hashable]:
    """The fields that are stored by rows, and which of them go together."""
    groups: dict[Variable, Hashable] = {}
    for stage in (stage for stage in stages if isinstance(stage, GatheringStage)):
        written = {write.target: write.combine for write in stage.writes}
        gathered = {one.source for one in stage.definitions if isinstance(one, Gather | Lookup)}
        for variable in stage.variables():
            if entities_of(variable) is Location.NODES and (variable in gathered or not isinstance(stage, NodeStage)):
                groups.setdefault(variable.stored, (stage, written.get(variable), variable.stored.layer))
    # A stage on a set of nodes also picks out single rows.
    for variable in variables_of([stage for stage in stages if isinstance(stage, NodeStage) and stage.on]):
        if entities_of(variable) is Location.NODES:
            groups.setdefault(variable.stored, variable.stored)
    return groups
