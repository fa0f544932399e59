"""Look inside a workbook."""

import shutil
import subprocess
import zipfile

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
