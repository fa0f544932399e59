"""Look inside a workbook."""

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
    """The workbook after LibreOffice has calculated it. Saving through openpyxl first drops every stored value."""
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice")
    book = openpyxl.load_workbook(path)
    for sheet, place, value in changes:
        book[sheet][place] = value
    book.save(folder / "bare.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        folder / "out",
        folder / "bare.xlsx",
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    return folder / "out" / "bare.xlsx"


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
