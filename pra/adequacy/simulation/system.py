"""What the simulation needs of a study, season by season."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pra.adequacy.simulation.focus import Focus, build_foci
from pra.adequacy.simulation.lost_load import Program, Store
from pra.adequacy.simulation.network import Network
from pra.adequacy.simulation.outages import Failing
from pra.arrays import Floats, Ints

AMPLE_MW = 1e9
"""So much capacity that no hour is short."""
_OUTAGES_AT_ONCE = 160_000
_HOURS_AT_ONCE = 4_500_000
_HOURS_OF_A_SHORT_DAY = 3


@dataclass(frozen=True)
class Season:
    """Hourly arrays are by weather year, area and hour. A last, partial day is filled with hours that are ample."""

    name: str
    days: float
    load_hours: int
    load_mw: Floats
    capacity_mw: Floats
    """After planned and cold-weather outages, with wind and solar, and before forced outages."""
    failing: Failing
    import_mw: Floats
    """By area, equally likely amounts of non-firm imports. It has no rows if there are none."""
    stores: tuple[Store, ...]
    programs: tuple[Program, ...]
    network: Network
    programs_first: bool = False
    """Whether demand response is used before storage."""

    @property
    def hours(self) -> int:
        return self.load_mw.shape[2]

    @property
    def weight(self) -> float:
        """How many hours of the season each simulated hour stands for."""
        return round(24 * self.days) / self.load_hours

    @property
    def needs_every_hour(self) -> bool:
        return bool(self.stores or self.programs or len(self.import_mw))

    @property
    def saves_for_later(self) -> bool:
        """Whether a MW in one hour can leave stored energy, or a call, for another."""
        return bool(self.stores) or any(program.calls < np.inf for program in self.programs)

    @cached_property
    def block_size(self) -> int:
        """The samples whose outages are drawn together."""
        outages = (1 + self.hours / (self.failing.mttf_h + self.failing.mttr_h)).sum()
        return max(1, int(_OUTAGES_AT_ONCE / (1 + outages)))

    @cached_property
    def by_day(self) -> list[Floats]:
        """Capacity and load, each by area, day of the weather years, and hour of the day."""
        return [mw.swapaxes(0, 1).reshape(mw.shape[1], -1, 24) for mw in (self.capacity_mw, self.load_mw)]

    @cached_property
    def peak_hour(self) -> Ints:
        """The hour of each day's highest load, for each area and then for the system: by place, year and day."""
        load_mw = np.concatenate([self.load_mw, self.load_mw.sum(axis=1, keepdims=True)], axis=1)
        return load_mw.reshape(*load_mw.shape[:2], -1, 24).argmax(axis=3).swapaxes(0, 1)

    @cached_property
    def coincident_peak_mw(self) -> Floats:
        """Each area's load at the system's peak, as the mean of the weather years."""
        hour = self.load_mw.sum(axis=1).argmax(axis=1)
        return self.load_mw[np.arange(len(hour)), :, hour].mean(axis=0)


@dataclass(frozen=True)
class System:
    areas: tuple[str, ...]
    weather_years: tuple[str, ...]
    seasons: tuple[Season, ...]
    load_scale: Floats
    """The levels of forecast error, as factors."""
    load_probability: Floats
    classes: int
    focus_days: float
    """The risk at which focused samples are most precise. They do nearly as well at ten times more or less."""
    kin: tuple["System", ...] = ()
    """Systems that differ from this one only in MW. If there are any, focused samples seek their shortages instead."""

    @cached_property
    def batch_size(self) -> int:
        """The samples in one task. It depends on the study alone, never on the workers."""
        hours = len(self.areas) * max(season.hours for season in self.seasons)
        return int(np.clip(_HOURS_AT_ONCE / hours, 1, 1000))

    @cached_property
    def foci(self) -> list[list[Focus]]:
        """For each season."""
        if self.kin:
            seasons = zip(*(system.foci for system in self.kin), strict=True)
            return [[replace(f, share=f.share / len(own)) for foci in own for f in foci] for own in seasons]
        levels = (self.load_scale, self.load_probability)
        short_hours = _HOURS_OF_A_SHORT_DAY * self.focus_days
        return [
            build_foci(s.capacity_mw, s.load_mw, *levels, s.failing, short_hours / (24 * s.days)) for s in self.seasons
        ]

    @cached_property
    def least_margin_mw(self) -> list[Floats]:
        """For each season, each day's lowest margin before forced outages: by area, weather year, level and day."""

        def daily(season: Season, scale: float) -> Floats:
            margin_mw = season.capacity_mw - scale * season.load_mw
            return margin_mw.reshape(*margin_mw.shape[:2], -1, 24).min(axis=3).swapaxes(0, 1)

        return [np.stack([daily(season, scale) for scale in self.load_scale], axis=2) for season in self.seasons]
