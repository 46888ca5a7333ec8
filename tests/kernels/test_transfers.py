"""Weighted sums from one set of nodes to another."""

import numpy as np
from stage_runs import backend_for, crooked_space

from tglagoon.forms.language.routines import Transfer
from tglagoon.forms.language.spaces import NodeSet
from tglagoon.forms.language.stages import NodeStage


def test_vectors_of_every_length_are_summed_as_by_a_matrix():
    (space, spaces), chance = crooked_space("triangle", 6, 6), np.random.default_rng(0)
    few, many = NodeSet("few"), NodeSet("many")
    matrix = chance.normal(size=(2 * 11, 30)) * (chance.uniform(size=(2 * 11, 30)) < 0.1)
    rows, columns = np.nonzero(matrix)
    terms = np.searchsorted(rows, range(len(matrix) + 1)), [(0, one) for one in columns], matrix[rows, columns]
    show, see, transfers, ends = NodeStage("show", many), NodeStage("see", few), [], []
    for length in (*range(1, 9), 11):
        given, shown = (spaces.nodal("given", (length,), many) for _ in range(2))
        seen, kept = (spaces.nodal("seen", (2, length), few) for _ in range(2))
        show.set(shown, given)
        transfers.append(Transfer(shown, seen, *terms))
        see.set(kept, seen)
        ends.append((given, chance.normal(size=(30, length)), kept))
    routine = [show, *transfers, see]
    backend = backend_for(routine, space, spaces, sets={few: np.arange(11), many: np.arange(5, 35)})
    for given, values, _ in ends:
        backend.set(given, values)
    backend.run(routine)
    for _, values, kept in ends:
        np.testing.assert_allclose(backend.get(kept).reshape(len(matrix), -1), matrix @ values, atol=1e-14)
