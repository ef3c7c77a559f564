# A bridge column struck by a container in a storm surge, by each route.
# The published curves and the column's size are from Gonzalez Duenas, Bernier and Padgett (2019). The capacities,
# the free length, the configuration factors and the site are assumed, and the table of runs is synthetic.
format: 1
title: Fragility of a column struck by a container
seed: 1
sources:
  runs: {kind: table, path: ../data/raw/debris-fragility/runs.csv, origin: Synthetic}
analyses:
  published:
    kind: debris-fragility
    title: The published curves
    route: published
    reference: &point {surge: 5.5 m, mass: 14000 kg, speed: 6.35 m/s, configuration: 3}
    impact: strikes   # turns the chance given a strike into a yearly rate
    require: {name: collapse_frequency, at_most: 1e-4 /yr}

  plan:   # writes design.csv and factorial.csv, for your own finite-element runs
    kind: debris-fragility
    title: A design of runs
    route: design
    design: {runs: 200, surge: [5 m, 6 m], mass: [2100 kg, 30400 kg]}

  fitted:   # fits curves to the table that comes back
    kind: debris-fragility
    title: Curves fitted to runs
    route: fit
    runs: runs
    reference: *point
    levels: &capacities
      P1: {median: 800 kN, log_sd: 0.4}
      P2: {median: 2300 kN, log_sd: 0.4}
      P3: {median: 8000 kN, log_sd: 0.4}

  screening:   # for when there are no such runs
    kind: debris-fragility
    title: Screening with a closed-form demand
    route: screening
    reference: *point
    levels: *capacities
    column: {diameter: 0.91 m, length: 10.21 m, top: fixed, concrete_strength: 25.29 MPa}
    container: {configuration_factors: [0.8, 0.9, 1.0]}

  strikes:
    kind: debris-impact
    title: How often the column is struck
    asset: Example column
    channel_width: 30 m
    lane: {sd: 20 m}
    piers:
      column: {offset: 0 m, width: 0.91 m}
    return_period: 80 yr
    speed: {distribution: uniform, min: 5.11 m/s, max: 7.59 m/s}
    debris:
      container: {length: 6.1 m, mass: {distribution: uniform, min: 2100 kg, max: 30400 kg}, stiffness: 42900 kN/m}
    threshold: 5000 kN
