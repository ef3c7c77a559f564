# A fault tree, solved exactly. Every probability is assumed, and is for one transit.
# To use an Open-PSA file instead, add `sources: {tree: {kind: open-psa, path: tree.xml}}` and write `model: tree`.
format: 1
title: A ship strikes a bridge pier
subtitle: A fault tree for one transit, in which every probability is assumed
seed: 1

analyses:
  strike:
    kind: fault-tree
    require: {name: probability, at_most: 5.0e-5}   # optional: gives a verdict
    gates:
      strike: {and: [off_course, no_recovery]}
      off_course: {or: [blackout, steering_lost, pilot_error]}
      blackout: {or: [switchboard, generators]}
      generators: {at_least: 2, of: [generator_1, generator_2, generator_3]}
      steering_lost: {or: [switchboard, steering_gear]}   # the switchboard feeds two gates
      no_recovery: {and: [no_tug, anchor_fails]}
      no_tug: {exclusive: [unescorted, tug_too_late]}     # only one can happen, so their chances add
    events:                    # a number, a distribution or a fit
      switchboard: {distribution: lognormal, median: 4.0e-5, error_factor: 3}
      generator_1: 0.004
      generator_2: 0.004
      generator_3: 0.004
      steering_gear: 3.0e-5
      pilot_error: {distribution: lognormal, median: 5.0e-5, error_factor: 5}
      unescorted: 0.3
      tug_too_late: 0.1
      anchor_fails: {distribution: beta, mean: 0.4, sd: 0.12}
    labels:                    # optional words for the report
      strike: Ship strikes a pier
      off_course: Ship leaves the channel
      no_recovery: Nothing stops it
      blackout: Blackout
      generators: Too few generators
      steering_lost: Steering is lost
      no_tug: No tug can help
      switchboard: Switchboard trips
      generator_1: Generator 1 fails
      generator_2: Generator 2 fails
      generator_3: Generator 3 fails
      steering_gear: Steering gear jams
      pilot_error: Pilot's error
      unescorted: No escort
      tug_too_late: Escort is too late
      anchor_fails: Anchors do not hold
    cases:
      Every ship escorted: {events: {unescorted: 0, tug_too_late: 0.14}}
