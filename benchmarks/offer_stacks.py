"""How well each assumed stack predicts a posted season that it has not seen. It needs MISO's results in ../shared.

Each season is left out in turn, and the line is fitted to the other nine. A stack is then laid through each other
season's posted point, and read at the share of MW that the left-out season did not clear.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from pra.posting.history import CENT, fit_line, log_price_through
from pra.posting.prices import FittedZone
from pra.posting.schema import Shape
from pra.posting.steps import assumed_steps
from pra.ranges.likely import LIKELY_PCT, even_draws

PARAMETERS = Path(__file__).parents[2] / "shared" / "data" / "miso" / "parameters"
DAYS = {"summer": 92, "fall": 91, "winter": 90, "spring": 92}


def posted_seasons():
    """The System's MW, with Zone 1's price and offer cap."""
    system = pd.read_csv(PARAMETERS / "system_results.csv").query("area == 'System'")
    prices = pd.read_csv(PARAMETERS / "zonal_results.csv").query("zone == 'Z1'")
    cone = pd.read_csv(PARAMETERS / "cone.csv").query("zone == 'Z1'")
    seasons = system.merge(prices[["planning_year", "season", "acp_usd_mw_day"]])
    seasons = seasons.merge(cone[["planning_year", "cone_usd_mw_year"]])
    return seasons.assign(
        acp=seasons["acp_usd_mw_day"],
        uncleared_pct=100 * (1 - seasons["committed_mw"] / seasons["offered_mw"]),
        cap=seasons["cone_usd_mw_year"] / seasons["season"].map(DAYS),
    )


def on_steps(posted, share_pct):
    zone = FittedZone("System", None, {}, posted.committed_mw, posted.acp, posted.cap)
    steps = assumed_steps(zone, posted.committed_mw, 0.0, posted.offered_mw - posted.committed_mw, Shape())
    ends_mw = np.cumsum([step.mw for step in steps])
    return steps[ends_mw.searchsorted(posted.offered_mw * (1 - share_pct / 100))].price


def with_band(line, log_price):
    """The central price, and the ends of its likely range."""
    drawn = np.exp(log_price(*line.drawn(*even_draws())))
    return np.exp(log_price(line.level, line.slope)), *np.percentile(drawn, LIKELY_PCT, method="hazen")


def predictions(seasons):
    for left_out in seasons.itertuples():
        others = seasons.drop(index=left_out.Index)
        line = fit_line(others["uncleared_pct"].to_numpy(), others["acp"].to_numpy())
        share_pct = left_out.uncleared_pct
        yield "the line alone", left_out.acp, *with_band(line, lambda level, slope, at=share_pct: level - slope * at)
        for posted in others.itertuples():

            def through(level, slope, at=share_pct, posted=posted):
                return log_price_through(at, level, slope, posted.uncleared_pct, posted.acp)

            yield "history", left_out.acp, *with_band(line, through)
            yield "steps", left_out.acp, on_steps(posted, share_pct), np.nan, np.nan


def main():
    if not PARAMETERS.exists():
        sys.exit(f"This needs {PARAMETERS}.")
    rows = pd.DataFrame(predictions(posted_seasons()), columns=["stack", "acp", "predicted", "low", "high"])
    rows["factor"] = np.exp(np.abs(np.log(rows["predicted"].clip(lower=CENT) / rows["acp"])))
    print(f"{'stack':16}{'trials':>7}{'median factor':>15}{'within 3 times':>16}{'mean miss':>11}{'in the range':>14}")
    for stack, own in rows.groupby("stack", sort=False):
        miss = (own["predicted"] - own["acp"]).abs().mean()
        inside = f"{own['acp'].between(own['low'], own['high']).mean():.0%}" if own["low"].notna().all() else ""
        near = (own["factor"] <= 3).mean()
        print(f"{stack:16}{len(own):7}{own['factor'].median():15.1f}{near:16.0%}{miss:11.0f}{inside:>14}")


if __name__ == "__main__":
    main()
