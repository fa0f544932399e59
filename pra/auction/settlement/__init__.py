"""Obligations, opt-outs and the ledger. docs/settlement.md states each rule."""
