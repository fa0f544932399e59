"""Made-up figures in the layouts in which MISO and EIA publish theirs."""

import pandas as pd

HOURS = ",".join(f"HE {hour}" for hour in range(1, 25))


def lmp_day(day, nodes=3):
    """Node N1 has $140 in one hour, and from $20 to $24 in the rest. Each later node has a dollar more."""
    lines = [
        "Day Ahead Market ExPost LMPs",
        f"{day:%m/%d/%Y}",
        "",
        ",,,All Hours-Ending are Eastern Standard Time (EST)",
    ]
    lines.append(f"Node,Type,Value,{HOURS}")
    parts = ",".join(["-0.25"] * 24)
    for node in range(1, nodes + 1):
        prices = ",".join(f"{(140 if hour == 17 else 20 + hour % 5) + node - 1:.2f}" for hour in range(24))
        lines += [f"N{node},Gennode,LMP,{prices}", f"N{node},Gennode,MCC,{parts}", f"N{node},Gennode,MLC,{parts}"]
    return "\r\n".join(lines) + "\r\n"


def eia_half_year(year, half, load_mw):
    """`load_mw` gives MISO's load from the hour's start."""
    first = pd.Timestamp(year, 1 + 6 * half, 1)
    starts = pd.date_range(first, first + pd.DateOffset(months=6), freq="h", inclusive="left")
    ends = starts + pd.Timedelta(hours=1)
    miso = pd.DataFrame(
        {
            "Balancing Authority": "MISO",
            "Data Date": starts.strftime("%m/%d/%Y"),
            "Hour Number": starts.hour + 1,
            "Local Time at End of Hour": ends.strftime("%m/%d/%Y %I:%M:%S %p"),
            "Demand (MW)": [f"{mw:,.0f}" for mw in load_mw(starts)],
            "Region": "MIDW",
        }
    )
    return pd.concat([miso.head(50).assign(**{"Balancing Authority": "AECI", "Demand (MW)": "7"}), miso])
