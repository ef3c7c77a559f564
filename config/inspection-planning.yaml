# Two ways to plan inspections: from each zone's share of the strength, and from a midship section.
# The first has the hogging variables of Dong (2016), tables 12.1 and 12.3; everything else is assumed.
format: 1
title: Inspection plans for ageing tankers
seed: 1
sources:
  zones: {kind: table, path: ../data/raw/inspection-planning/zones.csv}
  tanker-zones: {kind: table, path: ../data/raw/inspection-planning/tanker-zones.csv}
  tanker-section: {kind: table, path: ../data/raw/inspection-planning/tanker-section.csv}
  seas: {kind: table, path: ../data/raw/inspection-planning/seas.csv}   # or a `buoy` source
analyses:
  carrier:
    kind: inspection-planning
    title: A corroding crude carrier
    asset: The crude carrier
    zones: zones
    hogging:
      strength: {distribution: lognormal, mean: 22405 MN m, cov: 0.088}
      still_water: {distribution: normal, mean: 5472 MN m, cov: 0.4}
      wave: {distribution: gumbel, mean: 1161 MN m, cov: 0.4}   # as published, but too low: the report warns
    reference_period: 1 yr   # the wave moment is the greatest in this period
    model_factors:
      strength: {distribution: normal, mean: 1, cov: 0.15}
    failure_cost: 100 MUSD
    corrosion: {limit: 10 %}   # the loss of thickness that calls for renewal
    final_age: 30 yr
    discount_rate: 0.02
    years: [10 yr, 15 yr, 20 yr, 25 yr]   # the ages on offer; leave out to allow any
    most_dates: 2
    plans:   # your own, to set beside the front
      bottom at 20: {inspect: {bottom: [20 yr]}}
      every ten years: {every: 10 yr}
  tanker:
    kind: inspection-planning
    title: A tanker that corrodes and cracks
    asset: The tanker
    zones: tanker-zones
    section: {elements: tanker-section}   # gives the strength, by progressive collapse
    ship: {length: 234 m, beam: 42 m, draught: 14 m, block_coefficient: 0.84}   # gives the still-water moments
    seas: {source: seas, speed: 10 kn}   # gives the year's greatest wave moment
    hogging: {}
    sagging: {}
    failure_cost: 300 MUSD
    corrosion: {limit: 10 %}
    cracks: {cycles: 10000 /d, moment_range: 800 MN m, limit: 10 %}
    final_age: 25 yr
    years: [5 yr, 10 yr, 15 yr, 20 yr]
    target_reliability_index: 4   # with no `budget`, the cheapest plan that meets it is chosen
