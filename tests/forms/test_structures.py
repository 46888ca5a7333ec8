"""Weirs, gates, culverts, pumps, piers and racks, against the laws of hydraulics."""

import math

import cases
import numpy as np
import pytest
import shapely
from cases import G, also_fv, box, build_case, graded, node_areas, save_case, save_mesh, simulate, speed
from ranks import command_on
from report_reading import Page
from scipy.optimize import brentq
from stopping import assert_identical, stop

from tglagoon import InputError, Simulation, compare, open_results, run
from tglagoon.forms.physics.discharge_laws import Barrel, sluice_conveyance, weir_conveyance
from tglagoon.problem import Problem, read_problems
from tglagoon.solver.time_step_levels import sort_into_step_levels

ACROSS = [[203, 0], [203, 100]]
WEIR = {"kind": "weir", "line": ACROSS, "crest": 0.5}
PIPES = {"kind": "culvert", "line": [[150, 50], [250, 50]], "diameter": 1.2, "count": 3, "invert": -1.9, "length": 30}
PUMP = {"kind": "pump", "line": [[150, 30], [270, 30]], "discharge": 2}
GATE = {"kind": "gate", "line": [[203, 60], [203, 100]], "sill": -0.5, "crest": 1}
DIKE = WEIR | {"crest": 3}


def reach(folder, structures, shape="triangle", river=0.0, sea=0.0, **changes):
    """400 m by 100 m, and 2 m deep. The river is fresh."""
    return {
        "mesh": box(folder, 400, 100, 20, 5, shape, jitter=0.25),
        "bed": {"elevation": -2},
        "physics": {"manning": 0.005, "viscosity": 1},
        "tracers": {"salinity": {"initial": 35, "diffusivity": 1}},
        "boundaries": {
            "west": {"discharge": river, "tracers": {"salinity": 0}},
            "east": {"level": sea, "tracers": {"salinity": 35}},
        },
        "structures": structures,
        "time": {"duration": "3 h", "ramp": "1 h"},
        "output": {"every": "1 h", "precision": "double", "report": False},
    } | changes


def graded_mesh(folder):
    """The middle of the reach takes longer steps than its west end."""
    return save_mesh(folder / "graded.msh", *graded(400, 100, 30, 5, jitter=0.2))


def step_levels(tables):
    return sort_into_step_levels(read_problems(build_case(tables), ["baseline"])[0])


def level_at(state, x):
    return state.water_level.values[np.abs(state.x.values - x) < 30].mean()


def fall(state):
    return level_at(state, 70) - level_at(state, 330)


def assert_sound(simulation, state):
    assert all(abs(budget["relative_error"]) < 1e-12 for budget in simulation.budgets().values())
    assert np.nanmax(np.abs(state.salinity.values - 17.5)) < 17.5 + 1e-9


@also_fv
@pytest.mark.parametrize(("q", "crest", "tolerance"), [(0.3, 0.5, 0.002), (1, -1, 0.003), (1, -2, 0.003)])
def test_a_weir_holds_the_head_of_free_and_of_drowned_flow(tmp_path, shape, q, crest, tolerance):
    """The energy upstream is that on the crest, where the depth is critical or the tailwater's."""
    _, state, simulation = simulate(reach(tmp_path, {"sill": WEIR | {"crest": crest}}, shape, river=100 * q))
    on_crest = max((q**2 / G) ** (1 / 3), -crest)
    energy = crest + on_crest + q**2 / (2 * G * on_crest**2)
    expected = brentq(lambda level: level + q**2 / (2 * G * (level + 2) ** 2) - energy, -0.5, 2)
    assert fall(state) == pytest.approx(expected, abs=tolerance)
    assert speed(state).max() < 1.25 * q / 2
    assert_sound(simulation, state)


def test_structures_keep_the_long_steps_of_their_cells_and_of_the_tracers(tmp_path, scheme):
    """A front of salt crosses them in a current that would empty their nodes within one step of the tracers."""
    structures = {"sill": WEIR | {"crest": -1.2}, "pump": PUMP | {"discharge": 20}}
    changes = {"mesh": graded_mesh(tmp_path), "river": 200, "time": {"duration": "10 min", "ramp": "8 min"}}
    tables = reach(tmp_path, structures, **changes)
    assert step_levels(tables).paces[0].patch > 1
    _, local, simulation = simulate(tables)
    assert_sound(simulation, local)
    even = simulate(tables | {"solver": {"scheme": scheme, "stepping": "global"}})[1]
    assert fall(local) == pytest.approx(fall(even), abs=0.003)
    beyond = [state.salinity.values[state.x.values > 230].mean() for state in (local, even)]
    assert 5 < beyond[1] < 30
    assert beyond[0] == pytest.approx(beyond[1], abs=1)


@pytest.mark.parametrize("sill", [-1.2, 0.3], ids=["drowned", "free"])
def test_a_gate_that_acts_more_often_than_its_cells_move_holds_the_same_head(tmp_path, sill):
    """Its control never closes it, but reads the finest cells, and so sets its pace."""
    gate = GATE | {"line": ACROSS, "sill": sill}
    control = {"control": {"station": "fine", "open_at": -5, "close_at": -6}}
    changes = {"mesh": graded_mesh(tmp_path), "stations": {"fine": [2, 50]}, "time": {"duration": "2 h", "ramp": "1 h"}}
    plain, paced = (reach(tmp_path, {"gate": one}, river=100, **changes) for one in (gate, gate | control))
    levels = step_levels(paced)
    assert max(own - patch for patch, own in levels.paces) >= 2
    assert np.array_equal(levels.of_cells, step_levels(plain | {"structures": {}}).of_cells)
    (_, expected, _), (_, state, simulation) = simulate(plain), simulate(paced)
    assert np.abs(state.water_level - expected.water_level).max() < 1e-4
    assert_sound(simulation, state)


def test_pumps_leave_the_water_that_a_longer_step_has_yet_to_take(tmp_path):
    """A sheet of water runs down a slope and through every level, and the pumps take all that they can."""
    pumps = {f"at {x}": PUMP | {"line": [[x, 50], [390, 50]], "discharge": 1e4} for x in range(20, 300, 40)}
    changes = {"mesh": graded_mesh(tmp_path), "tracers": {}, "boundaries": {}, "time": {"duration": "1 min"}}
    changes |= {"bed": {"elevation": "-x/20"}, "initial": {"level": "0.5 - x/20", "velocity": [6, 0]}}
    _, state, simulation = simulate(reach(tmp_path, pumps, **changes))
    assert abs(simulation.budgets()["water"]["relative_error"]) < 1e-13
    assert state.depth.values.min() >= 0


@pytest.mark.parametrize(("q", "sill", "gap"), [(0.5, 0.1, 0.2), (0.6, -2, 0.4)], ids=["free", "drowned"])
def test_a_partly_raised_sluice_gate_holds_the_head_of_its_jet(tmp_path, scheme, q, sill, gap):
    """Energy is kept as far as the jet. If that is drowned, momentum is kept from there to the tailwater."""
    gate = {"kind": "gate", "line": ACROSS, "sill": sill, "crest": 3, "lift": f"where(t < 600, 1, {gap})"}
    tables = reach(tmp_path, {"gate": gate}, river=100 * q, time={"duration": "2 h", "ramp": "30 min"})
    _, state, simulation = simulate(tables)
    jet = 0.61 * gap
    over_jet = max(sill + jet, math.sqrt(2**2 - 2 * q**2 / G * (1 / jet - 1 / 2)) - 2)
    energy = over_jet + q**2 / (2 * G * jet**2)
    expected = brentq(lambda level: level + q**2 / (2 * G * (level + 2) ** 2) - energy, -0.5, 3)
    assert fall(state) == pytest.approx(expected, rel=0.01)
    assert_sound(simulation, state)


@pytest.mark.parametrize("tailwater", [-0.5, 0.5, 0.95])
def test_a_rising_sluice_gate_passes_ever_more_until_it_is_a_weir(tailwater):
    import ufl

    up, down, sill, bed, one = map(ufl.as_ufl, (1.0, tailwater, 0.0, -1.0, 1.0))
    gaps = np.linspace(0, 1, 21).tolist()
    flows = [float(sluice_conveyance(up, down, sill, ufl.as_ufl(gap), (bed, bed), one)(())) for gap in gaps]
    assert flows[0] == 0
    assert 0 <= np.diff(flows).min() < np.diff(flows).max() < 0.2 * flows[-1]
    assert flows[-1] == pytest.approx(weir_conveyance(up, down, sill, bed, one)(()))


def test_an_oblique_weir_passes_water_backwards_over_its_whole_length(tmp_path, scheme):
    _, state, _ = simulate(reach(tmp_path, {"sill": WEIR | {"line": [[235, 100], [170, 0]]}}, river=30))
    head = 1.5 * ((30 / math.hypot(65, 100)) ** 2 / G) ** (1 / 3)
    assert level_at(state, 70) - 0.5 == pytest.approx(head, rel=0.02)


def test_a_crest_varies_along_the_line_and_in_time(tmp_path):
    notch = WEIR | {"crest": "where(y < 50, where(t > 600, 0.2, 3), 3)"}
    _, state, _ = simulate(reach(tmp_path, {"sill": notch}, river=15))
    assert level_at(state, 70) - 0.2 == pytest.approx(1.5 * (0.3**2 / G) ** (1 / 3), rel=0.07)


@also_fv
def test_nothing_passes_a_dike_a_closed_gate_or_a_flap(tmp_path, shape):
    structures = {"dike": DIKE, "gate": GATE | {"open": False}, "pipes": PIPES | {"flap": True}}
    tables = reach(tmp_path, structures, shape, sea=0.4, time={"duration": "20 min", "ramp": "10 min"})
    tables["tracers"]["salinity"]["initial"] = 10
    _, state, _ = simulate(tables)
    behind = state.x.values < 180
    assert state.water_level.values[behind].min() > -1e-6  # a ripple in the sea may let the flap open
    assert state.water_level.values[behind].max() < 1e-12
    assert np.abs(state.salinity.values[behind] - 10).max() < 1e-12
    assert level_at(state, 330) > 0.35


@also_fv
def test_still_water_stays_still(tmp_path, shape):
    structures = {"sill": WEIR | {"crest": -0.3, "line": [[170, 0], [235, 100]]}, "pipes": PIPES | {"invert": -1}}
    bed = {"elevation": "-2 + y/40 + 0.2*sin(x/30)"}
    _, state, _ = simulate(reach(tmp_path, structures, shape, bed=bed, time={"duration": "10 min"}))
    assert speed(state).max() < 1e-11


@also_fv
def test_drowned_pipes_lose_the_head_of_their_entry_exit_and_friction(tmp_path, shape):
    tables = reach(tmp_path, {"dike": DIKE, "pipes": PIPES}, shape, river=4, time={"duration": "6 h", "ramp": "10 min"})
    _, state, simulation = simulate(tables)
    losses = 1.5 + 2 * G * 0.013**2 * 30 / 0.3 ** (4 / 3)
    assert fall(state) == pytest.approx(losses * (4 / (3 * math.pi * 0.36)) ** 2 / (2 * G), rel=0.04)
    assert state.salinity.values[state.x.values > 230].min() < 25
    assert_sound(simulation, state)


def discharge(headwater, tailwater, slope=0.0, is_round=False, length=20.0, manning=0.013):
    """Through a barrel of 1 m."""
    import ufl

    barrel = Barrel(ufl.gt(float(is_round), 0), *map(ufl.as_ufl, (1.0, 1.0, length, manning, 1.5)))
    levels = map(ufl.as_ufl, (headwater, tailwater, 0.0, -slope * length))
    return barrel.conveyance(*levels)(()) * math.sqrt(headwater - tailwater)


@pytest.mark.parametrize(("is_round", "area", "c", "y"), [(True, math.pi / 4, 0.0398, 0.67), (False, 1, 0.0347, 0.81)])
@pytest.mark.parametrize("headwater", [1.5, 2.5])
def test_a_steep_culvert_follows_the_highway_manuals_submerged_inlet(headwater, is_round, area, c, y):
    """HDS-5: HW/D = c (1.811 Q / A √D)² + Y."""
    expected = area * math.sqrt((headwater - y) / c) / 1.811
    assert discharge(headwater, -3.0, 0.05, is_round) == pytest.approx(expected)


@pytest.mark.parametrize("depth", [0.1, 0.4, 0.7])
def test_a_steep_culvert_follows_the_highway_manuals_open_inlet(depth):
    """HDS-5: HW/D = Hc/D + K (1.811 Q / A √D)ᴹ, from this critical depth."""
    angle = math.acos(1 - 2 * depth)
    pipe = True, (angle - math.sin(2 * angle) / 2) / 4, math.sin(angle), math.pi / 4, 0.0098, 2
    for is_round, wet, surface, area, k, m in (pipe, (False, depth, 1, 1, 0.026, 1)):
        flow = wet * math.sqrt(G * wet / surface)
        headwater = depth + wet / surface / 2 + k * (1.811 * flow / area) ** m
        assert discharge(headwater, -3.0, 0.05, is_round) == pytest.approx(flow, rel=0.01)


@pytest.mark.parametrize(("is_round", "area", "radius"), [(True, math.pi / 8, 0.25), (False, 0.5, 0.25)])
def test_a_very_long_half_full_culvert_follows_mannings_law(is_round, area, radius):
    expected = area * radius ** (2 / 3) * math.sqrt(1e-5) / 0.013
    assert discharge(0.5, 0.4, 1e-5, is_round, length=1e4) == pytest.approx(expected, rel=0.005)


def test_the_laws_rise_with_the_headwater_without_a_jump():
    import ufl

    heads = np.linspace(0.31, 2, 60)
    weir = [
        weir_conveyance(*map(ufl.as_ufl, (h, 0.3, 0.0, -1.0, 1.0)))(()) * math.sqrt(h - 0.3) for h in heads.tolist()
    ]
    for flows in (weir, *([discharge(h, 0.3, is_round=one) for h in heads.tolist()] for one in (True, False))):
        assert np.diff(flows).min() > 0
        assert np.diff(flows).max() < 0.04 * flows[-1]


def test_a_huge_culvert_neither_chatters_nor_shortens_the_step(tmp_path, scheme):
    huge = {"kind": "culvert", "line": PIPES["line"], "width": 30, "height": 2, "count": 3, "invert": -2}
    output = {"every": "1 h", "stations_every": "3 s", "report": False}
    changes = {"river": 1, "time": {"duration": "20 min", "ramp": "15 min"}, "output": output}
    results = run(build_case(reach(tmp_path, {"dike": DIKE, "box": huge}, **changes)), tmp_path / "with")
    assert np.abs(np.diff(results.structures.discharge.sel(structure="box").values[1:], 2)).max() < 1e-3
    assert results.structures.discharge.sel(structure="box").values[-1] == pytest.approx(1, rel=0.1)
    changes["output"] = {"report": False}
    cases = {"box": {"dike": DIKE, "box": huge}, "none": {}}
    runs = [run(build_case(reach(tmp_path, one, **changes)), tmp_path / name) for name, one in cases.items()]
    assert runs[0].summary["steps"] <= 1.02 * runs[1].summary["steps"]


@also_fv
def test_a_tide_overtops_a_ring_dike_on_a_flat_and_drains_through_a_flap(tmp_path, shape):
    """The cells are graded, so that they take local steps. The dike runs from the water to high ground."""
    ring = [[100, 22], [330, 15], [320, 85], [120, 70], [100, 22]]
    drain = PIPES | {"line": [[140, 45], [60, 45]], "invert": -0.6, "count": 1, "flap": True}
    tables = reach(tmp_path, {"ring": WEIR | {"line": ring}, "drain": drain}, time={"duration": "1 h"})
    tables |= {"mesh": save_mesh(tmp_path / "graded.msh", *graded(400, 100, 40, 8, shape, 0.2))}
    tables |= {"bed": {"elevation": "-1.5 + x/120"}, "physics": {"manning": 0.03}, "initial": {"level": -0.8}}
    tables["boundaries"] = {"west": {"level": "-0.8*cos(2*pi*t/3600)", "tracers": {"salinity": 20}}}
    simulation = cases.Simulation(build_case(tables))
    points = shapely.points(*(simulation.state()[axis].values for axis in "xy"))
    inside = shapely.contains(shapely.Polygon(ring).buffer(-12), points)
    simulation.advance_to(1150)
    assert simulation.state().depth.values[inside].max() == 0
    for seconds in range(1200, 3601, 200):
        simulation.advance_to(seconds)
        state = simulation.state()
        assert speed(state).max() < 4
        assert np.nanmin(state.salinity.values) > 20 - 1e-9
        if seconds == 2000:
            assert np.nanmin(state.water_level.values[inside]) > 0.6
    assert 0 < np.nanmin(state.water_level.values[inside]) + 0.6 < 1
    assert_sound(simulation, state)


def test_no_sand_passes_a_dike(tmp_path):
    ring = [[100, 110], [110, 50], [290, 50], [300, 110]]
    changes = {"time": {"duration": "15 min", "ramp": "10 min"}, "sediments": {"sand": {"diameter": 2e-4}}}
    tables = reach(tmp_path, {"ring": DIKE | {"line": ring}}, river=100, physics={"manning": 0.03}, **changes)
    for boundary in tables["boundaries"].values():
        boundary["tracers"]["sand"] = 0
    state = simulate(tables)[1]
    inside = shapely.contains_xy(shapely.Polygon(ring).buffer(-1), state.x.values, state.y.values)
    assert np.abs(state.bed_change.values[~inside]).max() > 1e-4
    assert not state.bed_change.values[inside].any()


def test_a_pump_moves_its_discharge_and_then_only_what_is_there(tmp_path, scheme):
    tables = reach(tmp_path, {"dike": DIKE, "pump": PUMP | {"discharge": 20}}, time={"duration": "5 min"})
    first, state, simulation = simulate(tables)
    behind = state.water_level.values < -0.15
    assert (node_areas(state) * (first.depth - state.depth).values)[behind].sum() == pytest.approx(6000, rel=1e-9)
    _, state, simulation = simulate(tables | {"time": {"duration": "1 h"}})
    assert state.depth.values.min() >= 0
    assert level_at(state, 70) < -1.9
    assert speed(state).max() < 5
    assert_sound(simulation, state)


@pytest.mark.parametrize(
    ("structure", "area"),
    [
        ({"kind": "piers", "line": ACROSS, "count": 5, "width": 2}, 5 * 2 * 2),
        ({"kind": "racks", "line": ACROSS, "width": 80, "frontal_area": 0.005, "clearance": 1, "height": 3}, 20),
    ],
)
def test_the_drag_on_obstacles_balances_the_fall_in_level(tmp_path, scheme, structure, area):
    """ρ g h B Δη = ½ ρ C A u², on the area A under water."""
    tables = reach(tmp_path, {"works": structure}, river=100, statistics={"after": "2 h"})
    simulation = cases.Simulation(build_case(tables))
    results, expected = simulation.run(tmp_path / "run"), 1.2 / 2 * area * 0.5**2 / (G * 200)
    without = fall(simulate(tables | {"structures": {}})[1])
    assert fall(simulation.state()) - without == pytest.approx(expected, rel=0.06)

    series = results.structures.sel(structure="works").isel(time=-1)
    figures = {one["figure"]: one["value"] for one in results.summary["figures"] if one["kind"] == "structure"}
    assert [series.discharge, figures["volume_forwards"] / 3600] == pytest.approx([100, 100], rel=0.01)
    by_the_bed = 0.005**2 * 0.5**2 / 2 ** (4 / 3) * (structure["width"] + 3 * 20)
    assert float(series.head_loss) == pytest.approx(expected + by_the_bed, rel=0.1)


def stratified(folder, structures, **changes):
    """Before the dike, the lower metre has a salinity of 30 and the upper one of 10. Nothing mixes them."""
    tables = reach(folder, structures, river=10, mesh=graded_mesh(folder), time={"duration": "2 min", "ramp": "1 min"})
    tables["layers"] = {"count": 4, "buoyancy": False, "diffusivity": 0, "viscosity": 1e-3}
    tables["tracers"] = {"salinity": {"initial": "where(x < 203, where(z < -1, 30, 10), 5)", "diffusivity": 0}}
    for boundary in tables["boundaries"].values():
        boundary["tracers"] = {"salinity": 5}
    return tables | changes


LOW_PIPES = PIPES | {"diameter": 0.35, "count": 40}
EVERY_KIND = {
    "dike": DIKE | {"crest": -0.2},
    "sluice": {"kind": "gate", "line": GATE["line"], "sill": -2, "crest": 3, "lift": 0.3},
    "low": LOW_PIPES,
    "high": LOW_PIPES | {"invert": -0.45},
    "pump": PUMP | {"elevation": [-1.8, -0.1], "line": [[150, 30], [395, 30]]},  # to the sea's own nodes
}


@pytest.mark.parametrize(
    ("name", "drawn", "layer"), [("dike", 10, 3), ("sluice", 30, 0), ("low", 30, 0), ("high", 10, 3)]
)
def test_a_structure_draws_from_the_layers_at_its_height_and_delivers_to_them(tmp_path, name, drawn, layer):
    """The others share its nodes, but are closed. The run ends before much of the other water can come to it."""
    closed = {key: table | ({"crest": 3} if key == "dike" else {"open": False}) for key, table in EVERY_KIND.items()}
    first, state, simulation = simulate(stratified(tmp_path, closed | {name: EVERY_KIND[name]}))
    beyond, areas = first.salinity.values < 6, node_areas(state)
    passed = 10 * 90 + (areas * (first.depth - state.depth).values)[~beyond].sum()
    excess = areas[beyond] @ (state.depth * (state.salinity_layers - 5)).values[beyond] / 4
    assert 5 + excess.sum() / passed == pytest.approx(drawn, abs=1)
    assert excess.argmax() == layer
    assert all(abs(budget["relative_error"]) < 1e-12 for budget in simulation.budgets().values())


def test_structures_that_share_layers_keep_the_tracers_amount_and_bounds_and_resume(tmp_path):
    """Part of the dike is on dry land."""
    output = {"every": "1 min", "precision": "double", "report": False}
    tables = stratified(tmp_path, EVERY_KIND, output=output, bed={"elevation": "where(y < 10, 1, -2)"})
    whole = run(build_case(tables), tmp_path / "whole")
    assert np.abs(whole.structures.discharge.values[-1]).min() > 0.1
    assert all(abs(budget["relative_error"]) < 1e-12 for budget in whole.summary["budgets"].values())
    assert np.abs(whole.fields.salinity_layers - 17.5).max() < 12.5 + 1e-9
    stop(tables, tmp_path / "parts", 70)
    run(build_case(tables), tmp_path / "parts", resume=True)
    assert_identical(tmp_path / "whole", tmp_path / "parts")


def test_racks_slow_the_layers_that_they_cover(tmp_path):
    """Where nothing couples the layers, each has u_t = −½ C a u², but for a slope that is the same in all."""
    racks = {"kind": "racks", "line": ACROSS, "width": 400, "frontal_area": 0.02, "clearance": 1, "height": 1.5}
    tables = stratified(tmp_path, {"farm": racks}, initial={"velocity": [0.5, 0]}, time={"duration": "10 s"})
    tables["layers"]["viscosity"], tables["boundaries"]["west"]["discharge"] = 1e-9, 100
    state = simulate(tables)[1]
    speeds = state.velocity_x_layers.values[:, np.abs(state.x.values - 150) < 30].mean(axis=1)
    assert speeds[1] == pytest.approx(speeds[3], abs=1e-3)
    assert speeds[3] - speeds[2] == pytest.approx(0.5 - 0.5 / (1 + 0.6 * 0.04 * 0.5 * 10), rel=0.1)


def test_a_run_from_before_piers_had_series_resumes_without_them(tmp_path, monkeypatch):
    piers = {"kind": "piers", "line": ACROSS, "count": 5, "width": 2}
    tables = reach(tmp_path, {"bridge": piers}, river=100, time={"duration": "2 h"})
    with monkeypatch.context() as older:
        older.setattr(Problem, "structures_in_series", [])
        stop(tables, tmp_path / "run", 3600)
    results = run(build_case(tables), tmp_path / "run", resume=True)
    assert results.summary["status"] == "finished"
    assert not results.structures.sizes["structure"]


def polder(folder, **changes):
    """A river fills it, a pump and a gate drain it by its level, and the tide works a culvert."""
    structures = {
        "dike": WEIR | {"crest": "0.35 + y/500"},
        "gate": GATE | {"control": {"station": "in", "open_at": 0.3, "close_at": 0.1}, "travel_time": "1 min"},
        "pump": PUMP | {"control": {"station": "in", "open_at": 0.2, "close_at": 0.15}, "open": [["0 s", "20 min"]]},
        "pipes": PIPES | {"count": 1},
    }
    places = {
        "stations": {"in": [110, 50], "before": [170, 80], "behind": [230, 80], "astride": [190, 80]},
        "sections": {"along": ACROSS},
    }
    output = {"every": "10 min", "stations_every": "20 s", "precision": "double", "report": False}
    more = {
        "time": {"duration": "30 min", "ramp": "4 min"},
        "regions": {"in": [[0, 0], [203, 0], [203, 100], [0, 100]]},
    }
    return reach(folder, structures, river=15, sea="-0.3*sin(t/600)", output=output, **places, **more) | changes


def test_controls_have_a_dead_band_and_the_series_and_sections_count_every_structure(tmp_path, scheme):
    results = run(build_case(polder(tmp_path)), tmp_path / "run")
    level, series = results.stations.water_level.values[:, 0], results.structures
    gate, pump = (series.sel(structure=name) for name in ("gate", "pump"))
    opening = np.diff(gate.openness.values, prepend=0)
    assert level[np.argmax(opening > 0)] == pytest.approx(0.3, abs=0.02)
    assert level[np.argmax(opening < 0)] == pytest.approx(0.1, abs=0.03)
    assert np.abs(opening).max() == pytest.approx(1 / 3)
    assert pump.discharge.max() == pytest.approx(2)
    assert not pump.discharge.values[series.seconds.values > 1200].any()
    before, behind = results.stations.water_level.values[:, 1:3].mean(axis=0)
    warned = [note.split("`")[1] for note in results.summary["notes"] if "reads both sides" in note]
    assert warned == ["astride"] * (scheme == "tg2")
    assert gate.head_loss.values.mean() == pytest.approx(before - behind, abs=0.01)
    assert results.sections.discharge.values[1:, 0] == pytest.approx(series.discharge.values[1:].sum(axis=1), abs=1e-9)

    passed = [
        one for one in results.summary["figures"] if one["kind"] == "structure" and one["figure"] == "mean_discharge"
    ]
    depth, inside = results.fields.depth.values, results.summary["budgets"]["water"]["boundaries"]["west"]["net"]
    gain = 203 * 100 * (level[-1] - level[0])
    assert depth.min() > 0
    assert 1800 * sum(one["value"] for one in passed) == pytest.approx(inside - gain, rel=0.03)


def test_a_resumed_run_has_the_same_bits(tmp_path, scheme):
    tables = polder(tmp_path, mesh=graded_mesh(tmp_path))
    whole = run(build_case(tables), tmp_path / "whole")
    is_held = (whole.structures.openness.sel(structure="gate") == 1).values & (
        whole.stations.water_level.values[:, 0] < 0.25
    )
    tables["solver"] = {"scheme": scheme}
    stop(tables, tmp_path / "parts", whole.structures.seconds.values[is_held][0])
    Simulation(build_case(tables)).run(tmp_path / "parts", resume=True)
    assert_identical(tmp_path / "whole", tmp_path / "parts")


@pytest.mark.parametrize(("method", "ranks"), [("tg2", 3), ("fv", 2)])
def test_ranks_agree(tmp_path, method, ranks):
    tables = polder(tmp_path, mesh=graded_mesh(tmp_path), solver={"scheme": method})
    tables["time"]["duration"] = "12 min"
    one = run(build_case(tables), tmp_path / "one")
    command_on(ranks, "run", save_case(tmp_path, tables), "-o", tmp_path / "more")
    more = open_results(tmp_path / "more")
    for name, scale in (("water_level", 1), ("salinity", 35)):
        assert np.abs(one.fields[name].values - more.fields[name].values).max() < 1e-8 * scale
    assert np.nanmax(np.abs(one.structures.discharge.values - more.structures.discharge.values)) < 1e-8


def test_a_scenario_adds_changes_or_removes_a_structure(tmp_path):
    scenarios = {
        "box": {"structures": {"pipes": {"width": 3, "height": 2}}},
        "none": {"structures": {"pipes": False, "<b>pump": PUMP}},
    }
    tables = reach(tmp_path, {"dike": DIKE, "pipes": PIPES}, river=4, scenarios=scenarios, time={"duration": "20 min"})
    compare(build_case(tables | {"output": {"every": "10 min"}}), tmp_path / "study")
    base, wide, none = (open_results(tmp_path / "study" / name).structures for name in ("baseline", *scenarios))
    assert 0 < wide.head_loss.values[-1, 1] < base.head_loss.values[-1, 1] / 4
    assert none.structure.values.tolist() == ["dike", "<b>pump"]
    text = Page(tmp_path / "study" / "report.html").text
    assert "adds the pump “<b>pump”" in text
    assert "removes the culvert “pipes”" in text
    assert "structure,pipes,,peak_head_loss" in (tmp_path / "study" / "changes.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize("cells", ["triangle", "quad"])
def test_a_built_mesh_follows_the_weir_of_a_scenario(cells):
    line = [[150, -10], [210, 120], [180, 310]]
    mesh = {"outline": [[0, 0], [400, 0], [400, 300], [0, 300]], "size": 20, "cells": cells}
    tables = {"mesh": mesh, "bed": {"elevation": -2}, "time": {"duration": "1 h"}}
    case = build_case(tables | {"scenarios": {"sill": {"structures": {"sill": WEIR | {"line": line}}}}})
    built = read_problems(case, ["baseline", "sill"])[0].domain.mesh
    cores = shapely.buffer(shapely.polygons(built.points[built.cells]), -0.05)
    away_from_shore = shapely.LineString(line).intersection(shapely.box(0, 60, 400, 240))
    assert not shapely.intersects(cores, away_from_shore).any()


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        ({"line": ACROSS}, "table with a `kind`"),
        (WEIR | {"kind": "wier"}, "weir"),
        (WEIR | {"invert": 1}, "unknown key `invert`"),
        ({"kind": "weir", "line": ACROSS}, r"works\.crest: this is required"),
        (WEIR | {"line": [[900, 0], [900, 100]]}, r"works\.line: it lies outside the mesh"),
        (WEIR | {"crest": -5}, "under the bed"),
        (GATE | {"lift": -1}, r"works\.lift: .*out of range"),
        (GATE | {"sill": 2}, "not below its `crest`"),
        (GATE | {"control": {"station": "x", "open_at": 1, "close_at": 0}}, "no station `x`"),
        (GATE | {"control": {"station": "x", "open_at": 1, "close_at": 1}}, "are the same"),
        (GATE | {"control": {"station": "x", "opens": 1}}, "unknown key `opens`"),
        (PIPES | {"width": 2}, "either `diameter`"),
        (PIPES | {"count": 0}, r"works\.count"),
        (PIPES | {"invert": -9}, "buries its top"),
        (PIPES | {"line": [[150, 50], [250, 500]]}, r"structures\.works: .* outside the mesh"),
        (PUMP | {"discharge": -1}, "out of range"),
        (PUMP | {"discharge": "x"}, "cannot depend on x"),
        ({"kind": "piers", "line": ACROSS, "count": 5, "width": 20}, "100 m wide together"),
        ({"kind": "racks", "line": ACROSS, "width": 9, "frontal_area": 1, "height": 1, "clearance": 1}, "not below"),
    ],
)
def test_a_faulty_structure_is_refused(tmp_path, structure, words):
    with pytest.raises(InputError, match=words):
        read_problems(build_case(reach(tmp_path, {"works": structure})), ["baseline"])


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (PIPES | {"invert": 1.9}, "passes nothing below 1.9 m"),
        (WEIR | {"line": [[203, 0], [203, 85]]}, "15 m short of the shore"),
        (
            {"kind": "racks", "line": ACROSS, "width": 9, "frontal_area": 1, "height": 4, "clearance": 3},
            "dry below 1 m",
        ),
    ],
)
def test_a_doubtful_structure_gets_a_note(tmp_path, structure, words):
    (problem,) = read_problems(build_case(reach(tmp_path, {"works": structure})), ["baseline"])
    assert any(words in note for note in problem.notes)
