"""The files that the page gives out. The functions behind the commands write them."""

from collections.abc import Sequence
from pathlib import Path

from pra.errors import InputError
from pra.tables.write.files import write_csv_files
from pra.web.cases import Opened, Row, scenario_table


def write_download(kind: str, opened: Opened, rows: Sequence[Row], party: str, folder: Path) -> Path:
    result, workbook = opened.pair(rows).now, folder / "download.xlsx"
    match kind:
        case "workbook":
            return result.to_excel(workbook)
        case "exhibit":
            return result.to_excel(workbook, exhibit=True)
        case "statement":
            return result.to_excel(workbook, party=party)
        case "case":
            return result.case.save(workbook)
        case "scenario" if rows:
            write_csv_files(folder, {"scenarios": scenario_table(rows)})
            return folder / "scenarios.csv"
    raise InputError("There is no such download yet. Make a change first.")
