"""Zonal reserve requirements that the dispatch chooses, so that limits still hold after the reserve deploys."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pra.arrays import Ints
from pra.energy.market.deployment import Deployments
from pra.lp import Block, Model, Sums


@dataclass(frozen=True)
class Zonal:
    required: Block
    """By requirement and then by zone, as is `held`."""
    held: Block
    cover: Block
    most: Block

    def of(self, deployments: Deployments, requirement: str) -> Ints:
        """The places of one requirement's zones."""
        count = len(deployments.zones)
        return deployments.requirements.index(requirement) * count + np.arange(count)


def add_zonal_requirements(
    model: Model, deployments: Deployments, cleared: Mapping[str, Sums], shortfall: Mapping[str, Sums]
) -> Zonal:
    """In each zone, R <= the reserve cleared there. Over all zones, requirement - shortfall <= sum(R) <= requirement.

    Operating reserve's own R is its contingency reserve, so regulation's R is added to it in the first two.
    """
    names = deployments.requirements
    zones = len(deployments.zones)
    labels = [f"{name} {zone}" for name in names for zone in deployments.zones]
    required = model.variables("zonal_requirement", labels)
    own = {name: required.pick(np.arange(zones) + zones * i) for i, name in enumerate(names)}
    whole = own | ({"operating": own["operating"] + own["regulating"]} if {"operating", "regulating"} <= {*own} else {})
    return Zonal(
        required,
        held=model.at_least("zonal_reserve", labels, Sums.joined([cleared[n] - whole[n] for n in names]), 0.0),
        cover=model.at_least("zonal_cover", names, Sums.joined([whole[n].total() + shortfall[n] for n in names]), 0.0),
        most=model.at_most("zonal_total", names, Sums.joined([own[n].total() for n in names]), 0.0),
    )


def deployed_flows(deployments: Deployments, zonal: Zonal, flows: Sums) -> Sums:
    """Each case's flow + sum(shift x R). The shifts change by interval, so here they are all 1."""
    return Sums.joined(
        [
            flows.where(np.arange(flows.size) == case.monitored)
            + zonal.required.pick(zonal.of(deployments, case.requirement)).total()
            for case in deployments.cases
        ]
    )
