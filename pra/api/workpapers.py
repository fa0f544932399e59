"""Gather the ledgers behind a result, for its workpapers."""

from dataclasses import replace

from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.outcome import Outcome
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.errors import InputError
from pra.oversight.compare import cleared_pair, customers_of
from pra.planning.decisions.elect import ElectionQuestion
from pra.planning.decisions.elected_ledgers import elected_ledgers
from pra.planning.scenarios.named_outcomes import named_outcomes
from pra.planning.scenarios.schema import SCENARIOS
from pra.report.answer import Answer
from pra.report.document.model import CONFIDENTIAL, PUBLIC, Document
from pra.report.marking import Secrets
from pra.report.provenance import with_provenance
from pra.report.workpapers.workbook import Workpapers
from pra.tables.run import Run

_WITHOUT_SCENARIOS = (
    "These ledgers are of the case as it stands. The answer of pra elect is a mean over your scenarios, so its "
    "figures differ. For the ledgers of one scenario, save it with pra sweep --save-case and run pra elect on that."
)


def of_outcome(outcome: Outcome) -> Workpapers:
    case = outcome.inputs
    heading = Document(
        title=case.settings.name,
        warnings=Disclosure(outcome).warnings,
        mark=CONFIDENTIAL if Secrets.of([case]).exist else PUBLIC,
    )
    return Workpapers(
        heading=with_provenance(heading, [case]),
        outcomes={case.settings.name: outcome},
        cases=[case],
        run=Run("clear", {"solver": outcome.solver}),
        ranges=outcome.ranges.tables,
    )


def of_answer(answer: Answer) -> Workpapers:
    """An answer keeps too little of each ledger, so its cases are cleared again from its record of how it was run."""
    run = answer.run or Run("")
    papers = Workpapers(
        heading=answer.pages,
        outcomes={},
        cases=answer.cases,
        run=run,
        ranges={name: table for name, table in answer.tables.items() if name in RANGE_TABLES and len(table)},
        declared=answer.declared,
    )
    if run.function == "compare":
        a, b = answer.cases
        return replace(
            papers,
            outcomes=dict(zip("AB", cleared_pair(a, b, run.options["solver"]), strict=True)),
            customers=dict(zip("AB", customers_of(a, b), strict=True)),
        )
    if run.function == "sweep":
        rows = run.tables.get(SCENARIOS.name)
        return replace(papers, outcomes=named_outcomes(answer.cases[0], rows, run.options["retire"]))
    if run.function == "elect":
        question = ElectionQuestion(**{name: value for name, value in run.options.items() if name != "seed"})
        elected = elected_ledgers(answer.cases[0], question)
        cautions = [_WITHOUT_SCENARIOS] if run.tables else []
        return replace(
            papers,
            heading=replace(answer.pages, cautions=[*cautions, *answer.pages.cautions]),
            outcomes={alternative.name: alternative.outcome for alternative in elected.alternatives},
            elected=elected,
        )
    raise InputError("Only clear, compare, elect and a sweep of named what-ifs have workpapers. Leave that option out.")
