"""The workbooks and figures of an auction."""
