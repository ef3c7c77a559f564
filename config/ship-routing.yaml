# Two ways to choose a route: from legs whose attributes are known, and from a ship and a forecast.
# The ship is the high-speed sealift ship of Dong (2016), chapter 11; its draught, section modulus and
# displacement are assumed. The networks and the storm are synthetic.
format: 1
title: Choosing a route past a storm
seed: 1
sources:
  legs: {kind: table, path: ../data/raw/ship-routing/network.csv}
  waypoints: {kind: table, path: ../data/raw/ship-routing/waypoints.csv}
  forecast: {kind: table, path: ../data/raw/ship-routing/forecast.csv}   # add a column `time` if the storm moves
  performance: {kind: table, path: ../data/raw/ship-routing/performance.csv}
analyses:
  network:
    kind: ship-routing
    title: A network of known legs
    legs: legs
    origin: S
    destination: T
    past_damage: 0.6238   # fatigue from 20 years of service
    weights: {repair_loss: 0.3, fatigue_damage: 0.2, travel_time: 0.25, co2: 0.25}
    worst: {repair_loss: 500000 USD, fatigue_damage: 1, travel_time: 200000 s, co2: 1000 t}   # where utility is 0
    risk_attitude: 4   # averse to risk
    cases:
      taking risks: {risk_attitude: -2}
  storm:
    kind: ship-routing
    title: Norfolk to Bermuda
    waypoints: waypoints
    reach: 230 km   # joins the waypoints; legs that cross land are removed
    origin: Norfolk
    destination: Bermuda
    forecast: forecast   # or `buoys: [{records: NAME}]`, with `departure`
    ship: {length: 290 m, beam: 32 m, draught: 9 m, block_coefficient: 0.4835}   # add `response` for your own table
    speeds: [20 kn, 29 kn]
    performance: performance
    hogging:
      strength: {distribution: lognormal, mean: 9983 MN m, cov: 0.089}
      still_water: {distribution: normal, mean: 2010 MN m, cov: 0.285714}
    sagging:
      strength: {distribution: lognormal, mean: 9505 MN m, cov: 0.083}
      still_water: {distribution: normal, mean: 1115 MN m, cov: 0.285714}
    failure_cost: 200 MUSD   # assumed, with cargo
    fatigue: {section_modulus: 30 m3}
    past_damage: 0.6238
    weights: {repair_loss: 0.3, fatigue_damage: 0.2, travel_time: 0.25, co2: 0.25}
    worst: {repair_loss: 100000 USD, travel_time: 48 h, co2: 700 t}
    risk_attitude: 2
    target_reliability_index: 3.7
