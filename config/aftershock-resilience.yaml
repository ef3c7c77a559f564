# A two-span concrete bridge under a mainshock and its aftershock, after Dong (2016), chapter 3. The bridge, the scenario,
# the restoration times and the costs are the thesis's. The demand's dispersion, the capacities, the shaking of the first
# analysis and the oscillator's strength are assumed.
format: 1
title: A bridge under a mainshock and its aftershock
seed: 1
sources:
  records: {kind: accelerogram, path: ../data/raw/aftershock-resilience/*.AT2, origin: Synthetic}
analyses:
  worked:
    kind: aftershock-resilience
    defaults: dong-2016   # the thesis's prices, repair ratios, downtimes and ageing
    title: With given shaking
    bridge: &bridge {length: 88 m, width: 16.2 m, daily_traffic: 39500 /d, detour_length: 2 km}
    mainshock: {pga: 0.5 g}
    aftershock: {pga: 0.4 g}
    fragility:
      demand: {log_intercept: 2.108, slope: 1.338, dispersion: 0.4}
    recovery:
      times: [0.6 d, 2.5 d, 75 d, 230 d]   # from slight to complete damage; by default each is triangular
      horizon: 600 d
    cases:
      two months' wait: {recovery.wait: 60 d}
  scenario:
    kind: aftershock-resilience
    defaults: dong-2016   # the thesis's prices, repair ratios, downtimes and ageing
    title: With a scenario and an oscillator
    bridge: *bridge
    mainshock:
      magnitude: {distribution: lognormal, mean: 6.9, cov: 0.023}
      distance: 6 km
    aftershock:
      magnitude_drop: {distribution: triangular, min: 0, mode: 1.2, max: 2.4}
      distance: {distribution: triangular, min: 2 km, mode: 6 km, max: 10 km}
    oscillator:   # gives the demand, and what the aftershock adds to it
      records: records
      period: 0.783 s
      yield_acceleration: 0.15 g
    cases:
      scattered shaking: {shaking_scatter: true}
