"""Turn a table's scenarios into batches for `pra.batch`, without making a case of each.

This repeats `what_if` for arrays with a row for each scenario, and tests hold it to that. A scenario that it cannot
vouch for is left to `what_if`, which has the checks.
"""
