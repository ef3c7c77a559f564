# Distributions fitted to columns of data. A study may hold fits alone, or feed them to an analysis as {fit: NAME}.
format: 1
title: Floods, speeds and groundings on a river
subtitle: Distributions fitted to synthetic records
synthetic: true
seed: 1

sources:
  gauge: {kind: table, path: ../data/raw/fits/peaks.csv, origin: Synthetic}
  transits: {kind: table, path: ../data/raw/fits/speeds.csv, origin: Synthetic}
  casualties: {kind: table, path: ../data/raw/fits/groundings.csv, origin: Synthetic}

fits:
  flood:
    title: Yearly peak flow
    source: gauge
    column: peak               # the header is peak_m3_s, which gives the unit
    distribution: [gev, gumbel, log-pearson3, lognormal, normal]
    method: maximum-likelihood # or moments, l-moments
    return_periods: [10 yr, 50 yr, 100 yr]

  speed:
    title: Speed of vessels under way
    source: transits
    column: speed
    where: {speed: {min: 1 kn}}
    group_by: vessel           # a fit for each sort of vessel, beside the fit of all
    distribution: [normal, weibull, normal-mixture]
    rank_by: bic

  groundings:
    title: Groundings in a year
    source: casualties
    column: groundings
    distribution: [poisson, negative-binomial]
