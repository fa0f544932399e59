"""Read dates and times as people and programs spell them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime

_REPEATED = r"\s*(?:\*|x|dst)?"
_HOUR = re.compile(rf"(?:he|hb|hour(?: ending)?)?\s*(\d{{1,6}})(?:[.,]0+)?{_REPEATED}")
_CLOCK = re.compile(
    r"(?P<day>.*?)(?:^|[t ,_])(?:he ?(?P<ending>\d\d?)|"
    r"(?P<hour>\d\d?)(?=:|\s*[ap]\.?m)(?P<rest>(?::\d\d){0,2}(?:[.,]\d+)?))"
    rf"\s*(?P<half>[ap])?(?:\.?m\.?)?\s*(?:(?P<zone>z|utc|gmt|[ecmp][sdp]?t)?(?P<offset>[+-]\d\d?(?::?00)?)?){_REPEATED}"
)
_BARE_HOUR = re.compile(r"^(\d{4}-\d\d-\d\dt\d\d)(?=(z|[+-]\d\d(:?00)?)?$)")
"""An ISO time with no minutes, as EIA-930 writes it: 2023-01-01T01-05."""
_OFFSETS = {"z": 0, "utc": 0, "gmt": 0} | {
    f"{zone}{season}t": standard + (season == "d")
    for zone, standard in {"e": -5, "c": -6, "m": -7, "p": -8}.items()
    for season in "sd"
}
_ASIDES = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th)\b|(?<=\bsep)t\b")
_WITH_YEAR_LAST = ("%d %b ", "%d %B ", "%b %d ", "%B %d ", "%d%b")
_PLAIN_FORMS = ("%Y %m %d", "%Y %b %d", *(form + year for form in _WITH_YEAR_LAST for year in ("%Y", "%y")))
ORDERS = {"month first": ("%m %d %Y", "%m %d %y"), "day first": ("%d %m %Y", "%d %m %y")}
_LONGEST = 100
_DRIFT_S = 120
"""Times that are filled down in Excel lose about 3 ms a row, which is 26 s over a year of hours."""
_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_DAYS = range(20_000, 80_000)


@dataclass(frozen=True)
class Stamp:
    day: str
    """Still as text, since it takes the whole column to tell 1/2/2024 from 2/1/2024."""
    hour: int = 0
    minute: int = 0
    utc_offset_h: int | None = None
    rounded: bool = False
    """Whether it had odd seconds. The hour may then be 24, which is the start of the next day."""

    @property
    def on_the_hour(self) -> bool:
        return not self.minute


def hour_number(text: str) -> int | None:
    """
    >>> [hour_number(text) for text in ("7", "HE 24", "02*", "2:00 PM", "1900-01-01T00:00:00", "noon")]
    [7, 24, 2, 14, 24, None]
    """
    if found := _HOUR.fullmatch(text.lower()):
        return int(found[1])
    stamp = split_stamp(text)
    days = {"": 0, "1899-12-30": 0, "1899-12-31": 0, "1900-01-01": 1}.get(stamp.day)  # Excel's 24:00 is its first day
    return 24 * days + stamp.hour if days is not None and stamp.on_the_hour else None


def split_stamp(text: str) -> Stamp:
    """A time to the nearest minute.

    >>> split_stamp("6/1/2024 12:15:00 AM")
    Stamp(day='6/1/2024', hour=0, minute=15, utc_offset_h=None, rounded=False)
    >>> split_stamp("2024-11-03T00:59:59.997-06:00")
    Stamp(day='2024-11-03', hour=1, minute=0, utc_offset_h=-6, rounded=True)
    """
    text = text.lower()
    if len(text) > _LONGEST:
        return Stamp(text)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _EXCEL_DAYS:
        hours = float(text.replace(",", ".")) * 24
        day, minutes = divmod(60 * round(hours) if abs(hours - round(hours)) < 0.02 else round(60 * hours), 24 * 60)
        return Stamp(date.fromordinal(_EXCEL_EPOCH.toordinal() + day).isoformat(), *divmod(minutes, 60))
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d)(?:(\d\d)(\d\d)?)?z?)?", text):
        return _rounded("-".join(compact.groups()[:3]), *(int(part or 0) for part in compact.groups()[3:]))
    found = _CLOCK.fullmatch(_BARE_HOUR.sub(r"\1:00", text))
    if not found:
        return Stamp(text)
    hour = int(found["ending"] or found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    offset = int(re.sub(r"(?<=\d):?00$", "", found["offset"])) if found["offset"] else _OFFSETS.get(found["zone"])
    minute, second, *_ = *map(float, (found["rest"] or "").replace(",", ".").split(":")[1:]), 0.0, 0.0
    return replace(_rounded(found["day"].strip(" ,"), hour, minute, second), utc_offset_h=offset)


def _rounded(day: str, hour: int, minute: float, second: float) -> Stamp:
    seconds = 60 * minute + second
    step = 60 if second and abs(seconds - 3600 * round(seconds / 3600)) < _DRIFT_S and minute < 60 else 1
    minutes = step * round(seconds / 60 / step)
    carry = minutes == 60 and minute < 60
    return Stamp(day, hour + carry, 0 if carry else minutes, rounded=bool(second))


def read_days(texts: Iterable[str], order: str) -> dict[str, date]:
    """The dates that can be read, with all-number ones taken in this order.

    >>> [str(day) for day in read_days(["2/1/24", "Sat, June 1st, 2024", "1/13/24"], "day first").values()]
    ['2024-01-02', '2024-06-01']
    """
    days = {}
    for text in texts:
        parts = " ".join(re.findall(r"[^\s,./-]+", _ASIDES.sub("", text.lower())))
        parts = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", parts)
        for form in (*ORDERS[order], *_PLAIN_FORMS):
            with suppress(ValueError):
                days[text] = datetime.strptime(parts, form).date()
                break
    return days
