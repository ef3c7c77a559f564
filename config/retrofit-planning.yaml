# Retrofits for the six bridges of the seismic-network example, now 40 years old. The gains of steel jacketing, its
# cost and the owner's weights are from Dong (2016), chapters 8 and 9; the network is assumed.
format: 1
title: Which bridges to strengthen first
seed: 1
synthetic: true   # draws no real shoreline
sources:
  bridges: {kind: table, path: ../data/raw/seismic-network/bridges.csv, origin: Assumed}
  links: {kind: table, path: ../data/raw/seismic-network/links.csv, origin: "Dong (2016), table 5.3, and assumed"}
  fields: {kind: table, path: ../data/raw/seismic-network/fields.csv, origin: Assumed}
analyses:
  plan:
    kind: retrofit-planning
    defaults: dong-2016   # the thesis's prices, repair ratios, downtimes and ageing
    bridges: bridges
    roads: links
    fields: {table: fields, intensity: PGA}   # or `hazard:`, with the name of a seismic-hazard analysis
    fragility_intensity: PGA
    age: 40 yr
    horizon: 30 yr
    discount_rate: 0.02
    closing_state: never   # as published. Leave it out, and major damage to one bridge closes its link
    levels: [0, 0.25, 0.5, 1]
    budget: 600000 USD
    timing: {max_annual_loss: 600000 USD/yr}   # also: the cheapest years in which to retrofit
    utility:                                   # also: the owner's own weighting of the harms over the horizon
      max_cost: 2500000 USD
      fatalities: {worst: 1.4, midpoint: 0.6}
      repair_cost: {worst: 1000000 USD, midpoint: 400000 USD}
