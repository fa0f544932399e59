"""Seed one fault in an honest outcome. Each function changes the tables, or returns False if it does not apply."""

import random
import re
import zipfile
from unittest import mock

import pandas as pd

import pra
from pra.oversight.audit.report.about import About
from tests.support.markets import SOLVERS, random_case
from tests.support.rule_cases import random_case_in_force

CLAIMED = ["zones", "awards", "obligations", "settlement"]


def claimed(result, rounded=False):
    """The outcome's tables, in full or as MISO would post them: to the cent, and to whole MW."""
    digits = {"acp": 2, "cleared_mw": 0, "final_prmr_mw": 0} if rounded else {}
    return {name: getattr(result, name).round(digits) for name in CLAIMED}


def shifted_price(tables, case, rng):
    """Past the whole range of prices that fit."""
    zones = tables["zones"]
    i = rng.randrange(len(zones))
    shift = rng.choice([0.05, 1, 20])
    zones.loc[i, "acp"] = zones["acp_low"][i] - shift if rng.random() < 0.5 else zones["acp_high"][i] + shift
    return {"price_separation", "demand_curve", "price_cap", "shortage_price", "merit_order", "reclear"}


def award_out_of_merit(tables, case, rng):
    """Move MW from a cheap offer to a dearer one in the same zone, so that every total stays right."""
    awards = tables["awards"]
    pairs = (
        awards.query("cleared_mw > 3")
        .reset_index()
        .merge(awards.query("mw - cleared_mw > 3").reset_index(), on=["season", "zone"])
    )
    pairs = pairs.query("price_usd_mw_day_y > price_usd_mw_day_x + 0.1")
    if not len(pairs):
        return False
    pair = pairs.iloc[rng.randrange(len(pairs))]
    awards.loc[[pair["index_x"], pair["index_y"]], "cleared_mw"] += [-3, 3]
    return {"merit_order"}


def broken_limit(tables, case, rng):
    zones = tables["zones"]
    limited = zones.reset_index().merge(case.zones[["season", "zone", "cel_mw"]].dropna())
    if not len(limited):
        return False
    zone = limited.iloc[rng.randrange(len(limited))]
    zones.loc[zone["index"], "cleared_mw"] = zone["initial_prmr_mw"] + zone["cel_mw"] + 2
    return {"limit"}


def wrong_obligation(tables, case, rng):
    tables["obligations"].loc[rng.randrange(len(tables["obligations"])), "final_prmr_mw"] += 3
    return {"obligation"}


def wrong_ledger_line(tables, case, rng):
    """Move a dollar between two parties, so that the ledger still sums to zero."""
    ledger = tables["settlement"].query("season == 'summer'").drop_duplicates("party")
    if len(ledger) < 2:
        return False
    tables["settlement"].loc[rng.sample(list(ledger.index), 2), "amount_usd"] += [1, -1]
    return {"ledger"}


FAULTS = [shifted_price, award_out_of_merit, broken_limit, wrong_obligation, wrong_ledger_line]


def trial(seed, in_force=False):
    """For each honest form and each fault that applies: its name, and whether the audit got it right."""
    truncation = {"truncation_pct": 6, "truncation_pricing": seed % 3 + 1} if seed % 7 == 0 else {}
    case = random_case_in_force(seed, **truncation) if in_force else random_case(seed, seed % 4 > 1, **truncation)
    result, rng = pra.clear(case), random.Random(seed)
    for name, tables in {
        "honest": claimed(result),
        "honest, rounded": claimed(result, rounded=True),
        "honest, in whole dollars": claimed(result, rounded=True)
        | {"settlement": result.settlement.round({"amount_usd": 0})},
        "honest, rounded zones alone": {"zones": claimed(result, rounded=True)["zones"]},
    }.items():
        yield name, pra.audit(case, tables, solver="highs").findings.empty
    for fault in FAULTS:
        if kinds := fault(tables := claimed(result), case, rng):
            yield (
                fault.__name__.replace("_", " "),
                bool(kinds & set(pra.audit(case, tables, solver="highs").findings["check"])),
            )


KINDS_OF_MARKET = ("additive", "envelope", "linked")


def large_market(seed):
    """Ten zones of MISO's size on linear curves, where a solver's last digit is worth a cent. The kinds take turns."""
    rng = random.Random(seed)
    kind = KINDS_OF_MARKET[seed % 3]
    seasons = {"summer": 92, "winter": 90}
    zones, lses, offers, curves = [], [], [], []
    for n in range(1, 11):
        peak_mw = rng.uniform(4000, 20000)
        limits = {name: round(peak_mw * rng.uniform(*span), 1) for name, span in _LIMIT_SHARES.items()}
        zones.append({"zone": f"Z{n}", "subregion": "North" if n < 8 else "South", "cone": 120_000 + 900 * n, **limits})
        lses += [
            {"lse": f"LSE {i}", "zone": f"Z{n}", "peak_mw": round(peak_mw / 2, 1)} for i in rng.sample(range(6), 2)
        ]
        for i in range(8):
            offer = {"resource": f"Z{n} G{i}", "zone": f"Z{n}", "participant": f"Seller {rng.randrange(7)}"}
            link = "year" if kind == "linked" and i > 5 else None
            for season in seasons:
                mw = round(peak_mw * (0.9 if i == 0 else rng.uniform(0.01, 0.08)), 1)
                price = round(rng.uniform(1, 900), 2) if i else 0
                offers.append(offer | {"season": season, "mw": mw, "price": price, "season_link": link})
    for curve in ("North", "South", "System"):
        inside = {zone["zone"] for zone in zones if curve in ("System", zone["subregion"])}
        need_mw = 1.08 * sum(lse["peak_mw"] for lse in lses if lse["zone"] in inside)
        top = 600 if kind == "additive" else 1200
        for season in seasons:
            shares = sorted(rng.uniform(0.9, 1.12) for _ in range(5))
            prices = sorted((rng.uniform(0, top) for _ in shares), reverse=True)
            curves += [
                {"curve": curve, "season": season, "mw": round(need_mw * share + i, 1), "price": round(price, 2)}
                for i, (share, price) in enumerate(zip(shares, prices, strict=True))
            ]
    settings = {"curve_shape": "linear", "curve_rule": "additive" if kind == "additive" else "envelope"}
    return pra.Case(
        settings=settings | ({"link_seasons": "yes"} if kind == "linked" else {}),
        seasons=pd.DataFrame({"season": list(seasons), "days": list(seasons.values()), "prm_pct": 8}),
        zones=pd.DataFrame(zones),
        lses=pd.DataFrame(lses),
        offers=pd.DataFrame(offers),
        demand_curves=pd.DataFrame(curves),
        transfer_limits=pd.DataFrame({"from": ["North", "South"], "to": ["South", "North"], "limit": [3000, 1900]}),
    )


_LIMIT_SHARES = {"lcr_mw": (0.5, 1.0), "cil_mw": (0.1, 0.5), "cel_mw": (0.1, 0.4)}


def findings_on_another_solver(case, seed, folder):
    """The findings on an untouched report, where the audit has only another solver, as it may on another computer.

    The solvers take turns, and so do a full report, a public one with its case, and a public one alone.
    """
    writer, auditor = SOLVERS[seed // 3 % 3], SOLVERS[(seed // 3 + 1 + seed // 27 % 2) % 3]
    form = seed // 9 % 3
    report = pra.clear(case, writer).to_excel(folder / f"{seed}.xlsx", public=form > 0)
    with mock.patch.object(About, "solver", auditor):
        return pra.audit(case if form == 1 else report, report, solver=auditor).findings["message"].tolist()


_NUMBER = re.compile(r'<c r="(\w+)"(?![^>]* t="[^n])[^>]*>(?:<f>[^<]*</f>)?<v>(?P<figure>[^<]+)</v>')
_CHART_POINT = re.compile(r'<(?:c:)?pt idx="(\d+)"><(?:c:)?v>(?P<figure>[\d.e-]+)<')
_TEXT = re.compile(r"<(?:a:)?t(?: [^>]*)?>([^<]*)<")
_IN_WORDS = re.compile(r"(?<=\$)[\d,]+\.\d\d|\d(?:[\d,.]*\d)?(?= MW)|(?<=year )\d{4}|(?<=than )\d+|[\d.]+(?= times)")


def figures_of_report(path):
    """Where each figure of a workbook stands: in a cell, in a sentence or in a chart. Each is a part and a span."""
    with zipfile.ZipFile(path) as archive:
        for part in archive.namelist():
            xml = archive.read(part).decode()
            for pattern in (_NUMBER, _CHART_POINT):
                yield from ((part, found.span("figure")) for found in pattern.finditer(xml))
            for text in _TEXT.finditer(xml):
                yield from ((part, found.span()) for found in _IN_WORDS.finditer(xml, *text.span(1)))


def with_figure_changed(path, figure, rng, target):
    """Copy a workbook with one figure changed, and everything else as it was. This gives the text around it."""
    changed, (start, end) = figure
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(target, "w") as copy:
        for part in archive.namelist():
            xml = archive.read(part).decode()
            if part == changed:
                in_cell = xml[start - 2 : start] == "v>"
                value = float(xml[start:end].replace(",", "")) + rng.choice([0.02, 1, 1000] if in_cell else [1])
                context = f"{part}: {xml[max(start - 70, 0) : end + 20]}"
                xml = f"{xml[:start]}{value:.15g}{xml[end:]}"
            copy.writestr(part, xml)
    return context


def edit_is_caught(case, report):
    """Whether an audit has a finding, or refuses the inputs. With no case, the report is its own."""
    try:
        return not pra.audit(case or report, report, solver="highs").findings.empty
    except pra.InputError:
        return True
