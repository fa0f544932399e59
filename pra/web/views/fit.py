"""How a case fits its posting, to be read before the case is used."""

from pra.posting.accreditation import MISO_SEASONS
from pra.posting.build import Built
from pra.report.document.model import Column, Document, Table
from pra.report.document.rounding import joined
from pra.report.provenance import with_provenance
from pra.tables.results import FIGURE, MW, PRICE
from pra.tables.words import mw
from pra.web.postings import in_its_grid

_LEAST_GAP_MW = 0.01


def fit_document(built: Built) -> Document:
    case = built.case
    zones = built.zones
    seasons = [auction.season for auction in case.auctions]
    gap_mw = float((zones["cleared_mw"] - zones["committed_mw"]).abs().max())
    within = mw(max(round(gap_mw, 2), _LEAST_GAP_MW))
    cautions = list(dict.fromkeys([*case.caveats, *map(in_its_grid, case.warnings)]))
    if left_out := [season for season in MISO_SEASONS if season not in seasons]:
        cautions.insert(0, f"Nothing is pasted for {joined(left_out)}, so the case has only {joined(seasons)}.")
    prices = zones.pivot(index="zone", columns="season", values="acp").loc[zones["zone"].unique()].reset_index()
    price_columns = {"zone": Column("Zone")} | {season: Column(season.capitalize(), PRICE) for season in seasons}
    calibration = {
        "season": Column("Season"),
        "place": Column("Place"),
        "figure": Column("Figure"),
        "size": Column("Size", FIGURE),
        "measured_in": Column("Unit"),
        "note": Column("Why"),
    }
    rows = case.frame("calibration").fillna({name: "" for name in calibration if name != "size"})
    document = Document(
        title=f"The fit of {case.settings.name}",
        answer=[f"The case clears to the posted prices, and to within {within} of each zone's committed MW."],
        cautions=cautions,
        table=Table.of("ACP of the built case ($/MW-day)", prices, price_columns),
        details=[_own_offers(built), Table.of("Each figure that was fitted or assumed", rows, calibration)],
    )
    return with_provenance(document, [case])


def _own_offers(built: Built) -> Table:
    """So that the user sees what was accredited, and whose it is taken to be."""
    by_unit = built.own_mw()
    columns = {"resource": Column("Unit"), "participant": Column("Owner"), "zone": Column("Zone")}
    columns |= {season: Column(season.capitalize(), MW) for season in by_unit.columns}
    return Table.of("Your units, in accredited MW", by_unit.reset_index(), columns)
