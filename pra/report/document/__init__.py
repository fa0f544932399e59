"""One model of a document, and its renderers for the terminal, the workbook and the page."""
