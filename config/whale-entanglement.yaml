# Lost gear in New England and on the Pacific coast: the example of Brown (2021), chapter 5.
format: 1
title: Lost fishing gear and whales
seed: 1
sources:
  gear: {kind: table, path: ../data/raw/whale-entanglement/gear.csv, origin: "Brown (2021), tables 5.5 and 5.6"}
  # To take the usage from a NOAA FOSS export instead, use these two, and see the analysis's docs page:
  # landings: {kind: landings, path: FOSS_landings.csv}
  # species: {kind: table, path: ../data/raw/whale-entanglement/species_to_gear.csv}
analyses:
  entanglement:
    kind: whale-entanglement
    table: gear   # usage, weight and cases by region, period and gear
    presence: 0.5   # whales are there for half the year
    overlap: 1
    removal: 0
    gears:   # the point values use each stated mean; the sampled results use the whole curve, cut to 0 to 1
      pots and traps: {loss: {distribution: normal, mean: 0.19, sd: 0.1}}
      gillnets: {loss: {distribution: normal, mean: 0.058, sd: 0.1}}
      other: {loss: {distribution: normal, mean: 0.1443, sd: 0.1}}
    regions:
      New England: {deployed: 100000}   # units set in a year
      Pacific: {deployed: 100000}
    horizon: 20 yr
    projection:
      removal: {distribution: normal, mean: 0.3, sd: 0.1}   # a clean-up programme from now on
    density:
      gear: pots and traps
      usage: {distribution: rayleigh, mean: 0.15}
    cases:
      half a case more: {smoothing: 0.5}
    sweep:
      presence: [0.25, 0.5, 0.75, 1]
