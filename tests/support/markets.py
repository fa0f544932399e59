"""Cases for tests: small ones by hand, and seeded random ones."""

import random
from pathlib import Path

import pandas as pd
import pytest

import pra

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "auction_cases"
SOLVERS = ["highs", "pulp", "cvxpy"]
TABLES = ["settings", "seasons", "zones", "external_zones", "transfer_limits", "demand_curves", "offers", "lses"]
RESULTS = ["zones", "subregions", "transfers", "awards", "obligations", "opt_outs", "settlement", "party_totals"]
RESULTS += ["bills", "positions", "contract_amounts"]


def shared(name):
    """A path in the reference material beside the checkout, which the project may not redistribute."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"needs ../shared/{name}, which comes from other people's files and is not shipped")
    return path


def table(text):
    """A DataFrame of text, from lines with cells between commas."""
    heading, *rows = [[cell.strip() for cell in line.split(",")] for line in text.strip().splitlines()]
    return pd.DataFrame([row + [""] * (len(heading) - len(row)) for row in rows], columns=heading)


def small_case(settings=None, **tables):
    """One zone, with a CONE of $500 a day and one step of demand, unless a table is given."""
    texts = {
        "seasons": "season,days,prm_pct\nsummer,100,0",
        "zones": "zone,subregion,initial_prmr_mw,cone_usd_mw_year\nA,North,100,50000",
        "demand_curves": "curve,mw,price_usd_mw_day\nNorth,100,400",
        "offers": "resource,zone,mw,price_usd_mw_day\nG1,A,150,10",
    } | tables
    return pra.Case(settings=settings or {}, **{name: table(text) for name, text in texts.items() if text})


def values(frame, by, column):
    return dict(zip(frame[by], frame[column], strict=True))


def frames(case):
    return {name: getattr(case, name) for name in TABLES}


def shuffled(case, seed):
    return pra.Case(**{name: frame.sample(frac=1, random_state=seed) for name, frame in frames(case).items()})


def assert_same_results(one, other, tolerance=1e-6, tables=RESULTS):
    """Row order aside. Dollars must agree to the cent."""
    for name in tables:
        left, right = (getattr(result, name) for result in (one, other))
        keys = [c for c in left if left[c].dtype.kind not in "if"]
        keys += ["mw", "price_usd_mw_day"] if name == "awards" else ["amount_usd"] if name == "settlement" else []
        left, right = (frame.sort_values(keys).reset_index(drop=True) for frame in (left, right))
        pd.testing.assert_frame_equal(left, right, rtol=0, atol=tolerance, obj=name)


def random_case(seed, parties=False, **settings):
    """Even seeds use round numbers, which tie and meet at corners."""
    return pra.Case(**_Market(seed, parties, settings).tables)


class _Market:
    def __init__(self, seed, parties, settings):
        self.rng, self.round = random.Random(seed), seed % 2 == 0
        rng = self.rng
        self.seasons = ["summer", "fall", "winter"][: rng.choice([1, 1, 2, 3])]
        self.subregions = ["North", "South", "West"][: rng.choice([1, 2, 2, 3])]
        homes = self.subregions + rng.choices(self.subregions, k=rng.randint(0, 3))
        self.home = {f"Z{i + 1}": subregion for i, subregion in enumerate(homes)}
        self.settings = {
            "demand": rng.choice(["curves"] * 4 + ["vertical"]),
            "curve_shape": rng.choice(["step", "linear"]),
            "curve_rule": rng.choice(["additive", "envelope"]),
            "shortage_pricing": rng.choice(["annual_cap", "annual_cap", "seasonal_cone"]),
        } | settings
        self.prm = rng.choice([0, 10, 25])
        self.lses = self.make_lses() if parties else []
        self.prmr = {zone: self.number(50, 200, 50) for zone in self.home}
        for zone in self.home if parties else []:
            peak = sum(row["peak_mw"] * (1 + row["loss_pct"] / 100) for row in self.lses if row["zone"] == zone)
            self.prmr[zone] = round(peak * (1 + self.prm / 100), 9)
        external = self.make_external_zones()
        rows = {
            "seasons": [{"season": s, "days": 90 + i, "prm_pct": self.prm} for i, s in enumerate(self.seasons)],
            "zones": self.make_zones(),
            "external_zones": external,
            "transfer_limits": self.make_transfers(),
            "demand_curves": self.make_curves() if self.settings["demand"] == "curves" else [],
            "offers": self.make_offers([*self.home, *dict.fromkeys(row["zone"] for row in external)]),
            "lses": self.lses,
        }
        self.tables = {name: pd.DataFrame(some) for name, some in rows.items() if some} | {"settings": self.settings}

    def number(self, low, high, step):
        return self.rng.randrange(low, high + 1, step) if self.round else round(self.rng.uniform(low, high), 2)

    def limit(self, high):
        return self.number(0, high, 25) if self.rng.random() < 0.5 else None

    def make_lses(self):
        rng, rows = self.rng, []
        all_opt_out = rng.choice(self.subregions) if rng.random() < 0.2 else None
        elections = {
            f"LSE {i}": rng.choice(["auction"] * 3 + ["opt_out"] * 2 + ["deficiency_charge"]) for i in range(5)
        }
        for zone, subregion in self.home.items():
            for lse in (
                [f"Out {subregion}"] if subregion == all_opt_out else rng.sample(list(elections), rng.randint(1, 3))
            ):
                election = elections.get(lse, "opt_out")
                rows.append(
                    {"lse": lse, "zone": zone, "peak_mw": self.number(20, 80, 20), "loss_pct": rng.choice([0, 2])}
                    | {"election": election, "adder_pct": 3 if election == "opt_out" else None}
                )
        return rows

    def make_zones(self):
        rows = []
        for zone, subregion in self.home.items():
            cone = self.rng.choice([36800, 46000, 55200])
            for season in self.seasons:
                lcr, cel = self.limit(200), self.limit(150)
                lcr = min(lcr, self.prmr[zone] + cel) if None not in (lcr, cel) else lcr
                rows.append(
                    {"zone": zone, "subregion": subregion, "season": season, "initial_prmr_mw": self.prmr[zone]}
                    | {"lcr_mw": lcr, "cil_mw": self.limit(150), "cel_mw": cel, "cone_usd_mw_year": cone}
                )
        return rows

    def make_external_zones(self):
        rows = []
        for i in range(self.rng.randint(0, 2)):
            weights = self.rng.choice([[1], [0.5, 0.5], [0.6, 0.4]]) if len(self.subregions) > 1 else [1]
            cel = self.limit(100)
            for subregion, weight in zip(self.rng.sample(self.subregions, len(weights)), weights, strict=True):
                rows.append({"zone": f"X{i + 1}", "subregion": subregion, "weight": weight, "cel_mw": cel})
        return rows

    def make_transfers(self):
        pairs = [(a, b) for a in self.subregions for b in self.subregions if a != b and self.rng.random() < 0.8]
        return [
            {
                "from_subregion": a,
                "to_subregion": b,
                "limit_mw": self.number(0, 75, 25) if self.rng.random() < 0.9 else None,
            }
            for a, b in pairs
        ]

    def make_curves(self):
        rows = []
        for curve in self.rng.choice([self.subregions, self.subregions, ["System"], ["System", *self.subregions]]):
            need = round(sum(mw for zone, mw in self.prmr.items() if curve in ("System", self.home[zone])))
            points = sorted({max(25, need + self.number(-50, 100, 25)) for _ in range(self.rng.randint(1, 5))})
            prices = sorted((self.number(0, 400, 50) for _ in points), reverse=True)
            rows += [{"curve": curve, "mw": mw, "price_usd_mw_day": p} for mw, p in zip(points, prices, strict=True)]
        return rows

    def make_offers(self, zones):
        rng, rows = self.rng, []
        for zone in zones:
            for season in self.seasons:
                for i in range(rng.randint(0 if rows else 1, 5)):
                    price = rng.choice([0, self.number(0, 100, 50), self.number(0, 400, 50)])
                    rows.append(
                        {"resource": f"{zone} G{i}", "zone": zone, "season": season, "mw": self.number(0, 100, 25)}
                        | {"price_usd_mw_day": price, "participant": rng.choice(["Merchant", "LSE 0", "LSE 1", None])}
                        | {"kind": "self_schedule" if price == 0 and rng.random() < 0.5 else "offer"}
                    )
        for load in self.lses:
            kind = {"auction": "frap", "opt_out": "opt_out"}.get(load["election"])
            for i in range(rng.randint(0, 2) if kind else 0):
                rows.append(
                    {"resource": f"Plan {len(rows)}.{i}", "zone": rng.choice([load["zone"], rng.choice(zones)])}
                    | {"mw": self.number(20, 80, 20), "price_usd_mw_day": 0, "participant": load["lse"]}
                    | {"kind": kind, "lse": load["lse"], "load_zone": load["zone"]}
                )
        return rows
