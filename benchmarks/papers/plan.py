"""Every run, and the range of each assumed quantity.

The ranges were fixed before the runs, and must not be moved toward a result. The demos' READMEs give their reasons.
"""

from dataclasses import replace

import shapely

from meshes.arousa import bed as arousa_bed
from meshes.nador import bed as nador_bed

from ..validation.work import Work
from .study import Bed, Settings, Study, Variant, mesh

BEDS = "baseline", "channel", "general"
WINDS = "two_days", "ne_storm"
EXTREMES = "sw_storm", "flood", "sw_storm_flood", "ne_storm_flood", "ne_storm"
_ALL_EVENTS = "two_days", *EXTREMES, *(f"{name}_channel" for name in EXTREMES)

AROUSA = Study(
    "case.toml",
    [mesh(4, BEDS + WINDS), mesh(2, BEDS + _ALL_EVENTS), mesh(1, BEDS + WINDS)],
    Variant("finite volumes", BEDS + WINDS, scale=2, scheme="fv"),
    [
        # The paper's banks dry at springs and not at neaps, so their mean level is between the two low waters.
        Variant("low banks", BEDS + WINDS, scale=2, bed=Bed(arousa_bed.write_bed, 0.0)),
        Variant("high banks", BEDS + WINDS, scale=2, bed=Bed(arousa_bed.write_bed, 1.6)),
    ],
    [
        Variant("no Coriolis force", ["two_days"], {"physics.latitude": 0}, scale=2),
        Variant("no wind", ["two_days"], {"wind.speed": 0}, scale=2),
    ],
)
AROUSA_QUICK = Study(
    "quick.toml",
    [mesh(1, BEDS)],
    trials=[Variant(f"n = {n}", ["baseline"], {"physics.manning": n}) for n in (0.02, 0.01)],
)

INLETS = "old_inlet_stated_n", "new_inlet_stated_n"
ROUGH_INLETS = "baseline", "new_inlet"


def _old_inlet(width: float, depth: float) -> Variant:
    old = replace(nador_bed.PASSES["old"], width=width, depth=depth)
    plans = (shapely.get_coordinates(one.plan()).tolist() for one in (old, nador_bed.PASSES["new"]))
    settings = {
        "mesh.channels": [{"polygon": plan} for plan in plans],
        "boundaries.old.line": shapely.get_coordinates(old.mouth()).tolist(),
    }
    bed = Bed(nador_bed.write_bed, nador_bed.PASSES | {"old": old})
    return Variant(f"an old inlet of {width * depth:,.0f} m²", INLETS + ROUGH_INLETS, settings, bed=bed)


NADOR_2014 = Study(
    "case.toml",
    [mesh(1, INLETS + ROUGH_INLETS), mesh(0.65, INLETS + ROUGH_INLETS), mesh(0.42, INLETS)],
    Variant("finite volumes", INLETS + ROUGH_INLETS, scheme="fv"),
    [
        _old_inlet(240, 3.5),
        _old_inlet(470, 6),  # carries the whole tide at the paper's 1.45 m/s
        Variant("a diffusivity of 10 m²/s", INLETS + ROUGH_INLETS, {"tracers.contaminant.diffusivity": 10}),
    ],
)

PASSES = "one_pass_stated_n", "three_passes_stated_n"
ROUGH_PASSES = "baseline", "three_passes"
_OPENINGS = "new", "beni_ansar", "arekmane"


def _tide(name: str, *amplitudes: float) -> Variant:
    waves = dict(zip(("M2", "S2", "N2", "K1"), amplitudes, strict=True))
    keys = {f"boundaries.{at}.level.waves.{wave}.amplitude": size for at in _OPENINGS for wave, size in waves.items()}
    return Variant(name, PASSES, keys)


def _small_passes(depth: float) -> Variant:
    small = {name: replace(nador_bed.PASSES[name], depth=depth) for name in _OPENINGS[1:]}
    return Variant(f"small passes {depth} m deep", PASSES, bed=Bed(nador_bed.write_bed, nador_bed.PASSES | small))


NADOR_2024 = Study(
    "residence.toml",
    # The basin is refined faster than the passes, which are resolved from the start.
    [mesh(1, PASSES + ROUGH_PASSES), mesh(0.7, PASSES, {"mesh.size": 280}), mesh(0.5, PASSES, {"mesh.size": 184})],
    Variant("finite volumes", PASSES, scheme="fv"),
    [
        _tide("the smallest tide", 0.054, 0.025, 0.010, 0.031),  # they add up to the paper's 12 cm
        _tide("the largest tide", 0.12, 0.12, 0.12, 0.12),  # each has it
        Variant("no wind", PASSES, {"wind.speed": 0}),
        Variant("twice the wind", PASSES, {"wind.speed": "14*abs(sin(2*pi*t/357696))"}),
        _small_passes(1.5),
        _small_passes(6),
        Variant("a diffusivity of 10 m²/s", PASSES, {"residence_time.diffusivity": 10}),
        Variant("a longer run", PASSES, {"time.duration": "1092.96 h"}),  # 84 tides with the dye, to test the tail
    ],
    [
        Variant("a diffusivity of 100 m²/s", PASSES, {"residence_time.diffusivity": 100}),
    ],
)

_BOX = "baseline", "evaporation", "temperature", "wind_shallow"
TUNQUEN_BOX = Study(
    "box.toml",
    [mesh(1, _BOX), mesh(0.5, _BOX), mesh(0.25, ["wind_shallow"])],
    Variant("finite volumes", _BOX, scheme="fv"),
    [
        Variant(name, ["wind_shallow"], {"scenarios.wind_shallow.bed.elevation": bed})
        for name, bed in (
            ("no bump", -0.01),
            ("ten times the depth", "-0.1 + 0.01*(max(abs(x - 0.5), abs(y - 0.5)) < 0.05)"),
        )
    ],
)

YEARS = "baseline", "flat"


def _river(name: str, factor: float) -> Variant:
    flows = {
        "boundaries.river.discharge": f"{factor}*(0.02 + 0.01*sin(2*pi*t/15768000))",
        "sources.pump.discharge": -0.02 * factor,
    }
    return Variant(name, ["baseline"], flows, scale=2)


TUNQUEN_YEAR = Study(
    "case.toml",
    [mesh(2, YEARS), mesh(1, YEARS), mesh(0.5, ["baseline"])],
    assumptions=[
        _river("half the river", 0.5),
        _river("twice the river", 2),
        *(
            Variant(f"a diffusivity of {value} m²/s", ["baseline"], {"tracers.salinity.diffusivity": value}, scale=2)
            for value in (0.1, 2.5)
        ),
    ],
)


def _from_the_year(work: Work, scenario: str) -> Settings:
    stepped, flat = (str(TUNQUEN_YEAR.run(work, TUNQUEN_YEAR.meshes[1], name).folder) for name in YEARS)
    return {
        "initial.results": stepped,
        "scenarios.wind_flat.initial.results": flat,
        "scenarios.large_tide.time.duration": "50 h",  # the end of the inflow
    }


BLOWN, FLOODED = ("wind", "wind_flat"), ("large_tide", "large_tide_fresh")
_EVENTS = "baseline", "rain", "day_and_night", *BLOWN, *FLOODED
TUNQUEN_EVENTS = Study(
    "events.toml",
    [mesh(2, _EVENTS), mesh(1, _EVENTS), mesh(0.5, BLOWN)],
    Variant("finite volumes", _EVENTS, scale=2, scheme="fv"),
    [
        *(Variant(f"κ = {value} m/s", BLOWN, {"physics.navier.friction": value}, scale=2) for value in (0.0003, 0.003)),
        *(
            Variant(
                f"{value} W/(m² K)",
                ["day_and_night"],
                {"scenarios.day_and_night.atmosphere.heat_transfer": value},
                scale=2,
            )
            for value in (15, 60)
        ),
        *(
            Variant(f"a tide of {flow} m³/s", FLOODED, {"scenarios.large_tide.boundaries.sea.discharge": flow}, scale=2)
            for flow in (5, 20)
        ),
    ],
    start=_from_the_year,
)

STUDIES = {
    "tunquen": [TUNQUEN_BOX, TUNQUEN_YEAR, TUNQUEN_EVENTS],
    "nador": [NADOR_2014, NADOR_2024],
    "arousa": [AROUSA_QUICK, AROUSA],
}
