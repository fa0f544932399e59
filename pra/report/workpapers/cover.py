"""The first sheet of the workpapers: how to use them, their live totals, and what they rest on."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from pra.report.document.model import Document
from pra.report.style import CAUTION, DOLLARS, NOTE, TITLE, WRAPPED, Page
from pra.report.workpapers.bills import Billed
from pra.report.workpapers.sheets import Sheet, Source
from pra.report.workpapers.terms import Term, call, rounded, total
from pra.tables.write.xlsx_writer import Book, Formula, Look

COVER = "workpapers"
LOOKS = {
    Source.INPUT: Look(color="0000FF", fill="FFF9E5"),
    Source.SOLVER: Look(color="006100", fill="E6F2E0"),
}
_KEY = (
    ("Input", LOOKS[Source.INPUT], "A figure that was given, such as a peak. Most are on the sheets named input_."),
    ("Solver's result", LOOKS[Source.SOLVER], "A price or an award as the auction cleared. No formula gives it."),
    ("Formula", Look(), "One step of the settlement. The about sheet says what each column holds."),
)
_HOW_TO_USE = (
    "To follow a change to the bill, type over a price in the acp column of zones, or over a peak or any other blue "
    "cell. The obligations, the ledger and the bills then follow, and the column your_change_usd of bills shows the "
    "effect. Do not sort the rows, because the formulas point at them.",
    "A change does not clear the auction again. The other prices and all the awards stay as they are, so a higher "
    "peak takes a larger share of the same cleared MW. To clear it again, run the command on the about sheet.",
    "The settlement sheet has the ledger's own lines first. The lines at $0 after them are those that a change could "
    "bring to life.",
)
_SEVERAL_CASES = {
    "sweep": "A change on an input sheet reaches the base case, and each what-if that leaves that figure alone. A "
    "figure that a what-if changes is a blue cell in its own rows, which you must change too. Each case has its own "
    "prices.",
    "compare": "A has the sheets named input_, and B has those named b_input_. To change a figure in both cases, type "
    "it on both. Otherwise your change counts as a difference between them.",
    "elect": "A change on an input sheet reaches every election. Each election has its own prices, and its plan stays "
    "as it is.",
}
"""How far a change reaches, by the command."""


def add_cover(
    book: Book,
    heading: Document,
    billed: Mapping[str, Billed],
    sheets: Mapping[str, str],
    elections: Sheet | None,
    function: str,
) -> None:
    """`sheets` has the description of each sheet that is shown."""
    page = Page(book, COVER, [26, 22, 22, 18, 18], landscape=False)
    if any(heading.labels):
        page.text(", ".join(filter(None, heading.labels)))
    page.text(f"Workpapers: {heading.title}", TITLE)
    page.text(f"{heading.mark}. A simulated Planning Resource Auction. These are not MISO's results.", NOTE)
    for caution in heading.cautions:
        page.text(caution, CAUTION)
    if elections:
        _add_elections(page, elections)
    _add_totals(page, billed)

    page.section("How to use them")
    for label, look, meaning in _KEY:
        _add_row(page, label, meaning, look)
    for paragraph in _HOW_TO_USE:
        page.text(paragraph)
    if function in _SEVERAL_CASES:
        page.text(_SEVERAL_CASES[function], CAUTION)
    page.section("The sheets")
    for name, description in sheets.items():
        _add_row(page, name, description)


def _add_elections(page: Page, lock_in: Sheet) -> None:
    rows = lock_in.blocks[0]
    page.section("The LSE's cost under each election ($)")
    page.heading(["Election", "First year", "Three years"])
    for place, election in enumerate(rows["election"].value):
        page.line([election, *_formulas(rows[name].at([place]) for name in ("year_1_usd", "total_usd"))], DOLLARS)


def _add_totals(page: Page, billed: Mapping[str, Billed]) -> None:
    page.section("Totals and checks, which follow your changes")
    page.heading(["Case", "Total cost ($)", "All LSEs' bills ($)", "Ledger's balance ($)", "Lines changed"])
    for name, own in billed.items():
        ledger = own.ledger
        differs = abs(ledger["amount_usd"].whole - ledger["as_cleared_usd"].whole) > 0.005
        count = (np.abs(ledger["amount_usd"].value - ledger["as_cleared_usd"].value) > 0.005).sum(keepdims=True)
        figures = [
            total([season.terms["total_cost_usd"].only for season in own.seasons]),
            own.lse_costs["net_cost_usd"].total(),
            total([abs(season.terms["ledger_balance_usd"].only) for season in own.seasons]),
        ]
        changed = call("SUMPRODUCT", [1 * differs], count)
        cells = [name, *_formulas([*(rounded(figure, 2) for figure in figures), changed])]
        page.line(cells, ["General", DOLLARS, DOLLARS, DOLLARS, "#,##0"])
    page.text(
        "Total cost is Final PRMR x ACP x days. The balance is always $0.00. Lines changed counts the lines that "
        "differ from pra's own ledger, and is 0 until you change something.",
        NOTE,
    )


def _formulas(terms: Iterable[Term]) -> Sequence[Formula]:
    return [Formula(term.text[0], float(term.value[0])) for term in terms]


def _add_row(page: Page, label: str, text: str, look: Look = WRAPPED) -> None:
    """A label, with a sentence across the rest of the page."""
    page.row += 1
    page.book.put(page.sheet, page.row, 1, label, look=look)
    page.book.put(page.sheet, page.row, 2, text, look=WRAPPED)
    page.sheet.merge_cells(start_row=page.row, end_row=page.row, start_column=2, end_column=len(page.widths))
    page.sheet.row_dimensions[page.row].height = 15 * -(-len(text) // int(sum(page.widths[1:])))
