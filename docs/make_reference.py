"""Write the reference pages from the code's own declarations: python docs/make_reference.py"""

import inspect
from pathlib import Path

import pra
from pra.auction.case import inputs as case
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.auction.settlement.items import ITEMS
from pra.curves import inputs as study
from pra.energy import columns as energy_columns
from pra.energy.market import inputs as market
from pra.energy.market.schema import PRICES, SCHEDULE
from pra.oversight import compare
from pra.oversight.audit import columns as audit_columns
from pra.oversight.audit import outcome_reader as claims
from pra.oversight.screens import screen
from pra.planning.decisions import elect, retire, strategy
from pra.planning.forecast import schema as next_year
from pra.planning.forecast import tables as forecast
from pra.planning.outlook import futures, outlook
from pra.planning.scenarios import schema, sweep_tables
from pra.posting import proof
from pra.posting import schema as posting
from pra.report.adequacy import workbook as study_workbook
from pra.tables.schema import Format

NOTICE = "<!-- Written by docs/make_reference.py. Change the declarations, not this page. -->"
ITEMS_NOTICE = "<!-- docs/make_reference.py writes this table from pra/auction/settlement/items.py. -->\n\n"
INPUTS = {
    "A case": case.FORMAT,
    "A posting": posting.FORMAT,
    "The coming year for a forecast": next_year.FORMAT,
    "An outcome to audit": Format("outcome", claims.TABLES),
    "Scenarios": Format("scenarios", schema.TABLES),
    "Changes for an outlook": Format("changes", (futures.CHANGES,)),
    "A loss-of-load study": study.FORMAT,
    "An energy market": market.FORMAT,
    "An earlier schedule": Format("schedule", (SCHEDULE,)),
    "Hourly prices for rents": Format("prices", (PRICES,)),
}
RESULTS = {
    "build": proof.TABLES,
    "clear": RESULT_TABLES | RANGE_TABLES,
    "audit": audit_columns.TABLES,
    "screen": screen.TABLES,
    "compare": compare.TABLES,
    "forecast": forecast.TABLES,
    "sweep": sweep_tables.TABLES,
    "strategy": strategy.DECLARED,
    "retire": retire.DECLARED,
    "elect": elect.DECLARED,
    "outlook": outlook.DECLARED,
    "lole, curves, net-cone and opt-out-adder": study_workbook.RESULT_TABLES,
    "commit": energy_columns.COMMITMENT_TABLES,
    "dispatch": energy_columns.DISPATCH_TABLES,
    "rents": energy_columns.RENT_RESULTS,
}


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def contents(titles):
    return " · ".join(f"[{title}](#{title.lower().replace(',', '').replace(' ', '-')})" for title in titles)


def inputs_page():
    parts = [
        f"# Input tables\n\n{NOTICE}",
        "A `*` marks what is optional. [Files](files.md) says how tables may be saved and typed.",
        contents(INPUTS),
    ]
    for title, form in INPUTS.items():
        parts.append(f"## {title}")
        for spec in form.tables:
            noun, columns = ("Setting", form.settings) if spec.name == "settings" else ("Column", spec.columns)
            lead = spec.description + " Its columns are `setting` and `value`." * (noun == "Setting")
            rows = [
                (f"`{c.name}`" + "*" * (not c.required), c.unit_label, c.explanation, ", ".join(c.synonyms))
                for c in columns
            ]
            parts += [
                f"### `{spec.name}`{'*' * (not spec.required)}",
                lead,
                table([noun, "Unit", "Meaning", "Also read as"], rows),
            ]
    return "\n\n".join(parts) + "\n"


def results_page():
    parts = [
        f"# Result tables\n\n{NOTICE}",
        "Each table is a sheet of the workbook, a file in `--csv`, a list of records in `--json`,\n"
        "and a DataFrame attribute in Python. There, every result has `tables`, `warnings`, `to_excel` and `to_csv`.\n"
        "A blank is `null` in JSON. Dollars are whole cents, and other figures are not rounded.",
        "Progress and warnings go to standard error. The exit status is 0 when done, 1 when an audit has findings,\n"
        "2 for bad input, and 3 when a solver fails.",
        contents(RESULTS),
    ]
    for command, tables in RESULTS.items():
        parts.append(f"## {command}")
        for name, declared in tables.items():
            rows = [(f"`{column}`", unit, meaning) for column, (unit, meaning) in declared.columns.items()]
            parts += [f"### `{name}`", declared.description, table(["Column", "Unit", "Meaning"], rows)]
    return "\n\n".join(parts) + "\n"


PYTHON = {
    "Build and clear an auction": ("build", "read_case", "Case", "clear", "Result"),
    "Read and extend the model": ("formulate", "Formulation"),
    "Plan": ("forecast", "Forecast", "sweep", "strategy", "retire", "elect", "outlook", "Report"),
    "Audit": ("audit", "screen", "compare"),
    "Adequacy and demand curves": ("read_study", "Study", "lole", "derive_curves", "opt_out_adder", "StudyResult"),
    "Energy": ("read_market", "Market", "commit", "Commitment", "dispatch", "Dispatch", "rents", "Rents"),
    "Errors": ("InputError", "SolverError"),
}
PYTHON_EXAMPLE = """```python
import pra

case = pra.build("auction_cases/made_up_posting")
result = pra.clear(case)
print(result.zones[["season", "zone", "acp"]])
result.to_excel("reports/year.xlsx")
print(pra.sweep(case, retire=["River coal"], parties=["My utility"]).summary)
```"""


def call(name, function):
    """A function's name and arguments, without their types."""
    arguments = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return f"`{name}{inspect.Signature([p for p in arguments if p.name != 'self'])}`"


def members(kind):
    for name in (name for name in dir(kind) if name[0] != "_" and not issubclass(kind, Exception)):
        member = getattr(kind, name)
        yield (
            call(name, member) if inspect.isfunction(member) else f"`{name}`",
            " ".join((inspect.getdoc(member) or "").split()),
        )


def python_page():
    assert {name for names in PYTHON.values() for name in names} == set(pra.__all__) - {"__version__"}
    parts = [
        f"# Python\n\n{NOTICE}",
        "Each command has a function that gives the same tables as pandas DataFrames. "
        "[Results](results.md) lists them.\n"
        "The names on this page keep working in later releases. Everything else in the package is private.",
        PYTHON_EXAMPLE,
        contents(PYTHON),
    ]
    for title, names in PYTHON.items():
        parts.append(f"## {title}")
        for name, public in ((name, getattr(pra, name)) for name in names):
            parts.append(f"### `{name}`")
            parts += [call(f"pra.{name}", public)] if inspect.isfunction(public) else []
            parts.append(inspect.getdoc(public))
            if inspect.isclass(public) and (rows := list(members(public))):
                parts.append(table(["Member", "What it does"], rows))
    return "\n\n".join(parts) + "\n"


def settlement_page():
    """The page as it stands, with its table of items written anew."""
    before, mark, rest = Path(__file__).with_name("settlement.md").read_text(encoding="utf-8").partition(ITEMS_NOTICE)
    rows = [(f"`{item.name}`", item.who, item.how) for item in ITEMS.values()]
    return before + mark + table(["Item", "Who", "MW and rate"], rows) + rest[rest.index("\n\n") :]


PAGES = {
    "inputs.md": inputs_page,
    "results.md": results_page,
    "python.md": python_page,
    "settlement.md": settlement_page,
}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name(name).write_text(page(), encoding="utf-8", newline="\n")
