# Six bridges on two links, under three given fields of shaking. Traffic, detours and unit costs are from Dong (2016);
# the rest is assumed. To start from faults and a bridge inventory, see docs/analyses/seismic-network.md.
format: 1
title: Earthquake loss of two highway links
seed: 1
synthetic: true   # draws no real shoreline
sources:
  bridges: {kind: table, path: ../data/raw/seismic-network/bridges.csv, origin: Assumed}
  links: {kind: table, path: ../data/raw/seismic-network/links.csv, origin: "Dong (2016), table 5.3, and assumed"}
  fields: {kind: table, path: ../data/raw/seismic-network/fields.csv, origin: Assumed}
analyses:
  network:
    kind: seismic-network
    defaults: dong-2016   # the thesis's prices, repair ratios, downtimes and ageing
    bridges: bridges
    roads: links
    fields: {table: fields, intensity: PGA}   # or `hazard:`, with the name of a seismic-hazard analysis
    fragility_intensity: PGA                  # of the medians in bridges.csv; a mismatch is refused
    age: 0 yr
    horizon: 50 yr
    link_rule: sampled-state
    closing_state: never   # as published. Leave it out, and major damage to one bridge closes its link
    costs:
      value_of_life: 6200000 USD   # or {distribution: lognormal, mean: 6200000 USD, cov: 0.45}
    cases:
      Expected index, as published: {link_rule: expected-index}
      Major damage closes a link: {closing_state: major}
