"""The workbook and figure of a loss-of-load study."""
