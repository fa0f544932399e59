"""Find the load that is lost after transfers, storage and demand response."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pra.adequacy.simulation.network import NEGLIGIBLE_MW, ONE_AREA, Network
from pra.arrays import AnyArray, Flags, Floats, Ints

_MOST_HOURS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Store:
    area: int
    resource_class: int
    mw: float
    mwh: float
    efficiency: float


@dataclass(frozen=True)
class Program:
    """Demand response."""

    area: int
    mw: float
    calls: float
    call_h: int


@dataclass(frozen=True)
class Shortages:
    """The hours in which load is lost."""

    trial: Ints
    hour: Ints
    unserved_mw: Floats
    """By area and short hour."""
    relieves: Flags
    """By area and short hour: whether one more MW there would lessen the shortage, wherever that is."""
    discharge_mw: Floats
    """By store and short hour."""


def find_shortages(
    margin_mw: Floats,
    added_mw: Floats,
    network: Network,
    stores: Sequence[Store],
    programs: Sequence[Program],
    hours: int,
    programs_first: bool = False,
) -> Iterator[Shortages]:
    """Try each amount of perfect capacity on the same margins, a few trials at a time.

    `margin_mw` is by area and hour, and `added_mw` by trial and area. With stores or programs, the hours
    must be whole samples of `hours` each.
    """
    length = margin_mw.shape[1]
    lowest = added_mw.min(axis=0)
    at_risk = np.flatnonzero((margin_mw < -lowest[:, None] - NEGLIGIBLE_MW).any(axis=0))
    short = at_risk = at_risk[_is_short(_after_transfers(margin_mw[:, at_risk] + lowest[:, None], network)[0])]
    waiting: list[Ints] = []
    for trial, added in enumerate(added_mw):
        hour = short if (added >= added_mw[trial - 1]).all() else at_risk  # more capacity makes no hour short
        unserved_mw, room_mw = _after_transfers(margin_mw[:, hour] + added[:, None], network)
        is_short = _is_short(unserved_mw)
        short = hour[is_short]
        if not stores and not programs:
            relieves = network.relieves(unserved_mw := unserved_mw[:, is_short], room_mw[:, is_short])
            yield Shortages(np.full(len(short), trial), short, unserved_mw, relieves, np.empty((0, len(short))))
            continue
        waiting.append(trial * length + short)
        if trial == len(added_mw) - 1 or sum(map(len, waiting)) > _MOST_HOURS_AT_ONCE:
            yield _in_sequence(
                tight=np.concatenate(waiting),
                margin_mw=margin_mw,
                added_mw=added_mw.T,
                network=network,
                stores=stores,
                programs=programs,
                hours=hours,
                programs_first=programs_first,
            )
            waiting = []


def find_low_margins(
    margin_mw: Floats,
    cushion_mw: Floats,
    stores: Sequence[Store],
    programs: Sequence[Program],
    hours: int,
    programs_first: bool,
) -> Shortages:
    """The hours of one area that have no more than a cushion to spare, with all that stores and programs could give.

    A store's discharge is then what it could give, which in a short hour is what it does give.
    """
    cushion_mw = cushion_mw + NEGLIGIBLE_MW
    tight = np.flatnonzero(margin_mw[0] <= cushion_mw)
    return _in_sequence(
        tight=tight,
        margin_mw=margin_mw,
        added_mw=np.zeros((1, 1)),
        network=ONE_AREA,
        stores=stores,
        programs=programs,
        hours=hours,
        programs_first=programs_first,
        cushion_mw=cushion_mw,
    )


def _is_short(unserved_mw: Floats) -> Ints:
    return (unserved_mw.max(axis=0) > NEGLIGIBLE_MW).nonzero()[0]


def _after_transfers(margin_mw: Floats, network: Network) -> tuple[Floats, Floats]:
    """The need that is left in each area, and the room on each tie."""
    need_mw = np.maximum(-margin_mw, 0, order="C")
    room_mw = network.idle(margin_mw.shape[1])
    if network.paths:
        network.deliver(np.maximum(margin_mw, 0, order="C"), need_mw, room_mw)
    return need_mw, room_mw


def _in_sequence(
    tight: Ints,
    margin_mw: Floats,
    added_mw: Floats,
    network: Network,
    stores: Sequence[Store],
    programs: Sequence[Program],
    hours: int,
    programs_first: bool,
    cushion_mw: Floats | None = None,
) -> Shortages:
    """Step through every sample of every trial side by side, skipping to its next tight hour once storage is full.

    `tight` lists the hours that are short before storage and demand response, as trial x length + hour.
    With `cushion_mw`, the hours that are kept are those of `find_low_margins`.
    """
    length = margin_mw.shape[1]
    upcoming = np.flatnonzero(np.diff(tight // hours, prepend=-1))
    now = tight[upcoming]
    tight = np.append(tight, np.iinfo(np.intp).max)
    last = (now // hours + 1) * hours - 1
    full_mwh = np.array([store.mwh for store in stores], dtype=float)[:, None]
    held_mwh = full_mwh.repeat(len(now), axis=1)
    calls_left = np.array([program.calls for program in programs], dtype=float)[:, None].repeat(len(now), axis=1)
    called_until = np.zeros(calls_left.shape, dtype=np.intp)
    found: list[tuple[AnyArray, ...]] = [(now[:0], margin_mw[:, :0], network.idle(0), held_mwh[:, :0])]
    while len(now):
        trial = now // length
        net_mw = margin_mw.take(now - trial * length, axis=1) + added_mw.take(trial, axis=1)
        spare_mw = np.maximum(net_mw, 0)
        need_mw = np.maximum(-net_mw, 0)
        room_mw = network.idle(len(now))
        network.deliver(spare_mw, need_mw, room_mw)
        if cushion_mw is not None:
            ready_mw = np.minimum(held_mwh, np.array([store.mw for store in stores])[:, None])
            callable_mw = np.array([program.mw for program in programs]) @ ((now < called_until) | (calls_left > 0))
            low = np.flatnonzero(net_mw[0] + ready_mw.sum(axis=0) + callable_mw <= cushion_mw[now])
        if programs_first:
            _call(programs, calls_left, called_until, now, need_mw, network, room_mw)
        output_mw = np.zeros(held_mwh.shape)
        for store, held, output in zip(stores, held_mwh, output_mw, strict=True):
            output += _supply(np.minimum(held, store.mw), store.area, need_mw, network, room_mw)
            held -= output
        if not programs_first:
            _call(programs, calls_left, called_until, now, need_mw, network, room_mw)
        for store, held in zip(stores, held_mwh, strict=True):
            wanted_mw = np.zeros(spare_mw.shape)
            wanted_mw[store.area] = asked_mw = np.minimum((store.mwh - held) / store.efficiency, store.mw)
            network.deliver(spare_mw, wanted_mw, room_mw)
            held += (asked_mw - wanted_mw[store.area]) * store.efficiency
        kept, given_mw = (_is_short(need_mw), output_mw) if cushion_mw is None else (low, ready_mw)
        found.append((now[kept], *(mw.take(kept, axis=1) for mw in (need_mw, room_mw, given_mw))))
        upcoming += tight[upcoming] == now
        now = np.where((held_mwh < full_mwh - NEGLIGIBLE_MW).any(axis=0), now + 1, tight[upcoming])
        if len(going := (tight[upcoming] <= last).nonzero()[0]) < len(now):
            now, upcoming, last, held_mwh, calls_left, called_until = (
                state.take(going, axis=-1) for state in (now, upcoming, last, held_mwh, calls_left, called_until)
            )
    when, unserved_mw, room_mw, discharge_mw = (np.concatenate(part, axis=-1) for part in zip(*found, strict=True))
    return Shortages(when // length, when % length, unserved_mw, network.relieves(unserved_mw, room_mw), discharge_mw)


def _call(
    programs: Sequence[Program],
    calls_left: Floats,
    called_until: Ints,
    now: Ints,
    need_mw: Floats,
    network: Network,
    room_mw: Floats,
) -> None:
    """Meet what need they can, in turn. A program that is not already on call spends one."""
    for program, left, until in zip(programs, calls_left, called_until, strict=True):
        on_call = now < until
        used_mw = _supply(program.mw * (on_call | (left > 0)), program.area, need_mw, network, room_mw)
        starts = (used_mw > NEGLIGIBLE_MW) & ~on_call
        left -= starts
        np.copyto(until, now + program.call_h, where=starts)


def _supply(available_mw: Floats, area: int, need_mw: Floats, network: Network, room_mw: Floats) -> Floats:
    """Offer MW in one area, and give how many are taken."""
    spare_mw = np.zeros(need_mw.shape)
    spare_mw[area] = available_mw
    network.deliver(spare_mw, need_mw, room_mw)
    return available_mw - spare_mw[area]
