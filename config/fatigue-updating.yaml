# What an inspection changes: for one welded detail, and for a deck of correlated ones.
# The variables are those of Dong (2016), table 13.2. The geometry factor, the critical depth and 1/B are assumed.
# After the next survey, add its rows to findings.csv and run again: `searoom diff` shows what they changed.
format: 1
title: Fatigue of a tanker's deck after inspection
seed: 1
sources:
  first-survey: {kind: table, path: ../data/raw/fatigue-updating/first-survey.csv}
  details: {kind: table, path: ../data/raw/fatigue-updating/details.csv}
  findings: {kind: table, path: ../data/raw/fatigue-updating/findings.csv}   # or a glob, with a file for each survey
analyses:
  one-detail:
    kind: fatigue-updating
    title: One detail, found clear
    types:
      deck:
        stress_scale: {distribution: lognormal, median: 7.7679 MPa, log_sd: 0.2829}   # ln A = 2.05
        inverse_shape: {distribution: normal, mean: 1.17, cov: 0.1}
        geometry_factor: 1.9
        critical_depth: 30 mm
    findings: first-survey
    assessed_age: 10 yr   # results are for failure by this age
  deck:
    kind: fatigue-updating
    title: Twelve correlated details
    types:
      deck:
        stress_scale: {distribution: lognormal, median: 7.7679 MPa, log_sd: 0.2829}
        inverse_shape: {distribution: normal, mean: 1.17, cov: 0.1}
        geometry_factor: 1.9
        critical_depth: 30 mm
    details: details
    findings: findings
    methods:
      mpi: {mean_depth: 0.89 mm, sizing_sd: 0.3 mm}   # magnetic particles
      visual: {mean_depth: 2 mm}
    correlation: {all: 0.5}
    built: 2020-05-01   # turns the findings' dates into ages
    assessed_age: 9 yr   # the next survey
    threshold: 100   # the risk ranking at which a detail is due
