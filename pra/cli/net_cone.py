"""pra net-cone"""

from pra.cli.output import CsvOption, JsonOption, OutOption, Output
from pra.cli.studies import StudyArgument, deliver


def net_cone(study: StudyArgument, out: OutOption = None, json: JsonOption = False, csv: CsvOption = None) -> None:
    """Find each zone's Net CONE. It needs only a study's auction_zones, and its rents or hourly_revenues."""
    from pra.api.adequacy import StudyResult
    from pra.curves.inputs import NET_CONE_TABLES, read_study_inputs
    from pra.curves.rents import net_cone_tables
    from pra.tables.table import Notes

    output = Output.checked(out, json, csv, "net cone", study)
    inputs = read_study_inputs(study, NET_CONE_TABLES)
    notes = Notes()
    tables = net_cone_tables(inputs.tables, inputs.tables["auction_zones"], inputs.settings, notes)
    deliver(StudyResult(inputs, tables, notes.warnings), output)
