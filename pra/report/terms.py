"""What the market's abbreviations mean, for a reader who has only the document."""

import re

from pra.report.document.model import Document

_MEANINGS = {
    "ACP|Auction Clearing Price": "The Auction Clearing Price (ACP) is what a zone's capacity is paid, and its load "
    "pays, for each MW on each day.",
    "PRMR": "The Planning Reserve Margin Requirement (PRMR) is peak demand plus a reserve margin: the Initial PRMR is "
    "set before the auction, and the Final PRMR follows from what it buys.",
    "LCR": "The Local Clearing Requirement (LCR) must be committed inside a zone.",
    "CIL|CEL": "The Capacity Import and Export Limits (CIL and CEL) bound how far a zone's committed MW may lie from "
    "its Initial PRMR.",
    "RDT": "The Regional Directional Transfer (RDT) limit bounds the flow between sub-regions.",
    "ERZ": "An External Resource Zone (ERZ) has resources outside MISO, and no load.",
    "LSE": "A load-serving entity (LSE) must hold capacity for its customers.",
    "FRAP": "In a Fixed Resource Adequacy Plan (FRAP), a load-serving entity meets its requirement itself.",
    "[Oo]pt-out": "In an opt-out, a load-serving entity leaves the Reliability-Based Demand Curve, and meets a fixed "
    "requirement that is raised by an adder.",
    r"[Ss]elf-\s?sched\w*": "Self-scheduled MW are offered at no price.",
    "cliff": "A cliff is the point at which a limit binds or a place falls short, where a price can jump.",
    "CONE": "The Cost of New Entry (CONE) is the yearly cost of new capacity, and sets the highest price.",
}
"""By a pattern for the term."""


def describe_terms(document: Document) -> str:
    """Only those that it uses."""
    text = "\n".join(document.texts())
    meanings = [meaning for term, meaning in _MEANINGS.items() if re.search(rf"\b({term})s?\b", text)]
    return " ".join(["Terms.", *meanings]) if meanings else ""
