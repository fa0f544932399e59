"""The whole ledger under each election of one LSE, for the case as it stands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.outcome import Outcome
from pra.batch.settlement import settle_year
from pra.planning.decisions.elect import ElectionQuestion, choices_and_years
from pra.planning.decisions.elected_auction import Afrap, Elected, Holdings


@dataclass(frozen=True)
class Alternative:
    election: str
    year: int
    """Of the lock-in, from 1."""
    outcome: Outcome
    seasons: Sequence[Elected]
    cost_usd: float
    """As `pra elect` works it out, with nothing rounded."""

    @property
    def name(self) -> str:
        return self.election if self.year == 1 else f"{self.election}_year_{self.year}"


@dataclass(frozen=True)
class ElectedLedgers:
    lse: str
    names: Sequence[str]
    """Its own, and the others under which it holds units and contracts."""
    alternatives: Sequence[Alternative]
    """Year by year, with the auction first. The later years are there only if load grows."""


def elected_ledgers(inputs: Inputs, question: ElectionQuestion) -> ElectedLedgers:
    choices, years = choices_and_years(inputs, question)
    alternatives = []
    for year, (case, holdings) in enumerate(years, 1):
        for choice in choices:
            seasons = [
                held.elect(choice.election, adder) for held, adder in zip(holdings, choice.adders_pct, strict=True)
            ]
            settled = settle_year([season.auction for season in seasons], case.settings)
            cost_usd = sum(map(Holdings.cost_usd, holdings, seasons, settled))
            auctions = tuple(_under_one_name(season, question.lse) for season in seasons)
            alternatives.append(
                Alternative(
                    election="afrap" if isinstance(choice.election, Afrap) else choice.election,
                    year=year,
                    outcome=Outcome.of(replace(case, auctions=auctions), "highs"),
                    seasons=seasons,
                    cost_usd=cost_usd,
                )
            )
    return ElectedLedgers(question.lse, years[0][1][0].names, alternatives)


def _under_one_name(elected: Elected, lse: str) -> Auction:
    """The LSE is paid for what it owns and for nothing else, so that its lines of the ledger are its whole cost."""
    auction = elected.auction
    offers = auction.offers
    participant = np.where(offers.participant == lse, f"{lse} (in another's plan)", offers.participant)
    participant[elected.owned] = lse
    loads = replace(auction.loads, refused=auction.loads.refused & (auction.loads.lse != lse))
    return replace(auction, offers=replace(offers, participant=participant), loads=loads)
