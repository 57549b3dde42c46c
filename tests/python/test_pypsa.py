import itertools

import linopy
import numpy as np
import pandas as pd
import pytest
from grids import Grid
from perspectiveapi.linopy import solve
from perspectiveapi.pypsa import optimize

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


@pytest.fixture(scope="module")
def solved(client):
    grid = Grid(generators=20, buses=12, hours=6)
    network = grid.network()
    return grid, network, optimize(network, client=client, gap=1e-6)


def test_the_cost_is_that_of_the_template_and_of_the_dispatch_on_the_network(client, solved):
    grid, network, result = solved
    units, power, status = network.generators.loc[list(grid.units)], network.generators_t.p, network.generators_t.status
    starts = status.diff().fillna(status.iloc[0]).clip(lower=0)
    cost = units.marginal_cost * power + units.marginal_cost_quadratic * power**2 + units.stand_by_cost * status + units.start_up_cost * starts

    assert (result.status, network.model.termination_condition) == ("optimal", "optimal")
    assert network.objective == pytest.approx(client.solve(grid.template(), gap=1e-6).objective, rel=2e-6)
    assert network.objective == pytest.approx(cost[list(grid.units)].to_numpy().sum(), rel=1e-9)
    assert set(status[list(grid.units)].to_numpy().ravel()) == {0, 1}
    assert (power.sum(axis=1) + network.storage_units_t.p.sum(axis=1)).to_numpy() == pytest.approx(sum(grid.demand.values()))


def test_prices_match_finite_differences_with_the_commitment_held(client, solved):
    grid, network, result = solved
    prices = network.buses_t.marginal_price
    held = {"values": {name: value for name, value in result.values.items() if name.startswith("Generator-status")}}
    assert np.ptp(prices.to_numpy(), axis=1).max() > 1  # Some line is full.

    for hour, bus in [(0, prices.iloc[0].idxmax()), (5, prices.iloc[5].idxmin())]:
        moved = grid.network()
        moved.loads_t.p_set.loc[moved.snapshots[hour], bus] += 0.01
        slope = (optimize(moved, client=client, fix=held, gap=1e-9).objective - result.objective) / 0.01
        assert prices[bus].iloc[hour] == pytest.approx(slope, rel=1e-3)


def test_a_linear_network_has_the_dispatch_and_the_prices_that_highs_gives(client):
    def cap_the_first_unit(network, snapshots):
        network.model.add_constraints(network.model["Generator-p"].sel(name="G0").sum() <= 20 * len(snapshots), name="fuel")

    ours, theirs = (Grid(generators=6, buses=4, hours=5).network() for _ in range(2))
    for network in (ours, theirs):
        network.generators[["committable", "marginal_cost_quadratic", "p_min_pu"]] = False, 0.0, 0.0
        network.snapshot_weightings[:] = 3.0
    optimize(ours, ours.snapshots[:4], client=client, extra_functionality=cap_the_first_unit, include_objective_constant=False)
    theirs.optimize(theirs.snapshots[:4], extra_functionality=cap_the_first_unit, include_objective_constant=False, log_to_console=False)

    assert ours.objective == pytest.approx(theirs.objective)
    assert ours.buses_t.marginal_price.to_numpy() == pytest.approx(theirs.buses_t.marginal_price.to_numpy())


def test_an_infeasible_network_gets_no_dispatch_and_a_conflict_in_its_own_names(client):
    network = Grid(generators=3, buses=4, hours=2).network()
    network.loads_t.p_set *= 10
    result = optimize(network, client=client)

    assert (result.status, network.model.status, network.model.termination_condition) == ("infeasible", "warning", "infeasible")
    assert network.generators_t.p.empty
    assert "Bus-nodal_balance[" in str(result.conflict)


def test_linopy_with_masks_a_maximum_and_cross_terms(client):
    model, items = linopy.Model(), pd.RangeIndex(3, name="item")
    x = model.add_variables(lower=0, coords=[items], name="x", mask=pd.Series([True, False, True], index=items))
    total = model.add_constraints(x.sum() <= 2, name="total")
    model.add_constraints(x <= pd.Series([np.inf, 1, 5], index=items), name="each")
    first, last = x.sel(item=0, drop=True), x.sel(item=2, drop=True)
    model.add_objective(7 * first + 6 * last - first * first - last * last - first * last, sense="max")
    solve(model, client)

    # Both slopes are 3.5 at (1.5, 0.5).
    assert x.solution.to_numpy() == pytest.approx([1.5, np.nan, 0.5], nan_ok=True)
    assert (model.objective.value, total.dual.item()) == pytest.approx((10.25, 3.5))


def test_linopy_with_semicontinuous_variables_sets_and_indicators(client):
    model, items, worth = linopy.Model(), pd.RangeIndex(4, name="item"), np.array([3, 1, 4, 2.5])
    x = model.add_variables(lower=0, upper=2, coords=[items], name="x")
    lump = model.add_variables(lower=3, upper=4, name="lump", semi_continuous=True)
    on = model.add_variables(binary=True, name="on")
    model.add_sos_constraints(x, 2, "item")
    model.add_indicator_constraints(on, 0, x.sum() <= 1, name="permit")
    model.add_constraints(x.sum() + lump <= 5, name="room")
    model.add_objective((pd.Series(worth, index=items) * x).sum() + 2 * lump - 2 * on, sense="max")

    def best(pair, has_lump, is_on):
        room = min(5 - 3 * has_lump, 4 if is_on else 1)
        low, high = sorted(worth[pair : pair + 2])
        return high * min(room, 2) + low * max(room - 2, 0) + 2 * has_lump * min(5 - room, 4) - 2 * is_on

    assert solve(model, client).objective == pytest.approx(max(itertools.starmap(best, itertools.product(range(3), (0, 1), (0, 1)))))
