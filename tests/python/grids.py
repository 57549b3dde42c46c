"""A seeded power system, as a PyPSA network and as our own template."""

import numpy as np
import pandas as pd
import pypsa


class Grid:
    """A ring of buses with chords and tight lines, committable units with quadratic costs, wind and two batteries."""

    def __init__(self, generators=20, buses=12, hours=24, seed=1):
        draw = np.random.default_rng(seed)
        self.hours, self.buses = hours, [f"B{bus}" for bus in range(buses)]
        self.units = {f"G{unit}": self._unit(draw) for unit in range(generators)}
        peak = 0.75 * sum(unit["most"] for unit in self.units.values())
        shape = 0.75 - 0.25 * np.cos(2 * np.pi * (np.arange(hours) - 3) / 24)
        shares = draw.dirichlet(np.full(buses, 8))
        self.demand = {bus: peak * share * shape * draw.uniform(0.97, 1.03, hours) for bus, share in zip(self.buses, shares, strict=True)}
        ends = [(bus, (bus + 1) % buses) for bus in range(buses)] + [(bus, bus + buses // 2) for bus in range(0, buses // 2, 2)]
        self.lines = {f"L{line}": (self.buses[start], self.buses[end], draw.uniform(0.05, 0.2), 0.8 * peak / buses)
                      for line, (start, end) in enumerate(ends)}
        self.wind = 0.1 * peak * draw.uniform(0.2, 1, hours)
        self.batteries = {"S0": (self.buses[0], 0.03 * peak), "S1": (self.buses[buses // 2], 0.02 * peak)}
        for position, unit in enumerate(self.units.values()):
            unit["bus"] = self.buses[position % buses]

    @staticmethod
    def _unit(draw):
        most = draw.uniform(80, 400)
        return {"most": most, "least": draw.uniform(0.25, 0.45) * most, "linear": draw.uniform(15, 50), "quadratic": draw.uniform(2, 8) / most,
                "idle": draw.uniform(1, 4) * most, "start": draw.uniform(3, 10) * most, "up": int(draw.integers(1, 5)),
                "down": int(draw.integers(1, 4))}

    def network(self):
        network = pypsa.Network()
        network.set_snapshots(pd.date_range("2026-01-05", periods=self.hours, freq="h"))
        network.add("Carrier", "AC")
        network.add("Bus", self.buses)
        network.add("Load", self.buses, bus=self.buses, p_set=pd.DataFrame(self.demand, index=network.snapshots))
        lines = pd.DataFrame.from_dict(self.lines, orient="index", columns=["bus0", "bus1", "x", "s_nom"])
        network.add("Line", lines.index, r=0.01, **lines)
        units = pd.DataFrame.from_dict(self.units, orient="index")
        network.add("Generator", units.index, bus=units.bus, committable=True, p_nom=units.most, p_min_pu=units.least / units.most,
                    marginal_cost=units.linear, marginal_cost_quadratic=units.quadratic, stand_by_cost=units.idle, start_up_cost=units.start,
                    min_up_time=units.up, min_down_time=units.down, up_time_before=0, down_time_before=100)
        network.add("Generator", "wind", bus=self.buses[1], p_nom=self.wind.max(), p_max_pu=self.wind / self.wind.max())
        for name, (bus, power) in self.batteries.items():
            network.add("StorageUnit", name, bus=bus, p_nom=power, max_hours=4, efficiency_store=0.95, efficiency_dispatch=0.9)
        return network

    def template(self):
        return {
            "type": "unit-commitment",
            "periods": self.hours,
            "buses": {bus: {"demand": demand} for bus, demand in self.demand.items()},
            "lines": {name: dict(zip(("from", "to", "reactance", "limit"), line, strict=True)) for name, line in self.lines.items()},
            "thermalUnits": {
                name: {"bus": unit["bus"], "minOutput": unit["least"], "maxOutput": unit["most"], "linearCost": unit["linear"],
                       "quadraticCost": unit["quadratic"], "noLoadCost": unit["idle"], "startUpCosts": unit["start"],
                       "minUpHours": unit["up"], "minDownHours": unit["down"]}
                for name, unit in self.units.items()
            },
            "renewableUnits": {"wind": {"bus": self.buses[1], "maxOutput": self.wind}},
            "storageUnits": {
                name: {"bus": bus, "capacity": 4 * power, "maxCharge": power, "maxDischarge": power, "chargeEfficiency": 0.95,
                       "dischargeEfficiency": 0.9}
                for name, (bus, power) in self.batteries.items()
            },
        }
