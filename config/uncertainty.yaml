# Uncertain settings, cases and a sweep. They work in every kind of analysis; here, in bridge-collision.
format: 1
title: How sure is the collapse frequency?
subtitle: A three-pier bridge with uncertain site conditions; every input is assumed or synthetic
synthetic: true
seed: 1

sources:
  piers: {kind: table, path: ../data/raw/bridge-collision/piers.csv, origin: Assumed}
  fleet: {kind: table, path: ../data/raw/bridge-collision/fleet.csv, origin: Assumed}
  meter: {kind: table, path: ../data/raw/uncertainty/currents.csv, origin: Synthetic}

fits:
  current: {title: Current along the channel, source: meter, column: current, distribution: [weibull, gamma, lognormal]}

analyses:
  crossing:
    kind: bridge-collision
    importance: typical        # 1e-3 collapses a year
    piers: piers
    fleet: fleet
    site:
      region: transition
      # Any numeric setting may be a distribution or a fit.
      bend: {distribution: triangular, min: 5 deg, mode: 15 deg, max: 30 deg}
      current: {fit: current}
      cross_current: {distribution: lognormal, mean: 0.5 kn, sd: 0.35 kn}
      density: average
      least_speed: 2 m/s
      channel: [-100 m, 100 m]

    uncertainty:               # optional
      samples: 512
      design: latin-hypercube  # or sobol, random
      correlations:
        - [site.current, site.cross_current, 0.4]

    cases:                     # each is sampled like the base case
      Dense traffic: {site.density: high}
      Critical bridge: {importance: critical}

    sweep:                     # one setting at a time
      site.cross_current: {from: 0 kn, to: 2 kn, steps: 9}
