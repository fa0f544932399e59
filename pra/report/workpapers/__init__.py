"""Workpapers: a workbook that calculates the settlement, from each LSE's peak to a household's month."""
