# Vessel collision with a bridge, by AASHTO Methods I, II and III. Every input is assumed.
# To study your own bridge, edit the two tables, or give AIS as the example new-york-harbor does.
format: 1
title: Vessel collision with a three-pier bridge
subtitle: A worked case of AASHTO Method II, in which every input is assumed
seed: 1
units: si                      # or us

sources:
  piers: {kind: table, path: ../data/raw/bridge-collision/piers.csv, origin: Assumed}
  fleet: {kind: table, path: ../data/raw/bridge-collision/fleet.csv, origin: Assumed}

analyses:
  crossing:
    kind: bridge-collision
    importance: critical       # 1e-4 collapses a year; typical allows 1e-3
    piers: piers
    fleet: fleet
    site:
      region: transition       # straight, transition or bend
      bend: 15 deg
      current: 1.5 kn
      cross_current: 0.3 kn
      density: average         # low, average or high
      least_speed: 0.77 m/s    # of a vessel adrift
      channel: [-100 m, 100 m]

    # The rest is optional.
    growth: {rate: 1 percent, horizon: 25 yr}
    water_levels:              # the depths in piers.csv are at high water
      high water: {rise: 0 m, share: 0.25}
      mean water: {rise: -0.4 m, share: 0.5}
      low water: {rise: -0.8 m, share: 0.25}
    discount_rate: 4 percent
    cost_growth: 1 percent
    protection:                # Method III
      disruption_cost:
        pier_replacement: 30 MUSD
        span_replacement: 120 MUSD
        road_users: 150 MUSD
        port_interruption: 100 MUSD
      horizon: 50 yr
      options:
        Island at P3: {piers: [P3], protection: 100 percent, cost: 5 MUSD}
        Fender at P3: {piers: [P3], fender: 7.5 MJ, cost: 4.6 MUSD}
        Dolphins at P2: {piers: [P2], dolphins: {diameter: 20 m, distance: 40 m}, cost: 9 MUSD}
        Stronger P1: {piers: [P1], resistance: 100 MN, cost: 12 MUSD}
        Stronger P2: {piers: [P2], resistance: 100 MN, cost: 14 MUSD}
        Speed limit of 7 kn: {speed_limit: 7 kn, cost: 0.2 MUSD, upkeep: 150000 USD/yr}
