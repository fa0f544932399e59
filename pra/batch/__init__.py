"""The auction for thousands of scenarios at once. Tests hold it to `pra.auction`, which has the rules.

NumPy's cost for each call outweighs its arithmetic on one auction, so each figure here has a row for each scenario.
`auctions.vary` makes a batch, `clearing.clear_batch` clears it, and `settlement` works out its dollars.
"""
