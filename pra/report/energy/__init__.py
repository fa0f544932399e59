"""The workbooks of a dispatch and of rents."""
