"""pra opt-out-adder"""

from pra.cli.output import CsvOption, JsonOption, OutOption, Output
from pra.cli.studies import StudyArgument, deliver
from pra.errors import InputError


def opt_out_adder(study: StudyArgument, out: OutOption = None, json: JsonOption = False, csv: CsvOption = None) -> None:
    """Find the RBDC opt-out adder. It needs only a study's clearing_margins."""
    from pra.api.adequacy import StudyResult
    from pra.curves.adder import opt_out_adders
    from pra.curves.inputs import ADDER_TABLES, read_study_inputs

    output = Output.checked(out, json, csv, "adder", study)
    inputs = read_study_inputs(study, ADDER_TABLES)
    if not len(margins := inputs.tables["clearing_margins"]):
        raise InputError(f"{margins.source}: there are no margins. Add a row for each season, year and curve.")
    adders = opt_out_adders(margins, inputs.settings.opt_out_adder == "constant")
    deliver(StudyResult(inputs, {"adders": adders}, ()), output)
