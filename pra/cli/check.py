"""pra check"""

from pra.cli.common import CaseArgument, warn


def check(case: CaseArgument) -> None:
    """Check a case and summarize it, without clearing it."""
    from dataclasses import asdict

    from pra.auction.case.inputs import read_inputs
    from pra.cli.terminal import print_table

    inputs = read_inputs(case)
    warn(inputs.warnings)
    facts = [
        {
            "Days": f"{m.days}",
            "Sub-regions": f"{len(m.zones.subregions)}",
            "Zones": f"{m.zones.local.sum()}",
            "External zones": f"{(~m.zones.local).sum()}",
            "LCRs": f"{(m.zones.lcr_mw > 0).sum()}",
            "CILs": f"{(m.zones.cil_mw >= 0).sum()}",
            "CELs": f"{(m.zones.cel_mw >= 0).sum()}",
            "Transfer directions": f"{len(m.transfers.labels)}",
            "Curve points": f"{sum(len(curve.mw) for curve in m.curves.values()):,}",
            "LSEs": f"{len(set(m.loads.lse)):,}",
            "Opt-outs": f"{len(set(m.loads.lse[m.loads.election == 'opt_out'])):,}",
            "Offer segments": f"{len(m.offers.mw):,}",
            "Initial PRMR (MW)": f"{m.initial_prmr_mw.sum():,.1f}",
            "Offered (MW)": f"{m.offers.mw.sum():,.1f}",
            "Offered at $0 (MW)": f"{m.offers.mw[m.offers.price == 0].sum():,.1f}",
            "Highest offer ($/MW-day)": f"{m.offers.price.max(initial=0):,.2f}",
        }
        for m in inputs.auctions
    ]
    rows = [[label, *(season[label] for season in facts)] for label in facts[0]]
    print_table(inputs.settings.name, ["", *(auction.season for auction in inputs.auctions)], rows)
    settings = ", ".join(f"{k} = {v}" for k, v in asdict(inputs.settings).items() if v and k != "name")
    print(f"\nSettings: {settings}\nDigest: {inputs.digest}")
    print("The case is valid" + (f", with {len(inputs.warnings)} warning(s)." if inputs.warnings else "."))
