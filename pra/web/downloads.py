"""The files that the page gives out. The functions behind the commands write them."""

from collections.abc import Sequence
from pathlib import Path

from pra.api.auction import clear
from pra.tables.write.files import write_csv_files
from pra.web.cases import Opened, Row, scenario_table


def write_download(kind: str, opened: Opened, rows: Sequence[Row], party: str, folder: Path) -> Path:
    """A what-if's report is made from the case as it is saved, so that `pra clear` on that file writes the same."""
    if kind == "scenario":
        write_csv_files(folder, {"scenarios": scenario_table(rows)})
        return folder / "scenarios.csv"
    case = opened.pair(rows).now.case
    if kind == "case":
        return case.save(folder / "case.xlsx")
    result = clear(case.save(folder / "changed case.xlsx")) if rows else opened.base
    whose = party if kind == "statement" else None
    return result.to_excel(folder / "report.xlsx", party=whose, exhibit=kind == "exhibit")
