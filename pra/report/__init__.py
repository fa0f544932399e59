"""Workbooks and figures."""
