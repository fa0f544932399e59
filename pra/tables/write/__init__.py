"""Write workbooks and CSV files whole or not at all, and never over an input."""
