"""The units, columns and tables that cases, studies and markets share."""

from dataclasses import replace

from pra.tables.schema import Column, TableSpec, Unit

MW = Unit("MW", {"mw": 1, "mws": 1, "megawatts": 1, "mwucap": 1, "mwsac": 1, "zrc": 1, "gw": 1000, "kw": 0.001})
PRICE = Unit("$/MW-day", {"usdmwday": 1, "usdmwd": 1, "usdzrcday": 1, "usd": 1, "usdkwday": 1000})
YEARLY = Unit("$/MW-year", {"usdmwyear": 1, "usdmwyr": 1, "usdmwy": 1, "usd": 1, "usdkwyear": 1000, "usdkwyr": 1000})
PERCENT = Unit("percent", {"pct": 1, "percent": 1}, one_percent=1)
SHARE = Unit("", {"share": 1, "fraction": 1, "pct": 0.01, "percent": 0.01}, one_percent=0.01)
DAYS = Unit("days", {"days": 1})

SYSTEM = "System"
YES_NO = {"yes": ("y", "true", "1", "x"), "no": ("n", "false", "0")}
BOUNDLESS = 1e12


def limit_column(name: str, description: str, *synonyms: str) -> Column:
    return Column(name, "limit", description, required=False, unit=MW, synonyms=synonyms, maximum=BOUNDLESS)


SEASON = Column("season", "name", "Blank means every season.", required=False, synonyms=("seasons",))
SEASON_NAME = Column("season", "name", "The season's name.", synonyms=("season name",))
_DAYS = ("number of days", "days in season", "season days")
SEASON_DAYS = Column("days", "number", "Days in the season.", unit=DAYS, synonyms=_DAYS, minimum=1, maximum=366)
TRANSFER_LIMIT = replace(
    limit_column("limit_mw", "The most that may flow. Blank means no limit.", "rdt", "rdt limit", "transfer limit"),
    required=True,
    may_be_blank=True,
)
SETTINGS = TableSpec(
    "settings",
    "Choices for the whole case, one to a row.",
    (
        Column("setting", "name", "The name of a setting.", synonyms=("parameter", "option", "key")),
        Column("value", "name", "Its value. Blank means the default.", may_be_blank=True),
    ),
    required=False,
)
