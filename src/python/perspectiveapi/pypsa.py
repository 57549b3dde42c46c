"""Solves a PyPSA network: `optimize(network)`."""

from collections.abc import Callable, Mapping
from typing import Any

import pypsa

from ._client import Client
from ._results import Result
from .linopy import solve

__all__ = ["optimize"]

# The arguments of `network.optimize` that shape the model.
_MODEL_ARGUMENTS = (
    "multi_investment_periods",
    "transmission_losses",
    "linearized_unit_commitment",
    "include_objective_constant",
    "committable_big_m",
)


def optimize(
    network: pypsa.Network,
    snapshots: Any = None,
    *,
    client: Client | None = None,
    extra_functionality: Callable[[pypsa.Network, Any], object] | None = None,
    assign_all_duals: bool = False,
    model_kwargs: Mapping[str, Any] | None = None,
    **arguments: Any,
) -> Result:
    """Does what `network.optimize()` does, also for committable units with quadratic costs. Prices are those with the commitment held.

    It takes that call's arguments for the model, and those of `perspectiveapi.linopy.solve`. Without a solution, it writes no results.
    """
    shape = {name: arguments.pop(name) for name in _MODEL_ARGUMENTS if name in arguments}
    network.consistency_check(strict=["unknown_buses"])
    model = network.optimize.create_model(snapshots, consistency_check=False, **shape, **(model_kwargs or {}))
    if extra_functionality:
        extra_functionality(network, network.snapshots if snapshots is None else model.parameters.snapshots.to_index())
    result = solve(model, client, **arguments)
    if model.status == "ok":
        network.optimize.assign_solution()
        network.optimize.assign_duals(assign_all_duals)
        network.optimize.post_processing()
    return result
