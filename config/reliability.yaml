# The reliability of a limit state of your own. This one is the sway and beam mechanism of a plastic portal frame:
# problem RP8 of the TNO reliability problem repository, with units added. FORM gives beta = 3.2116.
format: 1
title: Plastic collapse of a portal frame
subtitle: A benchmark problem, solved by five methods
seed: 1

analyses:
  frame:
    kind: reliability
    variables:                 # each a distribution, a fit or a fixed value
      M1: {distribution: lognormal, mean: 120 kN*m, sd: 12 kN*m}   # plastic moments at the four hinges
      M2: {distribution: lognormal, mean: 120 kN*m, sd: 12 kN*m}
      M3: {distribution: lognormal, mean: 120 kN*m, sd: 12 kN*m}
      M4: {distribution: lognormal, mean: 120 kN*m, sd: 12 kN*m}
      H: {distribution: lognormal, mean: 50 kN, sd: 10 kN}         # horizontal load
      V: {distribution: lognormal, mean: 40 kN, sd: 8 kN}          # vertical load
      h: 5 m                                                       # height, and half the span
    limit_state: M1 + 2*M2 + 2*M3 + M4 - h*H - h*V                 # failure is at or below 0; units are checked

    # The rest is optional.
    require: {name: generalized_beta, at_least: 3.0}   # assumed; or failure_probability, with at_most
    methods: [form, sorm, monte-carlo, importance-sampling, subset-simulation]
    samples: 1000000
    # correlations: [[H, V, 0.3]]
    # For a system, replace limit_state with:
    # limit_states: {combined: M1 + 2*M2 + 2*M3 + M4 - h*H - h*V, sway: M1 + M2 + M3 + M4 - h*H}
    # system: series
