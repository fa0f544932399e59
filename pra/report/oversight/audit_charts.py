"""The one chart that explains an audit's verdict."""

from collections.abc import Sequence

import numpy as np

from pra.oversight.audit.arithmetic.demand import Value
from pra.oversight.audit.arithmetic.findings import OFF_CURVE, Finding
from pra.oversight.audit.verdict import Verdict
from pra.report.document.charts import COLORS, Chart, Series, bars, round_up

_POINTS_OF_A_CURVE = 60
_MOST_ZONES = 16


def audit_chart(verdict: Verdict, findings: Sequence[Finding]) -> Chart | None:
    if not verdict.claims:
        return None
    if findings and findings[0].kind == OFF_CURVE and verdict.inputs.settings.demand != "vertical":
        return _off_the_curve(verdict, findings[0])
    for finding in findings:
        for claim in verdict.claims:
            is_zonal = finding.season == claim.auction.season and finding.subject in claim.auction.zones.names
            if is_zonal and finding.unit == "$/MW-day":
                return _claimed_and_expected(verdict, finding.season, findings)
    return _prices(verdict)


def _off_the_curve(verdict: Verdict, finding: Finding) -> Chart:
    claim = verdict.claims[verdict.inputs.season_index(finding.season)]
    subregion = claim.auction.zones.subregions.index(finding.subject)
    at_mw = finding.load_mw
    elsewhere_mw = claim.subregion_mw[0].sum() - at_mw
    step_mw = round_up(float(np.fmax(2 * finding.off_mw, at_mw / 500)) or 1.0)
    left_mw = max(np.floor(at_mw / step_mw) - 2, 0) * step_mw
    right_mw = (np.ceil(at_mw / step_mw) + 2) * step_mw
    along_mw = np.linspace(left_mw, right_mw, _POINTS_OF_A_CURVE).tolist()
    value = Value(claim)
    prices = [value.at(subregion, mw, mw + elsewhere_mw) for mw in along_mw]
    return Chart(
        f"The demand curve of {finding.subject} in {finding.season}, and the price that it should pass through",
        "Final PRMR (MW)",
        "$/MW-day",
        [Series("The curve as entered", along_mw, prices), Series("As claimed", [at_mw], [finding.claimed], "points")],
        x_span=(left_mw, right_mw),
    )


def _claimed_and_expected(verdict: Verdict, season: str, findings: Sequence[Finding]) -> Chart | None:
    claim = verdict.claims[verdict.inputs.season_index(season)]
    names = list(claim.auction.zones.names)
    claimed = claim.acp.tolist()
    due = {f.subject: f.expected for f in findings if f.season == season and f.unit == "$/MW-day"}
    expected = [due.get(name, price) for name, price in zip(names, claimed, strict=True)]
    if len(names) > _MOST_ZONES:
        return None
    return bars(f"Prices in {season}", "$/MW-day", names, {"As claimed": claimed, "As expected": expected})


def _prices(verdict: Verdict) -> Chart | None:
    claims = verdict.claims[: len(COLORS)]
    names = list(dict.fromkeys(name for claim in claims for name in claim.auction.zones.names))
    if len(names) * len(claims) < 2 or len(names) > _MOST_ZONES:
        return None
    series = {}
    for claim in claims:
        acp = dict(zip(claim.auction.zones.names, claim.acp.tolist(), strict=True))
        series[claim.auction.season] = [acp.get(name, np.nan) for name in names]
    return bars("The prices that were audited", "$/MW-day", names, series)
