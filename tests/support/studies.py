"""Small loss-of-load studies, and exact answers for them that share no code with the simulation."""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd

import pra
from tests.support.markets import CASES, table

SMALL_STUDY = CASES / "small_study"
PERFECT = "unit,mw,forced_outage_pct\nG,100,0"
RTS_FORECAST_ERRORS = pd.DataFrame(
    {"error_pct": range(-6, 7, 2), "probability_pct": [0.6, 6.1, 24.2, 38.2, 24.2, 6.1, 0.6]}
)


def hourly(load_mw, **columns):
    return pd.DataFrame({"hour": 1 + np.arange(len(load_mw)), "load_mw": load_mw} | columns)


def study(units, load, **tables):
    """Tables may be text. `load` may be the hourly MW."""
    tables |= {"units": units, "load": load if isinstance(load, pd.DataFrame) else hourly(load)}
    return pra.Study(**{name: table(own) if isinstance(own, str) else own for name, own in tables.items()})


def pras_study(system):
    """One of PRAS's test systems. Ratings change by the hour there, so each hour is a season."""
    units = [
        (f"G{g}", f"A{unit['region']}", f"H{h}", mw, 100 * unit["p_fail"], 1 / unit["p_repair"])
        for g, unit in enumerate(system["units"])
        for h, mw in enumerate(unit["mw"])
    ]
    ties = [(f"A{line[a]}", f"A{line[b]}", line["mw"]) for line in system["lines"] for a, b in ("ab", "ba")]
    return study(
        pd.DataFrame(units, columns=["unit", "area", "season", "mw", "forced_outage_pct", "mttr_h"]),
        pd.concat(hourly(mw, area=f"A{a}") for a, mw in enumerate(system["load"])),
        seasons=pd.DataFrame({"season": [f"H{h}" for h in range(len(system["lolp_t"]))], "hours": 1}),
        transfer_limits=pd.DataFrame(ties, columns=["from_area", "to_area", "limit_mw"]),
    )


def index(result, metric, area="System", season="year"):
    return result.metrics.set_index(["area", "season", "metric"]).loc[area, season, metric]


def assert_near(result, metric, exact, **where):
    """Within four standard errors, which must themselves be small."""
    found = index(result, metric, **where)
    assert abs(found["value"] - exact) <= 4 * found["standard_error"]
    assert found["standard_error"] < 0.05 * exact


def convolved(units):
    """Each total of available MW and its probability, from (MW, outage rate) pairs."""
    states = {0.0: 1.0}
    for mw, rate in units:
        merged = {}
        for (total, p), (more, q) in itertools.product(states.items(), ((mw, 1 - rate), (0, rate))):
            merged[total + more] = merged.get(total + more, 0) + p * q
        states = merged
    return np.array(list(states)), np.array(list(states.values()))


def exact_indices(units, load_mw):
    mw, probability = convolved(units)
    short_mw = np.maximum(np.asarray(load_mw, dtype=float)[:, None] - mw, 0)
    lolp = (short_mw > 1e-9) @ probability
    peaks = np.reshape(load_mw, (-1, 24)).argmax(axis=1) + np.arange(0, len(load_mw), 24)
    return {"lole_days": lolp[peaks].sum(), "lolh_hours": lolp.sum(), "eue_mwh": (short_mw @ probability).sum()}


def unserved_by_max_flow(margin_mw, limit_mw):
    graph = nx.DiGraph()
    for area, mw in enumerate(margin_mw):
        graph.add_edge("supply", area, capacity=max(mw, 0))
        graph.add_edge(area, "demand", capacity=max(-mw, 0))
    graph.add_edges_from((a, b, {"capacity": mw}) for (a, b), mw in np.ndenumerate(limit_mw) if mw)
    return sum(max(-mw, 0) for mw in margin_mw) - nx.maximum_flow_value(graph, "supply", "demand")


def enumerated(units_by_area, load_mw, limit_mw):
    """One hour's loss-of-load probability and unserved MW, over every state of every area."""
    lolp = eue = 0.0
    for state in itertools.product(*(zip(*convolved(units), strict=True) for units in units_by_area)):
        unserved = unserved_by_max_flow([mw - load for (mw, _), load in zip(state, load_mw, strict=True)], limit_mw)
        probability = math.prod(p for _, p in state)
        lolp, eue = lolp + probability * (unserved > 1e-9), eue + probability * unserved
    return lolp, eue


def daily_load(peaks_mw):
    """Each day peaks in its 18th hour."""
    return np.outer(peaks_mw, 0.85 + 0.15 * np.cos((np.arange(24) - 17) * np.pi / 12)).ravel()


def fleet(units, mttr_h=10, **columns):
    mw, rate = np.array(units, dtype=float).T
    names = [f"G{i}" for i in range(len(units))]
    return pd.DataFrame({"unit": names, "mw": mw, "mttf_h": mttr_h * (1 - rate) / rate, "mttr_h": mttr_h} | columns)
