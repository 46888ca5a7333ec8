"""The findings of Navarrina et al. (2008). No criterion may follow a result."""

from functools import partial
from typing import Any

import numpy as np

import tglagoon
from tglagoon.support.arrays import Floats

from ..validation.work import DAY, Work
from .plan import AROUSA, AROUSA_QUICK, EXTREMES
from .study import Runs, indicator
from .table import Finding, mesh_sizes, quoted, table

Span = tuple[float, float]

TIDE = 44712 / DAY  # days, as are all times here
MONTH = (2.0, 28.0)  # less the spin-up
STORM = (2 - 2 * TIDE, 2.0)
NEAPS, SPRINGS = (4.9, 19.6), (12.9, 26.4)  # the least and greatest ranges of the case's tide
DETECTABLE = 0.1  # a smaller difference in salinity counts as none
IMPORTANT = 0.5  # a smaller change over Los Lombos counts as neutral
EMPTY = 10  # % of the mean volume
SHORES = {"banks": "on the banks", "inner": "in the inner ría", "middle": "in the middle ría"}


def series(run: tglagoon.Results, region: str, quantity: str = "salinity") -> tuple[Floats, Floats]:
    return run.regions.seconds.values / DAY, run.regions[quantity].sel(region=region).values


def mean(run: tglagoon.Results, *spans: Span, region: str = "lombos") -> float:
    return np.nanmean([np.interp(np.linspace(*span, 5000), *series(run, region)) for span in spans])


def around(days: tuple[float, ...]) -> list[Span]:
    return [(day - 2 * TIDE, day + 2 * TIDE) for day in days]


def _change(scenario: str, spans: list[Span], runs: Runs, against: str = "baseline", region: str = "lombos") -> float:
    return mean(runs(scenario), *spans, region=region) - mean(runs(against), *spans, region=region)


def _mapped_change(scenario: str, runs: Runs) -> float:
    before, after = (indicator(runs(name), "lombos", "area_mean") for name in ("baseline", scenario))
    return after - before


def _across(pair: str, runs: Runs, scenario: str = "baseline", span: Span = MONTH) -> float:
    left, right = (mean(runs(scenario), span, region=f"{pair}_{side}") for side in ("left", "right"))
    return left - right


def _recovery(scenario: str, runs: Runs) -> float:
    return mean(runs(scenario), *around(SPRINGS)) - mean(runs(scenario), *around(NEAPS))


def _water_left(runs: Runs) -> float:
    days, volume = series(runs("baseline"), "lombos", "volume")
    settled = volume[days > TIDE]
    return 100 * settled.min() / settled.mean()


def _rises(change: float) -> bool:
    return change > DETECTABLE


def _is_neutral(change: float) -> bool:
    return abs(change) < IMPORTANT


def _falls_much(change: float) -> bool:
    return change < -IMPORTANT


_effect = partial(Finding, places=2, is_change=True)
FINDINGS = [
    *(
        Finding(claim, f"Left shore minus right, {place}", partial(_across, pair), _rises)
        for claim, (pair, place) in zip(("Fresh water keeps to the right shore.", "", ""), SHORES.items(), strict=True)
    ),
    Finding(
        "Salinity falls at neaps and recovers at springs.",
        "Springs minus neaps",
        partial(_recovery, "baseline"),
        _rises,
    ),
    Finding(
        "Los Lombos almost empties at springs.",
        "Least volume, % of the mean",
        _water_left,
        lambda share: share < EMPTY,
        places=0,
    ),
    _effect("General dredging lowers the salinity.", "Change", partial(_change, "general", [MONTH]), _falls_much),
    _effect("", "Change on the map", partial(_mapped_change, "general"), _falls_much),
    Finding(
        "After it, the salinity no longer recovers.", "Springs minus neaps", partial(_recovery, "general"), _is_neutral
    ),
    _effect("The channel has almost no effect.", "Change", partial(_change, "channel", [MONTH]), _is_neutral),
    _effect("", "Change on the map", partial(_mapped_change, "channel"), _is_neutral),
    _effect("It raises the salinity at springs.", "Change", partial(_change, "channel", around(SPRINGS)), _rises),
    _effect(
        "It lowers the salinity at neaps.",
        "Change",
        partial(_change, "channel", around(NEAPS)),
        lambda change: change < -DETECTABLE,
    ),
    _effect(
        "North-east storms raise the salinity upstream.",
        "Change above the narrows",
        partial(_change, "ne_storm", [STORM], against="two_days", region="upstream"),
        _rises,
    ),
]


def figures(work: Work) -> dict[str, Any]:
    full, quick = partial(quoted, work, AROUSA), partial(quoted, work, AROUSA_QUICK)
    forces = "scale 2", "no Coriolis force", "no wind"
    return {
        "table": table(work, (AROUSA, FINDINGS)),
        "cells": mesh_sizes(work, AROUSA),
        "quick_cells": mesh_sizes(work, AROUSA_QUICK)[0],
        "quick": [quick(partial(_mapped_change, bed), 2, "scale 1", sign=True)[0] for bed in ("general", "channel")],
        "left_by_friction": quick(_water_left, 0, "scale 1", "n = 0.02", "n = 0.01"),
        "left_by_banks": full(_water_left, 0, *(one.name for one in AROUSA.assumptions)),
        "high_banks": [
            full(change, 2, "scale 2", "high banks", sign=True)
            for change in (partial(_change, "general", [MONTH]), partial(_mapped_change, "general"))
        ],
        "extremes": [
            full(partial(_change, f"{name}_channel", [STORM], against=name), 2, "scale 2", sign=True)[0]
            for name in EXTREMES
        ],
        "shores": {
            pair: full(partial(_across, pair, scenario="two_days", span=STORM), 1, *forces)
            for pair in ("banks", "inner")
        },
    }
