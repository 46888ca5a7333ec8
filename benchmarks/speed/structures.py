"""Fifty structures

The CPU time that 25 weirs and 25 culverts add to the time loop, with salinity, on one core. They are scattered over
the cells that are more than 1 m deep, and each is six of its own cells long. The weirs bar half of the depth.
"""

import time
from functools import partial

import numpy as np
import shapely

import tglagoon
from tglagoon.problem import read_problems

from ..merimbula import lake
from .merimbula import ABSENT, data_folder
from .strait import square_mesh, strait
from .tables import judged, number, print_table
from .timing import in_turns

LENGTH_IN_CELLS = 6
DURATION = 86400  # s, of each case
TURN_SECONDS = 0.2  # of CPU time, roughly


def scattered_structures(tables, count):
    """Each lies wholly in the water, and clear of the others."""
    domain = read_problems(tglagoon.build_case(tables), ["baseline"])[0].domain
    mesh, random = domain.mesh, np.random.default_rng(0)
    corners, beds = mesh.points[mesh.cells], domain.bed[mesh.cells].max(axis=1)
    cells, taken, structures = shapely.STRtree(shapely.polygons(corners)), shapely.MultiLineString(), {}
    shore = shapely.multilinestrings(mesh.points[mesh.coast])
    for cell in random.permutation(np.flatnonzero(beds < -1)):
        size, angle = np.sqrt(mesh.masses[mesh.cells[cell]].mean()), random.uniform(0, np.pi)
        half = LENGTH_IN_CELLS / 2 * size * np.array([np.cos(angle), np.sin(angle)])
        line = shapely.LineString(corners[cell].mean(axis=0) + np.outer([-1, 1], half))
        bed = float(beds[cells.query(line, "intersects")].max())
        if bed > -1 or shapely.dwithin(line, [shore, taken], 2 * size).any():
            continue
        weir, culvert = {"kind": "weir", "crest": bed / 2}, {"kind": "culvert", "diameter": 1.2, "invert": bed}
        table = culvert if len(structures) % 2 else weir
        structures[f"{table['kind']}{len(structures)}"] = table | {"line": shapely.get_coordinates(line).tolist()}
        taken |= line
        if len(structures) == count:
            return structures
    raise ValueError(f"the mesh has room for only {len(structures)} structures")


def cases(bench):
    if data_folder():
        tables = lake(data_folder(), bench.scratch, DURATION) | {"tracers": {"salinity": {"initial": 30}}}
        tables["boundaries"]["open"]["tracers"] = {"salinity": 35}
        yield "Merimbula Lake", tables
    else:
        print(ABSENT)
    for cells in bench.size((20_000, 60_000, 180_000), [2000]):
        yield "The strait, graded", strait(square_mesh(bench.scratch, cells, "triangle", graded=True), 1)


def cpu_to_advance(simulation, seconds):
    started = time.process_time()
    simulation.advance_to(simulation.time + seconds)
    return time.process_time() - started


def added_time(without, structured, rounds, turns):
    """In per cent, for each round. The two runs take short turns, so that the machine's noise falls on both alike.

    A first round is left out, in which the current meets the structures and the blocks of steps lengthen.
    """
    span, most = 1.0, DURATION / (2 + (1 + rounds) * turns)
    while 2 * span < most and cpu_to_advance(without, span) < TURN_SECONDS / 2:
        span *= 2
    structured.advance_to(without.time)
    jobs = {one: partial(cpu_to_advance, one, span) for one in (without, structured)}
    times = in_turns(jobs, (1 + rounds) * turns).values()
    before, after = (np.reshape(own, (-1, turns))[1:].sum(axis=1) for own in times)
    return 100 * (after / before - 1)


def measure(bench):
    rows = []
    for name, tables in cases(bench):
        structures = scattered_structures(tables, bench.size(50, 4))
        for scheme in ("tg2", "fv"):
            without, structured = (
                tglagoon.Simulation(tglagoon.build_case(tables | {"solver": {"scheme": scheme}, "structures": given}))
                for given in ({}, structures)
            )
            added = added_time(without, structured, bench.rounds(5), bench.size(8, 1))
            problem = structured._loop.problem
            mesh = problem.domain.mesh
            touched = 100 * len(np.unique(problem.patches().nodes)) / len(mesh.points)
            rows.append([name, f"{len(mesh.cells):,}", scheme, number(touched), *judged(added, most=10)])
    print_table(["Mesh", "Triangles", "Scheme", "Nodes touched, %", "Added, %", "Target"], rows)
