"""Look inside a workbook."""

import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest


def all_text(path):
    with zipfile.ZipFile(path) as archive:
        return "\n".join(archive.read(name).decode() for name in archive.namelist())


def cells(path, data_only=True):
    book = openpyxl.load_workbook(path, data_only=data_only)
    return {(s.title, c.coordinate): c for s in book for row in s.iter_rows() for c in row if c.value is not None}


def recalculated(path, folder, changes=()):
    """The workbook after LibreOffice has calculated it."""
    return all_recalculated({"bare": (path, changes)}, folder)["bare"]


def all_recalculated(workbooks, folder):
    """Each workbook, by name, is a path and its changes: (sheet, cell, value). LibreOffice starts only once."""
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice")
    (folder / "bare").mkdir(exist_ok=True)
    bare = {name: folder / "bare" / f"{name}.xlsx" for name in workbooks}
    for name, (path, changes) in workbooks.items():
        if changes:
            book = openpyxl.load_workbook(path)  # which drops every stored value
            for sheet, place, value in changes:
                book[sheet][place] = value
            book.save(bare[name])
        else:
            _copy_without_values(path, bare[name])
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *bare.values()]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return {name: folder / "out" / path.name for name, path in bare.items()}


def _copy_without_values(path, copy):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for part in source.namelist():
            target.writestr(part, re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(part)))


def printed_pages(path):
    """As LibreOffice prints a workbook: each page's size in points, its text, and the sizes of its type."""
    if not (shutil.which("soffice") and shutil.which("pdftohtml")):
        pytest.skip("needs LibreOffice, and Poppler's pdftohtml")
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", path.parent, path]
    subprocess.run(convert, check=True, capture_output=True, timeout=120)
    zoom = 3  # it gives sizes in whole units
    read = ["pdftohtml", "-xml", "-stdout", "-i", "-zoom", str(zoom), path.with_suffix(".pdf")]
    root = ElementTree.fromstring(subprocess.run(read, check=True, capture_output=True, timeout=60).stdout)
    points = {font.get("id"): int(font.get("size")) / zoom for font in root.iter("fontspec")}
    return [
        (
            (int(page.get("width")) / zoom, int(page.get("height")) / zoom),
            " ".join(" ".join("".join(text.itertext()) for text in page.iter("text")).split()),
            {points[text.get("font")] for text in page.iter("text")},
        )
        for page in root.iter("page")
    ]
