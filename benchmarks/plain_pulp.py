"""The peer: the same LP, written plainly in PuLP and solved with CBC. It settles no ties and builds no tables."""

import warnings

import pulp


def season_data(case, season):
    """Plain lists, taken out before the clock starts. The case has step curves and every zonal limit."""
    zones, offers, curves, lses = (
        t[t["season"] == season] for t in (case.zones, case.offers, case.demand_curves, case.lses)
    )
    facts = case.seasons.set_index("season").loc[season]
    prmr = (lses["peak_mw"] * (1 + lses["loss_pct"] / 100) * (1 + facts["prm_pct"] / 100)).groupby(lses["zone"]).sum()
    return {
        "days": facts["days"],
        "zones": zones.assign(prmr=zones["zone"].map(prmr)).to_dict("records"),
        "external": case.external_zones.to_dict("records"),
        "limits": case.transfer_limits.to_dict("records"),
        "offers": offers[["zone", "mw", "price_usd_mw_day"]].to_numpy().tolist(),
        "curves": {
            name: rows[["mw", "price_usd_mw_day"]].to_numpy().tolist() for name, rows in curves.groupby("curve")
        },
    }


def clear_season(data):
    """Each sub-region's price."""
    lp, cost, in_zone = pulp.LpProblem("auction", pulp.LpMinimize), [], {}
    supply = {subregion: [] for subregion in data["curves"]}
    for i, (zone, mw, price) in enumerate(data["offers"]):
        x = lp.add_variable(f"x{i}", 0, mw)
        cost.append((x, price))
        in_zone.setdefault(zone, []).append(x)
    cleared = {zone: lp.add_variable(f"c{i}") for i, zone in enumerate(in_zone)}
    for zone, segments in in_zone.items():
        lp += pulp.lpSum(segments) == cleared[zone]
    for i, zone in enumerate(data["zones"]):
        mw, short = cleared[zone["zone"]], lp.add_variable(f"s{i}", 0)
        cost.append((short, zone["cone_usd_mw_year"] / data["days"] + 1))
        supply[zone["subregion"]].append(mw)
        lp += mw + short >= zone["lcr_mw"]
        lp += mw + short >= zone["prmr"] - zone["cil_mw"]
        lp += mw <= zone["prmr"] + zone["cel_mw"]
    for link in data["external"]:
        supply[link["subregion"]].append(link["weight"] * cleared[link["zone"]])
        lp += cleared[link["zone"]] <= link["cel_mw"]
    for i, limit in enumerate(data["limits"]):
        flow = lp.add_variable(f"t{i}", 0, limit["limit_mw"])
        supply[limit["from_subregion"]].append(-flow)
        supply[limit["to_subregion"]].append(flow)
    balances = {}
    for r, (subregion, points) in enumerate(data["curves"].items()):
        starts = [0, *(mw for mw, _ in points)]
        demand = [lp.add_variable(f"d{r}_{i}", 0, mw - starts[i]) for i, (mw, _) in enumerate(points)]
        cost += [(d, -price) for d, (_, price) in zip(demand, points, strict=True)]
        balances[subregion] = pulp.lpSum(supply[subregion]) - pulp.lpSum(demand) >= 0
        lp += balances[subregion]
    lp += pulp.LpAffineExpression(cost)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        lp.solve(pulp.PULP_CBC_CMD(msg=False))
    return {subregion: balance.pi for subregion, balance in balances.items()}
