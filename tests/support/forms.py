"""Write a case in the forms in which people really keep one."""

import csv
import io
import random
import zipfile

import openpyxl

from tests.support.markets import frames

HEADINGS = {
    "zone": ["Zone", "LRZ", " ZONE "],
    "subregion": ["Sub-region", "Sub Region"],
    "price_usd_mw_day": ["Price ($/MW-day)", "Price [USD per MW day]", "price"],
    "cone_usd_mw_year": ["CONE ($/MW-yr)", "Cost of New Entry"],
    "lcr_mw": ["LCR (MW)", "Local Clearing Requirement"],
    "initial_prmr_mw": ["Initial PRMR (MW)", "PRMR"],
    "prm_pct": ["PRM (%)", "PRM %"],
    "mw": ["MW", "UCAP (MW)", "SAC"],
}


def case_rows(case, rng):
    """Each table as rows, with its headings, seasons and keywords respelt, and its columns in any order."""
    for name, frame in frames(case).items():
        if len(frame):
            columns = rng.sample(list(frame), len(frame.columns))
            rows = [
                [_respelt(c, v, rng) for c, v in zip(columns, row, strict=True)] for row in frame[columns].to_numpy()
            ]
            headings = [rng.choice([c, c.upper(), c.replace("_", " ").title(), *HEADINGS.get(c, [])]) for c in columns]
            yield rng.choice([name, name.upper(), name.replace("_", " ").title()]), columns, headings, rows


def _respelt(column, value, rng):
    if value is None or value != value:
        return rng.choice([None, "N/A", "No limit"]) if column in ("cil_mw", "cel_mw", "limit_mw") else None
    if column in ("season", "kind", "election"):
        value = rng.choice([value, value.upper(), value.replace("_", "-").replace("fall", "Autumn").title()])
    return f" {value} " if isinstance(value, str) and rng.random() < 0.1 else value


def _as_text(column, value, rng, comma=False):
    if not isinstance(value, float):
        return value
    text = f"{value:.15g}"
    if rng.random() < 0.5 and round(value, 2) == value:
        text = ("$" if "usd" in column else "") + f"{value:,.2f}" + ("%" if column.endswith("pct") else "")
    return text.translate(str.maketrans(",.", ".,")) if comma else text


def write_csv_folder(case, folder, seed):
    rng = random.Random(seed)
    delimiter = rng.choice(",;\t")
    folder.mkdir()
    (folder / "~$offers.csv").write_bytes(b"\x05lock")
    (folder / "notes.csv").write_text("anything,at all\n")
    for name, columns, headings, rows in case_rows(case, rng):
        lines = [headings] + [
            [_as_text(c, v, rng, delimiter == ";") for c, v in zip(columns, row, strict=True)] for row in rows
        ]
        if rng.random() < 0.5:
            lines = [["", *line, "checked" if i else "Comment"] for i, line in enumerate(lines)]
        lines.insert(rng.randint(1, len(lines)), [])
        text = io.StringIO(newline="")
        title = [["Café study, draft 2; do not cite"], []] * rng.randint(0, 1)
        csv.writer(text, delimiter=delimiter, lineterminator=rng.choice(["\n", "\r\n", "\r"])).writerows(title + lines)
        (folder / f"{name}.csv").write_bytes(
            text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        )
    return folder


def write_workbook(case, path, seed):
    rng, book = random.Random(seed), openpyxl.Workbook()
    book.active["A1"] = "A cover sheet"
    for name, columns, headings, rows in case_rows(case, rng):
        sheet, top, left = book.create_sheet(name), rng.choice([1, 3]), rng.choice([1, 2])
        if top > 1:
            sheet["A1"] = name
            sheet.merge_cells("A1:D1")
        for j, (column, heading) in enumerate(zip(columns, headings, strict=True)):
            sheet.cell(top, left + j, heading)
            for i, row in enumerate(rows, 1):
                cell = sheet.cell(top + i, left + j, row[j])
                if isinstance(row[j], float) and column.endswith(("pct", "weight")) and rng.random() < 0.5:
                    cell.value, cell.number_format = row[j] / (100 if column != "weight" else 1), "0.0%"
                elif rng.random() < 0.3:
                    cell.value = _as_text(column, row[j], rng)
            if column in ("zone", "curve") and len(rows) > 1 and rows[0][j] == rows[1][j]:
                sheet.merge_cells(start_row=top + 1, end_row=top + 2, start_column=left + j, end_column=left + j)
    book.save(path)
    return path


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)


def write_sheet_xml(path, rows, merged=""):
    """The least workbook: a sheet with the headings name and mw, and then these rows of XML."""
    heading = '<row r="1"><c t="str"><v>name</v></c><c t="str"><v>mw</v></c></row>'
    merges = f'<mergeCell ref="{merged}"/>' if merged else ""
    parts = {
        "workbook.xml": '<workbook><sheet name="things" r:id="1"/></workbook>',
        "_rels/workbook.xml.rels": '<r><Relationship Id="1" Type="worksheet" Target="sheet.xml"/>'
        '<Relationship Id="2" Type="styles" Target="styles.xml"/></r>',
        "styles.xml": '<s><numFmts><numFmt numFmtId="164" formatCode="0,\\k\\W"/></numFmts>'
        '<cellXfs><xf/><xf numFmtId="9"/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></s>',
        "sheet.xml": f"<worksheet><sheetData>{heading}{rows}</sheetData>{merges}</worksheet>",
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(f"xl/{name}", xml)
    return path
