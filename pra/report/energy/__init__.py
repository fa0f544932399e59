"""The workbooks of a dispatch, a commitment and rents."""
