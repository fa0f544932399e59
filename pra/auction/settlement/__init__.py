"""Obligations, the ledger, bills and positions. docs/settlement.md states each rule.

Read obligations.py, then charges.py, then items.py, which declares each item of the ledger. A rule is a formula for
one load or one offer segment. Given arrays, it works on each in turn. "White paper" means MISO's 2023 paper on
Reliability Based Demand Curves, and "Reading" marks what our sources leave open.
"""
