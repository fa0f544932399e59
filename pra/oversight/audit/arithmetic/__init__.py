"""Check a claimed outcome by plain arithmetic.

This package restates the rules on purpose. It shares no code with clearing or settlement, so that a
fault there cannot hide here too. An import contract holds that.
"""
