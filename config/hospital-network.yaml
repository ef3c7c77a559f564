# A hospital and its three approach roads in one earthquake. The hospital, its shaking and its patients are those of
# Dong (2016), chapter 7. The roads and bridges are assumed, since that publication does not give them.
format: 1
title: Reaching a hospital after an earthquake
seed: 1
synthetic: true   # draws no real shoreline
sources:
  roads:
    kind: roads
    path: [../data/raw/hospital-network/links.csv, ../data/raw/hospital-network/nodes.csv]
    origin: Assumed
  bridges: {kind: table, path: ../data/raw/hospital-network/bridges.csv, origin: Assumed}
analyses:
  access:
    kind: hospital-network
    defaults: dong-2016   # the thesis's prices, repair ratios, downtimes and ageing
    shaking: {mean: 0.865 g, sd: 0.51 g, correlation: 0.5}   # or `earthquake:`, with a rupture
    hospital: {node: "4", design_code: moderate, index_correlation: 0.5}
    patients: {"1": 60 /d, "2": 120 /d, "3": 60 /d}          # by the node that they leave
    roads: roads
    bridges: bridges
    fragility_intensity: PGA
    link_rule: expected-index   # these two are as published; leave them out for the sounder rules
    closing_state: never
    retrofit: {design_code: high}
    cases:
      Low code: {hospital.design_code: low}
      Closed bridges, and rerouting: {link_rule: sampled-state, closing_state: major, routing: reroute}
