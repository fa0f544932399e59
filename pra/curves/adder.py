"""The opt-out adder, from past clearing margins (RBDC white paper, Figure 13)."""

import re

import numpy as np
import pandas as pd

from pra.arrays import names
from pra.curves.years import check_years, last_years
from pra.tables.checks import refuse_lookalikes, refuse_twins
from pra.tables.columns import SYSTEM
from pra.tables.seasons import season_key
from pra.tables.spelling import key, quoted
from pra.tables.table import Notes, Table


def check_margins(margins: Table, notes: Notes) -> Table:
    spelt: dict[str, str] = {}
    margins = margins.with_columns(
        season=names([spelt.setdefault(season_key(name), name) for name in margins["season"]]),
        curve=names([SYSTEM if key(name) in ("system", "systemwide") else name for name in margins["curve"]]),
    )
    dated = [bool(re.search(r"\d\d", name)) for name in margins["season"]]
    notes.refuse(margins, np.array(dated, dtype=bool), "season", "this holds a year. Move that to the year column.")
    check_years([margins], notes)
    if 0 < np.nanmax(np.abs(margins["margin_pct"]), initial=0) < 0.2:
        notes.warn(margins, [0], "margin_pct", "every margin is under 0.2. They are in percent, so 2.5 means 2.5%.")
    refuse_twins(margins, ["season", "year", "curve"], notes)
    if refuse_lookalikes(margins, "curve", notes) and margins.sound:
        for _, auction in margins.frame().groupby(["season", "year"]):
            given = set(auction["curve"][auction["margin_pct"].notna()])
            if SYSTEM not in given and (bare := [name for name in _subregions(margins) if name not in given]):
                why = f"this auction has no margin for {quoted(bare[0])}. Give its own, or the {SYSTEM} margin."
                notes.refuse(margins, auction.index[:1], "margin_pct", why)
    return margins


def _subregions(margins: Table) -> list[str]:
    return sorted(set(margins["curve"]) - {SYSTEM}) or [SYSTEM]


def opt_out_adders(margins: Table, constant: bool) -> pd.DataFrame:
    """The mean over sub-regions and the last three years. One with no margin of its own takes the System's."""
    subregions = _subregions(margins)
    rows = []
    for season, own in margins.frame().groupby("season", sort=False):
        recent = own.pivot(index="year", columns="curve", values="margin_pct").loc[last_years(own["year"])]
        regional, system = (recent.reindex(columns=curves).to_numpy() for curves in (subregions, [SYSTEM]))
        cleared_pct = np.maximum(np.where(np.isnan(regional), system, regional), 0)
        rows.append((season, len(recent), round(cleared_pct.mean(), 12)))
    adders = pd.DataFrame(rows, columns=["season", "years", "seasonal_pct"])
    adders["constant_pct"] = round(adders["seasonal_pct"].mean(), 12)
    return adders.assign(adder_pct=adders["constant_pct" if constant else "seasonal_pct"])
