"""Let a participant and its rivals each answer the others' offers, in turn."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pra.planning.decisions.evaluation import Evaluator
from pra.planning.decisions.offer.bids import AS_OFFERED, Rule
from pra.planning.decisions.offer.position import PROFIT
from pra.planning.decisions.offer.search import search_one_case
from pra.planning.decisions.offer.trials import Goal, Seat, Trials, Year, try_years

MOST_ROUNDS = 6
WORTH_A_MOVE = 0.0001
"""A party changes its offer only to gain this share of its profit, and at least a dollar."""
BOXES, TRIALS = 7000, 4000
"""Shared among all the turns."""
SETTLED = "settled"
CYCLED = "went round in a cycle"
UNSETTLED = "did not settle"
_MOST_IN_A_TURN = 400


@dataclass
class Responses:
    offers: dict[str, Year]
    turns: list[tuple[int, str, float, float, bool]] = field(default_factory=list)
    """The round, the party, its profit before and after its turn, and whether it moved."""
    outcome: str = UNSETTLED

    def seat(self, party: str) -> Seat:
        return Seat(party, {name: year for name, year in self.offers.items() if name != party})

    def profit_usd(self, evaluator: Evaluator, party: str, year: Year | None = None) -> float:
        year = year or self.offers[party]
        return float(evaluator.run(try_years, self.seat(party), [year], len(year))[..., PROFIT].sum())


def respond_in_turn(evaluator: Evaluator, parties: Sequence[str], opening: Year, seasons: Sequence[int]) -> Responses:
    """The first party opens with its best offer. It has settled once every party in a row finds nothing better."""
    responses = Responses(dict.fromkeys(parties, (Rule(AS_OFFERED),) * len(opening)))
    turns = MOST_ROUNDS * len(parties)
    boxes, most_trials = (min(total // (turns * len(seasons)), _MOST_IN_A_TURN) for total in (BOXES, TRIALS))
    seen = set[object]()
    content = 0
    for turn in range(turns):
        party = parties[turn % len(parties)]
        year = list(opening)
        if turn:
            year = list(responses.offers[party])
            for season in seasons:
                trials = Trials(evaluator, responses.seat(party), season)
                trials.run([year[season]])
                search_one_case(trials, False, boxes, most_trials)
                year[season] = trials.best(Goal())
        before, after = (responses.profit_usd(evaluator, party, offers) for offers in (None, tuple(year)))
        moves = after - before > max(WORTH_A_MOVE * abs(before), 1.0)
        responses.turns.append((turn // len(parties) + 1, party, before, after if moves else before, moves))
        if moves:
            responses.offers[party] = tuple(year)
        content = 1 if moves else content + 1
        state = (party, *responses.offers.values())
        if content == len(parties) or state in seen:
            responses.outcome = SETTLED if content == len(parties) else CYCLED
            break
        seen.add(state)
    return responses
