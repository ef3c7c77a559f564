# Tankers at a crossing on the Delaware River, after Dong (2016), chapter 10. Prices are those of 2013.
format: 1
title: Tanker collisions at a river crossing
subtitle: After Dong (2016), chapter 10
seed: 1
notes:
  - >-
    The ships' length and the sizes of spills are assumed, since the publication gives neither. Its frequency of 0.0668
    a year does not follow from its own formula; the case “published frequency” enters that figure directly.

sources:
  spills: {kind: table, path: ../data/raw/ship-collision/spills.csv}

analyses:
  crossing:
    kind: ship-collision
    asset: Delaware River
    streams:                   # from counts; or give `traffic` (AIS) and `gates`
      tankers: {transits: 900 /yr, speed: 6 m/s, length: 200 m, beam: 30 m}
      all vessels: {transits: 3000 /yr, speed: 6 m/s, length: 200 m, beam: 30 m}
    crossings:                 # `reaches` add head-on and overtaking collisions
      junction: {first: [tankers], second: [all vessels], collision_angle: 90 deg}
    causation: {crossing: 3.0e-4}
    damage:
      length: {distribution: exponential, mean: 2.87 m}
      penetration: {distribution: exponential, mean: 1.63 m}
      deaths: 0.01
      injuries: 2
    spill: {table: spills}     # or {outflow: NAME} of an oil-outflow analysis
    utility: {worst_loss: 3 MUSD, attitudes: {averse: 2, neutral: 0, taking: -2}}
    cases:
      pilots halve the risk: {crossings.junction.reduction: 0.5}
      published frequency: {frequency: 0.0668 /yr, utility.of: risk}
