"""Dollars in the sentences that the search for an offer still words itself."""

from pra.tables.words import usd


def dollars(amount: float) -> str:
    """An amount for a memo. The tables have the cents.

    >>> dollars(1234.5), dollars(-56_789_012.0), dollars(2.5e9)
    ('$1,234.50', '-$56.79 million', '$2.50 billion')
    """
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(amount) >= size:
            return f"{usd(amount / size)} {word}"
    return usd(amount)
