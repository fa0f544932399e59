"""Each fleet unit's summer and winter MW, as EIA-860 and lists like it really give them."""

import numpy as np

from pra.arrays import Flags, Floats
from pra.posting.accreditation import seasonal_mw
from pra.tables.checks import given, groups
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.words import mw

RATINGS = ("summer_mw", "winter_mw", "nameplate_mw")
_SHARES_AGREE_PCT = 1.0


def seasonal_ratings(units: Table, kept: Flags, classes: list[str], notes: Notes) -> tuple[Floats, Floats]:
    """The owner's MW in summer and in winter, for each record."""
    blocks = _blocks(units, kept, classes)
    summer_mw = _shared_in_blocks(units["summer_mw"], units["nameplate_mw"], blocks)
    winter_mw = _shared_in_blocks(units["winter_mw"], units["nameplate_mw"], blocks)
    unrated = np.isnan(summer_mw) & np.isnan(winter_mw)
    if not unrated[kept].all():
        why = "this unit has no summer or winter MW, so its nameplate MW are used. If another row holds them, enter 0."
        notes.warn(units, kept & unrated & given(units, "nameplate_mw"), "nameplate_mw", why)
    owned = _owned_shares(units, kept, notes)
    ratings = list(zip(units["nameplate_mw"].tolist(), summer_mw.tolist(), winter_mw.tolist(), strict=True))
    in_summer_mw = np.array([seasonal_mw("summer", *rating) for rating in ratings])
    in_winter_mw = np.array([seasonal_mw("winter", *rating) for rating in ratings])
    return np.maximum(in_summer_mw, 0.0) * owned, np.maximum(in_winter_mw, 0.0) * owned


def _blocks(units: Table, kept: Flags, classes: list[str]) -> list[list[int]]:
    """The generators that may be rated as one: those of one Unit Code, or else a plant's combined cycles."""
    blocks = []
    for (*_, unit_code), records in groups(units, "plant_id", "plant_name", "utility", "unit_code").items():
        block = [i for i in records if kept[i] and (unit_code or classes[i] == "combined_cycle")]
        if len(block) > 1:
            blocks.append(block)
    return blocks


def _shared_in_blocks(rating_mw: Floats, nameplate_mw: Floats, blocks: list[list[int]]) -> Floats:
    """EIA often rates a whole block on one generator, and leaves the others blank. Share that rating by nameplate.

    A rating is the block's if it is nearer to the block's nameplate MW than to that of the rows that carry it. So is
    one that stands on every row.

    >>> _shared_in_blocks(np.array([np.nan, np.nan, 540]), np.array([200.0, 200, 200]), [[0, 1, 2]]).tolist()
    [180.0, 180.0, 180.0]
    """
    shared_mw = rating_mw.copy()
    for block in blocks:
        ratings = rating_mw[block]
        nameplates = nameplate_mw[block]
        rated = ~np.isnan(ratings)
        if not rated.any() or not (nameplates > 0).all():
            continue
        if not rated.all():
            block_mw = ratings[rated].sum()
            own_nameplate_mw = nameplates[rated].sum()
        elif len(set(ratings.tolist())) == 1:
            block_mw = ratings[0]
            own_nameplate_mw = nameplates.max()
        else:
            continue
        if abs(block_mw - nameplates.sum()) < abs(block_mw - own_nameplate_mw):
            shared_mw[block] = block_mw * nameplates / nameplates.sum()
    return shared_mw


def _owned_shares(units: Table, kept: Flags, notes: Notes) -> Floats:
    """The part of each row's MW that is its owner's. With no owned_pct, a row holds just its owner's MW."""
    owned_pct = units["owned_pct"]
    if given(units, "owned_pct").any() and np.nanmax(owned_pct) <= 1:
        notes.warnings.append(f"{units.source}: no owned_pct is above 1, so they are read as fractions: 0.6 is 60%.")
        owned_pct = owned_pct * 100
    for (_, plant, generator), records in groups(units, "plant_id", "plant_name", "generator_id").items():
        first = records[0]
        if not generator or len(records) == 1 or not kept[first]:
            continue
        unit = quoted(f"{plant} unit {generator}")
        whole_pct = float(np.nan_to_num(owned_pct[records], nan=100.0).sum())
        rating = next((column for column in RATINGS if not np.isnan(units[column][first])), RATINGS[0])
        if not np.isnan(owned_pct[records]).all():
            if abs(whole_pct - 100) > _SHARES_AGREE_PCT:
                notes.warn(units, [first], "owned_pct", f"the owners of {unit} hold {whole_pct:g}% of it. Check them.")
        elif len(set(units[rating][records].tolist())) == 1:
            why = (
                f"each of the {len(records)} owners of {unit} has {mw(units[rating][first])}, which is read as its own "
                "share. If that is the whole unit's MW, add an owned_pct column."
            )
            notes.warn(units, [first], rating, why)
    return np.nan_to_num(owned_pct, nan=100.0) / 100
