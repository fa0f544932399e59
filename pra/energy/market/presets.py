"""Published shortage prices, by name."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.energy.market.curves import Curve, Step, flat, short_by, up_to_mw, up_to_pct

SYSTEM, ZONE, INNER_ZONE = range(3)
"""How deep a requirement's area lies."""
CONTINGENCY_OFFER_CAP = 100.0
ENERGY_OFFER_CAP = 1000.0
ENERGY_OFFER_HARD_CAP = 2000.0
LOWEST_EMERGENCY_FLOOR = {1: 500.0, 2: 1000.0}
SYSTEM_VOLL = 35_000.0
_MOST_STEPS = 50
_FERC = "FERC, Staff Analysis of Shortage Pricing in RTO and ISO Markets (AD14-14-000), "

Curves = Mapping[tuple[str, int], Curve]


@dataclass(frozen=True)
class Basis:
    """What a market brings to its preset's curves."""

    voll: float
    system_voll: float
    regulating_price: float
    largest_contingency_pct: float
    fleet: Sequence[tuple[float, float]]
    """Levels of reserve with their loss of load probability, from the sizes of the resources."""
    loss_of_load: Sequence[tuple[float, float]]
    """The same, from the market's own table."""


@dataclass(frozen=True)
class Preset:
    source: str
    date: str
    curves: Callable[[Basis], Curves]
    voll: float = math.nan
    """Where there is one, it caps prices, and an energy deficiency sets them all to it."""
    price_cap: float = math.inf
    priced_apart: tuple[str, ...] = ()
    """Requirements whose shortage sets their own price, and moves no other."""


def _miso_common(basis: Basis) -> dict[tuple[str, int], Curve]:
    """BPM-002 gives a zonal curve only for ramp. The other zonal ones are those of 2014, from FERC's Table 14."""
    regulating = flat(basis.regulating_price)
    spinning = (up_to_pct(90, 98), up_to_pct(100, 65))
    top = max(0.0, basis.voll - basis.regulating_price)
    short_term = ((2500, 500), (2600, 478), (2800, 434), (2900, 394), (3000, 393))
    return {
        ("regulating", SYSTEM): regulating,
        ("regulating", ZONE): regulating,
        ("regulating_spinning", SYSTEM): spinning,
        ("regulating_spinning", ZONE): spinning,
        ("operating", ZONE): _under(top, (up_to_pct(10, top), up_to_pct(80, 1100), up_to_pct(100, 200))),
        ("ramp_up", ZONE): flat(20),
        ("ramp_down", ZONE): flat(20),
        ("short_term", SYSTEM): (*(up_to_mw(*step) for step in short_term), up_to_pct(100, 100)),
    }


def _miso_2022(basis: Basis) -> Curves:
    top = max(0.0, basis.voll - basis.regulating_price)
    lowest = ENERGY_OFFER_HARD_CAP + CONTINGENCY_OFFER_CAP
    operating = (
        up_to_pct(4, top),
        *_valued(basis.fleet, basis.voll, lowest, top, basis.largest_contingency_pct, _MOST_STEPS - 4),
        up_to_pct(96, ENERGY_OFFER_CAP + CONTINGENCY_OFFER_CAP),
        up_to_pct(100, 200),
    )
    return _miso_common(basis) | {
        ("operating", SYSTEM): _under(top, operating),
        ("ramp_up", SYSTEM): flat(5),
        ("ramp_down", SYSTEM): flat(5),
    }


def _miso_schedule_28(basis: Basis) -> Curves:
    first, lowest = (LOWEST_EMERGENCY_FLOOR[tier] + CONTINGENCY_OFFER_CAP for tier in (1, 2))
    chances = basis.loss_of_load or basis.fleet
    valued = _valued(chances, basis.system_voll, lowest, 6000, basis.largest_contingency_pct, len(chances))
    ramp_up = ((9, 31), (13, 29), (18, 27), (21, 25), (26, 23), (37, 18), (47, 14), (53, 12), (100, 5))
    return _miso_common(basis) | {
        ("operating", SYSTEM): (*valued, up_to_pct(100, first)),
        ("ramp_up", SYSTEM): tuple(up_to_pct(*step) for step in ramp_up),
        ("ramp_down", SYSTEM): flat(0),
    }


def _valued(
    chances: Sequence[tuple[float, float]], voll: float, lowest: float, highest: float, to_pct: float, most: int
) -> Curve:
    """VOLL times the loss of load probability, between two prices, up to a share of the requirement."""
    last_mw = {min(voll * chance, highest): mw for mw, chance in chances if voll * chance > lowest}
    steps = [Step(price, mw=mw, most_share=to_pct / 100) for price, mw in last_mw.items()]
    if len(steps) > most:
        steps = [steps[i] for i in np.linspace(0, len(steps) - 1, most).round().astype(int)]
    return (*steps, up_to_pct(to_pct, lowest))


def _under(top: float, curve: Curve) -> Curve:
    return tuple(replace(step, price=min(step.price, top)) for step in curve)


def _caiso(_: Basis) -> Curves:
    return {
        ("regulating", SYSTEM): flat(200),
        ("regulating_spinning", SYSTEM): flat(100),
        ("operating", SYSTEM): (short_by(210, 700), short_by(70, 600), short_by(0, 500)),
        ("regulation_down", SYSTEM): (short_by(84, 700), short_by(32, 600), short_by(0, 500)),
    }


def _isone(_: Basis) -> Curves:
    return {
        ("regulating", SYSTEM): (Step(100, share=1.0, per_energy_price=1.0),),
        ("spinning", SYSTEM): flat(50),
        ("ten_minute", SYSTEM): flat(850),
        ("thirty_minute", SYSTEM): flat(500),
        ("thirty_minute", ZONE): flat(250),
        ("replacement", SYSTEM): flat(250),
    }


def _nyiso(_: Basis) -> Curves:
    """A zone is priced as East of Central East, and a zone inside another as Long Island."""
    return {
        ("regulating", SYSTEM): (short_by(80, 400), short_by(25, 180), short_by(0, 80)),
        ("thirty_minute", SYSTEM): (short_by(400, 200), short_by(200, 100), short_by(0, 50)),
        ("thirty_minute", ZONE): flat(25),
        ("thirty_minute", INNER_ZONE): flat(25),
        ("ten_minute", SYSTEM): flat(450),
        ("ten_minute", ZONE): flat(500),
        ("ten_minute", INNER_ZONE): flat(25),
        ("spinning", SYSTEM): flat(500),
        ("spinning", ZONE): flat(25),
        ("spinning", INNER_ZONE): flat(25),
    }


def _pjm(_: Basis) -> Curves:
    return {(name, depth): flat(550) for name in ("spinning", "ten_minute") for depth in (SYSTEM, ZONE)}


def _spp(_: Basis) -> Curves:
    prices = {"operating": 1100, "regulating_spinning": 200, "regulating": 600, "regulation_down": 600}
    return {(name, depth): flat(price) for name, price in prices.items() for depth in (SYSTEM, ZONE)}


def _ercot(basis: Basis) -> Curves:
    """The reserve curve is (VOLL - energy price) x LOLP. Without a table, LOLP falls evenly from 2,000 to 5,000 MW."""
    even = [(2000.0 + 100 * i, 1 - (i - 0.5) / 30) for i in range(1, 31)]
    chances = [(2000.0, 1.0), *((mw, chance) for mw, chance in basis.loss_of_load or even if mw > 2000)]
    over_mw = (200, 150, 100, 50, 40, 30, 20, 10, 5, 0)
    penalties = (7001, 5800, 4600, 3400, 2250, 1000, 500, 400, 300, 250)
    return {
        ("operating", SYSTEM): tuple(Step(basis.voll * p, mw=mw, per_energy_price=-p) for mw, p in chances),
        ("energy", SYSTEM): tuple(map(short_by, over_mw, penalties)),
    }


PRESETS = {
    "miso_2022": Preset("MISO, BPM-002-r23, section 5.2.1", "30 September 2022", _miso_2022, voll=3500.0),
    "miso_schedule_28": Preset(
        "MISO Tariff, Schedule 28",
        "undated text, with the VOLL in force from 30 September 2025",
        _miso_schedule_28,
        voll=10_000.0,
    ),
    "caiso_2014": Preset(_FERC + "Table 12", "October 2014", _caiso, priced_apart=("regulation_down",)),
    "isone_2014": Preset(_FERC + "Table 13", "October 2014", _isone),
    "nyiso_2014": Preset(_FERC + "Table 15", "October 2014", _nyiso),
    "pjm_2014": Preset(_FERC + "Table 16", "October 2014", _pjm),
    "spp_2014": Preset(_FERC + "Table 17", "October 2014", _spp, price_cap=50_000.0),
    "ercot_2014": Preset(_FERC + "Table 18 and Appendix 7", "October 2014", _ercot, voll=9000.0),
}
