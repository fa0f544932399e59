"""Read declared tables from workbooks, CSV files and DataFrames, as people save and type them."""
