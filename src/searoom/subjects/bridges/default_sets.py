"""The named sets of default prices, repair ratios, downtimes and ageing, written as a study would write them.

Each holds the means of one chapter of Dong (2016). A kind takes those keys of a set that it has: see `pricing.py`.
"""

from typing import Any

from searoom.study.settings import setting

# Stands for the set of a kind's own chapter.
OWN_CHAPTER = "dong-2016"

# Tables 5.4, 8.1 and 9.1. They also fill in what the other chapters do not state.
NETWORK_COSTS = {
    "price_year": 2012,
    "truck_share": 0.12,
    "detour_speed": "30 km/h",
    "rebuild_cost": "1292 USD/m2",
    "car_running_cost": "0.4 USD/km",
    "truck_running_cost": "0.56 USD/km",
    "car_wage": "23.36 USD/h",
    "truck_driver_pay": "29.28 USD/h",
    "cargo_time_value": "3.81 USD/h",
    "car_occupancy": 1.5,
    "truck_occupancy": 1.05,
    "deaths_per_collapse": 4.154,
    "value_of_life": "6200000 USD",
    "car_co2": "0.22 kg/km",
    "truck_co2": "0.56 kg/km",
    "repair_co2": "159 kg/m2",
    "co2_price": "26 USD/t",
    "car_energy": "3.8 MJ/km",
    "truck_energy": "3.8 MJ/km",
    "repair_energy": "2050 MJ/m2",
}
# Table 2.3, which puts no price on CO₂.
_SUSTAINABILITY_COSTS = NETWORK_COSTS | {
    "detour_speed": "50 km/h",
    "car_running_cost": "0.08 USD/km",
    "truck_running_cost": "0.375 USD/km",
    "car_wage": "22.82 USD/h",
    "truck_driver_pay": "26.97 USD/h",
    "cargo_time_value": "4 USD/h",
    "truck_energy": "7.8 MJ/km",
    "co2_price": "0 USD/t",
}
# Tables 3.3 and 4.1, which price neither lives nor CO₂.
_CLOSURE_COSTS = NETWORK_COSTS | {
    "truck_share": 0.13,
    "detour_speed": "50 km/h",
    "rebuild_cost": "2306 USD/m2",
    "truck_running_cost": "0.57 USD/km",
    "car_wage": "11.91 USD/h",
    "truck_driver_pay": "29.87 USD/h",
    "value_of_life": "0 USD",
    "co2_price": "0 USD/t",
}

BRIDGE_DAMAGE = {
    "repair_ratio": [0.03, 0.08, 0.25, 1.0],
    "open_share": [0.75, 0.5, 0.25, 0.0],
    "downtime": ["7 d", "30 d", "120 d", "400 d"],
    "speed_share": [0.75, 0.5, 0.5, 0.5],
}
# All but the repair ratios are those of a link: slight, moderate and major damage, and closure.
_NETWORK_DAMAGE = {
    "repair_ratio": [0.03, 0.25, 0.75, 1],
    "open_share": [1, 0.75, 0.5, 0],
    "downtime": ["120 d", "165 d", "232.5 d", "281.25 d"],
    "speed_share": [0.75, 0.5, 0.5, 1],
}
# The least, the likeliest and the greatest restoration time of each state, in days.
_RESTORATION = [(0.2, 0.6, 1), (1, 2.5, 5), (30, 75, 120), (120, 230, 360)]

AGEING = {"rate": 1.616e-5, "exponent": 2.234}
_NETWORK = {"costs": NETWORK_COSTS, "damage": _NETWORK_DAMAGE, "fragility": {"ageing": AGEING | {"oldest": "75 yr"}}}

DEFAULT_SETS: dict[str, dict[str, Any]] = {
    # bridge-sustainability
    "dong-2016-ch2": {"costs": _SUSTAINABILITY_COSTS, "damage": BRIDGE_DAMAGE},
    # aftershock-resilience. A kind that needs one downtime for each state takes the likeliest.
    "dong-2016-ch3": {
        "costs": _CLOSURE_COSTS,
        "damage": BRIDGE_DAMAGE | {"downtime": [f"{mode} d" for _, mode, _ in _RESTORATION], "speed_share": [1] * 4},
        "recovery": {
            "times": [
                {"distribution": "triangular", "min": f"{low} d", "mode": f"{mode} d", "max": f"{high} d"}
                for low, mode, high in _RESTORATION
            ]
        },
    },
    # multi-hazard-lifecycle
    "dong-2016-ch4": {"costs": _CLOSURE_COSTS, "damage": BRIDGE_DAMAGE},
    # seismic-network
    "dong-2016-ch5": _NETWORK,
    # hospital-network
    "dong-2016-ch7": _NETWORK,
    # retrofit-planning
    "dong-2016-ch8": _NETWORK,
}


def from_set(description: str, fallback: object) -> Any:
    """Declare a setting that the sets supply. The schema, which is one for all kinds, names no default for it."""
    return setting(description, fallback, json_schema_extra=lambda schema: schema.pop("default", None))
