"""Figures as they appear in sentences."""

from pra.tables.cents import to_cents


def mw(value: float) -> str:
    """
    >>> mw(1140.4945), mw(8.8), mw(15.0), mw(0.0004)
    ('1,140.49 MW', '8.8 MW', '15 MW', '0.0004 MW')
    """
    if 1e-6 < abs(value) < 0.01:
        return f"{value:.6f}".rstrip("0") + " MW"
    return rounded_mw(value, 2)


def rounded_mw(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".rstrip("0").rstrip(".") + " MW"


def usd(value: float) -> str:
    """Rounded as Excel would show it.

    >>> usd(-1234.5), usd(2.675), usd(-0.001)
    ('-$1,234.50', '$2.68', '$0.00')
    """
    cents = to_cents(value)
    return f"{'-' if cents < 0 else ''}${abs(cents) // 100:,}.{abs(cents) % 100:02}"


def yes_no(holds: bool) -> str:
    return "yes" if holds else "no"
